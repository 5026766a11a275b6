"""Tables of points or runs, for one set or for many end to end.

A table has one line for each point, or for each run: the run's first point, and then the last value
of its last coordinate. Only the ends of a run can be vertices, so a filled shape shrinks to its
surface. This goes beyond the paper.

Invariant: a set's runs are disjoint and in lexicographic order.
"""
