"""The search for the solutions of inequalities, and the box that it starts from."""

import math

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._search import search
from digiconvex._search.box_kernels import propagate

from .. import oracle


def box_rows(size, low, high):
    axes = np.eye(size, dtype=int).tolist()
    return [[*axis, high] for axis in axes] + [[-x for x in axis] + [-low] for axis in axes]


def ways_to_each_sum(weights, top):
    """Multiply out the polynomials 1 + z^w + … + z^(top·w)."""
    ways = {0: 1}
    for weight in weights:
        after = {}
        for total, number in ways.items():
            for times in range(top + 1):
                after[total + times * weight] = after.get(total + times * weight, 0) + number
        ways = after
    return ways


@pytest.mark.parametrize("method", ["search", "auto"])
@pytest.mark.parametrize(("size", "top", "heaviest"), [(18, 1, 30), (12, 9, 1), (32, 9, 3)])
def test_knapsacks_and_dice(size, top, heaviest, method):
    weights = np.random.default_rng(size).integers(1, heaviest + 1, size).tolist()
    ways, bound = ways_to_each_sum(weights, top), sum(weights) * top // 2
    rows = box_rows(size, 0, top)
    exactly = dc.Inequalities(rows, [[*weights, bound]])
    assert dc.count_lattice_points(exactly, method=method) == ways[bound]
    at_most = dc.Inequalities([*rows, [*weights, bound]])
    expected = sum(number for total, number in ways.items() if total <= bound)
    assert dc.count_lattice_points(at_most, method=method) == expected


@pytest.mark.parametrize("scale", [1, 2**55, 10**30])
@pytest.mark.parametrize("memo_bytes", [1, 1 << 20])
def test_neither_wide_planes_nor_a_full_memo_change_the_answer(scale, memo_bytes, monkeypatch):
    monkeypatch.setattr(search, "_MOST_MEMO_BYTES", memo_bytes)
    cuts = [[3 * scale, scale + 1, -2 * scale, scale, 2 * scale], [1, -1, 1, 2, 3]]
    rows = box_rows(4, -2, 2) + cuts
    expected = oracle.solutions(rows, [], 2)
    assert dc.count_lattice_points(dc.Inequalities(rows), method="search") == len(expected)
    listed = dc.lattice_points(dc.Inequalities(rows), method="search")
    assert list(map(tuple, listed.tolist())) == expected


def test_a_long_list_comes_in_many_slices():
    body = dc.Inequalities([*box_rows(14, 0, 1), [1] * 14 + [7]])
    listed = dc.lattice_points(body, method="search")
    cube = np.indices((2,) * 14).reshape(14, -1).T
    assert np.array_equal(listed, cube[cube.sum(axis=1) <= 7])
    assert len(listed) == sum(math.comb(14, ones) for ones in range(8))


@pytest.mark.parametrize("seed", range(20))
def test_a_propagated_box_holds_every_solution(seed):
    rng = np.random.default_rng(seed)
    rows = np.vstack([box_rows(3, -3, 3), rng.integers(-3, 4, (2, 4))])
    (low, high), is_found = propagate(rows * (1, 1, 1, -1))
    assert is_found
    assert all((low <= x).all() and (x <= high).all() for x in oracle.solutions(rows, [], 3))


def test_propagation_passes_bounds_along_a_chain_and_invents_none():
    chain = np.array([[1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -5], [-1, 0, 0, 2]])
    corners, is_found = propagate(chain)
    assert (corners.tolist(), is_found) == ([[2, 2, 2], [5, 5, 5]], True)
    assert not propagate(chain[:-1])[1]
