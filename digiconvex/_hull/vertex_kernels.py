"""Telling vertices from other points on a hull's facets."""

from typing import NamedTuple

from .._runtime.kernel import SLICE, Array, Kernel, helper


class Incidences(NamedTuple):
    """Which points lie on the facets that are not simplices."""

    starts: Array
    members: Array  # from starts[f], the points on facet f, by falling degree
    firsts: Array
    facets: Array  # from firsts[p], the facets that point p lies on, ascending
    degrees: Array  # the number of facets at each point, simplices included
    signatures: Array  # per point, bit f mod 64 for each of its facets


@helper
def _is_subset(some: Array, others: Array) -> bool:
    matched = 0
    for i in range(len(others)):
        matched += matched < len(some) and some[matched] == others[i]
    return matched == len(some)


@Kernel
def mark_vertices(points: Array, incidences: Incidences, vertex: Array) -> tuple[int, int]:
    """Mark the vertices among points on no simplex; return how many were tried, and the work.

    A point is no vertex if another lies on all its facets and more.
    """
    starts, members, firsts, facets, degrees, signatures = incidences
    work = 0
    for done in range(len(points)):
        if work > SLICE:
            return done, work
        point = points[done]
        own = facets[firsts[point] : firsts[point + 1]]
        vertex[point], start, stop = True, 0, 0
        for i in range(len(own)):
            if i == 0 or starts[own[i] + 1] - starts[own[i]] < stop - start:
                start, stop = starts[own[i]], starts[own[i] + 1]
        for at in range(start, stop):
            other, work = members[at], work + 1
            if degrees[other] <= len(own):
                break
            if signatures[point] & ~signatures[other] == 0:
                work += firsts[other + 1] - firsts[other]
                if _is_subset(own, facets[firsts[other] : firsts[other + 1]]):
                    vertex[point] = False
                    break
    return len(points), work
