"""Work on the tables of many sets: differences, lists of points and painting."""

import numpy as np

from .._integers.box_kernels import extent
from .._runtime.kernel import AnyLayout, Array, Kernel, helper, not_unrolled, unsigned
from .sorting_kernels import compare

MOST_COUNTED = 2**61


@not_unrolled
def _subtract(rows: AnyLayout, table: AnyLayout, out: Array) -> int:
    last = rows.shape[1] - 2
    found = 0
    j = 0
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
            start, j = table[j, last + 1] + 1, j + 1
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


@Kernel
def subtract_sets(
    rows: AnyLayout, starts: Array, table: AnyLayout, offsets: Array
) -> tuple[Array, Array]:
    """Return what is left of each set's whole rows without the runs inside them, with offsets."""
    # Each piece ends at the end of a row or just before a run, and no two at the same one.
    out = np.empty((len(rows) + len(table), rows.shape[1]), rows.dtype)
    ends = np.empty(len(starts), np.int64)
    _subtract_each(rows, starts, table, offsets, out, ends)
    return out[: ends[-1]], ends


@Kernel
def count_points(runs: AnyLayout, offsets: Array) -> Array:
    """Return the offsets that the runs' points would have, up to MOST_COUNTED."""
    ends = np.zeros(len(offsets), np.int64)
    last = runs.shape[1] - 2
    total = 0
    for number in range(len(offsets) - 1):
        for i in range(offsets[number], offsets[number + 1]):
            length = runs[unsigned(i), last + 1] - runs[unsigned(i), last] + 1
            total = min(total + length, MOST_COUNTED)
        ends[number + 1] = total
    return ends


@Kernel
def coordinate_sums(runs: AnyLayout, offsets: Array) -> Array:
    """Add up the points of each set, in floats."""
    last = runs.shape[1] - 2
    sums = np.zeros((len(offsets) - 1, last + 1))
    for number in range(len(sums)):
        for i in range(offsets[number], offsets[number + 1]):
            low, high = runs[unsigned(i), last], runs[unsigned(i), last + 1]
            length = float(high - low + 1)
            for axis in range(last):
                sums[number, axis] += length * runs[unsigned(i), axis]
            sums[number, last] += length * (low + high) / 2
    return sums


@not_unrolled
def _write_points(runs: AnyLayout, out: Array) -> None:
    last = runs.shape[1] - 2
    found = 0
    for i in range(len(runs)):
        run = runs[unsigned(i)]
        for step in range(min(run[last + 1] - run[last] + 1, len(out) - found)):
            point = out[unsigned(found)]
            found = found + 1
            for axis in range(last):
                point[axis] = run[axis]
            point[last] = run[last] + step


@Kernel
def write_points(runs: AnyLayout, out: Array) -> None:
    """Write as many of the runs' points as `out` holds."""
    _write_points(runs, out)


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


@Kernel
def group_runs(runs: Array, owners: Array, cursors: Array, table: Array) -> None:
    """Write each run that has an owner at that owner's cursor, where there must be a place."""
    for i in range(len(runs)):
        if owners[i] < 0:
            continue
        owner = unsigned(owners[i])
        at = unsigned(cursors[owner])
        for j in range(runs.shape[1]):
            table[at, j] = runs[i, j]
        cursors[owner] += 1


@Kernel
def find_cut(runs: AnyLayout, count: int) -> tuple[int, int]:
    """Return how many runs lie within the first `count` points, and how many are then left."""
    for i in range(len(runs)):
        length = runs[i, -1] - runs[i, -2] + 1
        if length > count:
            return i, count
        count -= length
    return len(runs), 0


@Kernel
def gather_lines(starts: AnyLayout, counts: AnyLayout) -> tuple[Array, Array]:
    """Return the numbers of `counts` lines from each of the `starts`, and their offsets."""
    offsets = np.zeros(len(starts) + 1, np.int64)
    for i in range(len(starts)):
        offsets[i + 1] = offsets[i] + counts[i]
    lines = np.empty(offsets[-1], np.int64)
    for i in range(len(starts)):
        for j in range(counts[i]):
            lines[unsigned(offsets[i] + j)] = starts[i] + j
    return lines, offsets


@Kernel
def find_boxes(table: AnyLayout, offsets: Array, dimension: int) -> Array:
    """Return [set, low or high, axis] for sets of runs or points, of which none is empty."""
    boxes = np.empty((len(offsets) - 1, 2, dimension), np.int64)
    for number in range(len(boxes)):
        own = table[offsets[number] : offsets[number + 1]]
        for axis in range(dimension):
            last = table.shape[1] - 1 if axis == dimension - 1 else axis
            boxes[number, 0, axis], boxes[number, 1, axis] = extent(own, axis, last)
    return boxes
