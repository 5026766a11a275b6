"""Turning a basis so that a facet fixes one more of its axes.

A basis has d + 1 vectors: the origin, and then the step along each axis. A facet's *terms* are its
slack at the origin and the change in that along each step. The first `level` axes are fixed. The
other steps are *free*: adding one to any other vector changes no fixed coordinate.

In words, `limit` bounds the entries of a basis. On Python integers it is 0.
"""

import numpy as np

from .._frames.fitting import shortened
from .._integers.arrays import exact, magnitude
from .._integers.box_kernels import SAFE
from .._integers.matrices import from_flint, to_flint
from .._runtime.kernel import Array, compiled_as, helper, inlined, not_unrolled

_MOST_ROUNDS = 16  # of shortening, which only keeps the entries small


@inlined
def find_terms(plane: Array, basis: Array, terms: Array) -> None:
    for i in range(len(basis)):
        total = 0
        for j in range(len(basis)):
            total -= plane[j] * basis[i, j]
        terms[i] = total


@not_unrolled
def _subtract(target: Array, source: Array, multiple: int) -> bool:
    """Return False, with the target spoilt, if an entry could reach about SAFE."""
    for j in range(len(target)):
        if abs(float(multiple) * source[j]) + abs(target[j]) >= SAFE:
            return False
        target[j] -= multiple * source[j]
    return True


@not_unrolled
def _gather_free_terms(basis: Array, terms: Array, axis: int) -> bool:
    """Leave their common divisor at `axis`, and 0 after it: Euclid's algorithm, on the steps too.

    It always reduces the largest term by the next, as Brun's does, which keeps the steps short.
    """
    while True:
        for place in range(axis, min(axis + 2, len(basis))):
            for other in range(place + 1, len(basis)):
                if abs(terms[other]) > abs(terms[place]):
                    terms[place], terms[other] = terms[other], terms[place]
                    for j in range(len(basis)):
                        basis[place, j], basis[other, j] = basis[other, j], basis[place, j]
        if axis + 1 == len(basis) or not terms[axis + 1]:
            break
        multiple = terms[axis] // terms[axis + 1]
        terms[axis] -= multiple * terms[axis + 1]
        if not _subtract(basis[axis], basis[axis + 1], multiple):
            return False
    if terms[axis] < 0:
        terms[axis] = -terms[axis]
        for j in range(len(basis)):
            basis[axis, j] = -basis[axis, j]
    return True


@not_unrolled
def _shorten(basis: Array, first_free: int) -> bool:
    """Subtract the nearest multiple of each free step from each other vector."""
    for _ in range(_MOST_ROUNDS):
        has_changed = False
        for free in range(first_free, len(basis)):
            for other in range(len(basis)):
                product = square = 0.0
                for j in range(basis.shape[1]):
                    product += float(basis[other, j]) * basis[free, j]
                    square += float(basis[free, j]) * basis[free, j]
                if other == free or abs(product) < 0.51 * square:
                    continue
                has_changed = True
                multiple = max(min(np.rint(product / square), SAFE), -SAFE)
                if not _subtract(basis[other], basis[free], int(multiple)):
                    return False
        if not has_changed:
            break
    return True


@helper
def _is_within(basis: Array, limit: int) -> bool:
    for i in range(len(basis)):
        for j in range(len(basis)):
            if abs(basis[i, j]) > limit:
                return False
    return True


def _fix_axis_in_words(basis: Array, terms: Array, level: int, limit: int) -> bool:
    axis = level + 1
    if not (_gather_free_terms(basis, terms, axis) and _shorten(basis[axis:], 1)):
        return False
    for i in range(axis):
        if not _subtract(basis[i], basis[axis], terms[i] // terms[axis]):
            return False
    return _shorten(basis, axis + 1) and _is_within(basis, limit)


@compiled_as(_fix_axis_in_words)
def fix_axis(basis: Array, terms: Array, level: int, limit: int) -> bool:
    """Make a facet's terms (r₀, …, r_level, a, 0, …, 0) with 0 ≤ rᵢ < a. Some free one is not 0.

    Return False if an entry would pass the limit. The terms are spoilt.
    """
    axis = level + 1
    vectors = exact(basis)
    divisors, turn = map(from_flint, to_flint(terms[axis:, None]).hnf(transform=True))
    vectors[axis:] = turn.dot(vectors[axis:])
    vectors[:axis] -= np.outer(exact(terms[:axis]) // divisors[0, 0], vectors[axis])
    if len(free := vectors[axis + 1 :]):
        free[:] = from_flint(to_flint(free).lll())
        vectors[: axis + 1] = shortened(vectors[: axis + 1], free)
    if limit and magnitude(vectors) > limit:
        return False
    basis[:] = vectors
    return True
