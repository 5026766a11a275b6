"""Polytopes that are given by inequalities."""

import math
import random
import re
from fractions import Fraction

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._api.inequalities import as_system
from digiconvex._polytopes import rational
from digiconvex._runtime.tasks import finish

from .. import oracle

METHODS = ["auto", "search", "rows", "barvinok"]
REACH = 3


def simplex(size, bound):
    return [*(-np.eye(size, size + 1, dtype=int)).tolist(), [1] * size + [bound]]


def awkward(seed):
    """Return a system within REACH that may be thin, flat, empty, redundant or repeated."""
    rng = random.Random(seed)
    size = 1 + seed % 4

    def bound(low, high):
        denominator = rng.choice([1, 1, 2, 3, 7])
        return Fraction(rng.randint(low * denominator, high * denominator), denominator)

    def row():
        return [rng.randint(-3, 3) for _ in range(size)] + [bound(-1, 4)]

    axes = np.vstack([np.eye(size, dtype=int), -np.eye(size, dtype=int)]).tolist()
    rows = [[*axis, bound(0, REACH)] for axis in axes] + [row() for _ in range(rng.randint(0, 3))]
    if rng.random() < 0.4:  # a hidden equation, or a thin slab
        *normal, level = rng.choice(rows[-2:])
        rows.append([-value for value in normal] + [rng.choice([0, 0, Fraction(1, 2), 1]) - level])
    rows += [[2 * value for value in rng.choice(rows)] for _ in range(rng.randint(0, 1))]
    rng.shuffle(rows)
    return rows, [row() for _ in range(rng.choice([0, 0, 0, 1, 1, 2]))]


def as_list(points):
    return list(map(tuple, points.tolist()))


@pytest.mark.parametrize("seed", range(160))
def test_every_question_agrees_with_the_oracle(seed):
    rows, equations = awkward(seed)
    body, points = dc.Inequalities(rows, equations), oracle.solutions(rows, equations, REACH)
    corners = oracle.corners_of_system(rows, equations)
    slack = [row for row in rows if any(oracle.dot(row[:-1], x) < row[-1] for x in corners)]
    inner = [x for x in points if all(oracle.dot(row[:-1], x) < row[-1] for row in slack)]
    for method in METHODS:
        assert dc.count_lattice_points(body, method=method) == len(points)
        assert dc.count_lattice_points(body, method=method, interior=True) == len(inner)
        assert as_list(dc.lattice_points(body, method=method)) == points
        some = as_list(dc.lattice_points(body, method=method, limit=2))
        assert len(some) == len(set(some) & set(points)) == min(len(points), 2)
    listed = np.array(points, int).reshape(-1, body.dimension)
    assert dc.lattice_points(body).shape == listed.shape
    assert np.array_equal(dc.convex_hull(body).vertices, dc.convex_hull(listed).vertices)
    if all(value.denominator == 1 for corner in corners for value in corner):
        assert dc.ehrhart_polynomial(body) == dc.ehrhart_polynomial(listed)
    else:
        with pytest.raises(ValueError, match="not a lattice point"):
            dc.h_star_vector(body)


@pytest.mark.parametrize("seed", range(1, 60, 2))
def test_shadows_of_too_many_facets_come_from_the_hull(seed, monkeypatch):
    monkeypatch.setattr(rational, "MOST_ELIMINATED", 0)
    rows, equations = awkward(seed)
    listed = dc.lattice_points(dc.Inequalities(rows, equations), method="rows")
    assert as_list(listed) == oracle.solutions(rows, equations, REACH)


