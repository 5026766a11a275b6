"""Run tables: sets of points as sorted stretches along the last axis (see the package's account).

`last` is the index of that axis. A table with no further column holds single points.
"""

from bisect import bisect_right

import numpy as np

from .._exact.arrays import SAFE, compact, exact, translate, whole
from .._runtime.kernel import Array
from .table_kernels import MOST_COUNTED, expand_sets, subtract_sets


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
    return expand_sets(table, whole(table), MOST_COUNTED, steps=size(table, last) * (last + 1))[0]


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


def difference(rows: Array, table: Array, cursor: int = 0) -> tuple[Array, int]:
    """Remove from whole rows the runs table[cursor:]; also return where to go on from."""
    rows = compact(rows)
    if object in (rows.dtype, table.dtype):
        rows = exact(rows)
    last_row = rows[-1, :-2].tolist()
    ahead = bisect_right(table, last_row, lo=cursor, key=lambda run: run[: len(last_row)].tolist())
    runs = table[cursor:ahead].astype(rows.dtype, copy=False)
    return subtract_sets(rows, whole(rows), runs, whole(runs))[0].copy(), ahead
