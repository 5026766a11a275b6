"""A fat simplex among some points, which gives their rank and their equations."""

import math
from typing import NamedTuple

import numpy as np

from .._runtime.kernel import WIDE, Array
from .arrays import box_of, compact, magnitude, reach_of
from .simplex_kernels import find_simplex


def limits_for(*blocks: Array) -> Array:
    """Return how large a plane's entries may be for its product with any row to fit int64."""
    size = blocks[0].shape[1]
    if any(block.dtype == object for block in blocks):
        return np.full(size, math.inf, object)
    reach = np.max([reach_of(box_of(block)) for block in blocks], axis=0)
    return 2**62 // size // np.maximum(reach, 1)


def arithmetics(rows: Array) -> tuple[type, ...]:
    """Return the dtypes to try in turn. int64 needs limits that admit at least a unit vector."""
    return (np.int64, object) if magnitude(rows) < 2**55 else (object,)


class Simplex(NamedTuple):
    corners: Array  # indices of rows, as many as the rank
    planes: Array  # the facet opposite each corner, then the equations


def fat_simplex(rows: Array) -> Simplex:
    """Return a simplex of the rows' rank, within a constant factor of the largest in volume."""
    size = rows.shape[1]
    for dtype in arithmetics(rows):
        rows = rows.astype(dtype, copy=False)
        planes: Array = np.empty((size, size), dtype)
        corners = np.empty(size, np.int64)
        rank = find_simplex(rows, planes, corners, limits_for(rows))
        if rank != WIDE:
            break
    return Simplex(corners[:rank], compact(planes))
