"""Cones that must be split, which small hulls never have, against rows and the edge formula."""

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._barvinok import summing

from .. import oracle, samples
from ..samples import rows


@pytest.mark.parametrize("dimension", [2, 3, 4])
def test_splitting_down_to_index_1(dimension, monkeypatch):
    monkeypatch.setattr(summing, "leaf_index", lambda _: 1)
    monkeypatch.setattr("digiconvex._barvinok.bisection.LEAF_CELLS", 20)
    rng = np.random.default_rng(dimension)
    for _ in range(60 // dimension**2):
        points = samples.corners(rng, dimension)
        naive = oracle.Hull(points)
        for interior in (False, True):
            found = dc.count_lattice_points(points, method="barvinok", interior=interior)
            assert found == len(naive.lattice_points(interior))
        assert rows(dc.missing_points(points, method="barvinok")) == naive.missing_points()


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("dimension", "side"), [(2, 10**6), (3, 900), (4, 90), (5, 30), (6, 14), (7, 8)]
)
def test_against_rows(dimension, side):
    rng = np.random.default_rng(dimension)
    for scale in (1, 1, 2):  # a dilated set has groups that are not cyclic
        points = scale * rng.integers(0, side // scale, (dimension + 3, dimension))
        for interior in (False, True):
            options = {"points": points, "interior": interior}
            expected = dc.count_lattice_points(**options, method="rows")
            assert dc.count_lattice_points(**options, method="barvinok") == expected


@pytest.mark.compiled
@pytest.mark.parametrize("bits", [8, 19, 20, 21, 22, 40, 70])
def test_against_the_edge_formula_on_both_sides_of_a_machine_index(bits):
    rng = np.random.default_rng(bits)
    points = rng.integers(0, 2**30, (7 if bits < 40 else 4, 3)).astype(object) ** 3 % 2**bits
    terms = dc.ehrhart_polynomial(points)
    assert dc.count_lattice_points(points, method="barvinok") == sum(terms)
    inner = dc.count_lattice_points(points, method="barvinok", interior=True)
    assert (
        inner
        == dc.count_lattice_points(points, interior=True)
        == sum(terms[1::2]) - sum(terms[::2])
    )


def test_a_prime_that_divides_the_form_is_left_out(monkeypatch):
    points, primes = np.array([(0, 0), (1009, 1), (3, 700)]), [11, 2**31 - 1, 1_000_000_007]
    monkeypatch.setattr(summing, "_prime", lambda bits, rank: primes[rank])
    for shift in range(22):  # every residue of the index modulo 11 comes up
        points[2, 0] += 1
        assert dc.count_lattice_points(points, method="barvinok") == dc.count_lattice_points(
            points
        ), shift
