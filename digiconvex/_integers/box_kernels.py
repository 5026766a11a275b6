"""The extent of a table: the range of a column, and the box of many points."""

from .._runtime.kernel import Array, Kernel, ReadOnly, helper, inlined, share, unsigned
from .._thresholds import CELLS_PER_POINT, SPARE_CELLS

# Internal int64 values stay under this, so that sums and differences of a few cannot overflow.
SAFE = 2**61


@inlined
def extent(table: Array, first: int, last: int) -> tuple[int, int]:
    """Return the lowest value in one column of n > 0 lines, and the highest in another."""
    low, high = table[0, first], table[0, last]
    for i in range(len(table)):
        u, v = table[unsigned(i), unsigned(first)], table[unsigned(i), unsigned(last)]
        low = u if u < low else low
        high = v if v > high else high
    return low, high


@inlined
def is_dense(cells: float, points: float) -> bool:
    return cells <= CELLS_PER_POINT * points + SPARE_CELLS


@helper
def _widen(sequence: Array, lows: Array, highs: Array) -> None:
    for start in range(0, len(sequence), len(lows)):
        values = sequence[start : start + len(lows)]
        for i in range(len(values)):
            lows[i] = min(lows[i], values[i])
            highs[i] = max(highs[i], values[i])


@Kernel
def find_extremes(part: int, parts: int, sequences: ReadOnly, stride: int, extremes: Array) -> None:
    """Widen extremes[part, low or high, sequence, i] by each value whose place is i, cyclically.

    The sequences are as `in_memory_order` gives them.
    """
    start, stop = share(sequences.shape[1] // stride, part, parts)
    for i in range(len(sequences)):
        own = sequences[i, start * stride : stop * stride]
        _widen(own, extremes[part, 0, i], extremes[part, 1, i])
