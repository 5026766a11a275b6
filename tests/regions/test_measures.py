"""The measures of the regions' hulls. The property tests try awkward ones against brute force."""

import math
from itertools import product

import dask.array as da
import numpy as np
import pytest
from skimage import data, measure

import digiconvex as dc

from ..properties.truth import Truth

MEASURES = ("hull_volume", "hull_surface", "feret_max", "feret_min")


def measures(points, shape=None, **options):
    mask = np.zeros(shape or np.max(points, axis=0) + 1, bool)
    mask[tuple(np.transpose(points))] = True
    table = dc.describe_regions(mask, **options)
    return [table[name].item() for name in MEASURES]


KNOWN = {
    "a cell": ([(1, 1)], [0, 0, 0, 0]),
    "a voxel": ([(1, 1, 1)], [0, 0, 0, 0]),
    "a segment": ([(0, 0), (3, 4)], [0, 10, 5, 0]),
    "a segment in space": ([(0, 0, 0), (1, 2, 2)], [0, 0, 3, 0]),
    "a flat triangle": ([(0, 0, 0), (3, 4, 0), (0, 0, 12)], [0, 60, 13, 0]),
    "a box": (list(product(range(4), range(5), range(13))), [144, 192, 13, 3]),
    # It is thinnest between two edges, which no facet shows.
    "a tetrahedron": ([(0, 0, 0), (1, 1, 0), (1, 0, 1), (0, 1, 1)], [1 / 3, 12**0.5, 2**0.5, 1]),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_shapes(name):
    points, expected = KNOWN[name]
    assert measures(points) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("name", KNOWN)
def test_the_same_when_interpreted(name, interpreted):
    points, expected = KNOWN[name]
    assert measures(points) == pytest.approx(expected, rel=1e-14)


def test_a_padded_cell_is_a_cross_polytope():
    assert measures([(0, 0)], padded=True, spacing=(6, 8)) == pytest.approx([24, 20, 8, 4.8])
    expected = [4 / 3, 4 * math.sqrt(3), 2, 2 / math.sqrt(3)]
    assert measures([(0, 0, 0)], padded=True, spacing=2) == pytest.approx(expected)


@pytest.mark.parametrize("shape", [(1, 90, 70), (90, 1, 70), (5000, 1, 1), (5000, 1), (900, 3, 2)])
@pytest.mark.parametrize("padded", [False, True])
def test_axes_that_are_read_in_another_order(shape, padded):
    points = np.random.default_rng(0).integers(0, shape, (9, len(shape)))
    spacing, truth = np.array([0.5, 3, 7])[: len(shape)], Truth(points)
    expected = truth.doubled().measures(spacing / 2) if padded else truth.measures(spacing)
    assert measures(points, shape, padded=padded, spacing=spacing) == pytest.approx(expected)


@pytest.mark.parametrize("padded", [False, True])
def test_the_columns_are_those_of_check_regions_and_scikit_image(padded):
    labels = measure.label(data.coins() > 110)
    expected = dc.check_regions(labels, padded=padded)
    expected |= measure.regionprops_table(labels, properties=["bbox"])
    centroids = measure.regionprops_table(labels, properties=["centroid"])
    ends = ["feret_from-0", "feret_from-1", "feret_to-0", "feret_to-1"]
    further = ["volume", *centroids, "concavity_depth", *ends]
    for form in (labels, labels.astype(np.uint16, order="F"), da.from_array(labels, 100)):
        table = dc.describe_regions(form, padded=padded)
        assert list(table) == [*expected, *MEASURES, *further]
        assert all(np.allclose(table[name], centroids[name]) for name in centroids)
        assert all(np.array_equal(table[name], expected[name]) for name in expected)


@pytest.mark.parametrize("shape", [(0, 3), (4, 3), (4, 0, 2), (2, 2, 2)])
@pytest.mark.parametrize("padded", [False, True])
def test_an_image_without_regions(shape, padded):
    table = dc.describe_regions(np.zeros(shape, int), padded=padded)
    assert [len(column) for column in table.values()] == [0] * (11 + 5 * len(shape))


@pytest.mark.parametrize(
    ("shape", "spacing", "error", "cause"),
    [
        ((3,), None, ValueError, "2 or 3 dimensions"),
        ((2, 2, 2, 2), None, ValueError, "2 or 3 dimensions"),
        ((2, 2), (1, 1, 1), ValueError, "each of 2 axes"),
        ((2, 2), (1, 0), ValueError, "positive"),
        ((2, 2), (1, np.nan), ValueError, "positive"),
        ((2, 2), "1,2", TypeError, "numbers"),
    ],
)
def test_refusals(shape, spacing, error, cause):
    with pytest.raises(error, match=cause):
        dc.describe_regions(np.ones(shape, int), spacing=spacing)


def test_an_image_whose_determinants_could_overflow_is_refused():
    with pytest.raises(ValueError, match="too large"):
        dc.describe_regions(da.zeros((2**19,) * 3, dtype=bool, chunks=-1))


@pytest.mark.filterwarnings("error")
def test_a_spacing_of_any_type_is_checked_as_a_number():
    assert dc.describe_regions([[1, 1]], spacing=(np.float32(1), np.float32(3)))["feret_max"] == 3
    for spacing in ((np.float32(0), 1), np.float32("inf"), 10**400):
        with pytest.raises(ValueError, match="positive"):
            dc.describe_regions([[1, 1]], spacing=spacing)
