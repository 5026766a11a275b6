"""Choosing a method: for one set, for a list of points, and for a batch.

Cheap proofs come first, then whichever algorithm `costs` expects to finish soonest. Algorithms
report work in their own units, and only this package knows what a unit costs.

Invariants: a named method runs that algorithm. Work is counted and never timed, so one input always
takes one route.
"""
