"""Systems whose vertices, or whose rows, are far too many to visit."""

import math
from fractions import Fraction

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._api.inequalities import as_system
from digiconvex._barvinok import pivoting
from digiconvex._runtime import memory
from digiconvex._runtime.tasks import finish
from digiconvex._systems import counting, integer_hull, interior
from digiconvex._systems.system import BoundedSystem

from .. import oracle
from ..search.test_search import box_rows
from .test_systems import REACH, awkward


def tangents(count, radius):
    """Return rows with wide entries that touch a circle."""
    angles = np.random.default_rng(0).uniform(0, 2 * math.pi, count)
    return np.rint(10**9 * np.column_stack([np.cos(angles), np.sin(angles), [radius] * count]))


@pytest.mark.parametrize(("size", "top"), [(20, 1), (12, 10**6), (32, 10**30)])
def test_a_box_is_a_product(size, top):
    body = dc.Inequalities(box_rows(size, 0, top))
    assert dc.count_lattice_points(body) == (top + 1) ** size
    assert dc.count_lattice_points(body, interior=True) == (top - 1) ** size


def test_many_rows_in_many_dimensions_are_refused_or_found_empty():
    rows = np.random.default_rng(0).integers(-9, 10, (150, 10))
    rows[:, 0], rows[:, -1] = -abs(rows[:, 0]), abs(rows[:, -1])
    with pytest.raises(ValueError, match="unbounded"):
        dc.count_lattice_points(dc.Inequalities(rows))
    impossible = np.vstack([rows, -rows[:9].sum(axis=0) - np.eye(10, dtype=int)[-1]])
    assert dc.count_lattice_points(dc.Inequalities(impossible)) == 0


