"""From runs to the few of their ends that can be vertices.

A row's end that does not pass the mean of the ends of two opposite neighbouring rows lies on or
under their chord, so it is no vertex on that side.
"""

from typing import NamedTuple

import numpy as np

from .._integers.box_kernels import extent
from .._runtime.intrinsics.integers import leading_zeros
from .._runtime.kernel import (
    AnyLayout,
    Array,
    Kernel,
    helper,
    inlined,
    not_unrolled,
    unsigned,
)
from .._tables.offsets import longest
from .._tables.sorting_kernels import compare
from .._thresholds import PRUNED_FROM

# Steps to neighbours in each plane of two axes. Past 4D only the first two pay.
_SLANTS = ((1, 1), (1, -1), (1, 2), (1, -2), (2, 1), (2, -1))
_MARGIN = 2


class _Rows(NamedTuple):
    """The rows of one set, of which there are no more than runs."""

    firsts: Array  # a run of each
    ends: Array  # the lowest value, negated, and the highest
    keys: Array  # places in the box of the rows, with a margin
    kept: Array  # for each side, a list of rows
    slots: Array  # by a key's low bits, a row; one that another displaces only prunes less
    strides: Array


@inlined
def _slot_bits(rows: int) -> int:
    return 67 - leading_zeros(rows)


@not_unrolled
def _find_rows(runs: AnyLayout, rows: _Rows) -> int:
    last = runs.shape[1] - 2
    count = 0
    for i in range(len(runs)):
        if i == 0 or compare(runs, i - 1, runs, i, last) != 0:
            rows.firsts[count] = i
            rows.ends[0, count] = -runs[i, last]
            rows.kept[0, count] = rows.kept[1, count] = count
            count += 1
        rows.ends[1, count - 1] = runs[i, last + 1]
    return count


@helper
def _index_rows(runs: AnyLayout, rows: _Rows, count: int) -> int:
    """Fill the keys and the slots. Return the mask for a slot, or 0 if the box is too large."""
    keys = rows.keys
    firsts = rows.firsts
    stride = 1
    for i in range(count):
        keys[i] = 0
    for axis in range(runs.shape[1] - 3, -1, -1):
        low, high = extent(runs, axis, axis)
        width = high - low + 1 + 2 * _MARGIN
        if float(stride) * width > 2.0**60:
            return 0
        for i in range(count):
            keys[i] += (runs[unsigned(firsts[i]), unsigned(axis)] - low + _MARGIN) * stride
        rows.strides[axis] = stride
        stride = stride * width
    mask = (1 << min(_slot_bits(count), 64 - leading_zeros(stride))) - 1
    for slot in range(mask + 1):
        rows.slots[slot] = 0
    for i in range(count):
        rows.slots[unsigned(keys[i] & mask)] = i
    return mask


@not_unrolled
def _keep_peaks(rows: _Rows, mask: int, step: int, side: int, count: int) -> int:
    """Shorten a side's list by the neighbours a step away. Ends are under 2^61, so sums fit."""
    keys = rows.keys
    slots = rows.slots
    ends = rows.ends[side]
    kept = rows.kept[side]
    found = 0
    for i in range(count):
        row = unsigned(kept[i])
        key = keys[row]
        a = unsigned(slots[unsigned((key - step) & mask)])
        b = unsigned(slots[unsigned((key + step) & mask)])
        is_flanked = (keys[a] == key - step) & (keys[b] == key + step)
        kept[unsigned(found)] = row
        found += int(not (is_flanked & (2 * ends[row] <= ends[a] + ends[b])))
    return found


@not_unrolled
def _prune(rows: _Rows, mask: int, side: int, count: int) -> int:
    strides = rows.strides
    axes = len(rows.strides)
    for a in range(axes):
        count = _keep_peaks(rows, mask, strides[a], side, count)
    slants = len(_SLANTS) if axes <= 3 else 2
    for slant in range(slants):
        for a in range(axes):
            for b in range(a):
                step = _SLANTS[slant][0] * strides[a] + _SLANTS[slant][1] * strides[b]
                count = _keep_peaks(rows, mask, step, side, count)
    return count


@not_unrolled
def _list_ends(runs: AnyLayout, rows: _Rows, lows: int, highs: int, out: Array) -> int:
    """Merge the two sides' lists, which leaves the points sorted, and none twice."""
    last = runs.shape[1] - 2
    kept = rows.kept
    i = 0
    j = 0
    found = 0
    while i < lows or j < highs:
        is_low = j == highs or (i < lows and kept[0, i] <= kept[1, j])
        row = kept[0, i] if is_low else kept[1, j]
        end = -rows.ends[0, row] if is_low else rows.ends[1, row]
        is_repeat = not is_low and i > 0 and kept[0, i - 1] == row and end == -rows.ends[0, row]
        i, j = i + is_low, j + (not is_low)
        if not is_repeat:
            for axis in range(last):
                out[found, axis] = runs[rows.firsts[row], axis]
            out[found, last] = end
            found += 1
    return found


@helper
def _prune_each(runs: AnyLayout, offsets: Array, rows: _Rows, out: Array, ends: Array) -> None:
    found = ends[0] = 0
    for number in range(len(offsets) - 1):
        own = runs[offsets[number] : offsets[number + 1]]
        lows = highs = _find_rows(own, rows)
        mask = _index_rows(own, rows, lows) if PRUNED_FROM <= lows < 2**31 else 0
        if mask:
            lows = _prune(rows, mask, 0, lows)
            highs = _prune(rows, mask, 1, highs)
        found += _list_ends(own, rows, lows, highs, out[found:])
        ends[number + 1] = found


@Kernel
def find_candidates(runs: AnyLayout, offsets: Array) -> tuple[Array, Array]:
    """Return sorted points with the same hull as each set's runs, and their offsets."""
    most = longest(offsets)
    dimension = runs.shape[1] - 1
    rows = _Rows(
        np.empty(most, np.int64),
        np.empty((2, most), np.int64),
        np.empty(most, np.int64),
        np.empty((2, most), np.int64),
        np.empty(1 << _slot_bits(most), np.int32),
        np.empty(dimension - 1, np.int64),
    )
    # A row is listed at most once on each side, and has a run of its own.
    out = np.empty((2 * len(runs), dimension), np.int64)
    ends = np.empty(len(offsets), np.int64)
    _prune_each(runs, offsets, rows, out, ends)
    return out[: ends[-1]], ends
