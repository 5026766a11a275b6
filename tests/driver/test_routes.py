"""Which input takes which way. No answer depends on it, so only these tests see a route move."""

import numpy as np
import pytest

import digiconvex as dc
from digiconvex import _thresholds as thresholds
from digiconvex._runtime import memory

from .. import samples
from ..probes import calls_in


def visited(call, source):
    call(source)
    return calls_in(lambda: call(source))


def strip(size):
    return np.column_stack(np.divmod(np.arange(size), 64))


def shuffled(size):
    return np.random.default_rng(0).permutation(strip(size))


def scattered(size, dimension=2, side=10**6):
    return np.random.default_rng(0).integers(0, side, (size, dimension))


def ball(radius, dimension):
    return sum(x * x for x in np.ogrid[(slice(-radius, radius + 1),) * dimension]) <= radius**2


def vertices(points):
    return dc.convex_hull(points).vertices


@pytest.mark.parametrize(
    ("size", "make", "call", "way"),
    [
        (thresholds.FEW_LINES, strip, dc.check, "find_sorted_runs"),
        (thresholds.FEW_LINES, lambda n: shuffled(n) @ [[1, 999], [0, 1]], dc.check, "mark_cells"),
        (thresholds.FEW_LINES, lambda n: scattered(n, 3), vertices, "build_meshes"),
        (thresholds.THREADED_READ_FROM, shuffled, dc.check, "mark_cells"),
        (thresholds.QUICKHULL_FROM, scattered, vertices, "take_steps"),
        (thresholds.SHEDDING_FROM, lambda n: scattered(n, 3), vertices, "without_the_inside"),
        (thresholds.KEYED_SORT_FROM, scattered, lambda s: dc.check(s).n_points, "distinct_keys"),
    ],
)
def test_a_way_begins_at_its_threshold(size, make, call, way):
    assert way not in visited(call, make(size - 1))
    assert way in visited(call, make(size))


@pytest.mark.parametrize("dimension", [2, 3, 4, 5])
@pytest.mark.parametrize("call", [dc.check, dc.missing_points, dc.count_lattice_points, vertices])
def test_a_dense_set_stays_in_the_stages(call, dimension):
    for source in (ball(3, dimension), np.argwhere(ball(3, dimension))):
        assert "_new_polytope" not in visited(call, source)


@pytest.mark.parametrize("call", [dc.check, dc.missing_points, dc.count_lattice_points, vertices])
@pytest.mark.parametrize(("own", "outer"), [(1, 2), (1, 3), (2, 3), (3, 7), (12, 14)])
def test_a_flat_or_sheared_set_stays_in_the_stages(call, own, outer):
    rng = np.random.default_rng(own)
    points = np.pad(rng.integers(0, 3, (own + 2, own)), [(0, 0), (0, outer - own)])
    sheared = points @ dc.random.unimodular(outer, 3 * outer, rng=0)
    assert not {"find_runs", "count_generally", "search_for_hull"} & set(visited(call, sheared))


def test_a_set_that_a_stage_turns_down_goes_on_to_the_general_methods():
    assert "_new_polytope" in visited(dc.count_lattice_points, scattered(5, 3))
    assert "_new_polytope" in visited(vertices, scattered(5, 3).astype(object) << 70)


def without(mask, *cell):
    mask = mask.copy()
    mask[cell] = False
    return mask


@pytest.mark.parametrize(
    ("mask", "method"),
    [
        (ball(9, 2), "pick"),
        (without(ball(9, 2), 9, 9), "gap"),
        (without(ball(9, 2), 9), "pick"),
        (ball(9, 2)[:, None], "pick"),
        (ball(4, 3), "rows"),
        (ball(14, 3), "rows"),
        (without(ball(4, 3), 4, 4, 4), "gap"),
        (np.pad(np.ones((2,) * 6, bool), 1), "cube"),
        (np.kron(np.ones((3, 3), bool), np.arange(400).reshape(20, 20) == 0), "midpoint"),
    ],
)
def test_a_set_has_one_method_in_every_form(mask, method):
    points = np.argwhere(mask)
    mixed = np.random.default_rng(0).permutation(points)
    for source in (mask, np.asfortranarray(mask), points, mixed, mixed.astype(np.int32)):
        assert dc.check(source).method == method


@pytest.mark.parametrize(
    "call", [dc.missing_points, dc.convex_hull_mask, lambda s: dc.check(s).witness]
)
def test_a_slab_keeps_its_runs(call, monkeypatch):
    slab = np.zeros((2, 300, 300), bool)
    slab[1] = True
    slab[1, 5] = False
    monkeypatch.setattr(memory, "list_fits", lambda count, *_, **__: count < 1000)
    found = np.asarray(call(slab))
    if found.dtype == bool:
        assert found.sum(axis=(1, 2)).tolist() == [0, 300**2]
    else:
        assert found.reshape(-1, 3).tolist() == [[1, 5, z] for z in range(found.size // 3)] != []


@pytest.mark.filterwarnings("ignore:this array holds only")
@pytest.mark.parametrize("shape", [(32, 32), (27, 32), (9, 20), (40, 12)])
def test_a_flat_set_of_0_and_1_is_still_in_a_cube(shape):
    assert dc.check(np.random.default_rng(0).integers(0, 2, shape)).method == "cube"


@pytest.mark.parametrize(("size", "dimension"), [(24, 24), (60, 16), (9, 7)])
def test_a_cube_is_recognised_at_any_width(size, dimension):
    rng = np.random.default_rng(size)
    corners = rng.integers(0, 2, (size, dimension)).astype(object)
    sheared = corners.dot(samples.unimodular(rng, dimension, 2**70))
    assert dc.check(sheared).method == "cube"
