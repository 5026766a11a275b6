"""A whole set in one kernel call, and many sets in few.

Below a million points a driver's Python would take longer than the geometry. These kernels go from
points or runs to the answer: the hull, then Pick's formula in the plane and the hull's rows above
it. That is the paper's test by counting.

Invariants: a kernel works in machine words and within a budget, or returns a status and leaves the
set to the drivers. A set is given as points in any order, or as disjoint, sorted runs.
"""
