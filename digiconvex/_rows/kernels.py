"""Clipping lattice rows by facets."""

from typing import NamedTuple

import numpy as np

from .._exact import limbs
from .._runtime.intrinsics.integers import lowest_bit
from .._runtime.kernel import Array, Kernel, helper, inlined, terse, unsigned


class WideWalls(NamedTuple):
    """Facets whose heights do not fit a machine word, in limbs that hold any height."""

    planes: Array
    slacks: Array  # scratch per part, with lines to spare that keep the threads apart


@terse
def _clip_wide(plane: Array, row: Array, slack: Array) -> None:
    """Move an end of a row that meets the hull back to the inner side of a plane."""
    last = len(plane) - 2
    way = limbs.sign(plane[last])
    end = last + (way > 0)
    limbs.copy(slack, plane[last + 1])
    for j in range(last + 1):
        limbs.add_multiple(slack, plane[j], row[end if j == last else j])
    scale = limbs.bit_length(plane[last])
    slope = abs(limbs.approximate(plane[last], scale))
    # The quotient meets 6 roundings of 2^-53, so 2^-40 less is under the true one: never too far.
    while limbs.sign(slack) > 0:
        step = int(max(min(limbs.approximate(slack, scale) / slope * (1 - 2.0**-40), 2.0**62), 1.0))
        row[end] -= way * step
        limbs.add_multiple(slack, plane[last], -way * step)


@inlined
def _clip_by(
    planes: Array, wide: WideWalls | None, part: int, facet: int, rows: Array, start: int, stop: int
) -> None:
    """Clip a stretch of the rows above one run."""
    if wide is not None:
        for row in range(start, stop):
            _clip_wide(wide.planes[facet], rows[row], wide.slacks[part, 0])
        return
    axis = rows.shape[1] - 3
    slack, slope = -planes[facet, axis + 2], planes[facet, axis + 1]
    for j in range(axis + 1):
        slack -= planes[facet, j] * rows[start, j]
    sign, end = (1, axis + 2) if slope > 0 else (-1, axis + 1)
    for row in range(start, stop):
        if slope * rows[unsigned(row), end] > slack:
            rows[unsigned(row), end] = sign * (slack // abs(slope))
        slack -= planes[facet, axis]


@helper
def covering(boxes: Array, block: int, size: int, point: Array, axes: int) -> np.uint64:
    """Return a bit for each of up to 64 boxes, set if it holds the point's first coordinates."""
    bits = ~np.uint64(0) >> np.uint64(64 - size)
    for j in range(axes):
        lows, highs, value, misses = (
            boxes[j, 0, block:],
            boxes[j, 1, block:],
            point[j],
            np.uint64(0),
        )
        for bit in range(size):
            misses |= np.uint64((value < lows[bit]) | (value > highs[bit])) << np.uint64(bit)
        bits &= ~misses
        if not bits:
            break
    return bits


@helper
def _clip_run(
    run: Array, planes: Array, wide: WideWalls | None, part: int, boxes: Array, rows: Array
) -> int:
    axis, clips = len(run) - 2, 0
    for row in range(len(rows)):
        for j in range(axis):
            rows[row, j] = run[j]
        rows[row, axis] = run[axis] + row
    for block in range(0, boxes.shape[2], 64):
        above = covering(boxes, block, min(64, boxes.shape[2] - block), run, axis)
        while above:
            facet, above = block + lowest_bit(above), above & above - np.uint64(1)
            first, last = max(run[axis], boxes[axis, 0, facet]), min(run[-1], boxes[axis, 1, facet])
            if first <= last:
                _clip_by(planes, wide, part, facet, rows, first - run[axis], last - run[axis] + 1)
                clips += last - first + 1
    return clips


@Kernel
def clip_rows(
    part: int,
    parts: int,
    parents: Array,
    offsets: Array,
    planes: Array,
    wide: WideWalls | None,
    boxes: Array,
    rows: Array,
) -> int:
    """Write one row above each point of the parent runs, narrowing the bounds it comes with.

    The parents lie in the hull's projection, so a facet need only clip the rows under its own
    box, which is boxes[axis, 0 or 1, facet]. No plane may be parallel to the rows. Return the
    number of clips.
    """
    clips = 0
    for i in range(part, len(parents), parts):
        clips += _clip_run(parents[i], planes, wide, part, boxes, rows[offsets[i] : offsets[i + 1]])
    return clips
