"""Lists and masks of the lattice points of a hull, or of the missing ones."""

import math

import numpy as np

from .._barvinok import bisection
from .._lattice.arrays import as_result, cells_of, sorted_points
from .._lattice.frames import Frame
from .._pointset import PointSet
from .._rows import rows
from .._runs import tables
from .._runtime import memory
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit
from .._scan.scan import Scan
from . import costs
from .choice import run
from .methods import count


def witness(points: PointSet) -> Task[tuple[int, ...]]:
    """Return a missing point of a set that is not convex."""
    found = points.gap() or points.midpoint() or (yield from points.centre())
    return found or tuple((yield from list_points(points, "auto", 1, missing=True))[0].tolist())


def _find_runs(
    points: PointSet, method: str, wanted: int, missing: bool
) -> Task[tuple[list[Array], Frame]]:
    """Return run tables of the hull's points, or of the missing ones: all, or `wanted` or more."""
    polytope = points.polytope
    nothing = np.empty((0, polytope.dimension + 1), np.int64)
    table = points.table_in(polytope.frame) if missing else nothing
    wanted_pieces = min(wanted, 10**9) // bisection.LEAF_CELLS + 1
    tasks = {
        "rows": rows.missing(polytope, False, table, wanted),
        "lp": rows.missing(polytope, True, table, wanted),
        "barvinok": bisection.missing(polytope, table, wanted),
    }
    return (
        yield from run(polytope, method, tasks, True, costs.COUNTS_PER_WITNESS * wanted_pieces)
    )[1], polytope.frame


def list_points(
    points: PointSet, method: str, limit: int | None, missing: bool, reduce: bool = True
) -> Task[Array]:
    """Return up to `limit` of the hull's points, or of the missing ones, sorted."""
    nothing = np.empty((0, points.dimension), np.int64)
    if points.is_empty or limit == 0:
        return nothing
    if (method == "auto" and points.in_unit_cube) or points.polytope.dimension == 0:
        return nothing if missing else as_result(sorted_points(points.points())[:limit])
    wanted = yield from room_for(points, limit, missing, "pass limit= to get some of them")
    if method == "scan":
        scan = Scan(points, reduce)
        found, frame = (yield from scan.missing(wanted, may_stop=limit is not None)), scan.frame
        found += [] if missing else [tables.as_runs(frame.local(sorted_points(points.points())))]
    else:
        found, frame = yield from _find_runs(points, method, wanted, missing)
    if not any(map(len, found)):
        return nothing
    table, last = tables.cut(np.vstack(found), wanted)[0], frame.dimension - 1
    if not frame.only_translates:
        return as_result(sorted_points(frame.outer(tables.expand(table, last))))
    table = table if len(found) == 1 else sorted_points(table)  # disjoint runs sort as points do
    return as_result(tables.expand(tables.shifted(table, frame.origin), last))


def room_for(points: PointSet, limit: int | None, missing: bool, advice: str) -> Task[int]:
    """Return a bound on the length of the list, having made sure that it fits in memory."""
    polytope = points.polytope
    wide = polytope.frame.outer(polytope.points).dtype == object
    bound = min(cells_of(polytope.box), math.inf if limit is None else limit)
    if not memory.list_fits(int(bound), points.dimension, wide):
        bound = min((yield from count(points, "auto")) - missing * points.size, bound)
        memory.require_list(int(bound), points.dimension, advice, wide)
    return int(bound)


def hull_runs(points: PointSet) -> Task[Array]:
    """Return the hull's points as runs in the user's coordinates. They must fit in memory."""
    if points.in_unit_cube:
        return tables.row_extents(tables.as_runs(sorted_points(points.points())))
    found, frame = yield from _find_runs(points, "auto", cells_of(points.polytope.box), False)
    if frame.only_translates:
        return sorted_points(tables.shifted(np.vstack(found), frame.origin))
    pieces = []
    for table in found:
        while len(table):
            head, table = tables.cut(table, 1 << 16)
            listed = sorted_points(frame.outer(tables.expand(head, frame.dimension - 1)))
            pieces.append(tables.run_ends(tables.row_extents(tables.as_runs(listed))))
            yield Tick(Unit.CALL, 20)
    return tables.row_extents(tables.as_runs(sorted_points(np.vstack(pieces))))
