"""The interior points of a set's hull: the solutions of its facets' strict inequalities."""

import numpy as np

from .._driver.pointset import PointSet
from .._integers.arrays import as_result, exact, multiply, narrowed, with_ones
from .._questions import lists
from .._questions.counts import is_in_unit_cube
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit, unmeasured
from .._tables.sorting import sorted_points
from .listing import list_bounded
from .system import BoundedSystem, System


def interior_points(
    points: PointSet, method: str, limit: int | None, *, reduce: bool
) -> Task[Array]:
    """Return up to `limit` points of the relative interior, sorted."""
    if points.is_empty or not points.polytope.dimension:
        return (yield from lists.list_points(points, method, limit, missing=False))
    if method == "auto" and is_in_unit_cube(points):
        return np.empty((0, points.dimension), np.int64)
    polytope = points.polytope
    planes = exact((yield from unmeasured(polytope.facets())).planes)
    planes[:, -1] += 1  # on integers, h < 0 means h + 1 ≤ 0
    planes = narrowed(planes)
    if method == "scan":
        found = yield from _by_scan(points, planes, limit, reduce)
    else:
        bounded = BoundedSystem(System(planes, planes[:0]), polytope.box)
        found = yield from list_bounded(bounded, method, limit)
    return as_result(sorted_points(polytope.frame.outer(found[:limit])))


def _by_scan(points: PointSet, planes: Array, limit: int | None, reduce: bool) -> Task[Array]:
    """The scan lists the boundary too. So with a limit, it lists more until enough are inside."""
    most = limit
    while True:
        listed = yield from lists.list_points(points, "scan", most, missing=False, reduce=reduce)
        found = points.polytope.frame.local(listed)
        for plane in planes:
            found = found[multiply(with_ones(found), plane[:, None])[:, 0] <= 0]
            yield Tick(Unit.PRODUCT, found.size)
        if not (limit and most) or len(found) >= limit or len(listed) < most:
            return found
        most *= 8
