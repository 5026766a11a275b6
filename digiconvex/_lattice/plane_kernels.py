"""Exact planes of any width, at about the price of floating-point ones.

A row is a point with a 1 appended, or a ray of a cone. A plane's height over a row is their
product, which is at most 0 on its inner side. Each plane has a floating-point copy and a proven
bound on the error of its heights, and is in one of three states:

small    the error is 0: the copy is the plane, and every height is exact
exact    the plane is held in limbs, which decide whenever a height is within the error of 0
lazy     only its corners are known, and the limbs are worked out when they are first needed

In the bounds below, u = 2^-53 is the relative error of one rounding, R is a column's reach, and s
the size of a row. Errors are measured against R, and never against an entry. So the u·R that a
row's float is allowed also covers shifting its column, which loses under 1 where R is 2^99 or more.
"""

from math import gcd
from typing import NamedTuple

import numpy as np

from .._runtime.kernel import Array, helper, inlined, outlined, terse, unsigned
from . import limbs
from .cofactors import write_normal
from .integers import lowest_bit, popcount
from .vectors import dot

# After a plane's entries: the power of 2 that they were divided by, or LAZY; then the error.
SCALE, ERROR, LAZY = -2, -1, -1.0
_EXACT_FLOATS, _EPSILON, _TINY = 2.0**53, 2.0**-52, 1e-300
_MOST_FLOAT_BITS = 800
_LIMB_CALL = 8  # what an operation on limbs costs beside its products, in products


class Rows(NamedTuple):
    near: Array  # floats, each column divided by 2^shift; padded with 0 to a multiple of 4
    exact: Array | None  # limbs


class Limbs(NamedTuple):
    planes: Array  # long enough for any determinant of rows
    scratch: Array  # twice as long: lines for a common divisor, then one per entry of a plane
    minors: Array  # one for each subset of the columns; scratch between planes
    shifts: Array  # of the columns of the rows
    work: Array  # one counter: the products of limbs since `take_work`


class Planes(NamedTuple):
    near: Array
    corners: Array  # of a lazy plane, in an order that fixes its sign
    reach: Array  # per column, at least 1 and the size of any row's float
    slack: float  # bounds what rounded cofactors add to a height's error
    limbs: Limbs | None  # without it, a build is quick to compile and takes small planes only


@helper
def cofactor_slack(reach: Array) -> float:
    """Return `Planes.slack` for points in d dimensions. Let V = d!·∏2R.

    Entry j of a normal is a minor of differences, each at most 2R. So the sizes of its terms add up
    to at most P = V / (2dRⱼ), as do those of every smaller minor, since R ≥ 1. If P < 2^52 for the
    least R, no step rounds.

    Otherwise a term meets two roundings for each of its d − 1 differences, one for each of d − 2
    products, and (d − 1)(d − 2)/2 in sums: under d(d + 8)/2 in all. A height multiplies each of the
    d entries by a difference of at most 2Rⱼ, so it is off by under V·u·d(d + 8)/2. The slack is
    four times that, which covers the terms of higher order and its own rounding.
    """
    dimension, volume, least = len(reach) - 1, 1.0, reach[0]
    for j in range(dimension):
        volume *= 2 * reach[j] * (j + 1)
        least = min(least, reach[j])
    if volume < _EXACT_FLOATS * least * dimension:
        return 0.0
    return volume * dimension * (dimension + 8) * _EPSILON


@inlined
def _bound_error(planes: Planes, plane: int, bound: float, slack: float) -> None:
    """Set the error, given a bound on the sum of the sizes of a height's terms.

    Under 2^53, all its partial sums are exact. Otherwise a term meets two roundings in the plane's
    entry, one in the row's, one in their product and s − 1 in sums, and a constant that was worked
    out in floats has met s + 1 more: under 2(s + 8) in all.
    """
    error = bound * (len(planes.reach) + 8) * _EPSILON + slack
    planes.near[plane, ERROR] = 0.0 if bound < _EXACT_FLOATS and slack == 0 else error


@outlined
def take_work(wide: Limbs | None) -> int:
    """Return the work done in limbs since the last call. It can dwarf all that floats do."""
    if wide is None:
        return 0
    work, wide.work[0] = wide.work[0], 0
    return int(work)


@inlined
def _spend(wide: Limbs, products: int, factor_limbs: int) -> None:
    wide.work[0] += products * (_LIMB_CALL + wide.planes.shape[2] * factor_limbs)


