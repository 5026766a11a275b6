"""Putting the vertices of polygons back in their usual order, after a change of basis."""

import numpy as np

from .._runtime.intrinsics.integers import cross, widen
from .._runtime.kernel import AnyLayout, Array, Kernel
from .._tables.sorting_kernels import compare


@Kernel
def counter_clockwise(vertices: AnyLayout, offsets: Array) -> Array:
    """Take vertices in order round their polygons, either way; start each from its least."""
    out = np.empty(vertices.shape, vertices.dtype)
    for number in range(len(offsets) - 1):
        start = offsets[number]
        own = vertices[start : offsets[number + 1]]
        least = 0
        for i in range(len(own)):
            if compare(own, i, own, least, 2) < 0:
                least = i
        step = 1
        if len(own) > 2:
            a, b, c = own[0], own[1], own[2]
            if cross(b[0] - a[0], c[1] - a[1], b[1] - a[1], c[0] - a[0]) <= widen(0):
                step = -1
        for i in range(len(own)):
            vertex = own[(least + step * i) % len(own)]
            out[start + i, 0], out[start + i, 1] = vertex[0], vertex[1]
    return out
