"""Exact planes of any width, at about the price of floating-point ones.

A vector is a point with a 1 appended, or a ray of a cone. A plane's height over a vector is their
product, which is at most 0 on its inner side. Each plane has a floating-point copy and a proven
bound on the error of its heights, and is in one of three states:

small    the error is 0: the copy is the plane, and every height is exact
exact    the plane is held in limbs, which decide whenever a height is within the error of 0
lazy     only its corners are known, and the limbs are worked out when they are first needed

In the bounds below, u = 2^-53 is the relative error of one rounding, R is a column's reach, and s
the size of a vector. Errors are measured against R, and never against an entry. So the u·R that a
vector's float is allowed also covers shifting its column, which loses under 1 where R is 2^99 or
more.
"""

import math
from typing import NamedTuple

import numpy as np

from .._integers import limbs
from .._runtime.intrinsics.integers import lowest_bit, popcount
from .._runtime.intrinsics.simd import dot
from .._runtime.kernel import Array, allocating, helper, inlined, linked, not_unrolled, unsigned
from .cofactors import MOST_COFACTOR_DIMENSIONS, write_normal
from .elimination_kernels import eliminate

# After a plane's entries: the power of 2 that they were divided by, or LAZY; then the error.
SCALE = -2
ERROR = -1
LAZY = -1.0
MOST_HEIGHT = 2.0**52
_EPSILON = 2.0**-52
_TINY = 1e-300
_MOST_FLOAT_BITS = 800
_LIMB_CALL = 8  # what an operation on limbs costs beside its products, in products


class Vectors(NamedTuple):
    floats: Array  # floats, each column divided by 2^shift; padded with 0 to a multiple of 4
    limbs: Array  # exact


class WidePlanes(NamedTuple):
    planes: Array  # long enough for any determinant of vectors
    scratch: Array  # twice as long: lines for a common divisor, then one per entry of a plane
    minors: Array  # one per subset of the columns, which is also d² or more; else scratch
    shifts: Array  # of the columns of the vectors
    work: Array  # one counter: the products of limbs since `take_work`


class Planes(NamedTuple):
    floats: Array
    corners: Array  # of a lazy plane, in an order that fixes its sign
    reach: Array  # per column, at least 1 and the size of any vector's float
    slack: float  # bounds what rounded cofactors add to a height's error
    wide: WidePlanes


@helper
def limbs_for(bits: float, size: int) -> int:
    """Return the limbs for any determinant of vectors whose reaches multiply to 2^bits.

    That is Hadamard's bound, a sign and a margin. In lowest terms, every entry and every height of
    a plane through vectors divides such a determinant.
    """
    return int(bits + size * math.log2(size) / 2 + 5) // 64 + 1