@outlined
def settle(wide: Limbs, planes: Planes, plane: int) -> None:
    """Make a plane's floats from its limbs."""
    scale, bound = 0, 0.0
    for j in range(len(planes.reach)):
        bits = limbs.bit_length(wide.planes[plane, j]) + wide.shifts[j]
        scale = max(scale, bits - _MOST_FLOAT_BITS if limbs.sign(wide.planes[plane, j]) else 0)
    for j in range(len(planes.reach)):
        planes.near[plane, j] = limbs.approximate(wide.planes[plane, j], scale - wide.shifts[j])
        bound += abs(planes.near[plane, j]) * planes.reach[j]
    planes.near[plane, SCALE] = scale
    _bound_error(planes, plane, bound, 0.0)


@outlined
def fill_limbs(wide: Limbs, planes: Planes, plane: int, rows: Rows) -> None:
    """Make a plane's limbs valid, whatever its state."""
    size = len(planes.reach)
    if planes.near[plane, ERROR] == 0:
        for j in range(size):
            limbs.assign(wide.planes[plane, j], int(planes.near[plane, j]))
    elif planes.near[plane, SCALE] == LAZY:
        minors, whole = wide.minors, (1 << size) - 1
        limbs.assign(minors[0], 1)
        for columns in range(1, whole):  # expand each minor along its last row
            corner = planes.corners[plane, popcount(columns) - 1]
            limbs.assign(minors[columns], 0)
            rest, subtract = columns, False
            while rest:
                entry = rows.exact[corner, lowest_bit(rest)]  # type: ignore[index]
                limbs.add_product(minors[columns], minors[columns ^ rest & -rest], entry, subtract)
                rest, subtract = rest & rest - 1, not subtract
        for j in range(size):
            limbs.copy(wide.planes[plane, j], minors[whole ^ 1 << j])
            if j & 1:
                limbs.negate(wide.planes[plane, j])
        _spend(wide, size << (size - 1), rows.exact.shape[2])  # type: ignore[union-attr]
        settle(wide, planes, plane)


@outlined
def exact_height(
    wide: Limbs, planes: Planes, plane: int, rows: Rows, row: int, total: Array
) -> None:
    """Write a height in limbs. A lazy plane must be from these rows."""
    fill_limbs(wide, planes, plane, rows)
    limbs.assign(total, 0)
    for j in range(len(planes.reach)):
        limbs.add_product(total, wide.planes[plane, j], rows.exact[row, j], False)  # type: ignore
    _spend(wide, len(planes.reach), rows.exact.shape[2])  # type: ignore[union-attr]


@outlined
def store_lowest_terms(wide: Limbs, plane: int) -> None:
    """Make a plane's limbs the scratch's entries, divided by their greatest common divisor."""
    entries = wide.scratch[limbs.GCD_SCRATCH :]
    limbs.to_lowest_terms(entries, wide.scratch)
    for j in range(len(entries)):
        limbs.copy(wide.planes[plane, j], entries[j])
    # A rough price, which only paces slices: a few passes for each entry, and one long gcd.
    _spend(wide, 4 * len(entries) + 32, 2 * wide.planes.shape[2])


@outlined
def _close_height(wide: Limbs | None, planes: Planes, plane: int, rows: Rows, row: int) -> float:
    if wide is None:
        return 0.0
    total = wide.minors[0]
    exact_height(wide, planes, plane, rows, row, total)
    size = abs(limbs.approximate(total, int(planes.near[plane, SCALE])))
    return limbs.sign(total) * max(size, _TINY)


@inlined
def height(planes: Planes, plane: int, rows: Rows, row: int) -> float:
    """Return a number near the height, with exactly its sign."""
    estimate = dot(planes.near, plane, rows.near, row)
    if abs(estimate) >= planes.near[unsigned(plane), ERROR]:
        return estimate
    return _close_height(planes.limbs, planes, plane, rows, row)


@outlined
def _flip_limbs(wide: Limbs | None, plane: int) -> None:
    if wide is not None:
        for j in range(wide.planes.shape[1]):
            limbs.negate(wide.planes[plane, j])


@inlined
def flip(planes: Planes, plane: int) -> None:
    for j in range(len(planes.reach)):
        planes.near[plane, j] = -planes.near[plane, j]
    if planes.near[plane, SCALE] == LAZY:
        corners = planes.corners[plane]
        corners[0], corners[1] = corners[1], corners[0]
    elif planes.near[plane, ERROR]:
        _flip_limbs(planes.limbs, plane)


