"""Padded hulls, and hulls as images."""

import numpy as np
import pytest
from skimage import data, measure, morphology

import digiconvex as dc
from digiconvex._driver.group import groups_of
from digiconvex._driver.pointset import PointSet
from digiconvex._regions import painting
from tests import oracle


def naive_hull(mask, padded):
    """The oracle's hull of the doubled points, asked about each doubled cell."""
    points = 2 * np.argwhere(mask)
    if padded:
        axes = np.eye(mask.ndim, dtype=int)
        corners = np.array(oracle.Hull(points).vertices())
        points = (corners[:, None] + np.vstack([axes, -axes])).reshape(-1, mask.ndim)
    hull = oracle.Hull(points)
    inside = [hull.contains([2 * x for x in cell]) for cell in np.ndindex(mask.shape)]
    return np.reshape(inside, mask.shape)


def scattered(shape, labels, size, seed):
    rng, image = np.random.default_rng(seed), np.zeros(shape, np.int16)
    for label in labels:
        image[tuple(rng.integers(0, shape, (size, len(shape))).T)] = label
    return image


def no_groups(runs, is_wanted):
    return groups_of(runs, is_wanted & False)


@pytest.fixture(params=["stages", "general methods"])
def route(request, monkeypatch):
    if request.param != "stages":
        monkeypatch.setattr(PointSet, "group", lambda *_: None)
        monkeypatch.setattr("digiconvex._driver.answering.groups_of", no_groups)
        monkeypatch.setattr(painting, "_ROWS_AT_ONCE", 12)


@pytest.mark.parametrize("padded", [False, True])
@pytest.mark.parametrize(
    ("shape", "size"), [((9,), 2), ((9, 7), 4), ((40, 3), 3), ((6, 1, 5), 2), ((5, 6, 4), 3)]
)
def test_against_the_oracle(shape, size, padded, route):
    for seed in range(3):
        image = scattered(shape, (4, -2, 9), size, seed)
        image = np.asfortranarray(image) if seed == 2 else image
        table, painted = dc.check_regions(image, padded=padded), image.copy()
        for row, label in enumerate(table["label"]):
            hull = naive_hull(image == label, padded)
            painted[hull & (painted == 0)] = label
            assert np.array_equal(dc.convex_hull_mask(image == label, padded=padded), hull)
            assert table["n_lattice_points"][row] == hull.sum()
            assert table["convex"][row] == oracle.is_convex(np.argwhere(image == label))
        result = dc.convex_hull_regions(image, padded=padded)
        assert result.dtype == image.dtype
        assert np.array_equal(result, painted)


def test_four_dimensions(route):
    image = scattered((5, 4, 4, 5), (1,), 2, 3)
    hull = naive_hull(image > 0, padded=True)
    assert np.array_equal(dc.convex_hull_mask(image > 0, padded=True), hull)
    assert dc.check_regions(image, padded=True)["n_lattice_points"].tolist() == [hull.sum()]


def blobs(dimension):
    mask = data.binary_blobs((160, 36)[dimension - 2], 0.12, dimension, 0.2, rng=1)
    return measure.label(mask)


@pytest.mark.parametrize("dimension", [2, 3])
def test_scikit_images_numbers(dimension, route):
    labels = blobs(dimension)
    table = dc.check_regions(labels, padded=True)
    solid = [
        (row, region)
        for row, region in enumerate(measure.regionprops(labels))
        if dimension == 2 or dc.convex_hull(region.image).volume
    ]
    assert len(solid) > 5
    for row, region in solid:
        assert table["n_lattice_points"][row] == region.area_convex
        assert table["solidity"][row] == region.solidity
    whole = morphology.convex_hull_image(labels > 0)
    assert np.array_equal(dc.convex_hull_mask(labels > 0, padded=True), whole)


def test_a_flat_region_in_space_has_the_planar_answer():
    labels = blobs(2)
    volume = np.stack([0 * labels, labels, 0 * labels], axis=1)
    flat, planar = (dc.check_regions(image, padded=True) for image in (volume, labels))
    assert np.array_equal(flat["n_lattice_points"], planar["n_lattice_points"])


def test_labels_of_every_kind_are_painted():
    for dtype in (">u2", np.int8, np.uint64, object):
        painted = dc.convex_hull_regions(np.array([[5, 0, 5], [0, 0, 0]], dtype))
        assert painted.tolist() == [[5, 5, 5], [0, 0, 0]]
    assert dc.convex_hull_regions([[2**70, 0, 2**70]]).tolist() == [[2**70] * 3]
    for image in (np.zeros((3, 0), int), np.zeros((2, 2), int)):
        assert np.array_equal(dc.convex_hull_regions(image, padded=True), image)
        assert len(dc.check_regions(image, padded=True)["solidity"]) == 0
