"""The lattice points of a hull, or those of them that its set lacks."""

import math
from functools import partial

import numpy as np

from .._driver.answering import try_stages
from .._driver.group import Group
from .._driver.pointset import PointSet
from .._driver.question import Answers, Question
from .._driver.small_kernels import RUNS
from .._integers.arrays import as_result, cells_of
from .._methods.counting import LIMIT_ADVICE, find_runs, first_points
from .._runtime import memory
from .._runtime.kernel import Array
from .._runtime.status import COSTLY, DONE
from .._runtime.tasks import Task, Tick, Unit
from .._scan.scan import Scan
from .._tables import runs as run_tables
from .._tables.ragged import Ragged, gathered
from .._tables.sorting import sorted_points
from .._thresholds import MOST_MAPPED_POINTS
from .counts import count, is_in_unit_cube

_POINTS_AT_ONCE = 1 << 16


def _staged_runs(
    group: Group, *, missing: bool, limit: int | None = None, advice: str = "ask for fewer"
) -> Task[Answers]:
    """Return sorted runs in the outer coordinates. Only a batch of one can have a limit."""
    runs, statuses = yield from group.hull_runs()
    if missing:
        runs = runs.without(group.runs())
    if limit is not None:
        runs = Ragged.of_one(run_tables.cut(runs.table, limit)[0], runs.dimension)
    if group.keeps_rows:
        return group.to_outer_runs(runs), statuses
    # A run is no run in another basis, so each point is mapped back by itself.
    if group.has_own_bases and (is_long := runs.sizes() > MOST_MAPPED_POINTS).any():
        statuses = np.where(is_long & (statuses == DONE), COSTLY, statuses)
        lengths = np.diff(runs.offsets) * ~is_long
        runs = gathered(runs.table, runs.offsets[:-1], lengths, runs.dimension)
    points = group.to_outer(runs.points(advice)).in_order()
    return points._replace(table=run_tables.as_runs(points.table)), statuses


def _general_hull_runs(points: PointSet) -> Task[Array]:
    yield from _bound_on_length(points, None, "lattice_points takes a limit", missing=False)
    polytope = points.polytope
    frame = polytope.frame
    if _is_plainly_convex(points):
        return run_tables.as_runs(sorted_points(points.points()))
    found = yield from find_runs(polytope, "auto", cells_of(polytope.box))
    if frame.only_translates:
        return sorted_points(run_tables.shifted(np.vstack(found), frame.origin))
    ends = []  # of the rows in the outer coordinates, which is all that has to be kept
    for table in found:
        while len(table):
            head, table = run_tables.cut(table, _POINTS_AT_ONCE)
            listed = sorted_points(frame.outer(run_tables.expand(head)))
            ends.append(run_tables.run_ends(run_tables.row_extents(run_tables.as_runs(listed))))
            yield Tick(Unit.CALL, 20)
    return run_tables.row_extents(run_tables.as_runs(sorted_points(np.vstack(ends))))


def _general_missing_runs(points: PointSet) -> Task[Array]:
    advice = "missing_points takes a limit"
    listed = yield from _list_generally(points, "auto", None, advice, missing=True, reduce=True)
    return run_tables.as_runs(listed)


hull_runs = Question(partial(_staged_runs, missing=False), _general_hull_runs, RUNS)
missing_runs = Question(partial(_staged_runs, missing=True), _general_missing_runs, RUNS)


def list_points(
    points: PointSet,
    method: str = "auto",
    limit: int | None = None,
    *,
    missing: bool,
    reduce: bool = True,
) -> Task[Array]:
    """Return up to `limit` points of one set's hull, or of the missing ones, sorted."""
    if points.is_empty or limit == 0:
        return np.empty((0, points.dimension), np.int64)
    if method == "auto":
        staged = partial(_staged_runs, missing=missing, limit=limit, advice=LIMIT_ADVICE)
        runs = yield from try_stages(hull_runs._replace(staged=staged), points)
        if runs is not None:
            return as_result(Ragged.of_one(runs, points.dimension).points(LIMIT_ADVICE).table)
    listing = _list_generally(points, method, limit, LIMIT_ADVICE, missing=missing, reduce=reduce)
    return (yield from listing)


def _list_generally(
    points: PointSet, method: str, limit: int | None, advice: str, *, missing: bool, reduce: bool
) -> Task[Array]:
    polytope = points.polytope
    if polytope.dimension == 0 or (method == "auto" and _is_plainly_convex(points)):
        return as_result(sorted_points(points.points())[: 0 if missing else limit])
    wanted = yield from _bound_on_length(points, limit, advice, missing=missing)
    if method != "scan":
        table = points.runs_in(polytope.frame) if missing else None
        found = yield from find_runs(polytope, method, wanted, table)
        return first_points(found, polytope.frame, wanted)
    scan = Scan(polytope, points.runs_in, reduce=reduce)
    found = yield from scan.missing(wanted, may_stop=limit is not None)
    if not missing:
        found.append(run_tables.as_runs(scan.frame.local(sorted_points(points.points()))))
    return first_points(found, scan.frame, wanted)


def _is_plainly_convex(points: PointSet) -> bool:
    return points.polytope.dimension == 0 or is_in_unit_cube(points)


def _bound_on_length(
    points: PointSet, limit: int | None, advice: str, *, missing: bool
) -> Task[int]:
    """Return a bound on the length of a list, having made sure that it fits in memory."""
    is_wide = points.candidates().dtype.hasobject
    bound = min(cells_of(points.polytope.box), math.inf if limit is None else limit)
    if not memory.list_fits(int(bound), points.dimension, wide=is_wide):
        total = (yield from count(points)).total
        bound = min(total - points.size if missing else total, bound)
        memory.require_list(int(bound), points.dimension, advice, wide=is_wide)
    return int(bound)


def surrounding_set(points: PointSet) -> Task[Array]:
    """List the paper's S′ in the user's coordinates."""
    if points.is_empty:
        return points.points()
    scan = Scan(points.polytope, points.runs_in, reduce=False)
    return as_result((yield from scan.surrounding_set()))
