"""Barvinok's signed decomposition of simplicial cones.

A cone of index D is held in the coordinates of its own rays, times D, where no coordinate of its
points is negative. Its lattice points are one of them, its base, plus a lattice that holds D·Z^d.

cone[:d]       a basis of that lattice
cone[PLACE]    the coordinates of the base
cone[NUMBERS]  the index, the sign, and the cone's share of the whole work
forms[prime]   one generic linear form on each ray, then on the base and on the anchor

The pieces are half-open by the rule of Köppe and Verdoolaege, so their signed sum is exact with no
lower-dimensional terms. Moving an open side in to the next lattice plane closes it again.
"""

import numpy as np

from .._runtime.intrinsics.integers import cross, floor_quotient, widen
from .._runtime.intrinsics.residues import times
from .._runtime.kernel import Array, helper, inlined

PLACE = -2
NUMBERS = -1
INDEX, SIGN, SHARE = range(3)
BASE = -2
ANCHOR = -1
# With indices and basis vectors under this, a split makes none of them longer.
MACHINE_LIMIT = 2**60


@helper
def reduce_basis(cone: Array, size: int, floats: Array, ratios: Array) -> None:
    """Shorten the basis by LLL. Floats choose the steps, and a bound on their number ends it.

    floats[i] is basis vector i and then its squared length. ratios[i, j] is its share of the
    orthogonal part of vector j, and ratios[i, i] the squared length of its own. Unlike the basis
    stage, it has independent vectors, and needs no record of its steps.
    """
    k = 0
    dots = ratios[size]
    for _ in range(400 * size):
        for j in range(size):
            floats[k, j] = cone[k, j]
        for i in range(k + 1):
            total = 0.0
            for j in range(size):
                total += floats[k, j] * floats[i, j]
            floats[k, size] = total
            for j in range(i):
                total -= ratios[i, j] * dots[j]
            dots[i] = total
            ratios[k, i] = total / ratios[i, i] if i < k else total
        largest = 0.0
        for i in range(k - 1, -1, -1):
            step = np.rint(ratios[k, i]) if abs(ratios[k, i]) > 0.51 else 0.0
            if step:
                floats[k, size] = (
                    np.sqrt(floats[k, size]) + abs(step) * np.sqrt(floats[i, size])
                ) ** 2
                if not floats[k, size] < 2.0**123:  # lengths under 2^61.5 allow for rounding
                    return
                for j in range(size):
                    cone[k, j] -= int(step) * cone[i, j]
                for j in range(i):
                    ratios[k, j] -= step * ratios[i, j]
                ratios[k, i] -= step
                largest = max(largest, abs(step))
        if largest > 100:  # the floats have lost digits
            continue
        if k and ratios[k, k] < (0.9 - ratios[k, k - 1] ** 2) * ratios[k - 1, k - 1]:
            for j in range(size):
                cone[k, j], cone[k - 1, j] = cone[k - 1, j], cone[k, j]
            k -= 1
            continue
        floats[k, size] = 0.0
        for j in range(size):
            floats[k, j] = cone[k, j]
            floats[k, size] += floats[k, j] ** 2
        k += 1
        if k == size:
            return


@inlined
def _centred(value: int, index: int) -> int:
    """Take a whole ray off a coordinate that is at most the index in size."""
    return value - index if 2 * value > index else value + index if 2 * value < -index else value


@helper
def _find_short(cone: Array, size: int, basis: Array, short: Array) -> None:
    """Choose the basis vector, or the sum or difference of two, whose pieces promise least work."""
    index = cone[NUMBERS, INDEX]
    best = np.inf
    for i in range(size):
        for j in range(size):
            value = cone[i, j]
            basis[i, j] = _centred(value if abs(value) < index else value % index, index)
    for a in range(size):
        for mix in range(2 * a + 1):
            b = mix >> 1
            sign = 0 if b == a else 1 - 2 * (mix & 1)  # of vector b beside vector a
            cost = 0.0
            used = False
            for j in range(size):
                value = _centred(basis[a, j] + sign * basis[b, j], index)
                cost = cost + np.sqrt(abs(value) / index)
                used = used | (value != 0)
            if used and cost < best:
                best = cost
                for j in range(size):
                    short[j] = _centred(basis[a, j] + sign * basis[b, j], index)
    inward = False  # a vector opposite to the cone would make the pieces cover all of space
    for j in range(size):
        inward |= short[j] > 0
    if not inward:
        for j in range(size):
            short[j] = -short[j]


@helper
def _swap_ray(cone: Array, short: Array, swapped: int, piece: Array) -> None:
    """Write the piece in which the short vector takes the place of one ray."""
    size = len(cone) - 2
    index = cone[NUMBERS, INDEX]
    pivot = short[swapped]
    sign = 1 if pivot > 0 else -1
    for i in range(size + 1):
        along = sign * cone[i, swapped]
        for j in range(size):
            is_open = i == size and j > swapped and sign * short[j] > 0
            value = cross(cone[i, j], abs(pivot), short[j], along) + widen(-int(is_open))
            piece[i, j] = floor_quotient(value, index)
        piece[i, swapped] = along - int(i == size and sign < 0)
    piece[NUMBERS, INDEX] = abs(pivot)
    piece[NUMBERS, SIGN] = sign * cone[NUMBERS, SIGN]


@helper
def split(
    cones: Array, forms: Array, top: int, primes: Array, spare: Array, spare_form: Array
) -> int:
    """Replace cone `top` by its pieces, of at most half its index; return the number of cones.

    `spare` is scratch for two cones. The pieces' form is the cone's times its index.
    """
    cone = spare[0]
    short = spare[1, PLACE]
    size = cones.shape[1] - 2
    for i in range(size + 2):
        for j in range(cones.shape[2]):
            cone[i, j] = cones[top, i, j]
    _find_short(cone, size, spare[1], short)
    for i in range(len(primes)):
        prime = float(primes[i])
        form = forms[top, i]
        swapped = 0.0
        scale = float(cone[NUMBERS, INDEX] % int(primes[i]))
        reciprocal = 1 / prime
        for j in range(size):
            swapped += times(form[j], float(short[j] % int(primes[i])), prime, reciprocal)
        for j in range(size + 2):
            spare_form[i, j] = times(form[j], scale, prime, reciprocal)
        spare_form[i, size + 2] = times(swapped, 1.0, prime, reciprocal)
    first = top
    for ray in range(size):
        if short[ray]:
            _swap_ray(cone, short, ray, cones[top])
            for i in range(len(primes)):
                for j in range(size + 2):
                    forms[top, i, j] = spare_form[i, size + 2 if j == ray else j]
            top += 1
    for piece in range(first, top):
        cones[piece, NUMBERS, SHARE] = cone[NUMBERS, SHARE] // (top - first)
    return top
