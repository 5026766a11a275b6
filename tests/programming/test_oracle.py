import random

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._programming import extremes
from digiconvex._programming import oracle as programming
from digiconvex._runtime.tasks import finish

from .. import oracle
from ..samples import rows


@pytest.mark.parametrize("dimension", [3, 4])
def test_vertices_by_programming(dimension, monkeypatch):
    monkeypatch.setattr(extremes, "_LEAST_TESTED", 1)
    rng = np.random.default_rng(dimension)
    for scale in (1, 1, 1, 1, 10**20):
        corners = np.vstack([np.eye(dimension + 1, dimension), rng.integers(0, 2, (3, dimension))])
        corners = corners.astype(int).astype(object) * scale
        means = (corners[:, None] + corners).reshape(-1, dimension)  # on faces of each dimension
        points = np.array(sorted(set(rows(means))), object if scale > 1 else int)
        found = finish(extremes.extreme_points(points))
        assert rows(found) == oracle.Hull(2 * corners).vertices()


@pytest.mark.compiled
def test_the_vertices_of_a_hull_with_too_many_facets():
    corners = np.unique(np.random.default_rng(0).integers(0, 2, (200, 20)), axis=0)
    points = np.vstack([corners[1:] + corners[:-1], 2 * corners])
    assert rows(dc.convex_hull(points).vertices) == rows(2 * corners)


@pytest.mark.compiled
def test_a_linear_program_that_takes_many_slices(monkeypatch):
    resumed, locate = [], programming.locate

    def spy(*arguments, **options):
        resumed.append(arguments[-1])
        return locate(*arguments, **options)

    monkeypatch.setattr(programming, "locate", spy)
    generator = random.Random(0)
    points = 2 * np.array([[generator.getrandbits(260) for _ in range(16)] for _ in range(60)])
    top = points[points[:, 0].argmax()]
    queries = [(points[0] + points[1]) // 2, top, top + np.eye(16, dtype=object)[0]]
    assert dc.in_convex_hull(points, queries).tolist() == [True, True, False]
    assert any(resumed)
