"""The way from a set and a question to an answer.

`stages` runs the compiled stages on a block of sets: read, hull, ask. `batch` does that for many
sets, and `ladder` and `listing` for one, whose progress a `PointSet` keeps. A set that a stage
turns down goes on to a fitted basis and the method that `costs` expects to finish soonest.

Invariants: a named method runs that algorithm. Work is counted and never timed, so one set always
takes one route.
"""
