"""Many sets: the stages take all they can, a slice per thread, and the ladder takes the rest."""

from __future__ import annotations  # those of nested functions would be evaluated at each call

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from .._exact.arrays import as_result, exact
from .._exact.frames import axis_order
from .._hull.hulls import Hulls, hulls_of
from .._hull.polygons import Polygons
from .._rows import lifting
from .._rows.tile_kernels import MOST_COLUMNS, MOST_ROWS, count_tiles
from .._runs import tables
from .._runs import witness_kernels as witnesses
from .._runs.blocks import Block, as_block, joined
from .._runtime.kernel import Array
from .._runtime.status import DONE, HOLED, Answers
from .._runtime.tasks import Task, Tick, TooLargeError, Unit, finish, unmeasured
from .._runtime.threads import parts_for, run_parts
from .._thresholds import MIDPOINTS_ALWAYS_FROM, SLICE_LINES, SLICE_LINES_ABOVE
from . import ladder, listing
from .pointset import PointSet

FACTS = ("n_interior", "n_vertices", "affine_dimension", "normalized_volume")
STATISTICS = ("n_points", "n_lattice_points", "n_missing", *FACTS)
_CELLS_AT_ONCE = 1 << 21
Result = TypeVar("Result")
Listed = tuple[Block, Array]  # lines for each set, and its status


def in_slices(sets: Block, solve: Callable[[Block], Task[Result]]) -> Task[list[Result]]:
    """Return what `solve` gives for one stretch of sets after another, on all threads."""
    most, grain = SLICE_LINES.get(max(sets.dimension, 2), SLICE_LINES_ABOVE)
    weight = len(sets.table) + sets.count
    parts = parts_for(weight, grain)
    if sets.count <= 1 or (parts == 1 and weight <= most):
        return [(yield from solve(sets))]
    weights = sets.offsets + np.arange(sets.count + 1)
    # Four slices for each thread even out the work. But each costs up to 0.5 ms of Python, so a
    # thread gets fewer if they would be under a quarter full.
    full_slices = weight / (most * parts)
    rounds = max(math.ceil(full_slices), min(int(4 * full_slices), 4))
    step = weight // (rounds * parts) + 1
    cuts = np.unique(np.searchsorted(weights, np.append(np.arange(0, weight, step), weight)))
    slices, results = [sets.between(*pair) for pair in pairwise(cuts.tolist())], []
    for first in range(0, len(slices), 8 * parts):
        now = slices[first : first + 8 * parts]
        results += run_parts(lambda i: finish(solve(now[i]), False), len(now))  # noqa: B023
        yield Tick(Unit.CALL, 1, len(results) / len(slices))
    return results


def _one_by_one(
    sets: Block, statuses: Array, solve: Callable[[PointSet], Task[Any]]
) -> Task[dict[int, Any]]:
    left, results = np.flatnonzero(statuses).tolist(), {}
    for done, number in enumerate(left):
        try:
            task = solve(point_set(sets, number))
            results[number] = yield from unmeasured(task, done / len(left))
        except TooLargeError as error:
            raise TooLargeError(f"set {number}: {error}") from None
        yield Tick(Unit.CALL, 1, done / len(left))
    return results


def point_set(sets: Block, number: int) -> PointSet:
    table = as_result(sets.lines_of(number))
    return PointSet.of_runs(table) if sets.has_runs else PointSet(table)


def values_of(
    sets: Block, staged: Callable[[Block], Task[Answers]], alone: Callable[[PointSet], Task[Any]]
) -> Task[Array]:
    """Return a value or a line of them for each set, as Python integers if int64 is too narrow."""
    parts = yield from in_slices(sets, staged)
    values, statuses = map(np.concatenate, zip(*parts, strict=True))
    for number, own in (yield from _one_by_one(sets, statuses, alone)).items():
        if values.dtype == np.int64 and exact([own]).max() >= 2**63:
            values = exact(values)
        values[number] = own
    return values