def test_a_sample_of_the_planes_does_not_decide():
    rows = tangents(600, 3.5).astype(int)
    expected = oracle.solutions(rows.tolist(), [], 4)
    assert dc.count_lattice_points(dc.Inequalities(rows), method="search") == len(expected)
    cup = rows[rows[:, 1] <= 0]
    with pytest.raises(ValueError, match="unbounded"):
        dc.count_lattice_points(dc.Inequalities(cup))
    for place in (1, len(cup) // 2):
        closed = np.insert(cup, place, [0, 1, 0], axis=0)
        assert dc.count_lattice_points(dc.Inequalities(closed)) == sum(y <= 0 for _, y in expected)
        emptied = np.insert(cup, place, [[1, 0, -1], [-1, 0, -1]], axis=0)
        assert dc.count_lattice_points(dc.Inequalities(emptied)) == 0


def test_one_point_of_a_vast_body_with_many_vertices():
    cuts = np.random.default_rng(0).integers(-9, 10, (30, 14))
    bounds = cuts.sum(axis=1) * 10**6 + 10**5
    rows = np.vstack([box_rows(14, 0, 2 * 10**6), np.column_stack([cuts, bounds])])
    (point,) = dc.lattice_points(dc.Inequalities(rows), limit=1)
    assert (rows[:, :-1] @ point <= rows[:, -1]).all()


@pytest.mark.parametrize("seed", range(60))
def test_pivoting_and_caps_alone_agree_with_the_oracle(seed):
    rows, equations = awkward(seed)
    points = np.array(oracle.solutions(rows, equations, REACH), int).reshape(-1, len(rows[0]) - 1)
    system = as_system(dc.Inequalities(rows, equations))
    if not (bounded := finish(system.bounded())):
        assert not len(points)
        return
    planes = system.half_spaces()
    planes = planes.astype(object) * 10**20 if seed % 5 == 0 else planes
    assert finish(pivoting.count(planes, bounded.box)) == len(points)
    found = dc.convex_hull(finish(integer_hull._by_caps(bounded)))
    assert np.array_equal(found.vertices, dc.convex_hull(points).vertices)


def test_the_integer_hull_of_a_triangle_with_too_many_rows():
    """The slope's period is 36,674, so vertices lie within that of the slanted side's ends."""
    a, b, c = 12223, 36674, 36674 * 10**8 + 1
    hull = dc.convex_hull(dc.Inequalities([[-1, 0, 0], [0, -1, 0], [a, b, c]]))
    xs = np.r_[: b + 1, c // a - b : c // a + 1]
    tops = np.column_stack([xs, (c - a * xs) // b])
    expected = dc.convex_hull(np.vstack([tops, [(0, 0), (c // a, 0)]]))
    assert np.array_equal(hull.vertices, expected.vertices)


def test_whole_floats_are_integers():
    rows = [[-1, 0, 0], [0, -1, 0], [2, 3, 12]]
    for given in (np.array(rows, float), np.array(rows, np.float32), [*rows[:2], [2.0, 3, 12.0]]):
        assert dc.Inequalities(given).rows.tolist() == rows


@pytest.mark.parametrize("seed", range(30))
def test_from_vertices_undoes_the_oracle(seed):
    rows, equations = awkward(seed)
    corners = oracle.corners_of_system(rows, equations)
    given = np.array(sorted(corners), object).reshape(-1, len(rows[0]) - 1)
    listed = dc.lattice_points(dc.Inequalities.from_vertices(given))
    assert list(map(tuple, listed.tolist())) == oracle.solutions(rows, equations, REACH)


@pytest.mark.parametrize(
    ("vertices", "error", "cause"),
    [
        ([], ValueError, "no vertex"),
        ([[0.5, 1]], TypeError, "Fraction"),
        ([[Fraction(1, 2)], [1, 2]], ValueError, "one length"),
        ([[0] * 33], ValueError, "1 to 32"),
    ],
)
def test_bad_vertices_are_refused(vertices, error, cause):
    with pytest.raises(error, match=cause):
        dc.Inequalities.from_vertices(vertices)


def test_equations_alone_can_bound_a_system():
    normals = np.random.default_rng(0).integers(-(10**9), 10**9, (20, 20))
    point = np.arange(20)
    equations = np.column_stack([normals, normals @ point])
    assert dc.lattice_points(dc.Inequalities([], equations)).tolist() == [point.tolist()]
    repeated = np.vstack([equations, equations[0] + equations[1]])
    assert dc.count_lattice_points(dc.Inequalities([], repeated), interior=True) == 1
    repeated[-1, -1] += 1
    assert dc.count_lattice_points(dc.Inequalities([], repeated)) == 0


def test_a_loose_box_neither_stalls_the_search_nor_makes_a_list_too_wide(monkeypatch):
    diamond = [[1, 1, 3], [1, -1, 3], [-1, 1, 3], [-1, -1, 3]]
    body = dc.Inequalities(diamond + box_rows(2, -(10**9), 10**9))
    assert dc.count_lattice_points(body, method="search") == 25
    assert len(dc.lattice_points(body, method="search")) == 25
    monkeypatch.setattr(memory, "list_fits", lambda size, _, wide=False: size < 99 and not wide)
    body = dc.Inequalities(box_rows(2, -(10**30), 10**30) * 50 + box_rows(2, 0, 4))
    assert len(dc.lattice_points(body)) == 25


def test_a_vast_system_with_no_point_is_found_empty():
    body = dc.Inequalities(box_rows(20, 0, 10**6), [[2] * 20 + [10**7 + 1]])
    assert dc.lattice_points(body, limit=1).shape == dc.convex_hull(body).vertices.shape == (0, 20)


@pytest.mark.parametrize("seed", range(20))
def test_both_ways_find_the_same_hidden_equations(seed):
    system = as_system(dc.Inequalities(*awkward(seed)))
    by_vertices = interior._equations_by_vertices(BoundedSystem(system, ([], [])))
    assert np.array_equal(finish(by_vertices), finish(interior._equations_by_programs(system)))


def test_the_vertices_count_a_body_beyond_the_range_of_floats():
    near = [[-2, 1, 0, 1], [0, -3, 1, 1], [1, 0, -5, 1], [2, 3, 5, 31]]
    vast = 2**1100
    sheared = [([a, b + vast * a, c + vast * b], bound) for a, b, c, bound in near]
    far = [[*normal, bound + sum(normal) * vast] for normal, bound in sheared]
    bounded = finish(as_system(dc.Inequalities(far)).bounded())
    expected = len(oracle.solutions(near, [], 16))
    assert finish(counting._count_by_vertices(bounded, "auto")) == expected
