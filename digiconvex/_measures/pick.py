"""Pick's formula: the lattice points of a polygon follow from its area and its boundary."""

from math import gcd
from typing import NamedTuple

import numpy as np

from .._integers.arrays import exact
from .._runtime.intrinsics.integers import LOW_BITS, cross, halve, widen
from .._runtime.kernel import AnyLayout, Array, Kernel, helper, not_unrolled, unsigned

Halves = tuple[int, int]  # the low bits of a number and the rest, as `halve` gives them


class Picked(NamedTuple):
    """One entry of each for each hull."""

    totals: Array  # of lattice points
    interiors: Array  # those in the relative interior
    volumes: Array  # twice the area or, on a line, the length


def pick(vertices: Array, offsets: Array) -> Picked:
    """Measure hulls in one or two dimensions, of any width, from their vertices in order."""
    lows, highs, is_wide = measure_each(vertices, offsets)
    values = exact(lows) + (exact(highs) << LOW_BITS) if is_wide else lows
    return Picked(values[0], values[1], values[2])


@not_unrolled
def measure(vertices: AnyLayout) -> tuple[Halves, Halves, Halves]:
    """Return what `Picked` has for one hull that is not empty. It may be a segment in the plane.

    Differences are under 2^62, so twice the area is under 2^125 and the boundary under 2^64.
    """
    is_planar = vertices.shape[1] == 2
    first = vertices[0]
    twice_area = boundary = widen(0)
    for i in range(len(vertices)):
        a = vertices[unsigned(i)]
        b = vertices[unsigned(i + 1 if i + 1 < len(vertices) else 0)]
        dx = b[0] - a[0]
        dy = b[1] - a[1] if is_planar else 0
        boundary = boundary + widen(gcd(dx, dy))
        if is_planar:
            twice_area = twice_area + cross(a[0] - first[0], dy, a[1] - first[1], dx)
    if twice_area <= widen(0):  # clockwise
        twice_area = widen(0) - twice_area
    twice_total = twice_area + boundary + widen(2)
    twice_inside = twice_total - boundary - boundary
    if len(vertices) == 2:  # the boundary runs along a segment and back
        twice_inside = boundary - widen(2)
    twice_volume = twice_area + twice_area if is_planar else boundary
    return halve(twice_total), halve(twice_inside), halve(twice_volume)


@helper
def _write_measures(vertices: AnyLayout, offsets: Array, lows: Array, highs: Array) -> bool:
    is_wide = False
    for number in range(len(offsets) - 1):
        if offsets[number] < offsets[number + 1]:
            measures = measure(vertices[offsets[number] : offsets[number + 1]])
            for i in range(3):
                lows[i, number], highs[i, number] = measures[i]
                is_wide |= measures[i][1] != 0
    return is_wide


@Kernel
def measure_each(vertices: AnyLayout, offsets: Array) -> tuple[Array, Array, bool]:
    """Return the low halves of the three measures, their high halves, and whether any is not 0."""
    lows = np.zeros((3, len(offsets) - 1), np.int64)
    highs = np.zeros((3, len(offsets) - 1), vertices.dtype)
    return lows, highs, _write_measures(vertices, offsets, lows, highs)
