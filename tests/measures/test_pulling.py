"""Volumes and h*-vectors from the pulling triangulation."""

import math
from itertools import permutations, product

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._driver.pointset import PointSet
from digiconvex._measures.exchange_kernels import LIMIT
from digiconvex._runtime.tasks import finish

from .. import oracle


def triangulated(points):
    return finish(PointSet(np.array(points)).polytope.triangulation())


def by_simplices(points):
    simplices = triangulated(points)
    volume = finish(simplices.volume())
    return volume, finish(simplices.h_star(volume))


def counts_of(heights, dilations):
    degree = len(heights) - 1
    return [
        sum(count * math.comb(t - j + degree, degree) for j, count in enumerate(heights[: t + 1]))
        for t in dilations
    ]


def check_against_the_oracle(seed):
    rng, size = np.random.default_rng(seed), 3 + seed % 2
    points = np.vstack([np.eye(size + 1, size, dtype=int), rng.integers(-1, 2, (4, size))])
    volume, heights = by_simplices(points)
    dilates = [oracle.Hull(t * points) for t in (1, 2)]
    assert counts_of(heights, (0, 1, 2)) == [1, *(len(hull.lattice_points()) for hull in dilates)]
    # By reciprocity, the reversed vector counts interior points.
    inner = [len(hull.lattice_points(interior=True)) for hull in dilates]
    assert counts_of([0, *heights[::-1]][:-1], (1, 2)) == inner
    assert sum(heights) == volume


@pytest.mark.parametrize("seed", range(12))
def test_dilates_have_the_oracles_counts(seed):
    check_against_the_oracle(seed)


@pytest.mark.parametrize("seed", range(4))
def test_the_same_when_interpreted(seed, interpreted):
    check_against_the_oracle(seed)


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(12))
def test_simplices_agree_with_cones(seed):
    rng, size = np.random.default_rng(seed), 4 + seed % 3
    points = rng.integers(0, 2 + seed // 3, (3 * size, size)) * rng.integers(1, 4, size)
    counts = [dc.count_lattice_points(t * points, method="barvinok") for t in range(1, size + 1)]
    assert counts_of(by_simplices(points)[1], range(1, size + 1)) == counts


@pytest.mark.compiled
def test_known_vectors():
    birkhoff = [np.eye(4, dtype=int)[list(order)].ravel() for order in permutations(range(4))]
    assert dc.h_star_vector(birkhoff) == (1, 14, 87, 148, 87, 14, 1, 0, 0, 0)  # OEIS A259473
    cube = list(product((0, 1), repeat=8))  # Eulerian numbers, from 8! simplices on two threads
    assert by_simplices(cube) == (40320, [1, 247, 4293, 15619, 15619, 4293, 247, 1, 0])
    cross = np.vstack([np.eye(11, dtype=int), -np.eye(11, dtype=int)])
    assert dc.h_star_vector(cross) == tuple(math.comb(11, j) for j in range(12))
    assert [dc.h_star_vector(points) for points in ([], [(4, 5)], [(0, 0), (3, 3)])] == [
        (),
        (1,),
        (1, 2),
    ]


@pytest.mark.compiled
def test_a_graph_that_outgrows_its_room():
    assert finish(triangulated(list(product((0, 1), repeat=12))).volume()) == math.factorial(12)


@pytest.mark.parametrize("side", [1, 90, 91, LIMIT // 5, LIMIT // 5 + 1, 2**40, 10**30])
def test_a_box_on_each_side_of_the_limit_of_floats(side):
    """90^4 is under LIMIT, and 91^4 over it."""
    box = list(product((0, side), repeat=4))
    simplices = triangulated(box)
    assert finish(simplices.volume()) == 24 * side**4
    assert simplices.is_narrow == (side <= 90)
    assert dc.ehrhart_polynomial(box) == tuple(math.comb(4, j) * side**j for j in range(5))
