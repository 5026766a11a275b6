"""Hulls in the place of points, their equality, and lists of interior points."""

import pickle
from collections import deque

import numpy as np
import pytest

import digiconvex as dc

from .. import oracle
from ..samples import corners, embedding, rows

CALLS = [
    dc.count_lattice_points,
    dc.lattice_points,
    dc.surrounding_set,
    dc.ehrhart_polynomial,
    dc.h_star_vector,
    dc.fully_convex_envelope,
    dc.normal_form,
    lambda points: dc.lattice_width(points)[0],
    lambda points: dc.convex_hull(points).inequalities,
    lambda points: dc.in_convex_hull(points, [(1, 1, 1), (2, 0, 1)]),
    lambda points: dc.lattice_points(points, method="scan"),
]


@pytest.mark.parametrize("seed", range(6))
def test_a_hull_gives_the_answers_of_its_points(seed):
    points = corners(np.random.default_rng(seed), 3)[: seed * 2]
    for hull in (dc.convex_hull(points), dc.check(points).hull, dc.convex_hull_batch([points])[0]):
        for call in CALLS:
            assert np.array_equal(call(hull), call(points))


def test_batches_take_hulls():
    sets = [[(0, 0), (4, 0), (1, 1), (0, 3)], [(2, 2)], []]
    hulls = dc.convex_hull_batch(sets)
    hulls.vertices.points[:] = 7
    listed = list(hulls)
    listed[0].vertices[:] = 7
    assert len(dc.fully_convex_envelope(listed[0])) > 1
    column = np.array(listed, object)
    for given in (hulls, listed, deque(listed), column, [listed[0], *sets[1:]]):
        assert dc.count_lattice_points_batch(given).tolist() == [11, 1, 0]
        assert dc.lattice_width_batch(iter(given)).tolist() == [3, 0, 0]
        assert list(dc.convex_hull_batch(given)) == list(hulls)
        for call in (dc.lattice_points_batch, dc.normal_form_batch):
            assert all(map(np.array_equal, call(given), call(sets)))


def test_hulls_are_equal_by_their_vertices():
    square = dc.convex_hull([(0, 0), (2, 0), (0, 2), (2, 2)])
    same = dc.convex_hull(np.ones((3, 3), bool))
    same.vertices[:] = 7
    assert len({square, same, pickle.loads(pickle.dumps(square))}) == 1
    assert square != dc.convex_hull([(0, 0), (2, 0), (0, 2)])
    assert dc.convex_hull([(1, 2)]) != dc.convex_hull([(1,), (2,)])
    assert square != "square"


def test_what_needs_the_set_itself_says_so():
    for call in (dc.is_digital_convex, dc.missing_points, dc.convex_layers):
        with pytest.raises(TypeError, match="not Hull; this call needs the set itself"):
            call(dc.convex_hull([(0, 0)]))
    hulls = dc.convex_hull_batch([[(0, 0)]])
    with pytest.raises(TypeError, match="ends in _batch"):
        dc.normal_form(hulls)
    with pytest.raises(ValueError, match="not with Hulls"):
        dc.normal_form_batch(hulls, [0, 1])


def test_a_scan_lists_a_few_interior_points_of_very_many():
    triangle = [(0, 0), (10**6, 0), (0, 10**6)]
    found = dc.lattice_points(triangle, interior=True, limit=2, method="scan")
    assert len(found) == 2
    assert ((found > 0).all(axis=1) & (found.sum(axis=1) < 10**6)).all()


@pytest.mark.parametrize("seed", range(24))
def test_interior_lists_agree_with_the_oracle(seed):
    rng, size = np.random.default_rng(seed), 1 + seed % 3
    points = corners(rng, size) * 2
    move = embedding(rng, size, seed % 2, 9, [0, 10**30][seed // 12])
    expected = sorted(rows(move(oracle.Hull(points).lattice_points(interior=True))))
    hull = dc.convex_hull(move(points))
    body = dc.Inequalities(hull.inequalities, hull.equations)
    assert rows(dc.lattice_points(body, interior=True)) == expected
    for method in ("auto", "rows", "barvinok", "scan"):
        assert rows(dc.lattice_points(hull, interior=True, method=method)) == expected
        some = rows(dc.lattice_points(move(points), interior=True, method=method, limit=2))
        assert len(some) == len(set(some) & set(expected)) == min(len(expected), 2)
    with pytest.raises(ValueError, match="boundary"):
        dc.lattice_points(points, interior=True, method="lp")
