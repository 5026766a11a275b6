"""The general way to count and list the lattice points of one polytope.

Invariants: a named method runs that algorithm. "auto" takes the one that `costs` expects to finish
soonest. Work is counted and never timed, so one polytope always gets one method.
"""
