"""The larger hulls that other programs give to cells, which they take to have a size."""

from itertools import product
from typing import Literal

import numpy as np

from .._runtime import memory
from .._runtime.kernel import AnyLayout, Array, Kernel

# Which points stand for a cell p: p itself; p ± eᵢ/2, the midpoints of its sides; or its corners.
Padding = bool | Literal["corners"]


def grown(points: Array, scale: int, padded: Padding) -> Array:
    """Return the points scale·p + s, those of each p together. Their type must hold them.

    The steps s are ±eᵢ or, for "corners", have ±1 on every axis.
    """
    size, dimension = points.shape
    if padded == "corners":
        memory.require_list((size + 1) << dimension, dimension, "pass padded=True instead")
        steps = np.array(list(product((-1, 1), repeat=dimension)))
    else:
        steps = np.eye(dimension, dtype=np.int64)
        steps = np.concatenate([steps, -steps])
    return _add_each(points, scale, steps)


@Kernel
def _add_each(points: AnyLayout, scale: int, steps: Array) -> Array:
    out = np.empty((len(points) * len(steps), points.shape[1]), points.dtype)
    for i in range(len(points)):
        for j in range(len(steps)):
            for axis in range(points.shape[1]):
                out[i * len(steps) + j, axis] = scale * points[i, axis] + int(steps[j, axis])
    return out
