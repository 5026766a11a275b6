from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import digiconvex as dc
from tests import oracle


def naive_envelope(points):
    """Extr(Skel(Star(CvxH))), cell by cell, until nothing changes."""
    nudge = Fraction(1, 10**9)
    while True:
        hull = oracle.Hull(dc.convex_hull(list(points)).vertices)
        star = []
        for low, extent in product(hull.box(), product((0, 1), repeat=len(hull.points[0]))):
            start = [a - b * nudge for a, b in zip(low, extent, strict=True)]
            stop = [a + b + b * nudge for a, b in zip(low, extent, strict=True)]
            if oracle.meets(hull, start, stop):
                star.append(set(product(*({a, a + b} for a, b in zip(low, extent, strict=True)))))
        grown = set().union(*(cell for cell in star if not any(face < cell for face in star)))
        if grown == oracle.as_set(points):
            return sorted(grown)
        points = grown


@pytest.mark.parametrize(("dimension", "side", "cases"), [(1, 9, 2), (2, 7, 12), (3, 4, 4)])
def test_against_the_definition(dimension, side, cases):
    rng = np.random.default_rng(dimension)
    for _ in range(cases):
        points = rng.integers(0, side, (rng.integers(2, 4), dimension))
        assert list(map(tuple, dc.fully_convex_envelope(points).tolist())) == naive_envelope(points)


def sets():
    rng = np.random.default_rng(0)
    yield np.array([(5, 1, 9), (8, 1, 8), (9, 1, 1)])
    yield from (
        rng.integers(0, side, (n, d))
        for n, d, side in ((2, 2, 900), (3, 3, 30), (3, 4, 6), (3, 5, 4))
    )
    yield np.array([(0, 0, 0), (3, 7, 2)], object) + 10**25
    yield rng.integers(0, 2, (40, 20))


@pytest.mark.filterwarnings("ignore:this array holds only")
@pytest.mark.parametrize("points", list(sets()))
def test_it_is_fully_convex_holds_its_set_and_is_idempotent(points):
    envelope = dc.fully_convex_envelope(points)
    assert dc.is_fully_convex(envelope)
    assert oracle.as_set(points) <= oracle.as_set(envelope)
    assert np.array_equal(dc.fully_convex_envelope(envelope), envelope)
    assert ((envelope >= points.min(axis=0)) & (envelope <= points.max(axis=0))).all()


def test_masks_and_limits():
    mask = np.zeros((4, 9, 5), bool)
    assert np.array_equal(dc.fully_convex_envelope(mask), mask)
    mask[1, 0, 4] = mask[3, 7, 0] = True
    expected = dc.fully_convex_envelope(np.argwhere(mask))
    assert np.array_equal(np.argwhere(dc.fully_convex_envelope(mask)), expected)
    with pytest.raises(ValueError, match="does not fit in memory"):
        dc.fully_convex_envelope([(0, 0), (1, 10**15)])
