import numpy as np
import pytest

import digiconvex as dc

from .. import oracle, samples


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_every_form_of_batch(dimension):
    rng = np.random.default_rng(dimension)
    masks = rng.random((40, *(3,) * dimension)) < 4 / 3**dimension * rng.random()
    masks[7] = False
    sets = [np.argwhere(mask) for mask in masks]
    counts = [len(oracle.Hull(points).lattice_points()) if len(points) else 0 for points in sets]
    verdicts = [count == len(points) for count, points in zip(counts, sets, strict=True)]
    flat = np.concatenate(sets), np.cumsum([0, *map(len, sets)])
    padded = np.pad(masks, [(0, 0), *[(0, 0)] * (dimension - 1), (200, 99)])
    lists = [points.tolist() for points in sets]
    for form in [(sets,), (lists,), (iter, lists), (masks,), (padded,), (list(masks),), flat]:
        for function, expected in (
            (dc.count_lattice_points_batch, counts),
            (dc.is_digital_convex_batch, verdicts),
        ):
            arguments = [iter(lists)] if form[0] is iter else form
            assert function(*arguments).tolist() == expected
    assert dc.count_lattice_points_batch(dc.Batch(*flat)).tolist() == counts


def test_a_stack_of_equal_sets_and_empty_batches():
    assert dc.count_lattice_points_batch(
        np.array([[(0, 0), (2, 2)], [(1, 1), (1, 1)]])
    ).tolist() == [3, 1]
    assert dc.is_digital_convex_batch([]).shape == (0,)
    assert dc.is_digital_convex_batch(np.empty((0, 2), int), [0, 0]).tolist() == [True]
    assert dc.is_digital_convex_batch(np.zeros((2, 0, 3), bool)).tolist() == [True, True]


@pytest.mark.parametrize("dimension", [2, 3])
def test_wide_and_large_sets_fall_back_alone(dimension):
    def segment(length):
        return [(0,) * dimension, (length,) * dimension]

    ball = np.argwhere(samples.ball({2: 80, 3: 11}[dimension], dimension))
    sets = [segment(2), segment(2**62), segment(1), segment(10**30), ball, ball[1:], segment(0)]
    counts = [3, 2**62 + 1, 2, 10**30 + 1, len(ball), len(ball) - 1, 1]
    assert dc.count_lattice_points_batch(sets).tolist() == counts
    assert dc.is_digital_convex_batch(sets).tolist() == [False, False, True, False] + [True] * 3
    assert dc.count_lattice_points_batch(sets[:3]).dtype == np.int64


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (([[(0, 0)], [(0, 0.5)]],), "set 1.*fraction"),
        (([[(0, 0)], [], [(0, 0, 0)]],), "set 2 has 3 coordinates"),
        (([np.zeros((1, 2)), np.full((1, 2), np.nan)],), "set 1.*NaN"),
        ((np.array([(0, 0), (1, 1), (0.5, 0)]), [0, 1, 2, 3]), "set 2"),
        ((np.zeros((3, 2), int), [1, 3]), r"offsets\[0\]"),
        ((np.zeros((3, 2), int), [0, 2, 1, 3]), "set 1 would end"),
        ((np.zeros((3, 2), int), [0, 4]), r"offsets\[1\] must be the number of points"),
        ((np.zeros((3, 2), int), []), r"k \+ 1 positions"),
        ((np.zeros((3, 2), int),), "needs offsets"),
        ((np.zeros((3, 2), bool), [0, 3]), "takes no offsets"),
        ((5,), "not int"),
    ],
)
def test_bad_batches_are_named(arguments, complaint):
    with pytest.raises((ValueError, TypeError), match=complaint):
        dc.is_digital_convex_batch(*arguments)


@pytest.mark.compiled
def test_rounding_cannot_keep_the_change_of_basis_going():
    w = 10044240178311
    points = [(0, 0, 0)] + [(-1, w, 0)] * 2047 + [(1, w + 6, 0)] * 2047
    assert dc.is_digital_convex_batch([points]).tolist() == [False]
    assert dc.count_lattice_points_batch([points]).tolist() == [w + 6]


@pytest.mark.parametrize("shape", [(2, 2), (5, 5), (3, 63), (16, 63), (16, 3), (17, 4), (4, 64)])
def test_small_masks_side_by_side(shape):
    rng = np.random.default_rng(0)
    masks = rng.random((600, *shape)) < rng.random((600, 1, 1)) ** 4
    sets = list(map(np.argwhere, masks))
    counts = dc.count_lattice_points_batch(masks)
    assert np.array_equal(counts, dc.count_lattice_points_batch(sets))
    few = [i for i, points in enumerate(sets) if 0 < len(points) < 6][:25]
    assert counts[few].tolist() == [len(oracle.Hull(sets[i]).lattice_points()) for i in few]