@allocating
def new_planes(count: int, reach: Array, shifts: Array, length: int) -> Planes:
    """Return arrays for planes of `length` limbs, with no slack.

    Clearing them can take a sixth of a hull's time, so planes are padded as they are made.
    """
    size = len(reach)
    length = max(length, 2)
    wide = WidePlanes(
        np.empty((count, size, length), np.uint64),
        # A turn subtracts two products of an entry and a height.
        np.empty((limbs.GCD_SCRATCH + size, 2 * length + 1), np.uint64),
        # No plane of more dimensions is lazy, so none needs minors.
        np.empty((1 << min(size, MOST_COFACTOR_DIMENSIONS + 1), length), np.uint64),
        shifts,
        np.zeros(1, np.int64),
    )
    floats = np.empty((count, (size + 5) // 4 * 4))  # the entries, SCALE and ERROR, rounded up
    return Planes(floats, np.empty((count, size - 1), np.int32), reach, 0.0, wide)


@inlined
def _pad(planes: Planes, plane: int) -> None:
    """Clear what `dot` may read past a new plane's entries, as fresh memory can hold NaN."""
    floats = planes.floats[unsigned(plane)]
    for j in range(len(planes.reach), len(floats)):
        floats[unsigned(j)] = 0.0


@not_unrolled
def copy_plane(source: Planes, plane: int, target: Planes, to: int) -> None:
    for j in range(source.floats.shape[1]):
        target.floats[to, j] = source.floats[plane, j]
    for j in range(source.corners.shape[1]):
        target.corners[to, j] = source.corners[plane, j]
    if source.floats[plane, ERROR] and source.floats[plane, SCALE] != LAZY:
        for j in range(len(source.reach)):
            limbs.copy(target.wide.planes[to, j], source.wide.planes[plane, j])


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
    dimension = len(reach) - 1
    volume = 1.0
    least = reach[0]
    if dimension > MOST_COFACTOR_DIMENSIONS:  # no plane is lazy
        return 0.0
    for j in range(dimension):
        volume *= 2 * reach[j] * (j + 1)
        least = min(least, reach[j])
    if volume < 2 * MOST_HEIGHT * least * dimension:
        return 0.0
    return volume * dimension * (dimension + 8) * _EPSILON


@inlined
def _bound_error(planes: Planes, plane: int, bound: float, slack: float) -> None:
    """Set the error, given a bound on the sum of the sizes of a height's terms.

    Under 2^52, all its partial sums are exact, and so is twice any. Otherwise a term meets two
    roundings in the plane's entry, one in the vector's, one in their product and s − 1 in sums,
    and a constant that was worked out in floats has met s + 1 more: under 2(s + 8) in all.
    """
    error = bound * (len(planes.reach) + 8) * _EPSILON + slack
    planes.floats[plane, ERROR] = 0.0 if bound < MOST_HEIGHT and slack == 0 else error


@inlined
def take_work(planes: Planes) -> int:
    """Return the work done in limbs since the last call. It can dwarf all that floats do."""
    work = planes.wide.work[0]
    planes.wide.work[0] = 0
    return int(work)


@inlined
def _spend(wide: WidePlanes, products: int, factor_limbs: int) -> None:
    wide.work[0] += products * (_LIMB_CALL + wide.planes.shape[2] * factor_limbs)


@not_unrolled
def settle(planes: Planes, plane: int) -> None:
    """Make a plane's floats from its limbs."""
    entries = planes.wide.planes[plane]
    shifts = planes.wide.shifts
    scale = 0
    bound = 0.0
    for j in range(len(entries)):
        if limbs.sign(entries[j]):
            scale = max(scale, limbs.bit_length(entries[j]) + shifts[j] - _MOST_FLOAT_BITS)
    for j in range(len(entries)):
        planes.floats[plane, j] = limbs.approximate(entries[j], scale - shifts[j])
        bound += abs(planes.floats[plane, j]) * planes.reach[j]
    _pad(planes, plane)
    planes.floats[plane, SCALE] = scale
    _bound_error(planes, plane, bound, 0.0)


@not_unrolled
def _expand_in_limbs(planes: Planes, plane: int, vectors: Vectors) -> None:
    """Find the cofactors of the corners' vectors, expanding each minor along its last line."""
    wide = planes.wide
    size = len(planes.reach)
    minors = wide.minors
    whole = (1 << size) - 1
    limbs.assign(minors[0], 1)
    for columns in range(1, whole):
        corner = planes.corners[plane, popcount(columns) - 1]
        limbs.assign(minors[columns], 0)
        rest = columns
        subtract = False
        while rest:
            minor = minors[columns ^ (rest & -rest)]
            entry = vectors.limbs[corner, lowest_bit(rest)]
            limbs.add_product(minors[columns], minor, entry, subtract)
            rest = rest & (rest - 1)
            subtract = not subtract
    for j in range(size):
        limbs.copy(wide.planes[plane, j], minors[whole ^ (1 << j)])
        if j & 1:
            limbs.negate(wide.planes[plane, j])
    _spend(wide, size << (size - 1), vectors.limbs.shape[2])


@not_unrolled
def _has_short_normals(planes: Planes, vectors: Vectors) -> bool:
    """Tell whether differences fit a word and, by Hadamard's bound, normals are under 2^126."""
    dimension = len(planes.reach) - 1
    bound = 1.0
    least = np.inf
    most = 0.0
    for j in range(dimension):
        column = 2 * planes.reach[j] * math.sqrt(dimension - 1)
        bound = bound * column
        least = min(least, column)
        most = max(most, planes.reach[j])
    return vectors.limbs.shape[2] == 1 and most < 2.0**62 and bound < 2.0**126 * least


@not_unrolled
def _expand_in_two_words(wide: WidePlanes, plane: int, vectors: Vectors, corners: Array) -> None:
    """Find the same modulo 2^128, which takes half the time in 3D and a fortieth in 9D."""
    dimension = len(corners)
    entries = wide.planes[plane]
    origin = vectors.limbs[corners[0]]
    eliminate(vectors.limbs, corners, wide.minors)
    limbs.assign(entries[dimension], 0)
    for j in range(dimension):
        limbs.copy(entries[j], wide.minors[j, :2])
        limbs.add_multiple(entries[dimension], entries[j], -int(np.int64(origin[j, 0])))
    wide.work[0] += dimension**3 + 10 * _LIMB_CALL * dimension


@linked
def write_limbs(planes: Planes, plane: int, vectors: Vectors) -> None:
    """Make a plane's limbs valid, whatever its state. A lazy plane must be from these vectors."""
    if planes.floats[plane, ERROR] == 0:
        for j in range(len(planes.reach)):
            limbs.assign(planes.wide.planes[plane, j], int(planes.floats[plane, j]))
    elif planes.floats[plane, SCALE] == LAZY:
        if _has_short_normals(planes, vectors):
            _expand_in_two_words(planes.wide, plane, vectors, planes.corners[plane])
        else:
            _expand_in_limbs(planes, plane, vectors)


@not_unrolled
def fill_limbs(planes: Planes, plane: int, vectors: Vectors) -> None:
    """Do `write_limbs`, after which the plane is no longer lazy."""
    write_limbs(planes, plane, vectors)
    if planes.floats[plane, ERROR] and planes.floats[plane, SCALE] == LAZY:
        settle(planes, plane)


@not_unrolled
def write_height(planes: Planes, plane: int, vectors: Vectors, vector: int, total: Array) -> None:
    """Write, in limbs, the height of a plane whose own limbs are valid."""
    limbs.assign(total, 0)
    for j in range(len(planes.reach)):
        limbs.add_product(
            total, planes.wide.planes[plane, j], vectors.limbs[vector, j], subtract=False
        )
    _spend(planes.wide, len(planes.reach), vectors.limbs.shape[2])


@linked
def _close_height(planes: Planes, plane: int, vectors: Vectors, vector: int) -> float:
    total = planes.wide.minors[0]
    fill_limbs(planes, plane, vectors)
    write_height(planes, plane, vectors, vector, total)
    size = abs(limbs.approximate(total, int(planes.floats[plane, SCALE])))
    return limbs.sign(total) * max(size, _TINY)


@inlined
def height(planes: Planes, plane: int, vectors: Vectors, vector: int) -> float:
    """Return a number near the height, with exactly its sign."""
    estimate = dot(planes.floats, plane, vectors.floats, vector)
    if abs(estimate) >= planes.floats[unsigned(plane), ERROR]:
        return estimate
    return _close_height(planes, plane, vectors, vector)


@inlined
def flip(planes: Planes, plane: int) -> None:
    for j in range(len(planes.reach)):
        planes.floats[plane, j] = -planes.floats[plane, j]
    if planes.floats[plane, SCALE] == LAZY:
        corners = planes.corners[plane]
        corners[0], corners[1] = corners[1], corners[0]
    elif planes.floats[plane, ERROR]:
        for j in range(len(planes.reach)):
            limbs.negate(planes.wide.planes[plane, j])


@inlined
def _finish_lazy(planes: Planes, plane: int, bound: float) -> None:
    """`bound` is on the normal's terms, and so on the constant too."""
    planes.floats[unsigned(plane), SCALE] = LAZY
    _bound_error(planes, plane, 2 * bound, planes.slack)


@inlined
def span_triangle(planes: Planes, plane: int, vectors: Vectors, a: int, b: int, c: int) -> None:
    """Do `span_corners` in three dimensions. Seen from outside, a, b, c run clockwise.

    A vector has four entries, so `dot` reads no padding.
    """
    at = np.uint64(plane)
    reach = planes.reach
    planes.corners[at, 0], planes.corners[at, 1], planes.corners[at, 2] = a, b, c
    p = vectors.floats[unsigned(a)]
    q = vectors.floats[unsigned(b)]
    r = vectors.floats[unsigned(c)]
    ux, uy, uz = q[0] - p[0], q[1] - p[1], q[2] - p[2]
    vx, vy, vz = r[0] - p[0], r[1] - p[1], r[2] - p[2]
    x, y, z = uz * vy - uy * vz, ux * vz - uz * vx, uy * vx - ux * vy
    floats = planes.floats[at]
    floats[0] = x
    floats[1] = y
    floats[2] = z
    floats[3] = -(x * p[0] + y * p[1] + z * p[2])
    _finish_lazy(planes, plane, abs(x) * reach[0] + abs(y) * reach[1] + abs(z) * reach[2])


@not_unrolled
def _span_floats(floats: Array, reach: Array, corners: Array, plane: Array) -> float:
    write_normal(floats, corners, plane)
    origin = floats[corners[0]]
    constant = 0.0
    bound = 0.0
    for j in range(len(corners)):
        constant = constant - plane[j] * origin[j]
        bound = bound + abs(plane[j]) * reach[j]
    plane[len(corners)] = constant
    return bound


@inlined
def span_corners(planes: Planes, plane: int, vectors: Vectors) -> float:
    """Make the plane through its corners, which must be points and affinely independent.

    Return a bound on the sum of the sizes of a height's terms.
    """
    at = unsigned(plane)
    bound = _span_floats(vectors.floats, planes.reach, planes.corners[at], planes.floats[at])
    _pad(planes, plane)
    _finish_lazy(planes, plane, bound)
    return 2 * bound


@helper
def turn_small(planes: Planes, u: int, v: int, vectors: Vectors, vector: int, out: int) -> bool:
    """Do `turn` in machine words, if the planes and the result are small."""
    floats = planes.floats
    size = len(planes.reach)
    if floats[u, ERROR] or floats[v, ERROR]:
        return False
    a = dot(floats, v, vectors.floats, vector)
    b = dot(floats, u, vectors.floats, vector)
    if a < 0:
        a, b = -a, -b
    largest = bound = 0.0
    for j in range(size):
        largest = max(largest, a * abs(floats[u, j]) + abs(b * floats[v, j]))
    if largest > 2.0**62:  # half of what int64 holds, which covers its own rounding
        return False
    divisor = 0
    for j in range(size):
        entry = int(a) * int(floats[u, j]) - int(b) * int(floats[v, j])
        bound += abs(entry) * planes.reach[j]
        if divisor != 1:
            divisor = math.gcd(divisor, entry % divisor if divisor else entry)
    if 2 * bound >= MOST_HEIGHT * divisor:  # likewise, half of what a small plane may have
        return False
    for j in range(size):
        entry = int(a) * int(floats[u, j]) - int(b) * int(floats[v, j])
        floats[out, j] = entry if divisor == 1 else entry // divisor
    _pad(planes, out)  # which also gives it no SCALE and no ERROR
    return True


@linked
def turn(planes: Planes, u: int, v: int, vectors: Vectors, vector: int, out: int) -> None:
    """Turn plane u about its meet with plane v until it holds a vector that is not on v.

    The result is in lowest terms.
    """
    if turn_small(planes, u, v, vectors, vector, out):
        return
    wide = planes.wide
    a, b = wide.minors[0], wide.minors[1]
    fill_limbs(planes, u, vectors)  # these work in the minors
    fill_limbs(planes, v, vectors)
    write_height(planes, v, vectors, vector, a)
    write_height(planes, u, vectors, vector, b)
    result = wide.scratch[limbs.GCD_SCRATCH :]
    negative = limbs.sign(a) < 0
    for j in range(len(result)):
        limbs.assign(result[j], 0)
        limbs.add_product(result[j], wide.planes[u, j], a, negative)
        limbs.add_product(result[j], wide.planes[v, j], b, not negative)
    limbs.to_lowest_terms(result, wide.scratch)
    for j in range(len(result)):
        limbs.copy(wide.planes[out, j], result[j])
    # A rough price, which only paces slices: a few passes for each entry, and one long gcd.
    _spend(wide, 4 * len(result) + 32, 2 * wide.planes.shape[2])
    settle(planes, out)
