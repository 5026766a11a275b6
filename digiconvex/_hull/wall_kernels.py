"""Testing points against planes."""

from numba import prange

from .._exact.hyperplane_kernels import Planes, Rows, height, take_work
from .._runtime.kernel import SLICE, Array, Kernel, helper
from .._runtime.turns import next_turn


@helper
def _is_within(point: Array, columns: Array, heights: Array) -> bool:
    constants = columns[len(point)]
    for facet in range(len(heights)):
        heights[facet] = constants[facet]
    for axis in range(len(point)):
        weights, value = columns[axis], point[axis]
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
def satisfy_wide(planes: Planes, rows: Rows, out: Array, row: int) -> int:
    """Like `satisfy`, for heights of any width, from one row on. Return the next that is left."""
    work = 0
    while row < len(out) and work <= SLICE:
        plane = 0
        while plane < len(planes.near) and height(planes, plane, rows, row) <= 0:
            plane += 1
        out[row] = plane == len(planes.near)
        row, work = row + 1, work + take_work(planes)
    return row
