"""The steps of Algorithm 1, one by one, for people to look at."""

from typing import NamedTuple

from .._integers.arrays import as_result
from .._runtime.kernel import Array
from .._tables.sorting import sorted_points
from .quickhull import PartialHull, as_planar


class Step(NamedTuple):
    """One step of quickhull.

    Attributes
    ----------
    vertices : ndarray
        The partial hull after the step, counter-clockwise.
    remaining : ndarray
        The points outside the partial hull before the step.
    kept : ndarray
        Those of them still outside after it.

    Examples
    --------
    >>> from digiconvex import quickhull_steps
    >>> quickhull_steps([(0, 0), (1, 1), (0, 2)])[0].remaining.tolist()
    [[1, 1]]
    """

    vertices: Array
    remaining: Array
    kept: Array


def steps_of(points: Array) -> list[Step]:
    if not len(points):
        return []
    distinct = as_planar(sorted_points(points))
    hull = PartialHull(distinct).run(1)
    steps = []
    remaining = as_result(sorted_points(hull.outside()))
    while len(hull):
        hull.run(1)
        kept = as_result(sorted_points(hull.outside()))
        steps.append(Step(as_result(hull.vertices()), remaining, kept))
        if 2 * len(hull) > len(remaining):
            break
        remaining = kept
    return steps