def lists_of(
    sets: Block, staged: Callable[[Block], Task[Listed]], alone: Callable[[PointSet], Task[Array]]
) -> Task[Block]:
    """Return some lines for each set."""
    blocks, statuses = zip(*(yield from in_slices(sets, staged)), strict=True)
    found, pieces, first = joined(list(blocks)), [], 0
    for number, own in (yield from _one_by_one(sets, np.concatenate(statuses), alone)).items():
        pieces += [found.between(first, number), Block.of_one(own, found.dimension)]
        first = number + 1
    return joined([*pieces, found.between(first, found.count)]) if pieces else found


def staged_hulls(sets: Block, reframes: bool = False) -> Task[tuple[Block, Hulls]]:
    """Return the sets' runs and their hulls, whose statuses include those of the reading."""
    runs, statuses = sets.read(reframes=reframes)
    hulls = yield from hulls_of(runs)
    hulls.statuses += statuses  # a set that was not read is empty, so its hull is DONE
    return runs, hulls


def test_sets(sets: Block | Array) -> Task[Array]:
    """Tell for each set or mask whether it is convex."""

    def staged(some: Block) -> Task[Answers]:
        runs, statuses = some.read(tests=True, reframes=True)
        findings = witnesses.find_gaps(runs.table, runs.offsets, True)
        if some.dimension > 2:  # in the plane, a count costs no more
            axes, always = np.arange(some.dimension), some.dimension >= MIDPOINTS_ALWAYS_FROM
            witnesses.find_midpoints(runs.table, runs.offsets, axes, always, findings)
        convex = (findings[:, witnesses.PROOF] < witnesses.GAP) & (statuses == DONE)
        statuses[statuses == HOLED], open_sets = DONE, convex.nonzero()[0]
        hulls = yield from hulls_of(runs if convex.all() else runs.chosen(open_sets))
        totals, statuses[open_sets] = yield from lifting.counts(hulls)
        convex[open_sets] = totals == findings[open_sets, witnesses.SIZE]
        return Answers(convex, statuses)

    def alone(points: PointSet) -> Task[bool]:
        return (yield from ladder.decide(points, "auto"))[1]

    if (counts := _count_small_masks(sets)) is not None:
        return counts[:, 0] == counts[:, 1]
    return (yield from values_of(as_block(sets), staged, alone))


def test_full_convexity(sets: Block) -> Task[Array]:
    """Test the sets, and then the projections of those that are still in the running."""
    convex = yield from unmeasured(test_sets(sets))
    running = convex.nonzero()[0]
    sets = sets.chosen(running).points()
    if not len(sets.table):
        return convex
    starts = sets.offsets[:-1][sets.offsets[:-1] < sets.offsets[1:]]
    low, high = (end.reduceat(sets.table, starts) for end in (np.minimum, np.maximum))
    widths = 1 + (high > low).astype(np.int64) + ((high > low) & (high - 1 > low))  # up to 3
    for kept, done in ladder.shadows(widths.max(axis=0)):
        shadows = Block(sets.table[:, kept], sets.offsets, len(kept))
        passed = yield from unmeasured(test_sets(shadows), done)
        if not passed.all():
            convex[running[~passed]] = False
            running, sets = running[passed], sets.chosen(passed.nonzero()[0])
        if not len(sets.table):
            break
    return convex


def count_sets(sets: Block | Array) -> Task[Array]:
    """Return per set or mask its number of distinct points and of its hull's points."""

    def staged(some: Block) -> Task[Answers]:
        runs, hulls = yield from staged_hulls(some, reframes=True)
        totals, statuses = yield from lifting.counts(hulls)
        return Answers(np.column_stack([runs.sizes(), totals]), statuses)

    def alone(points: PointSet) -> Task[tuple[int, ...]]:
        return points.size, (yield from ladder.count(points, "auto")).total

    if (counts := _count_small_masks(sets)) is not None:
        return counts
    return (yield from values_of(as_block(sets), staged, alone))


