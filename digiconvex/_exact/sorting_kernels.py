"""Sorting the lines of tables lexicographically."""

import numpy as np

from .._runtime.intrinsics.integers import leading_zeros, word
from .._runtime.kernel import AnyLayout, Array, Kernel, helper, inlined, terse, unsigned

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


@terse
def _heapsort(lines: AnyLayout, order: Array) -> None:
    size, unbuilt = len(order), len(order) // 2
    while size > 1:
        if unbuilt:
            unbuilt -= 1
            hole, line = unbuilt, order[unbuilt]
        else:
            size -= 1
            hole, line = 0, order[size]
            order[size] = order[0]
        while 2 * hole + 1 < size:
            child = 2 * hole + 1
            if child + 1 < size and _precedes(lines, order[child], order[child + 1]):
                child += 1
            if not _precedes(lines, line, order[child]):
                break
            order[hole], hole = order[child], child
        order[hole] = line


@terse
def sort_lines(lines: AnyLayout, order: Array) -> None:
    """Begin `order`, of 2n + 1 entries or more, with the indices that sort n lines, n > 0.

    Buckets by the first column leave a few lines each if that is spread out, which takes a fifth of
    a heapsort's time. A bucket of many is sorted by a heap, so n log n is the worst.
    """
    size, low, high, is_sorted = len(lines), lines[0, 0], lines[0, 0], True
    for i in range(size):
        order[i], low, high = i, min(low, lines[i, 0]), max(high, lines[i, 0])
        is_sorted = is_sorted and (i == 0 or not _precedes(lines, i, i - 1))
    if is_sorted:
        return
    # This leaves the span one bit fewer than the size has, so there are at most `size` buckets.
    shift = word(max(leading_zeros(size) - leading_zeros(word(high) - word(low)) + 1, 0))
    places = order[size : 2 * size + 1]
    for bucket in range(size + 1):
        places[bucket] = 0
    for i in range(size):
        places[(word(lines[i, 0]) - word(low)) >> shift] += 1
    for bucket in range(size):
        places[bucket + 1] += places[bucket]
    for i in range(size - 1, -1, -1):
        own = (word(lines[i, 0]) - word(low)) >> shift
        places[own] -= 1
        order[unsigned(places[own])] = i
    for bucket in range(size):
        if places[bucket + 1] - places[bucket] > _MOST_INSERTED:
            _heapsort(lines, order[places[bucket] : places[bucket + 1]])
    for i in range(1, size):  # no line has to leave its bucket
        hole, line = i, order[i]
        while hole and _precedes(lines, line, order[unsigned(hole - 1)]):
            order[unsigned(hole)], hole = order[unsigned(hole - 1)], hole - 1
        order[unsigned(hole)] = line


@helper
def longest(offsets: Array) -> int:
    """Return the most lines that any set has."""
    most = 0
    for i in range(len(offsets) - 1):
        most = max(most, offsets[i + 1] - offsets[i])
    return most


@terse
def _sort_each(
    lines: AnyLayout, offsets: Array, order: Array, out: Array, ends: Array, places: Array
) -> None:
    found = ends[0] = 0
    for number in range(len(offsets) - 1):
        own = lines[offsets[number] : offsets[number + 1]]
        if len(own):
            sort_lines(own, order)
        for i in range(len(own)):
            if i == 0 or _precedes(own, order[i - 1], order[i]):
                for column in range(own.shape[1]):
                    out[unsigned(found), column] = own[unsigned(order[i]), column]
                found += 1
            if len(places):
                places[offsets[number] + order[i]] = found - 1
        ends[number + 1] = found


@Kernel.weighing(8)
def sort_sets(lines: AnyLayout, offsets: Array, places: Array) -> tuple[Array, Array]:
    """Return each set's distinct lines in order, and their offsets.

    `places` is empty, or has an entry for each line, which is set to where that line went.
    """
    out, ends = np.empty(lines.shape, np.int64), np.empty(len(offsets), np.int64)
    _sort_each(lines, offsets, np.empty(2 * longest(offsets) + 1, np.int64), out, ends, places)
    return out[: ends[-1]], ends
