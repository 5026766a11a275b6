"""Which algorithm answers which question."""

import math
from fractions import Fraction
from itertools import combinations
from typing import Any, Literal, get_args

import numpy as np

from .._barvinok import barvinok
from .._hull.polytope import Polytope
from .._lattice.arrays import box_of, shape_of
from .._plane import polygon, quickhull
from .._pointset import PointSet
from .._rows import rows
from .._runtime.kernel import Array
from .._runtime.tasks import Entry, Task, Tick, race, unmeasured
from .._scan.scan import Scan
from .small import count_small

CountingMethod = Literal["auto", "rows", "lp", "scan", "barvinok"]
TestingMethod = Literal[CountingMethod, "quickhull"]
COUNTING_METHODS, TESTING_METHODS = get_args(CountingMethod), get_args(TestingMethod)


def run(
    polytope: Polytope, method: str, tasks: dict[str, Task[Any]], may_stop: bool = True
) -> Task[tuple[str, Any]]:
    """Run the named task; for "auto", let all share the work until one is done.

    Rows are instant on small hulls and hopeless on large ones, Barvinok's cost is erratic, and
    linear programming wins only where facets are too many. Delays are in microseconds.
    """
    if method != "auto":
        return method, (yield from tasks[method])
    dimension = polytope.dimension
    fewest_rows = math.prod(shape_of(polytope.box)[:-1]) // math.factorial(dimension - 1)
    hopeless = fewest_rows > 10**9 and not may_stop
    entries = {"rows": Entry(tasks["rows"], handicap=30 if hopeless else 1)}
    if dimension >= 3:
        entries["barvinok"] = Entry(tasks["barvinok"], delay=0 if hopeless else 100_000)
    if dimension >= 6 and "lp" in tasks and not hopeless:
        entries["lp"] = Entry(tasks["lp"], delay=100_000, handicap=3)
    return (yield from race(entries))


def _count_hull(
    polytope: Polytope, method: str, interior: bool = False, enough: int | None = None
) -> Task[tuple[str, int]]:
    def by_barvinok() -> Task[int]:
        faces = yield from barvinok.face_lattice(polytope)
        return (yield from (barvinok.count_interior if interior else barvinok.count)(faces))

    if polytope.dimension == 0:
        return method, 1
    tasks = {"rows": rows.count(polytope, False, interior, enough), "barvinok": by_barvinok()}
    if not interior:
        tasks["lp"] = rows.count(polytope, True, enough=enough)
    return (yield from run(polytope, method, tasks, may_stop=enough is not None))


def count(points: PointSet, method: str, interior: bool = False, reduce: bool = True) -> Task[int]:
    if points.is_empty:
        return 0
    if method == "scan":
        return (yield from Scan(points, reduce).count(interior))
    if method == "auto" and points.in_unit_cube:
        return 0 if interior and points.size > 1 else points.size
    if method == "auto" and (vertices := points.polygon()) is not None:
        return polygon.count_points(vertices, interior)
    return (yield from _count_hull(points.polytope, method, interior))[1]


def decide(points: PointSet, method: str, reduce: bool = True) -> Task[tuple[str, bool]]:
    """Return the method that settled whether the set is convex, and its verdict."""
    if points.is_empty:
        return "pick" if method == "auto" else method, True
    if method == "scan":
        found = yield from Scan(points, reduce).missing(1, may_stop=True)
        return method, not any(map(len, found))
    if method == "auto":
        if points.gap() is not None:
            return "gap", False
        if points.midpoint() is not None:
            return "midpoint", False
        if points.dimension <= 2 and not points.dense:
            method = "quickhull"
        elif (vertices := points.polygon()) is not None:
            return "pick", polygon.count_points(vertices) == points.size
        elif points.in_unit_cube:
            return "cube", True
        elif (yield from points.centre()) is not None:
            return "lp", False
    if method == "quickhull":
        return method, quickhull.is_convex(polygon.as_planar(points.points()))
    method, total = yield from _count_hull(points.polytope, method, enough=points.size)
    return method, total == points.size


def decide_fully(source: Array) -> Task[bool]:
    """Test the set and its projection on each subset of its axes, the smallest subsets first."""
    points = PointSet(source)
    if points.is_empty:
        return True
    if not (yield from unmeasured(decide(points, "auto")))[1]:
        return False
    widths = np.array(shape_of(box_of(points.polytope.frame.outer(points.polytope.points))))
    # Every set within a unit cube is convex, and a constant coordinate changes nothing.
    if widths.max() <= 2:
        return True
    axes = np.flatnonzero(widths > 1).tolist()
    subsets = (kept for size in range(1, len(axes)) for kept in combinations(axes, size))
    source = source if points.is_mask else points.points()
    for done, kept in enumerate(subsets):
        if widths[list(kept)].max() <= 2:
            continue
        if points.is_mask:
            shadow = np.asarray(source.any(axis=tuple(set(range(source.ndim)) - set(kept))))
        else:
            shadow = source[:, kept]
        counts = count_small(shadow, test_only=True)
        yield Tick(50, done / 2 ** len(axes))
        if counts is None:
            convex = (yield from unmeasured(decide(PointSet(shadow), "auto")))[1]
        if not (convex if counts is None else counts[0] == counts[1]):
            return False
    return True


def ehrhart(points: PointSet) -> Task[tuple[Fraction, ...]]:
    if points.is_empty:
        return (Fraction(0),)
    if (vertices := points.polygon()) is not None:
        twice_area, boundary = polygon.area_and_boundary(vertices)
        return (Fraction(1), Fraction(boundary, 2), Fraction(twice_area, 2))[: len(vertices)]
    return (yield from barvinok.ehrhart((yield from barvinok.face_lattice(points.polytope))))
