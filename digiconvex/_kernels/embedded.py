"""The whole test in compiled code, for callers with no Python to fall back on."""

import numpy as np

from .policy import FULL, WIDE, Array, Kernel, allocating
from .small_plane import count_in_plane, plane_workspace
from .small_space import count_in_space, facet_room, space_workspace

_BAD_SHAPE = -10


@allocating
def _verdict(points: Array) -> int:
    """Return 1 for convex, 0 for not convex, or a status."""
    size, dimension = points.shape
    if not 1 <= dimension <= 32:
        return _BAD_SHAPE
    words = np.empty((size, dimension), np.int64)
    for i in range(size):
        for axis in range(dimension):
            words[i, axis] = np.int64(points[i, axis])
            if words[i, axis] < 0 and points[i, axis] > 0:  # a uint64 past int64
                return WIDE
    distinct, count, room = 0, FULL, facet_room(size, dimension)
    if dimension == 2:
        keys, ends = plane_workspace(size)
        distinct, count = count_in_plane(words, 0, size, True, keys, ends)
    # A planar set too wide for its own kernel may only be sheared, which this one undoes.
    while count == FULL or (count == WIDE and dimension == 2 and room):
        workspace = space_workspace(size, dimension, room)
        distinct, count = count_in_space(words, 0, size, True, workspace, 2**62)
        room = 4 * room if count == FULL else 0
    return count if count < 0 else int(count == distinct)


def decide(points: Array) -> bool:
    verdict = _verdict(points)  # raising in there would leak its arrays
    if verdict == _BAD_SHAPE:
        raise ValueError("points must have 1 to 32 columns; transpose the array")
    if verdict < 0:
        raise OverflowError("the set is too wide for machine integers; use is_digital_convex")
    return verdict == 1


decide_from_python = Kernel(decide)
