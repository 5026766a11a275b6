"""One polytope of any size and width, as the general methods take it.

Invariant: a polytope is full-dimensional in a frame of its own.
"""
