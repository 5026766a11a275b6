"""Lists and masks of the lattice points of a hull, or of the missing ones."""

import math

import numpy as np

from .._barvinok import bisection
from .._exact.arrays import as_result, cells_of, sorted_points
from .._exact.frames import Frame
from .._hull.polytope import Polytope
from .._hull.rational import Body
from .._rows import lifting, rows
from .._runs import tables
from .._runs.blocks import Block
from .._runtime import memory
from .._runtime.kernel import Array
from .._runtime.status import DONE
from .._runtime.tasks import Task, Tick, Unit
from .._scan.scan import Scan
from . import costs, planar
from .choice import run
from .ladder import count
from .pointset import PointSet

ADVICE = "pass limit= to get some of them"


def witness(points: PointSet) -> Task[tuple[int, ...]]:
    """Return a missing point of a set that is not convex."""
    if proof := points.proof or (yield from points.proof_by_programming()):
        return proof.witness
    if points.frame.is_identity and (runs := (yield from _staged_runs(points, True))):
        return tuple(runs.table[0, :-1].tolist())
    return tuple((yield from list_points(points, "auto", 1, missing=True))[0].tolist())


def surrounding(points: PointSet) -> Task[Array]:
    """List S′ in the user's coordinates."""
    if points.is_empty:
        return points.points()
    return as_result((yield from Scan(points.polytope, points.table_in, False).surrounding_set()))


def _staged_runs(points: PointSet, missing: bool) -> Task[Block | None]:
    """Return the runs of the hull, or the missing ones, in the set's frame, if the stages can."""
    if points.dimension == 2 and (lines := points.lines()) is not None:
        return planar.hull_runs(lines, missing=missing)
    dimension = points.frame.dimension
    if not (hulls := (yield from points.hulls())):
        return None
    found, statuses = yield from lifting.runs(hulls)
    if statuses[0] != DONE:
        return None
    found = found.off_the_plane(dimension)
    return found.without(Block.of_one(points.runs.table, dimension)) if missing else found


def find_runs(
    polytope: Body, method: str, wanted: int, table: Array | None = None
) -> Task[list[Array]]:
    """Return run tables of a polytope's points outside `table`: all, or `wanted` or more."""
    table = np.empty((0, polytope.dimension + 1), np.int64) if table is None else table
    pieces = min(wanted, 10**9) // bisection.LEAF_CELLS + 1
    tasks = {
        "rows": rows.missing(polytope, False, table, wanted),
        "barvinok": bisection.missing(polytope, table, wanted),
    }
    if isinstance(polytope, Polytope):
        tasks["lp"] = rows.missing(polytope, True, table, wanted)
    _, found = yield from run(polytope, method, tasks, True, costs.COUNTS_PER_WITNESS * pieces)
    return found


def list_points(
    points: PointSet,
    method: str,
    limit: int | None,
    missing: bool,
    reduce: bool = True,
    advice: str = ADVICE,
) -> Task[Array]:
    """Return up to `limit` of the hull's points, or of the missing ones, sorted."""
    nothing = np.empty((0, points.dimension), np.int64)
    if points.is_empty or limit == 0:
        return nothing
    is_all = method == "auto" and points.in_unit_cube
    if method == "auto" and not is_all and (block := (yield from _staged_runs(points, missing))):
        listed, frame = block.points(limit, advice).table, points.frame
        return listed if frame.is_identity else as_result(sorted_points(frame.outer(listed)))
    if is_all or points.polytope.dimension == 0:
        return nothing if missing else as_result(sorted_points(points.points())[:limit])
    wanted = yield from room_for(points, limit, missing, advice)
    if method == "scan":
        scan = Scan(points.polytope, points.table_in, reduce)
        found, frame = (yield from scan.missing(wanted, may_stop=limit is not None)), scan.frame
        found += [] if missing else [tables.as_runs(frame.local(sorted_points(points.points())))]
    else:
        frame = points.polytope.frame
        table = points.table_in(frame) if missing else None
        found = yield from find_runs(points.polytope, method, wanted, table)
    return first_points(found, frame, wanted)


def first_points(found: list[Array], frame: Frame, wanted: int) -> Array:
    """Return up to `wanted` points of some run tables, sorted, in the user's coordinates."""
    if not any(map(len, found)):
        return np.empty((0, len(frame.origin)), np.int64)
    table = tables.cut(np.vstack(found), wanted)[0]
    if not frame.only_translates:
        return as_result(sorted_points(frame.outer(tables.expand(table))))
    table = table if len(found) == 1 else sorted_points(table)  # disjoint runs sort as points do
    return as_result(tables.expand(tables.shifted(table, frame.origin)))


def room_for(points: PointSet, limit: int | None, missing: bool, advice: str) -> Task[int]:
    """Return a bound on the length of the list, having made sure that it fits in memory."""
    polytope = points.polytope
    wide = polytope.frame.outer(polytope.points).dtype == object
    bound = min(cells_of(polytope.box), math.inf if limit is None else limit)
    if not memory.list_fits(int(bound), points.dimension, wide):
        bound = min((yield from count(points, "auto")).total - missing * points.size, bound)
        memory.require_list(int(bound), points.dimension, advice, wide)
    return int(bound)


def hull_runs(points: PointSet) -> Task[Array]:
    """Return the hull's points as runs in the user's coordinates. They must fit in memory."""
    if points.in_unit_cube or points.polytope.dimension == 0:
        return tables.row_extents(tables.as_runs(sorted_points(points.points())))
    if points.frame.is_identity and (block := (yield from _staged_runs(points, False))):
        return block.table
    frame = points.polytope.frame
    found = yield from find_runs(points.polytope, "auto", cells_of(points.polytope.box))
    if frame.only_translates:
        return sorted_points(tables.shifted(np.vstack(found), frame.origin))
    pieces = []
    for table in found:
        while len(table):
            head, table = tables.cut(table, 1 << 16)
            listed = sorted_points(frame.outer(tables.expand(head)))
            pieces.append(tables.run_ends(tables.row_extents(tables.as_runs(listed))))
            yield Tick(Unit.CALL, 20)
    return tables.row_extents(tables.as_runs(sorted_points(np.vstack(pieces))))