@pytest.mark.parametrize("seed", range(48))
def test_a_far_and_sheared_copy_has_the_same_points(seed):
    rows, equations = awkward(seed)
    size, scale = len(rows[0]) - 1, [10**6, 2**62, 10**30][seed % 3]
    shear = np.eye(size, dtype=object) + scale * np.eye(size, k=1, dtype=object)
    shift = np.arange(1, size + 1).astype(object) * scale

    def moved(table):  # onto the y with shear·y + shift = x
        normals = [np.array(row[:-1], object) for row in table]
        return [[*(a @ shear), row[-1] - a @ shift] for a, row in zip(normals, table, strict=True)]

    body = dc.Inequalities(moved(rows), moved(equations))
    points = oracle.solutions(rows, equations, REACH)
    for method in ("auto", "rows", "barvinok"):  # the search keeps the axes, whose box is vast
        assert dc.count_lattice_points(body, method=method) == len(points)
    listed = dc.lattice_points(body)
    assert sorted(as_list(listed.astype(object) @ shear.T + shift)) == points
    assert np.array_equal(dc.convex_hull(body).vertices, dc.convex_hull(listed).vertices)


@pytest.mark.parametrize(
    ("size", "bound"), [(1, 10**30), (2, 10**18), (5, 10**9), (12, 99), (32, 1)]
)
def test_simplices_that_only_one_method_can_count(size, bound):
    body = dc.Inequalities(simplex(size, bound + Fraction(1, 3)))
    assert dc.count_lattice_points(body) == math.comb(bound + size, size)


def test_a_body_that_is_sheared_along_every_axis_gets_a_tight_box():
    forms = np.triu(np.array([[(-(10**6)) ** abs(j - i) for j in range(6)] for i in range(6)]))
    body = dc.Inequalities([*([*-form, 0] for form in forms), [*forms.sum(axis=0), 3]])
    low, high = finish(finish(as_system(body).bounded()).polytope()).box
    assert max(np.subtract(high, low)) <= 6
    assert len(dc.lattice_points(body)) == math.comb(9, 3)


def test_tables_with_given_sums():
    """MacMahon's formula counts the 3×3 tables whose rows and columns all add up to r."""
    lines = [*np.kron(np.eye(3, dtype=int), [1, 1, 1]), *np.kron([1, 1, 1], np.eye(3, dtype=int))]
    for r in (0, 1, 5, 10**12):
        body = dc.Inequalities(simplex(9, 0)[:-1], [[*line, r] for line in lines])
        assert dc.count_lattice_points(body) == sum(math.comb(r + i, 4) for i in (2, 3, 4))


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(12))
def test_cones_with_more_edges_than_facets(seed):
    """A pyramid over a product of simplices has such a cone at its apex, of any index."""
    rng, size = np.random.default_rng(seed), 4 + seed % 2
    walls = np.zeros((2 * size, size + 1), int)
    walls[:-2, : size - 1] = np.vstack([np.eye(size - 1), -np.eye(size - 1)])
    walls[:-2, -2], walls[-2] = -rng.integers(1, 3, 2 * size - 2), [0] * (size - 1) + [1, 2]
    skew = np.eye(size, dtype=int) * 2 + np.triu(rng.integers(-1, 2, (size, size)), 1)
    apex = [Fraction(int(value), 1 + seed % 3) for value in rng.integers(-2, 3, size)]
    rows = [[*(a @ skew), 2 * b + oracle.dot(a @ skew, apex)] for *a, b in walls[:-1].tolist()]
    body = dc.Inequalities(rows)
    box = np.indices([25] * size, np.int8).reshape(size, -1).T - 12
    for *normal, bound in body.rows.tolist():
        box = box[box @ normal <= bound]
    assert 0 < abs(box).max() < 12
    assert dc.count_lattice_points(body, method="barvinok") == len(box)


def test_a_hull_gives_its_own_inequalities_back():
    for points in ([(0, 0, 0), (4, 2, 0), (0, 2, 6)], [(3, 4)], np.empty((0, 2), int)):
        hull = dc.convex_hull(points)
        body = dc.Inequalities(hull.inequalities, hull.equations)
        assert np.array_equal(dc.lattice_points(body), dc.lattice_points(points))
        assert dc.h_star_vector(body) == dc.h_star_vector(points)


