from math import comb

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._driver.pointset import PointSet
from digiconvex._questions import columns
from tests import oracle


def naive_row(points, dimension):
    if not len(points):
        return [0, 0, 0, 0, 0, -1, 0, 0, 1]
    hull = oracle.Hull(points)
    total, size, vertices = len(hull.lattice_points()), len(hull.points), hull.vertices()
    volume = 0
    if hull.affine_dimension == dimension:  # the last difference of the Ehrhart polynomial
        for t in range(-(dimension // 2), dimension - dimension // 2 + 1):
            dilated = oracle.Hull(abs(t) * np.array(vertices)).lattice_points(interior=t < 0)
            value = len(dilated) * (-1) ** (dimension * (t < 0))
            k = t + dimension // 2
            volume += (-1) ** (dimension - k) * comb(dimension, k) * value
    interior = len(hull.lattice_points(interior=True))
    counts = [size, total, total - size, interior]
    return [*counts, len(vertices), hull.affine_dimension, volume, len(hull.facets), size / total]


def rows(table):
    return [list(row) for row in zip(*(column.tolist() for column in table.values()), strict=True)]


def draw(dimension, side, cases):
    rng = np.random.default_rng(dimension)
    for _ in range(cases):
        points = rng.integers(0, side, (rng.integers(0, dimension + 5), dimension))
        if rng.random() < 0.3:
            points[:, 0] = points[:, -1]
        yield points


@pytest.mark.parametrize(
    ("dimension", "side", "cases"), [(1, 9, 20), (2, 7, 150), (3, 4, 100), (4, 3, 40), (5, 2, 12)]
)
def test_kernels_against_the_oracle(dimension, side, cases, monkeypatch):
    monkeypatch.setattr(PointSet, "of_lines", lambda *_: pytest.fail("a set left the stages"))
    sets = list(draw(dimension, side, cases))
    expected = [naive_row(points, dimension) for points in sets]
    assert rows(dc.describe_batch(sets)) == expected
    masks = np.zeros((cases, *[side] * dimension), bool)
    for mask, points in zip(masks, sets, strict=True):
        mask[tuple(points.T)] = True
    assert rows(dc.describe_batch(masks)) == expected


@pytest.mark.parametrize(("dimension", "side"), [(1, 9), (2, 30), (3, 9), (4, 3), (6, 3), (9, 2)])
def test_the_drivers_agree(dimension, side):
    sets = list(draw(dimension, side, 25)) + [np.argwhere(np.ones((3,) * min(dimension, 4)))] * (
        dimension < 5
    )
    far = [points.astype(object) + 2**70 for points in sets]
    table = dc.describe_batch(sets)
    assert rows(dc.describe_batch(far)) == rows(table)
    assert list(table) == list(columns.STATISTICS)


def test_wide_values_and_flat_masks():
    table = dc.describe_batch([[(0, 0), (10**20, 0), (0, 10**20)], [(1, 1)]])
    assert table["normalized_volume"].tolist() == [10**40, 0]
    assert table["n_vertices"].dtype == np.int64
    assert rows(dc.describe_batch(np.ones((1, 3, 1, 3), bool))) == [[9, 9, 0, 1, 4, 2, 0, 4, 1]]
    assert rows(dc.describe_batch([])) == []
