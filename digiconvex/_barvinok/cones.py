"""Barvinok's signed decomposition of simplicial cones, many cones at a time.

Cones are half-open, so that the signed sum is exact with no lower-dimensional terms: a point
belongs to a cone if it is inside after a small nudge along one direction into the tangent cone.
"""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._lattice.arrays import exact
from .._lattice.frames import to_flint
from .._runtime.kernel import Array


class Cones(NamedTuple):
    """Simplicial cones with rays B and index D = |det B| (`det`), as Python integers.

    `dual` is D·B⁻¹ applied to the nudge, to the unit vectors, and to the apex's fractional part
    times its denominator. `slopes` is the generic linear form on each ray.
    """

    dual: Array
    slopes: Array
    det: Array
    sign: Array
    vertex: Array
    share: Array  # of the whole work, for the progress bar

    def take(self, which: Array | slice) -> "Cones":
        return Cones(*(field[which] for field in self))

    def first_values(self, denominators: Array) -> Array:
        """Return the least value that each dual form takes on a lattice point of its cone."""
        order = self.dual[:, :, 0].copy()
        for column in range(1, self.dual.shape[2] - 1):  # ties are nudged along each axis in turn
            if not (tied := order == 0).any():
                break
            order[tied] = self.dual[:, :, column][tied]
        closed = (order > 0).astype(np.int64).astype(object)
        return (self.dual[:, :, -1] - closed) // denominators[self.vertex, None] + 1


def split(cones: Cones) -> Cones:
    """Swap a short vector for each ray in turn, which gives cones of much smaller index."""
    short = _short_vectors(cones)
    parent, swapped = np.nonzero(short)
    each = np.arange(len(parent))
    weights, index, dual = short[parent], cones.det[parent], cones.dual[parent]
    pivot = weights[each, swapped]
    sign = np.where(pivot > 0, 1, -1)
    pivot_row = dual[each, swapped] * sign[:, None]
    dual = dual * abs(pivot)[:, None, None] - weights[:, :, None] * pivot_row[:, None, :]
    dual //= index[:, None, None]
    dual[each, swapped] = pivot_row
    slopes = cones.slopes[parent]
    slopes[each, swapped] = ((short * cones.slopes).sum(axis=1) // cones.det)[parent]
    share = (cones.share / np.bincount(parent))[parent]
    return Cones(dual, slopes, abs(pivot), cones.sign[parent] * sign, cones.vertex[parent], share)


def _short_vectors(cones: Cones) -> Array:
    """Return per cone D times the coordinates, in its rays, of a lattice vector short in them."""
    count, size = cones.slopes.shape
    entries = [to_flint(dual[:, 1:-1].T).lll().entries() for dual in cones.dual]
    bases, index = exact(entries).reshape(count, size, size), cones.det[:, None]
    # Whole rays can be subtracted, which makes every coordinate at most 1/2.
    bases = (bases + index[:, None] // 2) % index[:, None] - index[:, None] // 2
    sizes = abs(bases).max(axis=2)
    shortest = np.where(sizes == 0, index, sizes).min(axis=1)[:, None, None]
    scaled = (np.clip(bases, -shortest << 30, shortest << 30) / shortest).astype(float)
    mixes = _mixes(size)
    trials = abs(mixes @ scaled)
    cost = np.sqrt(trials).sum(axis=2)
    cost[(trials.max(axis=2) > 2) | (trials.max(axis=2) < 1e-3)] = np.inf
    short = (mixes[cost.argmin(axis=1)].astype(object)[:, :, None] * bases).sum(axis=1)
    short = (short + index // 2) % index - index // 2
    failed = ~(short != 0).any(axis=1)  # the floats chose a sum of whole rays
    short[failed] = bases[failed, sizes[failed].argmax(axis=1)]
    # A vector opposite to the cone would make the pieces cover all of space.
    return np.where((short > 0).any(axis=1)[:, None], short, -short)


@cache
def _mixes(size: int) -> Array:
    """Return the combinations of a reduced basis that are worth trying."""
    units = np.eye(size, dtype=np.int64)
    pairs = [a + sign * b for a, b in combinations(units, 2) for sign in (1, -1)]
    return np.array([*units, *pairs])
