"""Exact pivoting, and a fat simplex inside a point set.

A row is a point with a 1 appended. A plane is a vector whose product with a row is at most 0 on
its inner side. While each entry of a plane stays within `limits`, no such product can overflow.
"""

import numpy as np

from .._runtime.kernel import WIDE, Array, Kernel, helper, inlined
from .integers import cross, gcd, narrow, widen


@inlined
def height(planes: Array, plane: int, rows: Array, row: int) -> int:
    a, x, total = planes[np.uint64(plane)], rows[np.uint64(row)], 0
    if len(x) == 4:  # three dimensions are worth sparing a loop
        return a[0] * x[0] + a[1] * x[1] + a[2] * x[2] + a[3] * x[3]
    for j in range(len(x)):
        total += a[j] * x[j]
    return total


@helper
def combine(planes: Array, a: int, u: int, b: int, v: int, out: int, limits: Array) -> bool:
    """Set plane `out` to a·(plane u) − b·(plane v) in lowest terms, if it is within limits."""
    divisor = widen(0)
    first, second, result = planes[u], planes[v], planes[out]
    for j in range(len(limits)):
        if divisor != widen(1):
            divisor = gcd(abs(cross(a, first[j], b, second[j])), divisor)
    for j in range(len(limits)):
        entry = cross(a, first[j], b, second[j])
        if divisor != widen(1):
            entry = entry // divisor
        if abs(entry) > widen(limits[j]):
            return False
        result[j] = narrow(entry)
    return True


@helper
def pivot(planes: Array, count: int, plane: int, rows: Array, row: int, limits: Array) -> bool:
    """Make `row` the corner opposite `plane`, by turning the other planes through it."""
    depth = height(planes, plane, rows, row)
    if depth > 0:
        for j in range(len(limits)):
            planes[plane, j] = -planes[plane, j]
    for other in range(count):
        offset = height(planes, other, rows, row)
        if other != plane and offset != 0:  # noqa: SIM102
            if not combine(planes, abs(depth), other, -offset, plane, other, limits):
                return False
    return True


@helper
def span(rows: Array, planes: Array, corners: Array, limits: Array) -> int:
    """Greedily choose far-apart corners and return their number, the rank, or WIDE.

    Plane i is then the facet opposite corner i, and the planes after the rank are equations.
    """
    size = rows.shape[1]
    for i in range(size):
        for j in range(size):
            planes[i, j] = 1 if (j + 1) % size == i else 0
    rank, undecided = 0, size
    while rank < undecided:
        best = farthest = 0
        for row in range(len(rows)):
            distance = abs(height(planes, rank, rows, row))
            if distance > best:
                best, farthest = distance, row
        if best == 0:
            undecided -= 1
            for j in range(size):
                planes[rank, j], planes[undecided, j] = planes[undecided, j], planes[rank, j]
        elif pivot(planes, undecided, rank, rows, farthest, limits):
            corners[rank] = farthest
            rank += 1
        else:
            return WIDE
    return rank


find_simplex = Kernel(span)
