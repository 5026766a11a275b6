"""Seeded sets, and maps that preserve their answers. Nothing here comes from the package."""

from functools import cache
from math import prod

import numpy as np

from . import oracle

# Each side of every switch between integer widths.
BOUNDARIES = [
    2**bits + step for bits in (15, 30, 31, 32, 44, 55, 60, 61, 62, 63, 64) for step in (-3, 2)
]


def rows(points):
    return [tuple(point) for point in np.asarray(points).tolist()]


def ball(radius, dimension):
    axes = np.ogrid[(slice(-radius, radius + 1),) * dimension]
    return sum(axis * axis for axis in axes) <= radius * radius


def corners(rng, dimension):
    side = {1: 12, 2: 9, 3: 5, 4: 4}.get(dimension, 3)
    return rng.integers(0, side, (rng.integers(1, dimension + 4), dimension))


def small_set(rng, dimension):
    """Return a set and its hull's points. It is filled, nearly filled, or just scattered."""
    seeds = corners(rng, dimension)
    filled = np.array(oracle.Hull(seeds).lattice_points())
    keep = rng.random(len(filled)) < rng.choice([1, 1, 0.8, 0])
    return np.vstack([seeds, filled[keep]]), filled


def unimodular(rng, dimension, size):
    """Return a matrix of determinant ±1 whose entries are of about this size."""
    matrix = np.eye(dimension, dtype=object)[rng.permutation(dimension)]
    while dimension > 1:
        i, j = rng.choice(dimension, 2, replace=False)
        room = size // max(abs(matrix[j]).max(), 1)
        factor = max(min(room, int(size**0.4) + 1) * int(rng.integers(50, 101)) // 100, 1)
        matrix[i] += int(rng.choice([-1, 1])) * factor * matrix[j]
        if 2 * abs(matrix).max() >= size:
            break
    return matrix


def embedding(rng, dimension, extra=0, size=1, shift=0):
    """Return a map of Z^dimension onto a sublattice of Z^(dimension + extra)."""
    matrix = unimodular(rng, dimension + extra, size)[:dimension]
    offset = np.array(
        [shift * int(sign) for sign in rng.choice([-1, 1], dimension + extra)], object
    )

    def apply(points):
        moved = np.array(points, object).reshape(-1, dimension) @ matrix + offset
        fits = not moved.size or -(2**63) <= moved.min() <= moved.max() < 2**63
        return moved.astype(np.int64) if fits else moved

    return apply


def jumbled(rng, points):
    """Return the points shuffled, with some repeated."""
    repeats = rng.integers(0, len(points), rng.integers(0, len(points) + 1))
    return points[rng.permutation(np.concatenate([np.arange(len(points)), repeats]))]


CONVEX_SUBSETS = {
    (3, 3): 214,
    (3, 5): 1896,
    (4, 4): 2856,
    (4, 5): 9102,
    (2, 2, 3): 2401,
    (2, 3, 3): 45796,
}


@cache
def all_subsets(shape):
    cells = prod(shape)
    return (np.arange(2**cells)[:, None] >> np.arange(cells) & 1).astype(bool).reshape(-1, *shape)


def layouts(rng, points):
    yield points
    yield np.asfortranarray(points)
    yield points.astype(np.int32)
    yield np.repeat(points, 2, axis=1)[:, ::2]
    yield points[::-1]
    yield np.repeat(points, 2, axis=0)
    yield jumbled(rng, points)
    yield np.asfortranarray(jumbled(rng, points))
    yield np.vstack([points[len(points) // 2 :], points[: len(points) // 2]])


def ellipsoid(rng, radius, dimension):
    grid = np.argwhere(np.ones((2 * radius + 1,) * dimension, bool)) - radius
    form = 3 * np.eye(dimension, dtype=int) + np.triu(rng.integers(-1, 2, (dimension,) * 2), 1)
    return grid[((grid @ form + rng.integers(0, 3, dimension)) ** 2).sum(axis=1) <= 6 * radius**2]


def without_middle(points):
    index = int(abs(points - points.mean(axis=0)).sum(axis=1).argmin())
    return np.delete(points, index, axis=0), points[index]
