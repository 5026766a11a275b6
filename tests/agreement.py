"""What every counting method must get right. Each subject runs it with its own method."""

import numpy as np
import pytest

import digiconvex as dc

from . import oracle, samples
from .samples import rows

SIZES = [
    (1, 20),
    (2, 100),
    (3, 60),
    (4, 24),
    (5, 10),
    pytest.param(6, 6, marks=pytest.mark.compiled),
]


def cases(dimension, count):
    """Yield sets with their hull's points: as drawn, then sheared, flat, or far away."""
    rng = np.random.default_rng(dimension)
    for trial in range(count):
        points, filled = samples.small_set(rng, dimension)
        size = int(rng.choice(np.array([1, 30, 10**6, *samples.BOUNDARIES[::3]], object)))
        extra, shift = (
            int(rng.choice([0, 0, 1, 3])),
            int(rng.choice(np.array([0, 2**62, 10**30], object))),
        )
        move = samples.embedding(rng, dimension, extra, size, shift) if trial % 2 else np.array
        yield samples.jumbled(rng, move(points)), sorted(rows(move(filled)))


def verdict_count_and_lists(dimension, count, method):
    for points, filled in cases(dimension, count):
        missing = sorted(set(filled) - oracle.as_set(points))
        assert dc.is_digital_convex(points, method=method) == (not missing)
        assert dc.count_lattice_points(points, method=method) == len(filled)
        assert rows(dc.lattice_points(points, method=method)) == filled
        assert rows(dc.missing_points(points, method=method)) == missing
        some = rows(dc.missing_points(points, method=method, limit=2))
        assert len(some) == min(len(missing), 2)
        assert some == sorted(set(some) & set(missing))


def interior(dimension, method):
    rng = np.random.default_rng(dimension)
    for trial in range(25):
        points = samples.corners(rng, dimension) * (1 + trial % 2)
        moved = samples.embedding(rng, dimension, trial % 3, 10 ** (trial % 5 * 5))(points)
        expected = len(oracle.Hull(points).lattice_points(interior=True))
        assert dc.count_lattice_points(moved, interior=True, method=method) == expected
