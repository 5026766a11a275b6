"""Run tables: sets of points as sorted stretches along the last axis (see the package's account).

`last` is the index of that axis. A table with no further column holds single points.
"""

import math
from bisect import bisect_right
from itertools import combinations

import numpy as np

from .._lattice.arrays import SAFE, box_of, compact, encode, exact, shape_of, strides_of, translate
from .._runtime.kernel import Array
from .table_kernels import keep_peaks, paint, subtract

# Below this many runs the hull kernel is quicker than pruning for it.
_WORTH_PRUNING = 256


def lengths(table: Array, last: int) -> Array:
    return table[:, -1] - table[:, last] + 1


def size(table: Array, last: int) -> int:
    """Return the number of points in the table."""
    if table.shape[1] == last + 1 or not len(table):
        return len(table)
    counts = lengths(table, last)
    return int(counts.sum() if int(counts.max()) * len(counts) < SAFE else exact(counts).sum())


def expand(table: Array, last: int) -> Array:
    """Return the points of the table."""
    if table.shape[1] == last + 1:
        return table
    counts = lengths(table, last).astype(np.intp)
    firsts = table[:, : last + 1].copy()
    firsts[:, last] -= np.cumsum(counts) - counts
    points = np.repeat(firsts, counts, axis=0)
    points[:, last] += np.arange(len(points))
    return points


def cut(table: Array, count: int) -> tuple[Array, Array]:
    """Split a table of runs after its first `count` points."""
    last = table.shape[1] - 2
    ends = np.cumsum(np.minimum(lengths(table[: count + 1], last), count + 1).astype(np.int64))
    whole = int(np.searchsorted(ends, count, side="right"))
    left = count - (int(ends[whole - 1]) if whole else 0)
    if whole == len(table) or left == 0:
        return table[:whole], table[whole:]
    head, tail = table[: whole + 1].copy(), table[whole:].copy()
    tail[0, last] += left
    head[-1, -1] = tail[0, last] - 1
    return head, tail


def as_runs(points: Array) -> Array:
    """Return sorted points as a table of runs of length 1."""
    return np.column_stack([points, points[:, -1]])


def shifted(table: Array, shift: Array) -> Array:
    return translate(table, [*shift, shift[-1]][: table.shape[1]])


def run_ends(table: Array) -> Array:
    """Return the first and the last point of each run, in order."""
    ends = np.repeat(table[:, :-1], 2, axis=0)
    ends[1::2, -1] = table[:, -1]
    return ends


def paint_runs(image: Array, table: Array, values: Array) -> None:
    """Give the cells of each run its value, in a C-ordered image. Of two runs, the first wins."""
    starts, sizes = encode(table, [0] * image.ndim, image.shape), lengths(table, image.ndim - 1)
    # Values are only copied, so one build per item size serves every dtype.
    cells, values = image.reshape(-1), values.astype(image.dtype)
    if image.dtype != object:
        cells, values = cells.view(f"i{image.itemsize}"), values.view(f"i{image.itemsize}")
    paint(cells, starts, sizes, values, steps=int(sizes.sum()) // 4)


def row_extents(table: Array) -> Array:
    """Join the runs of each row into one, gaps included."""
    changed = np.zeros(len(table) - 1, bool)
    for column in table.T[:-2]:
        changed |= column[1:] != column[:-1]
    if changed.all():
        return table
    changes = np.flatnonzero(changed)
    rows = table.take(np.append(0, changes + 1), axis=0)
    rows[:, -1] = table[np.append(changes, -1), -1]
    return rows


def likely_vertices(table: Array) -> Array:
    """Return points of a table of runs that have the same hull."""
    rows, last = row_extents(table), table.shape[1] - 2
    if last < 2 or len(rows) < _WORTH_PRUNING or rows.dtype == object:
        return run_ends(rows)
    low, high = box_of(rows)
    # No neighbour is over 2 steps away along an axis, so a margin of 2 keeps all in the grid.
    shape = [width + 4 for width in shape_of((low[:last], high[:last]))]
    room = 8 * len(rows) + min(4**last * len(rows), 1 << 22)
    if high[-1] - low[last] >= 2**29 or math.prod(shape) >= SAFE:
        return run_ends(rows)
    cells = encode(rows, [start - 2 for start in low[:last]], shape)
    if math.prod(shape) > room:
        return _without_midpoints(rows, cells, strides_of(shape))
    grid, steps = np.full(math.prod(shape), -(2**30), np.int32), _neighbour_steps(strides_of(shape))
    kept, peaks = np.empty(len(rows), np.int64), []  # the kernel lists no row twice
    for ends in (high[-1] - rows[:, last], rows[:, -1] - low[last]):
        peaks.append(rows.take(kept[: keep_peaks(cells, ends, steps, grid, kept)], axis=0))
    peaks[1][:, last] = peaks[1][:, -1]
    return compact(np.concatenate(peaks)[:, :-1])


def _without_midpoints(rows: Array, cells: Array, steps: list[int]) -> Array:
    """Do as `keep_peaks` does, by searching the sorted cells where a grid would be too large."""
    peaks = []
    for ends in (-rows[:, -2], rows[:, -1]):
        kept = np.arange(len(rows))
        for step in steps:
            wanted = cells[kept] + np.array([[-step], [step]])
            beside = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
            flanked = (cells[beside] == wanted).all(axis=0)
            kept = kept[~flanked | (2 * ends[kept] > ends[beside].sum(axis=0))]
        peaks.append(rows[kept])
    peaks[1][:, -2] = peaks[1][:, -1]
    return compact(np.concatenate(peaks)[:, :-1])


def _neighbour_steps(strides: list[int]) -> Array:
    slopes = [(1, 1), (1, -1)]
    if len(strides) <= 3:
        slopes += [(1, 2), (1, -2), (2, 1), (2, -1)]
    pairs = list(combinations(strides, 2))
    return np.array(strides + [abs(i * a + j * b) for i, j in slopes for a, b in pairs], np.int64)


def difference(rows: Array, table: Array, cursor: int = 0) -> tuple[Array, int]:
    """Remove from whole rows the runs table[cursor:]; also return where to go on from."""
    rows = compact(rows)
    if object in (rows.dtype, table.dtype):
        rows = exact(rows)
    last_row = rows[-1, :-2].tolist()
    ahead = bisect_right(table, last_row, lo=cursor, key=lambda run: run[: len(last_row)].tolist())
    runs = table[cursor:ahead].astype(rows.dtype, order="C", copy=False)
    # Each piece ends at the end of a row or just before a run, and no two at the same one.
    out = np.empty((len(rows) + len(runs), rows.shape[1]), rows.dtype)
    return out[: subtract(rows, runs, out)].copy(), ahead
