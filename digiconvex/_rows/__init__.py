"""Counting and listing the lattice points of hulls row by row.

Each coordinate is bounded in turn, given the ones before it, by the facets of the hull's projection
or by linear programming. This is the paper's test by counting, with a counter that suits small
hulls.

`walk` is the one driver. `staged` sets it up for many hulls in machine words, with a budget for
each, and `general` for one polytope of any size and width.

Invariants: within this folder a run has its hull's number in front. Runs come in lexicographic
order, and each lies above a lattice point of the projection before it.
"""
