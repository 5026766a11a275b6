"""Run tables of one set, of any width."""

from bisect import bisect_right

import numpy as np

from .._integers.arrays import exact, narrowed, translate
from .._runtime.kernel import SLICE, Array
from .offsets import one_set
from .run_kernels import MOST_COUNTED, count_points, find_cut, subtract_sets, write_points


def lengths(table: Array) -> Array:
    return table[:, -1] - table[:, -2] + 1


def size(table: Array) -> int:
    """Return the number of points in the table."""
    total = int(count_points(table, one_set(table))[1]) if table.dtype == np.int64 else MOST_COUNTED
    return total if total < MOST_COUNTED else int(lengths(exact(table)).sum())


def expand(table: Array, count: int | None = None) -> Array:
    """Return the points of the table, or the first `count`, of which it has at least so many."""
    points = np.empty((size(table) if count is None else count, table.shape[1] - 1), table.dtype)
    write = write_points.aside if points.size > SLICE else write_points
    write(table, points)
    return points


def cut(table: Array, count: int) -> tuple[Array, Array]:
    """Split a table of runs after its first `count` points."""
    taken, left = find_cut(table, min(count, MOST_COUNTED))
    if not left:
        return table[:taken], table[taken:]
    head = table[: taken + 1].copy()
    tail = table[taken:].copy()
    tail[0, -2] += left
    head[-1, -1] = tail[0, -2] - 1
    return head, tail


def as_runs(points: Array) -> Array:
    """Return sorted points as a table of runs of length 1."""
    return np.column_stack([points, points[:, -1]])


def shifted(table: Array, shift: Array) -> Array:
    return translate(table, [*shift, shift[-1]])


def run_ends(table: Array) -> Array:
    """Return the first and the last point of each run, in order."""
    ends = np.repeat(table[:, :-1], 2, axis=0)
    ends[1::2, -1] = table[:, -1]
    return ends


def row_extents(table: Array) -> Array:
    """Join the runs of each row into one, gaps included."""
    changed = np.zeros(max(len(table) - 1, 0), bool)
    for column in table.T[:-2]:
        changed |= column[1:] != column[:-1]
    if changed.all():
        return table
    changes = np.flatnonzero(changed)
    rows = table.take(np.append(0, changes + 1), axis=0)
    rows[:, -1] = table[np.append(changes, -1), -1]
    return rows


def difference(rows: Array, table: Array, cursor: int = 0) -> tuple[Array, int]:
    """Remove from whole rows the runs table[cursor:]; also return where to go on from."""
    rows = narrowed(rows)
    if object in (rows.dtype, table.dtype):
        rows = exact(rows)
    last_row = rows[-1, :-2].tolist()
    ahead = bisect_right(table, last_row, lo=cursor, key=lambda run: run[: len(last_row)].tolist())
    runs = table[cursor:ahead].astype(rows.dtype, copy=False)
    return subtract_sets(rows, one_set(rows), runs, one_set(runs))[0].copy(), ahead