@inlined
def _finish_lazy(planes: Planes, plane: int, bound: float) -> None:
    """`bound` is on the normal's terms, and so on the constant too."""
    planes.near[unsigned(plane), SCALE] = LAZY
    _bound_error(planes, plane, 2 * bound, planes.slack)


@inlined
def span_triangle(planes: Planes, plane: int, rows: Rows, a: int, b: int, c: int) -> None:
    """Do `span_corners` in three dimensions. Seen from outside, a, b, c run clockwise."""
    at, reach = np.uint64(plane), planes.reach
    planes.corners[at, 0], planes.corners[at, 1], planes.corners[at, 2] = a, b, c
    p, q, r = rows.near[unsigned(a)], rows.near[unsigned(b)], rows.near[unsigned(c)]
    ux, uy, uz = q[0] - p[0], q[1] - p[1], q[2] - p[2]
    vx, vy, vz = r[0] - p[0], r[1] - p[1], r[2] - p[2]
    x, y, z = uz * vy - uy * vz, ux * vz - uz * vx, uy * vx - ux * vy
    near = planes.near[at]
    near[0], near[1], near[2], near[3] = x, y, z, -(x * p[0] + y * p[1] + z * p[2])
    _finish_lazy(planes, plane, abs(x) * reach[0] + abs(y) * reach[1] + abs(z) * reach[2])


@terse
def _span_floats(near: Array, reach: Array, corners: Array, plane: Array) -> float:
    write_normal(near, corners, plane)
    origin, constant, bound = near[corners[0]], 0.0, 0.0
    for j in range(len(corners)):
        constant, bound = constant - plane[j] * origin[j], bound + abs(plane[j]) * reach[j]
    plane[len(corners)] = constant
    return bound


@inlined
def span_corners(planes: Planes, plane: int, rows: Rows) -> float:
    """Make the plane through its corners, which must be points and affinely independent.

    Return a bound on the sum of the sizes of a height's terms.
    """
    at = unsigned(plane)
    bound = _span_floats(rows.near, planes.reach, planes.corners[at], planes.near[at])
    _finish_lazy(planes, plane, bound)
    return 2 * bound


@helper
def turn_small(planes: Planes, u: int, v: int, rows: Rows, row: int, out: int) -> bool:
    """Do `turn` in machine words, if the planes and the result are small."""
    near, size = planes.near, len(planes.reach)
    if near[u, ERROR] or near[v, ERROR]:
        return False
    a, b = dot(near, v, rows.near, row), dot(near, u, rows.near, row)
    a, b = abs(a), b if a > 0 else -b
    largest = bound = 0.0
    for j in range(size):
        largest = max(largest, a * abs(near[u, j]) + abs(b * near[v, j]))
    if largest > 2.0**62:  # half of what int64 holds, which covers its own rounding
        return False
    divisor = 0
    for j in range(size):
        entry = int(a) * int(near[u, j]) - int(b) * int(near[v, j])
        bound += abs(entry) * planes.reach[j]
        if divisor != 1:
            divisor = gcd(divisor, entry % divisor if divisor else entry)
    if 2 * bound >= _EXACT_FLOATS * divisor:  # likewise, half of what a small plane may have
        return False
    for j in range(size):
        entry = int(a) * int(near[u, j]) - int(b) * int(near[v, j])
        near[out, j] = entry if divisor == 1 else entry // divisor
    near[out, SCALE] = near[out, ERROR] = 0.0
    return True


@outlined
def _turn_wide(
    wide: Limbs | None, planes: Planes, u: int, v: int, rows: Rows, row: int, out: int
) -> bool:
    if wide is None:
        return False
    a, b = wide.minors[0], wide.minors[1]
    fill_limbs(wide, planes, u, rows)  # which works in the minors
    exact_height(wide, planes, v, rows, row, a)
    exact_height(wide, planes, u, rows, row, b)
    result, negative = wide.scratch[limbs.GCD_SCRATCH :], limbs.sign(a) < 0
    for j in range(len(result)):
        limbs.assign(result[j], 0)
        limbs.add_product(result[j], wide.planes[u, j], a, negative)
        limbs.add_product(result[j], wide.planes[v, j], b, not negative)
    store_lowest_terms(wide, out)
    settle(wide, planes, out)
    return True


@outlined
def turn(planes: Planes, u: int, v: int, rows: Rows, row: int, out: int) -> bool:
    """Turn plane u about its meet with plane v until it holds a row that is not on v.

    The result is in lowest terms. Return False if it is not small and there are no limbs.
    """
    small = turn_small(planes, u, v, rows, row, out)
    return small or _turn_wide(planes.limbs, planes, u, v, rows, row, out)
