"""Telling vertices from other points on a hull's facets.

Facet f holds members[starts[f]:starts[f + 1]], those on most facets first. Point p lies on
facets[firsts[p]:firsts[p + 1]], which ascend, and has bit f mod 64 of its signature set for each.
"""

from .._runtime.kernel import Array, Kernel, helper

# Comparisons after which the kernel hands back, so that Ctrl-C is heard.
_SLICE = 20_000_000


@helper
def _is_subset(some: Array, others: Array) -> bool:
    matched = 0
    for i in range(len(others)):
        matched += matched < len(some) and some[matched] == others[i]
    return matched == len(some)


@Kernel
def mark_vertices(
    starts: Array,
    members: Array,
    firsts: Array,
    facets: Array,
    signatures: Array,
    vertex: Array,
    first: int,
) -> tuple[int, int]:
    """Mark points from `first` on; return where to go on from, and the work done.

    A point is no vertex if another lies on all its facets and more.
    """
    work = 0
    for point in range(first, len(vertex)):
        if work > _SLICE:
            return point, work
        own = facets[firsts[point] : firsts[point + 1]]
        vertex[point], start, stop = len(own) > 0, 0, 0
        for i in range(len(own)):
            if i == 0 or starts[own[i] + 1] - starts[own[i]] < stop - start:
                start, stop = starts[own[i]], starts[own[i] + 1]
        for at in range(start, stop):
            other, work = members[at], work + 1
            if firsts[other + 1] - firsts[other] <= len(own):
                break
            if signatures[point] & ~signatures[other] == 0:
                work += firsts[other + 1] - firsts[other]
                if _is_subset(own, facets[firsts[other] : firsts[other + 1]]):
                    vertex[point] = False
                    break
    return len(vertex), work
