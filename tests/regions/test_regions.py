import numpy as np
import pandas as pd
import pytest

import digiconvex as dc

from .. import oracle, samples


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


@pytest.mark.parametrize("shape", [(30, 20, 1, 1), (1, 30, 1, 20), (40, 20, 2), (1, 1)])
def test_flat_and_short_axes(shape):
    mask = np.random.default_rng(0).random(shape) < 0.5
    mask.flat[0] = True
    count = dc.count_lattice_points(np.argwhere(mask))
    assert dc.count_lattice_points(mask) == dc.convex_hull_mask(mask).sum() == count
    assert dc.check_regions(mask)["n_lattice_points"].tolist() == [count]
    assert dc.count_lattice_points_batch(np.stack([mask, mask])).tolist() == [count] * 2
    assert np.array_equal(dc.lattice_points(mask), dc.lattice_points(np.argwhere(mask)))
