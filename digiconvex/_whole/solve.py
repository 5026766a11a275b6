"""Handing sets to the whole-set kernels. After a negative answer, the drivers take over."""

import numpy as np

from .._runtime.kernel import WIDE, Array, Kernel
from .._runtime.tasks import Task, Tick, Unit
from .._runtime.threads import parts_for
from .._runtime.turns import new_turns, turns_done
from .batch_kernels import solve_planes, solve_solids, solve_spaces
from .plane_kernels import solve_one_plane
from .tile_kernels import MOST_COLUMNS, MOST_ROWS, count_tiles

NOWHERE = np.empty((0, 0), np.int64)  # the `out` of a job that writes nothing
# The most lines of a set, and rows of its box, in a batch. Larger ones gain little from it.
_ROOM, _ROOM_IN_ANY_SPACE, _ROWS_IN_BATCH = 1 << 17, 1 << 12, 1 << 19
# One set alone gives up sooner, as the drivers then cost a millisecond only once.
_ROWS_ALONE = 1 << 14
# Interpreted steps per line, by dimension, and the lines that are worth a thread.
_STEPS, _GRAIN = {2: 6, 3: 700}, {2: 32768}
_GRAIN_IN_SPACE = 4096


def _steps(dimension: int) -> int:
    return _STEPS.get(dimension, 20 * dimension**5)


def _kernel(dimension: int) -> Kernel:
    return solve_planes if dimension == 2 else solve_solids if dimension == 3 else solve_spaces


def solve_one(table: Array, dimension: int, job: int, out: Array = NOWHERE) -> tuple[int, int]:
    """Return the size of a set of two or more dimensions, not empty, and the answer to a job."""
    length = len(table)
    if table.dtype.hasobject or length >= 2**30:  # the hulls number their points in int32
        return 0, WIDE
    table = table.astype(np.int64, copy=False)
    steps = length * _steps(dimension)
    if dimension == 2:
        size, answer, _ = solve_one_plane(table, job, out, steps=steps)
        return int(size), int(answer)
    bounds, results = np.array([[0, length]]), np.empty((1, 2), np.int64)
    most_rows = _ROWS_ALONE * (3 if dimension > 3 else 1) + 2 * length
    arguments = (dimension, job, length, most_rows)
    _kernel(dimension)(0, 1, table, bounds, *arguments, out, results, new_turns(1, 1), steps=steps)
    return tuple(results[0].tolist())


def solve_many(
    table: Array,
    offsets: Array,
    dimension: int,
    job: int,
    out: Array = NOWHERE,
    out_offsets: Array | None = None,
) -> Task[Array]:
    """Return each set's size and answer. Set i writes from line out_offsets[i] of `out`."""
    results = np.zeros((len(offsets) - 1, 2), np.int64)
    if not len(table):
        return results
    machine, too_wide = _machine_part(table, offsets)
    bounds = offsets[None] if out_offsets is None else np.stack([offsets, out_offsets])
    bounds = np.require(bounds, np.int64, ["C", "W"])
    room = min(int(np.diff(offsets).max()), _ROOM if dimension in _STEPS else _ROOM_IN_ANY_SPACE)
    parts = min(parts_for(len(table), _GRAIN.get(dimension, _GRAIN_IN_SPACE)), len(results))
    # One turn is not interrupted, and a set in space can take milliseconds however small it is.
    turns = new_turns(
        len(results), parts, (1 << 20 if dimension == 2 else 1 << 14) // (room + 500) + 1
    )
    arguments = (machine, bounds, dimension, job, room, _ROWS_IN_BATCH, out, results, turns)
    steps = len(table) * _steps(dimension) + 60 * len(results)
    if dimension > 2:
        steps += len(results) * _ROWS_IN_BATCH // 8
    while turns_done(turns) < 1:
        _kernel(dimension).in_parts(parts, *arguments, steps=steps)
        yield Tick(Unit.CALL, 1, turns_done(turns))
    results[too_wide, 1] = WIDE
    return results


def count_small_masks(masks: Array) -> Array | None:
    """Return what COUNT gives for each of a stack of masks, if they are planar with few rows."""
    if masks.ndim != 3 or not masks.size:
        return None
    size, rows, width = masks.shape
    if rows > MOST_ROWS or width > MOST_COLUMNS:
        return None
    counts, steps = np.empty((size, 2), np.int64), (size + 256) * rows**3
    count_tiles.in_parts(parts_for(size, 8192), masks.ravel(), rows, width, counts, steps=steps)
    return counts


def _machine_part(table: Array, offsets: Array) -> tuple[Array, Array]:
    """Return the table with zeros for lines past int64, and the sets that have such lines."""
    if table.dtype != object:
        return table.astype(np.int64, copy=False), offsets[:0]
    wide = abs(table).max(axis=1) >= 2**63
    machine = np.where(wide[:, None], 0, table).astype(np.int64)
    return machine, np.searchsorted(offsets, np.flatnonzero(wide), side="right") - 1
