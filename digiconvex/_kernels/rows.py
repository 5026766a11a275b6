"""Clipping lattice rows by facets, and testing points against them."""

import numpy as np
from numba import prange

from .policy import Array, Kernel, helper, share


@helper
def _clip_run(parents: Array, i: int, planes: Array, boxes: Array, rows: Array) -> None:
    axis = parents.shape[1] - 2
    first, last = parents[i, axis], parents[i, axis + 1]
    for row in range(len(rows)):
        for j in range(axis):
            rows[row, j] = parents[i, j]
        rows[row, axis] = first + row
    for facet in range(len(planes)):
        j = 0
        while j < axis and boxes[j, facet, 0] <= parents[i, j] <= boxes[j, facet, 1]:
            j += 1
        if j < axis:
            continue
        start, stop = max(first, boxes[axis, facet, 0]), min(last, boxes[axis, facet, 1]) + 1
        slack, slope = -planes[facet, axis + 2], planes[facet, axis + 1]
        for j in range(axis):
            slack -= planes[facet, j] * parents[i, j]
        for value in range(start, stop):
            above = np.uint64(value - first)
            reach = (slack - planes[facet, axis] * value) // abs(slope)
            if slope > 0:
                rows[above, axis + 2] = min(rows[above, axis + 2], reach)
            else:
                rows[above, axis + 1] = max(rows[above, axis + 1], -reach)


@Kernel
def clip_rows(
    parents: Array, offsets: Array, planes: Array, boxes: Array, rows: Array, parts: int
) -> None:
    """Write one row above each point of the parent runs, narrowing the bounds it comes with.

    The parents lie in the hull's projection, so a facet need only clip the rows under its own
    box, boxes[axis, facet] = (low, high). No plane may be parallel to the rows.
    """
    for part in prange(parts):
        for i in range(np.int64(part), len(parents), parts):
            _clip_run(parents, i, planes, boxes, rows[offsets[i] : offsets[i + 1]])


@helper
def _highest(points: Array, columns: Array, out: Array, heights: Array) -> None:
    constants = columns[points.shape[1]]
    for i in range(len(points)):
        for facet in range(len(heights)):
            heights[facet] = constants[facet]
        for axis in range(points.shape[1]):
            weights, value = columns[axis], points[i, axis]
            for facet in range(len(heights)):
                heights[facet] += weights[facet] * value
        top = heights[0]
        for facet in range(len(heights)):
            top = max(top, heights[facet])
        out[i] = top <= 0


@Kernel
def satisfy(points: Array, columns: Array, out: Array, heights: Array) -> None:
    """Mark the points on the inner side of all planes, which are given as columns."""
    for part in prange(len(heights)):
        start, stop = share(len(points), part, len(heights))
        _highest(points[start:stop], columns, out[start:stop], heights[part])