@pytest.mark.parametrize(
    ("rows", "equations"),
    [
        ([[-1, 0, 0], [0, -1, 0]], []),
        ([[1, 0, 4], [-1, 0, 0]], []),
        ([[0, 0, 0]], []),
        ([[1, 1, 0, 5]], [[1, -2, 3, 1]]),
        ([], [[2, 4, 1]]),
    ],
)
def test_an_unbounded_system_is_refused_with_a_direction(rows, equations):
    for ask in (dc.count_lattice_points, dc.lattice_points, dc.convex_hull, dc.h_star_vector):
        with pytest.raises(ValueError, match="unbounded") as caught:
            ask(dc.Inequalities(rows, equations))
        direction = list(map(int, re.findall(r"-?\d+", str(caught.value))))
        assert any(direction)
        assert all(oracle.dot(row[:-1], direction) <= 0 for row in rows)
        assert all(oracle.dot(row[:-1], direction) == 0 for row in equations)


@pytest.mark.parametrize(
    ("rows", "equations"),
    [([[1, 0, 0], [-1, 0, -1]], []), ([[0, 0, -1]], []), ([], [[1, 0, 1], [1, 0, 2]])],
)
def test_an_empty_system_need_not_bound_every_axis(rows, equations):
    body = dc.Inequalities(rows, equations)
    assert dc.count_lattice_points(body) == 0
    assert dc.convex_hull(body).affine_dimension == -1
    assert dc.h_star_vector(body) == ()


@pytest.mark.parametrize(
    ("rows", "equations", "error", "cause"),
    [
        ([[1, 0.1]], None, TypeError, "Fraction"),
        (np.full((2, 2), 0.5), None, TypeError, "float"),
        ([[1, 2.0**54]], None, ValueError, "may have been rounded"),
        (np.array([[1, 2**25]], np.float32), None, ValueError, "range .2.24. of float32"),
        ([np.array([1, 2**25], np.float32)], None, ValueError, "range .2.24. of float32"),
        ([[1, math.nan]], None, ValueError, "NaN"),
        ([[1, math.inf]], None, ValueError, "infinity"),
        ([[1, "1/2"]], None, TypeError, "integers or Fractions"),
        ([[1, 2], [1]], None, ValueError, "one length"),
        ([1, 2], None, ValueError, "table of rows"),
        ([[1, 2]], [[1, 2, 3]], ValueError, "equations have 3"),
        ([np.ma.array([1, 5], mask=[0, 1])], None, ValueError, "masked"),
        (np.ones((2, 2), "m8[ns]"), None, TypeError, "timedelta"),
        ([], None, ValueError, "no row"),
        ([[1]], None, ValueError, "1 to 32"),
        ([[1] * 34], None, ValueError, "1 to 32"),
        (None, None, TypeError, "NoneType"),
    ],
)
def test_bad_rows_are_refused(rows, equations, error, cause):
    with pytest.raises(error, match=cause):
        dc.Inequalities(rows, equations)


def test_rows_may_be_iterators():
    assert dc.count_lattice_points(dc.Inequalities(map(iter, simplex(2, 3)))) == 10


def test_what_needs_points_says_so():
    body = dc.Inequalities(simplex(2, 3))
    for ask in (dc.is_digital_convex, dc.check, dc.missing_points):
        with pytest.raises(TypeError, match="lattice_points lists"):
            ask(body)
    with pytest.raises(ValueError, match="'barvinok', not 'scan'"):
        dc.count_lattice_points(body, method="scan")


def test_a_list_too_long_for_memory_is_refused_but_a_few_points_come():
    body = dc.Inequalities(simplex(3, Fraction(10**12, 7)))
    with pytest.raises(ValueError, match="limit="):
        dc.lattice_points(body)
    assert len(dc.lattice_points(body, limit=5)) == 5