def _count_small_masks(masks: Block | Array) -> Array | None:
    if isinstance(masks, Block) or masks.ndim != 3 or not masks.size:
        return None
    size, rows, width = masks.shape
    if rows > MOST_ROWS or width > MOST_COLUMNS:
        return None
    counts, steps = np.empty((size, 2), np.int64), (size + 256) * rows**3
    count_tiles.in_parts(parts_for(size, 8192), masks.ravel(), rows, width, counts, steps=steps)
    return counts


def describe_sets(sets: Block | Array) -> Task[dict[str, Array]]:
    """Return a column for each of the STATISTICS."""

    def staged(some: Block) -> Task[Answers]:
        runs, hulls = yield from staged_hulls(some, reframes=True)
        if isinstance(hulls, Polygons):  # one pass gives all three
            (totals, interiors, volumes), statuses = hulls.measures()
            volumes = volumes if some.dimension > 1 else np.maximum(totals - 1, 0)
        else:
            totals, statuses = yield from lifting.counts(hulls)
            interiors, strict_statuses = yield from lifting.counts(hulls, interior=True)
            volumes, volume_statuses = yield from hulls.volumes()
            statuses |= strict_statuses | volume_statuses
        columns = [runs.sizes(), totals, interiors, np.diff(hulls.corners().offsets)]
        return Answers(np.stack([*columns, hulls.affine_dimensions(), volumes]).T, statuses)

    def alone(points: PointSet) -> Task[tuple[int, ...]]:
        total = (yield from ladder.count(points, "auto")).total
        interior = (yield from ladder.count(points, "auto", interior=True)).total
        corners, rank = (yield from points.polytope.vertices()), points.polytope.dimension
        volume = yield from ladder.normalized_volume(points)
        return points.size, total, interior, len(corners), rank, volume

    n_points, total, *facts = (yield from values_of(as_block(sets), staged, alone)).T
    columns = zip(STATISTICS, (n_points, total, total - n_points, *facts), strict=True)
    return {name: np.ascontiguousarray(as_result(column)) for name, column in columns}


def hull_runs(sets: Block, missing: bool = False) -> Task[Block]:
    """Return the runs of each hull's points, or of those that its set lacks."""

    def staged(some: Block) -> Task[Listed]:
        runs, hulls = yield from staged_hulls(some)
        found, statuses = yield from lifting.runs(hulls)
        found = found.off_the_plane(some.dimension)
        return found.without(runs) if missing else found, statuses

    def alone(points: PointSet) -> Task[Array]:
        if missing:
            listed = listing.list_points(
                points, "auto", None, True, advice="missing_points takes a limit"
            )
            return tables.as_runs((yield from listed))
        yield from listing.room_for(points, None, False, "lattice_points takes a limit")
        return (yield from listing.hull_runs(points))

    return lists_of(sets, staged, alone)


def vertices(sets: Block) -> Task[Block]:
    def staged(some: Block) -> Task[Listed]:
        hulls = (yield from staged_hulls(some))[1]
        return hulls.vertices().off_the_plane(some.dimension), hulls.statuses

    return lists_of(sets, staged, lambda points: ladder.vertices(points.for_hull()))


def inequalities(sets: Block) -> Task[Block]:
    def staged(some: Block) -> Task[Listed]:
        hulls = (yield from staged_hulls(some))[1]
        return (yield from hulls.inequalities()).off_the_plane(some.dimension), hulls.statuses

    return lists_of(sets, staged, lambda points: ladder.inequalities(points.for_hull()))


def mask_slices(masks: Array) -> Iterator[Array]:
    """Yield a stack of masks a few million cells at a time."""
    step = _CELLS_AT_ONCE // max(math.prod(masks.shape[1:]), 1) + 1
    for start in range(0, max(len(masks), 1), step):
        yield masks[start : start + step]


def with_long_rows(masks: Array) -> Array:
    """Turn each mask of a stack so that it has few runs, which changes none of its counts."""
    return masks.transpose(0, *(axis + 1 for axis in axis_order(list(masks.shape[1:]))))
