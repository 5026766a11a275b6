"""Clipping lattice rows by facets."""

import numpy as np

from .._lattice.integers import lowest_bit
from .._runtime.kernel import Array, Kernel, helper


@helper
def _clip_by(parents: Array, i: int, planes: Array, facet: int, boxes: Array, rows: Array) -> None:
    axis = parents.shape[1] - 2
    first, slack, slope = parents[i, axis], -planes[facet, axis + 2], planes[facet, axis + 1]
    for j in range(axis):
        slack -= planes[facet, j] * parents[i, j]
    start = max(first, boxes[axis, 0, facet])
    slack -= planes[facet, axis] * start
    sign, end = (1, axis + 2) if slope > 0 else (-1, axis + 1)
    for row in range(start - first, min(parents[i, axis + 1], boxes[axis, 1, facet]) + 1 - first):
        bound = rows[np.uint64(row), end]
        if slope * bound > slack:
            rows[np.uint64(row), end] = sign * (slack // abs(slope))
        slack -= planes[facet, axis]


@helper
def _clip_run(parents: Array, i: int, planes: Array, boxes: Array, rows: Array) -> None:
    axis = parents.shape[1] - 2
    for row in range(len(rows)):
        for j in range(axis):
            rows[row, j] = parents[i, j]
        rows[row, axis] = parents[i, axis] + row
    for block in range(0, len(planes), 64):
        size = min(64, len(planes) - block)
        above = ~np.uint64(0) >> np.uint64(64 - size)
        for j in range(axis):
            lows, highs, value = boxes[j, 0, block:], boxes[j, 1, block:], parents[i, j]
            misses = np.uint64(0)
            for bit in range(size if above else 0):
                misses |= np.uint64((value < lows[bit]) | (value > highs[bit])) << np.uint64(bit)
            above &= ~misses
        while above:
            _clip_by(parents, i, planes, block + lowest_bit(above), boxes, rows)
            above &= above - np.uint64(1)


@Kernel
def bound_facets(points: Array, starts: Array, members: Array, facets: Array, boxes: Array) -> None:
    """Write the box of each chosen facet as boxes[axis, 0 or 1, facet]."""
    for i in range(len(facets)):
        for axis in range(len(boxes)):
            low = high = points[members[starts[facets[i]]], axis]
            for at in range(starts[facets[i]], starts[facets[i] + 1]):
                value = points[members[at], axis]
                low, high = min(low, value), max(high, value)
            boxes[axis, 0, i], boxes[axis, 1, i] = low, high


@Kernel
def clip_rows(
    part: int, parts: int, parents: Array, offsets: Array, planes: Array, boxes: Array, rows: Array
) -> None:
    """Write one row above each point of the parent runs, narrowing the bounds it comes with.

    The parents lie in the hull's projection, so a facet need only clip the rows under its own
    box. No plane may be parallel to the rows.
    """
    for i in range(part, len(parents), parts):
        _clip_run(parents, i, planes, boxes, rows[offsets[i] : offsets[i + 1]])
