"""Exact pivoting: a fat simplex inside a point set, and the simplex method that walks from it.

A row is a point with a 1 appended. A plane is a vector whose product with a row is at most 0 on
its inner side. While each entry of a plane stays within `limits`, no such product can overflow.
"""

import numpy as np

from .integers import cross, gcd, narrow, widen
from .policy import WIDE, Array, Kernel, helper, inlined

OUTSIDE, INSIDE = 0, 1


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
def _pivot(planes: Array, count: int, plane: int, rows: Array, row: int, limits: Array) -> bool:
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
        elif _pivot(planes, undecided, rank, rows, farthest, limits):
            corners[rank] = farthest
            rank += 1
        else:
            return WIDE
    return rank


find_simplex = Kernel(span)


@helper
def _exits_sooner(planes: Array, a: int, b: int, ray: Array) -> bool:
    """Compare where the ray crosses two planes, nudging its start lexicographically on a tie."""
    rise_a, rise_b = height(planes, a, ray, 1), height(planes, b, ray, 1)
    order = cross(height(planes, a, ray, 0), rise_b, height(planes, b, ray, 0), rise_a)
    for j in range(ray.shape[1]):
        if order == widen(0):
            order = cross(planes[a, j], rise_b, planes[b, j], rise_a)
    return order > widen(0)


@helper
def _walk(rows: Array, pad: int, start: Array, ray: Array, planes: Array, limits: Array) -> int:
    """Follow the ray from ray[0], inside simplex `start`, to ray[1], from simplex to simplex.

    The hull is that of the rows, each grown to a cube of half-side `pad`; ray[2] is scratch.
    Return INSIDE, WIDE, or OUTSIDE with the facet that the ray leaves by as plane 0.
    """
    size = rows.shape[1]
    for i in range(size):
        for j in range(size):
            planes[i, j] = start[i, j]
    while True:
        door = -1
        for plane in range(size):
            if height(planes, plane, ray, 1) > 0:  # noqa: SIM102
                if door < 0 or _exits_sooner(planes, plane, door, ray):
                    door = plane
        if door < 0:
            return INSIDE
        best, farthest = height(planes, door, rows, 0), 0
        for row in range(len(rows)):
            distance = height(planes, door, rows, row)
            if distance > best:
                best, farthest = distance, row
        for j in range(size - 1):
            ray[2, j] = rows[farthest, j] + (pad if planes[door, j] > 0 else -pad)
        if height(planes, door, ray, 2) == 0:
            for j in range(size):
                planes[0, j] = planes[door, j]
            return OUTSIDE
        if not _pivot(planes, size, door, ray, 2, limits):
            return WIDE


@Kernel
def locate(
    part: int,
    parts: int,
    rows: Array,
    pad: int,
    start: Array,
    limits: Array,
    rays: Array,
    planes: Array,
    queries: Array,
    facets: Array,
    statuses: Array,
) -> None:
    """Give each query a status and, when OUTSIDE, a facet that cuts it off.

    Each part has scratch planes, and a ray whose rows start as the centre of `start`, then 1s.
    """
    for i in range(part, len(queries), parts):
        for j in range(rows.shape[1]):
            rays[part, 1, j] = queries[i, j]
        statuses[i] = _walk(rows, pad, start, rays[part], planes[part], limits)
        for j in range(rows.shape[1]):
            facets[i, j] = planes[part, 0, j]
