"""Testing points against planes."""

from numba import prange

from .._runtime.kernel import SLICE, Array, Kernel, helper
from .._runtime.turns import next_turn
from .plane_kernels import Planes, Vectors, height, take_work


@helper
def _is_within(point: Array, columns: Array, heights: Array) -> bool:
    constants = columns[len(point)]
    for facet in range(len(heights)):
        heights[facet] = constants[facet]
    for axis in range(len(point)):
        weights = columns[axis]
        value = point[axis]
        for facet in range(len(heights)):
            heights[facet] += weights[facet] * value
    top = heights[0]
    for facet in range(len(heights)):
        top = max(top, heights[facet])
    return top <= 0


@Kernel
def satisfy(points: Array, columns: Array, out: Array, heights: Array, turns: Array) -> None:
    """Mark the points on the inner side of all planes, which are given as columns."""
    for part in prange(len(heights)):
        start, stop = next_turn(turns)
        while start < stop:
            for i in range(start, stop):
                out[i] = _is_within(points[i], columns, heights[part, : columns.shape[1]])
            start, stop = next_turn(turns)


@Kernel
def satisfy_wide(planes: Planes, vectors: Vectors, out: Array, vector: int) -> int:
    """Like `satisfy`, for heights of any width, from one vector on. Return where it stops."""
    work = 0
    while vector < len(out) and work <= SLICE:
        plane = 0
        while plane < len(planes.floats) and height(planes, plane, vectors, vector) <= 0:
            plane += 1
        out[vector] = plane == len(planes.floats)
        vector = vector + 1
        work = work + take_work(planes)
    return vector
