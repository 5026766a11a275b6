"""The two vertices that a hull's diameter joins."""

import math

import numpy as np

from .._integers.box_kernels import extent
from .._runtime.kernel import AnyLayout, Array, Kernel, allocating, inlined, unsigned

# A diameter and a distance are each within a few roundings of the truth, so this loses no pair.
_NEARLY = 1 - 2.0**-40


@inlined
def sum_of_squares(x: float, y: float, z: float) -> float:
    """Add them from the least up, so that the rounding does not depend on their order."""
    low = min(x * x, y * y)
    high = max(x * x, y * y)
    return (low + min(high, z * z)) + max(high, z * z)


@inlined
def _squared_distance(a: Array, b: Array, spacing: Array) -> float:
    x = (a[0] - b[0]) * spacing[0]
    y = (a[1] - b[1]) * spacing[1]
    z = (a[2] - b[2]) * spacing[2] if len(spacing) == 3 else 0.0
    return sum_of_squares(x, y, z)


@inlined
def _comes_before(a: Array, b: Array, strides: Array) -> bool:
    """Compare by the axis of the greatest stride on which the two differ."""
    stride = 0
    is_before = False
    for axis in range(len(strides)):
        if a[axis] != b[axis] and strides[axis] > stride:
            stride = strides[axis]
            is_before = a[axis] < b[axis]
    return is_before


@allocating
def _possible_ends(points: AnyLayout, spacing: Array, diameter: float) -> Array:
    """Return the lines of the points that are far enough out to end a diameter.

    Two points are no farther apart than the sum of their distances from any centre. Leaving out
    the others makes `describe_regions` of a large ball 2.5 times as fast.
    """
    centre = np.empty(len(spacing))
    for axis in range(len(spacing)):
        low, high = extent(points, axis, axis)
        centre[axis] = (low + high) / 2
    radii = np.empty(len(points))
    greatest = 0.0
    for i in range(len(points)):
        radii[i] = math.sqrt(_squared_distance(points[i], centre, spacing))
        greatest = max(greatest, radii[i])
    ends = np.empty(len(points), np.int64)
    found = 0
    for i in range(len(points)):
        if radii[i] + greatest >= _NEARLY * diameter:
            ends[found] = i
            found += 1
    return ends[:found]


@allocating
def _farthest_pair(
    points: AnyLayout, spacing: Array, strides: Array, diameter: float
) -> tuple[int, int]:
    """Of pairs that are equally far apart, return the one whose first end comes first."""
    ends = _possible_ends(points, spacing, diameter)
    best = _NEARLY * diameter**2
    first = second = 0
    for place, i in enumerate(ends):
        for j in ends[:place]:
            square = _squared_distance(points[unsigned(i)], points[unsigned(j)], spacing)
            if square < best:
                continue
            a, b = (i, j) if _comes_before(points[i], points[j], strides) else (j, i)
            if a == first:
                wins_a_tie = _comes_before(points[b], points[second], strides)
            else:
                wins_a_tie = _comes_before(points[a], points[first], strides)
            if square > best or wins_a_tie:
                best = square
                first = a
                second = b
    return first, second


@Kernel
def diameter_ends(
    vertices: AnyLayout, offsets: Array, spacing: Array, strides: Array, lengths: Array
) -> Array:
    """Return two lines of `vertices` for each hull, in 2D or 3D, given its `Lengths`."""
    ends = np.empty((len(lengths), 2), np.int64)
    for number in range(len(ends)):
        start = offsets[number]
        own = vertices[start : offsets[number + 1]]
        first, second = _farthest_pair(own, spacing, strides, lengths[number, 1])
        ends[number, 0] = start + first
        ends[number, 1] = start + second
    return ends
