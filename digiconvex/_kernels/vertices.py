"""Telling vertices from other points on a hull's facets.

Facet f holds members[starts[f]:starts[f + 1]]. Point p lies on facets[firsts[p]:firsts[p + 1]],
which ascend, and has bit f mod 64 of its signature set for each.
"""

from .policy import Array, Kernel, helper


@helper
def _is_subset(some: Array, others: Array) -> bool:
    matched = 0
    for i in range(len(others)):
        matched += matched < len(some) and some[matched] == others[i]
    return matched == len(some)


@Kernel
def mark_vertices(
    starts: Array, members: Array, firsts: Array, facets: Array, signatures: Array, vertex: Array
) -> None:
    """Mark the points that share all their facets with no other point."""
    for point in range(len(vertex)):
        own = facets[firsts[point] : firsts[point + 1]]
        vertex[point] = len(own) > 0
        for at in range(starts[own[0]], starts[own[0] + 1]) if len(own) else range(0):
            other = members[at]
            if other != point and signatures[point] & ~signatures[other] == 0:
                vertex[point] &= not _is_subset(own, facets[firsts[other] : firsts[other + 1]])
