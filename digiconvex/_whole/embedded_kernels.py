"""The test of one small set, for callers in compiled code."""

import numpy as np

from .._runtime.kernel import WIDE, Array, allocating
from .jobs import TEST
from .plane_kernels import plane_space, solve_plane
from .space_kernels import any_space, solve_space

# Room for the worst case takes 3 KB a point, and the drivers are quicker on more points anyway.
_MOST_DIMENSIONS, _MOST_POINTS = 32, 1 << 17
# Falling back takes the GIL from other threads too, so the kernel gets as long as in a batch.
_MOST_ROWS = 1 << 19


@allocating
def verdict(points: Array) -> int:
    """Return 1 for convex, 0 for not convex, or a status if the drivers must decide."""
    length, dimension = points.shape
    if not (0 < length <= _MOST_POINTS and 1 <= dimension <= _MOST_DIMENSIONS):
        return WIDE if length else 1
    words = np.empty((length, dimension), np.int64)
    for i in range(length):
        for axis in range(dimension):
            words[i, axis] = np.int64(points[i, axis])
            if words[i, axis] < 0 and points[i, axis] > 0:  # a uint64 past int64
                return WIDE
    size, count = 0, WIDE
    if dimension == 2:
        size, count, _ = solve_plane(words, TEST, plane_space(length, 2, False, 0), words)
    if count == WIDE:  # a planar set may only be sheared, which this kernel undoes
        size, count, _ = solve_space(
            words, TEST, any_space(length, dimension, False, _MOST_ROWS), words
        )
    return count if count < 0 else int(count == size)
