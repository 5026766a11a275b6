import numpy as np
import pytest

import digiconvex as dc

from .. import oracle


def split(batch):
    return [list(map(tuple, own.tolist())) for own in np.split(batch.points, batch.offsets[1:-1])]


def small_sets(dimension):
    rng = np.random.default_rng(dimension)
    side = {1: 9, 2: 6, 3: 4, 4: 3}[dimension]
    return [rng.integers(-1, side - 1, (size, dimension)) for size in list(range(1, 8)) * 3]


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_lists_and_vertices_are_the_oracles(dimension):
    sets = small_sets(dimension)
    truths = [oracle.Hull(points) for points in sets]
    assert split(dc.lattice_points_batch(sets)) == [sorted(t.lattice_points()) for t in truths]
    assert split(dc.missing_points_batch(sets)) == [sorted(t.missing_points()) for t in truths]
    found = split(dc.convex_hull_batch(sets).vertices)
    assert list(map(sorted, found)) == [sorted(truth.vertices()) for truth in truths]


@pytest.mark.parametrize("dimension", [2, 3])
def test_full_convexity_is_the_oracles(dimension):
    sets = small_sets(dimension)
    expected = [oracle.is_fully_convex(points) for points in sets]
    assert dc.is_fully_convex_batch(sets).tolist() == expected
    assert set(expected) == {False, True}


def test_empty_and_wide_sets_keep_their_places():
    far = 2**70
    sets = [[(0, 0), (2, 2)], [], [(far, 0), (far, 2)], [(7, 7)]]
    assert split(dc.missing_points_batch(sets)) == [[(1, 1)], [], [(far, 1)], []]
    assert split(dc.convex_hull_batch(sets).vertices) == sets
    assert dc.lattice_points_batch(sets).offsets.tolist() == [0, 3, 3, 6, 7]
    assert dc.is_fully_convex_batch(sets).tolist() == [False, True, False, True]


def test_hulls_are_a_sequence_over_a_private_copy():
    points = np.array([(0, 0), (2, 0), (0, 2), (5, 5)])
    hulls = dc.convex_hull_batch(points, [0, 3, 4])
    points[:] = 0
    assert [hull.volume for hull in hulls] == [2, 0]
    assert hulls[-1].vertices.tolist() == [[5, 5]]
    assert split(hulls.inequalities) == [[(-1, 0, 0), (0, -1, 0), (1, 1, 2)], []]
    with pytest.raises(IndexError, match="2 hulls"):
        hulls[2]


def test_a_list_too_long_for_memory_is_refused():
    with pytest.raises(ValueError, match="memory"):
        dc.lattice_points_batch([[(0, 0)], [(0, 0), (10**9, 0), (0, 10**9)]])


@pytest.mark.parametrize(
    ("sets", "dimension"),
    [
        (np.zeros((0, 4, 3), object), 3),
        (np.zeros((0, 4, 3), int), 3),
        (np.zeros((2, 0, 3), int), 3),
        ([np.zeros((0, 4), int), []], 4),
        (np.zeros((0, 2, 1), int), 1),
        ([[]], 0),
        ([], 0),
    ],
)
def test_a_batch_without_points_keeps_its_dimension(sets, dimension):
    hulls = dc.convex_hull_batch(sets)
    assert repr(hulls).endswith(f"Z^{dimension}>")
    assert hulls.vertices.points.shape == (0, dimension)
    assert hulls.inequalities.points.shape == (0, dimension + 1)
    assert dc.lattice_points_batch(sets).points.shape == (0, dimension)
    assert dc.missing_points_batch(sets).points.shape == (0, dimension)
    assert dc.count_lattice_points_batch(sets).tolist() == [0] * len(sets)
