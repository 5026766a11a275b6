"""Batches, label images, and calls from compiled code."""

import numba
import numpy as np
import pandas as pd
import pytest

import digiconvex as dc

from . import oracle, samples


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


@pytest.mark.parametrize("shape", [(70,), (7, 9), (3, 64), (2, 129), (3, 4, 5), (2, 2, 3, 2)])
@pytest.mark.parametrize(
    ("names", "dtype"),
    [
        ([1, 2, 4, 5, 6], np.uint8),
        ([-5, 1, 256, 300, 30000], ">i2"),
        ([1, 7, 2**40, 2**63, 2**64 - 1], np.uint64),
        ([1, 2, 3, 9, 10**30], object),
        ([1, 2, 3, 4, 5], float),
    ],
)
def test_regions(shape, names, dtype):
    rng = np.random.default_rng(len(shape))
    labels = np.zeros(shape, dtype)
    for name in names:
        for cell in rng.integers(0, labels.size, rng.integers(1, 4)):
            labels.flat[cell : cell + 2] = name
    present = [name for name in names if (labels == name).any()]
    hulls = [oracle.Hull(np.argwhere(labels == name)) for name in present]
    for image in (labels, np.asfortranarray(labels), labels[::-1]):
        table = pd.DataFrame(dc.check_regions(image))
        assert table["label"].tolist() == present
        assert table["n_points"].tolist() == [len(hull.points) for hull in hulls]
        assert table["n_lattice_points"].tolist() == [len(h.lattice_points()) for h in hulls]
        assert table["convex"].tolist() == (table["solidity"] == 1).tolist()
        assert table["solidity"].max() <= 1


@pytest.mark.compiled
def test_regions_of_an_image_read_in_several_chunks():
    tile = np.pad(samples.ball(20, 2), 2).astype(np.int32)
    numbers = np.arange(1, 40 * 40 + 1, dtype=np.int32).reshape(40, 40)
    labels = np.kron(numbers, tile)
    labels[22::90, 22::45] = 0
    table = dc.check_regions(labels)
    assert table["label"].tolist() == numbers.ravel().tolist()
    assert (table["n_lattice_points"] == tile.sum()).all()
    assert table["convex"].reshape(40, 40).tolist() == [[bool(i % 2)] * 40 for i in range(40)]


def test_regions_of_blank_and_boolean_images():
    for image in (np.zeros((4, 4), int), np.zeros((0, 4), int)):
        assert pd.DataFrame(dc.check_regions(image)).shape == (0, 5)
    assert dc.check_regions(np.eye(3, dtype=bool))["n_points"].tolist() == [3]
    with pytest.raises(ValueError, match="fraction"):
        dc.check_regions([[0.5]])


@numba.njit(parallel=True)
def verdicts_in_a_loop(points, offsets):
    out = np.empty(len(offsets) - 1, np.bool_)
    for i in numba.prange(len(out)):
        out[i] = dc.jit.is_digital_convex(points[offsets[i] : offsets[i + 1]])
    return out


@numba.njit
def verdict(points):
    return dc.jit.is_digital_convex(points)


@pytest.mark.parametrize("dimension", [2, 3])
def test_calls_from_compiled_code(dimension):
    rng = np.random.default_rng(dimension)
    pairs = [samples.small_set(rng, dimension) for _ in range(60)]
    sets = [samples.embedding(rng, dimension, 0, 10**6, 10**9)(points) for points, _ in pairs]
    expected = [oracle.as_set(points) == oracle.as_set(filled) for points, filled in pairs]
    offsets = np.cumsum([0, *map(len, sets)])
    assert verdicts_in_a_loop(np.concatenate(sets), offsets).tolist() == expected
    ball = np.argwhere(samples.ball(12, dimension)).copy()
    assert verdict(ball)
    assert verdict(ball[:0])
    assert not verdict(np.delete(ball, len(ball) // 2, axis=0))


def test_compiled_calls_answer_every_integer_array():
    assert not verdict(np.array([(-(2**63), 0), (2**63 - 1, 1), (0, 2**62)]))
    assert verdict(np.array([(0, 0), (2**63 - 1, 1), (2**63 - 2, 1)]))
    assert verdict(np.eye(41, 40, dtype=np.int64))
    assert not verdict(2 * np.eye(2, 40, dtype=np.int64))
    assert verdict(np.zeros((3, 0), np.int64))
    assert not dc.jit.is_digital_convex(np.array([(2**64 - 1, 0), (0, 0)], np.uint64))
    with pytest.raises((numba.TypingError, TypeError), match="array of integers"):
        verdict(np.zeros((2, 2)))


def test_a_wide_set_in_a_prange_leaves_no_verdict_unwritten():
    wide, unit = [(0, 0), (2**62, 1), (-(2**62), 2**62)], [(0, 0), (1, 0), (0, 1)]
    points = np.array([unit, wide, unit, unit] * 10).reshape(-1, 2)
    found = verdicts_in_a_loop(points, np.arange(0, len(points) + 1, 3))
    assert found.tolist() == [True, False, True, True] * 10


@pytest.mark.compiled
def test_rounding_cannot_keep_the_change_of_basis_going():
    w = 10044240178311
    points = [(0, 0, 0)] + [(-1, w, 0)] * 2047 + [(1, w + 6, 0)] * 2047
    assert dc.is_digital_convex_batch([points]).tolist() == [False]
    assert dc.count_lattice_points_batch([points]).tolist() == [w + 6]


@pytest.mark.parametrize("shape", [(30, 20, 1, 1), (1, 30, 1, 20), (40, 20, 2), (1, 1)])
def test_flat_and_short_axes(shape):
    mask = np.random.default_rng(0).random(shape) < 0.5
    mask.flat[0] = True
    count = dc.count_lattice_points(np.argwhere(mask))
    assert dc.count_lattice_points(mask) == dc.convex_hull_mask(mask).sum() == count
    assert dc.check_regions(mask)["n_lattice_points"].tolist() == [count]
    assert dc.count_lattice_points_batch(np.stack([mask, mask])).tolist() == [count] * 2
    assert np.array_equal(dc.lattice_points(mask), dc.lattice_points(np.argwhere(mask)))
