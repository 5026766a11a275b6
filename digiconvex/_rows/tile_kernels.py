"""Many planar masks of few rows, side by side in the lanes of SIMD.

Over a row, the hull reaches as far as the farthest chord between an earlier row's end and a later
one's. Trying every chord takes no branch, which for few rows is quicker than building a hull.
"""

import numpy as np

from .._runtime.intrinsics.integers import leading_zeros, lowest_bit, popcount
from .._runtime.intrinsics.simd import cell_bits
from .._runtime.kernel import Array, Kernel, ReadOnly, helper, not_unrolled, unsigned

MOST_ROWS = 16
MOST_COLUMNS = 63
_LANES = 256
_NO_END = -(2**14)  # no chord from here comes near the mask


@not_unrolled
def _find_ends(cells: Array, first: int, width: int, ends: Array, counts: Array) -> None:
    """Note each row's last column, and its first one negated; and count each mask's cells."""
    rows = ends.shape[1]
    for lane in range(len(counts)):
        size = 0
        for row in range(rows):
            word = cell_bits(cells, ((first + lane) * rows + row) * width)
            bits = np.int64(word & (np.uint64(1) << np.uint64(width)) - np.uint64(1))
            penalty = _NO_END * (bits == 0)
            size = size + popcount(bits)
            ends[0, unsigned(row), unsigned(lane)] = 63 - leading_zeros(bits | 1) + penalty
            ends[1, unsigned(row), unsigned(lane)] = penalty - lowest_bit(bits | 1 << 62)
        counts[unsigned(lane), 0], counts[unsigned(lane), 1] = size, 0


@helper
def _add_rows(ends: Array, reach: Array, counts: Array) -> None:
    """A chord's numerator is an integer under 2^19, where float32 holds 2^24.

    So the floor of its quotient is the true one, as `lifting_kernels` shows for float64.
    """
    for row in range(ends.shape[1]):
        for side in range(2):
            farthest = reach[side]
            own = ends[side, row]
            for lane in range(len(farthest)):
                farthest[lane] = own[lane]
            for a in range(row):
                for b in range(row + 1, ends.shape[1]):
                    before = ends[side, a]
                    after = ends[side, b]
                    span = np.float32(b - a)
                    before_weight = np.float32(b - row)
                    after_weight = np.float32(row - a)
                    for lane in range(len(farthest)):
                        numerator = before[lane] * before_weight + after[lane] * after_weight
                        chord = np.floor(numerator / span)
                        farthest[lane] = chord if chord > farthest[lane] else farthest[lane]
        for lane in range(len(counts)):
            counts[lane, 1] += max(int(reach[0, lane] + reach[1, lane]) + 1, 0)


@Kernel
def count_tiles(
    part: int, parts: int, cells: ReadOnly, rows: int, width: int, counts: Array
) -> None:
    """Write the cells of each mask, and the lattice points of its hull."""
    ends = np.zeros((2, rows, _LANES), np.float32)
    reach = np.empty((2, _LANES), np.float32)
    for first in range(part * _LANES, len(counts), parts * _LANES):
        some = counts[first : first + _LANES]
        _find_ends(cells, first, width, ends, some)
        _add_rows(ends, reach, some)
