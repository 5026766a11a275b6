"""Work on the run tables of many sets: differences, lists of points, and painting."""

import numpy as np

from .._exact.sorting_kernels import compare
from .._runtime.kernel import AnyLayout, Array, Kernel, helper, terse, unsigned

MOST_COUNTED = 2**61


@terse
def _subtract(rows: AnyLayout, table: AnyLayout, out: Array) -> int:
    last, end = rows.shape[1] - 2, table.shape[1] - 1
    found = j = 0
    for i in range(len(rows)):
        while j < len(table) and compare(table, j, rows, i, last) < 0:
            j += 1
        start = rows[i, last]
        while start <= rows[i, last + 1]:
            taken = j < len(table) and compare(table, j, rows, i, last) == 0
            stop = table[j, last] - 1 if taken else rows[i, last + 1]
            if start <= stop:
                for axis in range(last):
                    out[found, axis] = rows[i, axis]
                out[found, last], out[found, last + 1] = start, stop
                found += 1
            if not taken:
                break
            start, j = table[j, end] + 1, j + 1
    return found


@helper
def _subtract_each(
    rows: AnyLayout, starts: Array, table: AnyLayout, offsets: Array, out: Array, ends: Array
) -> None:
    found = ends[0] = 0
    for i in range(len(starts) - 1):
        own = table[offsets[i] : offsets[i + 1]]
        found += _subtract(rows[starts[i] : starts[i + 1]], own, out[found:])
        ends[i + 1] = found


@Kernel.weighing(2)
def subtract_sets(
    rows: AnyLayout, starts: Array, table: AnyLayout, offsets: Array
) -> tuple[Array, Array]:
    """Return what is left of each set's whole rows without the runs inside them, with offsets."""
    # Each piece ends at the end of a row or just before a run, and no two at the same one.
    out = np.empty((len(rows) + len(table), rows.shape[1]), rows.dtype)
    ends = np.empty(len(starts), np.int64)
    _subtract_each(rows, starts, table, offsets, out, ends)
    return out[: ends[-1]], ends


@helper
def _count_points(runs: AnyLayout, offsets: Array, ends: Array) -> None:
    last = runs.shape[1] - 2
    total = ends[0] = 0
    for number in range(len(offsets) - 1):
        for i in range(offsets[number], offsets[number + 1]):
            length = runs[unsigned(i), last + 1] - runs[unsigned(i), last] + 1
            total = min(total + length, MOST_COUNTED)
        ends[number + 1] = total


@terse
def _write_points(runs: AnyLayout, out: Array) -> None:
    last, found = runs.shape[1] - 2, 0
    for i in range(len(runs)):
        own = out[found : found + min(runs[i, last + 1] - runs[i, last] + 1, len(out) - found)]
        for axis in range(last + 1):
            value, step = runs[i, axis], int(axis == last)
            for j in range(len(own)):
                own[unsigned(j), unsigned(axis)] = value + j * step
        found += len(own)


@Kernel
def expand_sets(runs: AnyLayout, offsets: Array, most: int) -> tuple[Array, Array]:
    """Return the first `most` points of the runs, and the offsets of all, up to MOST_COUNTED."""
    ends = np.empty(len(offsets), np.int64)
    _count_points(runs, offsets, ends)
    out = np.empty((min(ends[-1], most), runs.shape[1] - 1), runs.dtype)
    _write_points(runs, out)
    return out, ends


@Kernel
def paint_sets(cells: Array, shape: Array, runs: AnyLayout, offsets: Array, values: Array) -> None:
    """Write each set's value over its runs, which lie in a C-ordered image; the last set first."""
    for number in range(len(offsets) - 2, -1, -1):
        value = values[number]
        for i in range(offsets[number], offsets[number + 1]):
            start = 0
            for axis in range(len(shape)):
                start = start * shape[axis] + runs[i, axis]
            stretch = cells[start : start + runs[i, -1] - runs[i, -2] + 1]
            for j in range(len(stretch)):
                stretch[j] = value
