from fractions import Fraction
from math import factorial

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._hull import polyhedra

from .. import oracle, samples
from ..samples import rows

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


@pytest.mark.parametrize("dimension", [1, 2, 3, 4, 5])
def test_hull(dimension):
    rng = np.random.default_rng(dimension)
    for trial in range(30):
        points = np.vstack([samples.corners(rng, dimension), rng.integers(0, 3, (3, dimension))])
        move = samples.embedding(rng, dimension, trial % 3 // 2, 10 ** (trial % 4 * 7), trial**9)
        hull, naive = dc.convex_hull(move(points)), oracle.Hull(move(points))
        assert sorted(rows(hull.vertices)) == naive.vertices()
        assert hull.affine_dimension == naive.affine_dimension
        assert (len(hull.inequalities), len(hull.equations)) == (
            len(naive.facets),
            len(naive.equations),
        )
        if not naive.equations:
            assert set(rows(hull.inequalities)) == naive.facets
        queries = move(rng.integers(-1, 5, (40, dimension)))
        queries[::5, 0] += 1
        expected = [naive.contains(query) for query in rows(queries)]
        assert hull.contains(queries).tolist() == expected
        assert dc.in_convex_hull(move(points), queries).tolist() == expected
        by_rows = [
            all(oracle.dot(row, (*query, -1)) <= 0 for row in rows(hull.inequalities))
            and all(oracle.dot(row, (*query, -1)) == 0 for row in rows(hull.equations))
            for query in rows(queries)
        ]
        assert by_rows == expected


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_ehrhart_polynomial_and_volume(dimension):
    rng = np.random.default_rng(dimension)
    for _ in range(15):
        points = samples.corners(rng, dimension)
        terms, hull = dc.ehrhart_polynomial(points), dc.convex_hull(points)
        assert len(terms) == hull.affine_dimension + 1
        for t in range(dimension + 1):
            count = len(oracle.Hull(points * t).lattice_points())
            assert sum(term * t**power for power, term in enumerate(terms)) == count
        assert hull.volume == (terms[-1] if hull.affine_dimension == dimension else 0)


@pytest.mark.parametrize("dimension", [4, 5, 6])
def test_volume_is_the_leading_ehrhart_coefficient(dimension):
    rng = np.random.default_rng(dimension)
    for _ in range(4):
        points = rng.integers(0, 3, (dimension + 9, dimension))
        volume = dc.convex_hull(points).volume
        assert (
            volume == dc.ehrhart_polynomial(points)[dimension] >= Fraction(1, factorial(dimension))
        )


@pytest.mark.parametrize("dimension", [3, 4, 5, 6])
@pytest.mark.parametrize("width", [2, 10**3, 10**15])
def test_no_plane_depends_on_what_its_memory_held(dimension, width, monkeypatch):
    def dirty_planes(*arguments, clean=polyhedra.planes_for_any_set):
        planes = clean(*arguments)
        planes.floats.fill(np.nan)
        return planes

    monkeypatch.setattr(polyhedra, "planes_for_any_set", dirty_planes)
    sets = np.random.default_rng(dimension).integers(-width, width, (3, dimension + 4, dimension))
    sets[0, :, 0] = sets[0, :, 1]  # a flat one
    hulls = dc.convex_hull_batch(sets)
    found = (np.split(lines, ends[1:-1]) for lines, ends in (hulls.vertices, hulls.inequalities))
    for points, vertices, inequalities in zip(sets, *found, strict=True):
        naive = oracle.Hull(points)
        assert rows(vertices) == naive.vertices()
        assert naive.equations or set(rows(inequalities)) == naive.facets


@pytest.mark.parametrize("bits", [20, 21, 22, 42, 43, 60, 61, 62])
def test_the_volume_of_a_small_solid_in_each_number_of_limbs(bits):
    sides = [2**bits - 1, 2**bits - 2, 2**bits - 3]
    corners = np.argwhere(np.ones((2, 2, 2), bool)) * sides - 2 ** (bits - 1)
    volume = sides[0] * sides[1] * sides[2]
    assert dc.convex_hull(corners).volume == volume
    assert dc.convex_hull(corners[[0, 1, 2, 4]]).volume == Fraction(volume, 6)
