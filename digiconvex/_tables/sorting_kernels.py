"""Sorting the lines of tables lexicographically."""

import numpy as np

from .._runtime.intrinsics.integers import leading_zeros, word
from .._runtime.kernel import AnyLayout, Array, Kernel, inlined, not_unrolled, unsigned
from .offsets import longest

_MOST_INSERTED = 16


@inlined
def compare(a: Array, i: int, b: Array, j: int, columns: int) -> int:
    """Return -1, 0 or 1 as the first columns of a[i] come before, equal or follow those of b[j]."""
    for column in range(columns):
        u, v = a[unsigned(i), column], b[unsigned(j), column]
        if u != v:
            return -1 if u < v else 1
    return 0


@inlined
def _precedes(lines: Array, i: int, j: int) -> bool:
    return compare(lines, i, lines, j, lines.shape[1]) < 0


@inlined
def sorting_scratch_size(lines: int) -> int:
    """Return the length of `order` that `sort_lines` needs.

    It holds the indices, a copy, the start of each bucket and one more, and two bounds for each
    large bucket.
    """
    return 4 * lines + 1


@not_unrolled
def _into_buckets(lines: AnyLayout, order: Array, copy: Array, places: Array) -> bool:
    """Bucket indices by the first column in which their lines differ, if there is one."""
    size = len(order)
    for column in range(lines.shape[1]):
        values = lines[:, column]
        low = high = values[order[0]]
        for i in range(size):
            copy[i] = order[i]
            places[i + 1] = 0
            low = min(low, values[unsigned(order[i])])
            high = max(high, values[unsigned(order[i])])
        if low < high:
            break
    else:
        return False
    # This leaves the span one bit fewer than the size has, so there are at most `size` buckets.
    shift = word(max(leading_zeros(size) - leading_zeros(word(high) - word(low)) + 1, 0))
    places[0] = 0
    for i in range(size):
        places[(word(values[unsigned(copy[i])]) - word(low)) >> shift] += 1
    for bucket in range(size):
        places[bucket + 1] += places[bucket]
    for i in range(size - 1, -1, -1):
        own = (word(values[unsigned(copy[i])]) - word(low)) >> shift
        places[own] -= 1
        order[unsigned(places[own])] = copy[i]
    return True


@not_unrolled
def sort_lines(lines: AnyLayout, order: Array, size: int) -> None:
    """Sort the first `size` entries of `order` by the lines that they index. The rest is scratch.

    A large bucket is split again, with four bits fewer to tell apart, so the time is linear.
    """
    copy = order[size:]
    places = order[2 * size :]
    waiting = order[3 * size + 1 :]
    top = 0
    for i in range(1, size):
        if size > _MOST_INSERTED and _precedes(lines, order[i], order[i - 1]):
            waiting[0] = 0
            waiting[1] = size
            top = 2
            break
    while top:
        start = waiting[top - 2]
        stop = waiting[top - 1]
        top = top - 2
        if _into_buckets(lines, order[start:stop], copy, places):
            for bucket in range(stop - start):
                if places[bucket + 1] - places[bucket] > _MOST_INSERTED:
                    waiting[top] = start + places[bucket]
                    waiting[top + 1] = start + places[bucket + 1]
                    top = top + 2
    for i in range(1, size):  # no line has to leave its bucket
        hole = i
        line = order[i]
        while hole and _precedes(lines, line, order[unsigned(hole - 1)]):
            order[unsigned(hole)] = order[unsigned(hole - 1)]
            hole = hole - 1
        order[unsigned(hole)] = line


@not_unrolled
def _sort_each(lines: AnyLayout, offsets: Array, order: Array, out: Array, ends: Array) -> None:
    found = ends[0] = 0
    for number in range(len(offsets) - 1):
        size = offsets[number + 1] - offsets[number]
        for i in range(size):
            order[i] = offsets[number] + i
        sort_lines(lines, order, size)
        for i in range(size):
            if i == 0 or _precedes(lines, order[i - 1], order[i]):
                for column in range(lines.shape[1]):
                    out[unsigned(found), column] = lines[unsigned(order[i]), column]
                found += 1
        ends[number + 1] = found


@Kernel
def sort_sets(lines: AnyLayout, offsets: Array) -> tuple[Array, Array]:
    """Return each set's distinct lines in order, and their offsets."""
    out = np.empty(lines.shape, np.int64)
    ends = np.empty(len(offsets), np.int64)
    order = np.empty(sorting_scratch_size(longest(offsets)), np.int64)
    _sort_each(lines, offsets, order, out, ends)
    return out[: ends[-1]], ends
