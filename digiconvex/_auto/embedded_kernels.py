"""The test of one small set, for callers in compiled code."""

import numpy as np

from .._plane.whole_kernels import count_in_plane, plane_workspace
from .._runtime.kernel import WIDE, Array, allocating
from .space_kernels import count_in_space, facet_room, space_workspace, work_budget

_MOST_DIMENSIONS = 32
# Falling back takes the GIL from other threads too, so the kernel gets longer than in a batch.
_PATIENCE = 10


@allocating
def verdict(points: Array) -> int:
    """Return 1 for convex, 0 for not convex, or a status if the drivers must decide."""
    size, dimension = points.shape
    if not 1 <= dimension <= _MOST_DIMENSIONS:
        return WIDE
    words = np.empty((size, dimension), np.int64)
    for i in range(size):
        for axis in range(dimension):
            words[i, axis] = np.int64(points[i, axis])
            if words[i, axis] < 0 and points[i, axis] > 0:  # a uint64 past int64
                return WIDE
    distinct, count = 0, WIDE
    if dimension == 2:
        keys, ends = plane_workspace(size)
        distinct, count = count_in_plane(words, 0, size, True, keys, ends)
    if count == WIDE:  # a planar set may only be sheared, which this kernel undoes
        workspace = space_workspace(size, dimension, facet_room(size, dimension))
        budget = _PATIENCE * work_budget(size)
        distinct, count = count_in_space(words, 0, size, True, workspace, budget)
    return count if count < 0 else int(count == distinct)
