"""What no change of basis changes: a hull's normal form and lattice width, and a set's layers.

Invariant: the normal form is the one that the manual defines. Users store it, so a faster way to
find it may prune more, but must never choose another.
"""
