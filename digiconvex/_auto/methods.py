"""Which algorithm answers which question."""

from fractions import Fraction
from itertools import combinations
from typing import Any, Literal, get_args

import numpy as np

from .._barvinok import barvinok, dedekind
from .._hull import volume as volumes
from .._hull.polytope import Polytope
from .._lattice.arrays import box_of, shape_of
from .._plane import polygon, quickhull
from .._pointset import PointSet
from .._rows import rows
from .._runs.reading import is_plain, looks_sorted, mask_table, sorted_table
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit, unmeasured
from .._scan.scan import Scan
from .._whole.jobs import COUNT, TEST, VOLUME
from .._whole.plane_kernels import solve_plane_mask
from .._whole.solve import NOWHERE, solve_one
from . import costs
from .choice import run

CountingMethod = Literal["auto", "rows", "lp", "scan", "barvinok"]
TestingMethod = Literal[CountingMethod, "quickhull"]
COUNTING_METHODS, TESTING_METHODS = get_args(CountingMethod), get_args(TestingMethod)


def at_once(source: Array, job: int, most: int = 2**62) -> tuple[int, int] | None:
    """Return a small set's size and the answer to a job, if a whole-set kernel gives them."""
    if not source.size:
        return None
    if source.dtype == bool:
        if not (1 < source.ndim <= 3 and is_plain(source)):
            return None
        if source.ndim == 2:
            size, answer, _ = solve_plane_mask(source, job, NOWHERE, steps=source.size)
            return int(size), int(answer)
        dimension, table = 3, mask_table(source)
        if not len(table):
            return 0, 0
    else:
        table = polygon.as_planar(source) if source.shape[1] < 2 else source
        dimension = table.shape[1]
        as_they_are, unsorted, by_runs = costs.WHOLE_POINTS.get(dimension, costs.WHOLE_POINTS_ABOVE)
        if len(table) > min(by_runs, most):
            return None
        if len(table) > as_they_are:
            runs = sorted_table(table) if looks_sorted(table) else None
            if runs is None and len(table) > unsorted:
                return None
            table = table if runs is None else runs
    size, answer = solve_one(table, dimension, job)
    return (size, answer) if answer >= 0 else None


def _from_runs(points: PointSet, job: int) -> int | None:
    """Return a whole-set kernel's answer for a dense set in 2D or 3D."""
    if not points.dense or not 1 <= points.dense.last <= 2:
        return None
    answer = solve_one(points.dense.table, points.dense.last + 1, job)[1]
    return answer if answer >= 0 else None


def count_hull(
    polytope: Polytope, method: str, interior: bool = False, enough: int | None = None
) -> Task[tuple[str, int]]:
    def by_barvinok() -> Task[int]:
        faces = yield from polytope.faces()
        return (yield from (barvinok.count_interior if interior else barvinok.count)(faces))

    def by_dedekind() -> Task[int]:
        terms = yield from dedekind.ehrhart(polytope)
        return int(abs(sum(term * (-1) ** (interior * power) for power, term in enumerate(terms))))

    if polytope.dimension == 0:
        return method, 1
    tasks = {"rows": rows.count(polytope, False, interior, enough), "barvinok": by_barvinok()}
    if not interior:
        tasks["lp"] = rows.count(polytope, True, enough=enough)
    if polytope.dimension == 3 and enough is None:
        tasks["dedekind"] = by_dedekind()
    return (yield from run(polytope, method, tasks, may_stop=enough is not None))


def count(points: PointSet, method: str, interior: bool = False, reduce: bool = True) -> Task[int]:
    if points.is_empty:
        return 0
    if method == "scan":
        return (yield from Scan(points, reduce).count(interior))
    if method == "auto":
        if not interior and (total := _from_runs(points, COUNT)) is not None:
            return total
        if (vertices := points.polygon()) is not None:
            return polygon.count_points(vertices, interior)
        if points.in_unit_cube:
            return 0 if interior else points.size
    return (yield from count_hull(points.polytope, method, interior))[1]


def count_source(
    source: Array, method: str, interior: bool = False, reduce: bool = True
) -> Task[int]:
    """Like `count`, sparing a small set the drivers."""
    if method == "auto" and not interior and (counts := at_once(source, COUNT)):
        return counts[1]
    return (yield from count(PointSet(source), method, interior, reduce))


def count_known(points: PointSet) -> Task[int]:
    """Like `count_source`, for a set that has been tested."""
    if not points.dense and (counts := at_once(points.points(), COUNT)):
        return counts[1]
    return (yield from count(points, "auto"))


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
        if points.dense and (total := _from_runs(points, TEST)) is not None:
            return "pick" if points.dense.last == 1 else "rows", total == points.size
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
    method, total = yield from count_hull(points.polytope, method, enough=points.size)
    return method, total == points.size


def is_convex(source: Array, method: str = "auto", reduce: bool = True) -> Task[bool]:
    """Like `decide`, sparing a small set the drivers."""
    if method == "auto" and (counts := at_once(source, TEST)):
        return counts[0] == counts[1]
    return (yield from decide(PointSet(source), method, reduce))[1]


def is_fully_convex(source: Array) -> Task[bool]:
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
        yield Tick(Unit.CALL, 1, done / 2 ** len(axes))
        if not (yield from unmeasured(is_convex(shadow))):
            return False
    return True


def ehrhart(source: Array) -> Task[tuple[Fraction, ...]]:
    points = PointSet(source)
    if points.is_empty:
        return (Fraction(0),)
    if (vertices := points.polygon()) is not None:
        twice_area, boundary = polygon.area_and_boundary(vertices)
        return (Fraction(1), Fraction(boundary, 2), Fraction(twice_area, 2))[: len(vertices)]
    if points.polytope.dimension == 3:
        return (yield from dedekind.ehrhart(points.polytope))
    return (yield from barvinok.ehrhart((yield from points.polytope.faces())))


def volume(points: PointSet) -> Task[Fraction]:
    """Return the volume of the hull in the ambient space."""
    dimension, scaled = points.dimension, None
    if points.is_empty or (points.dense and points.dense.last + 1 < dimension):
        return Fraction(0)
    if 2 <= dimension <= 3:
        small: Any = None if points.dense else at_once(points.points(), VOLUME)
        scaled = small[1] if small else _from_runs(points, VOLUME)
    if scaled is not None:
        return Fraction(scaled, 2 if dimension == 2 else 6)
    if points.polytope.dimension < dimension:
        return Fraction(0)
    return (yield from volumes.volume(points.polytope))
