"""Concavities and the columns that come with them, against a cell-by-cell search."""

import math
from fractions import Fraction
from itertools import combinations, product

import dask.array as da
import numpy as np
import pytest

import digiconvex as dc
from digiconvex._api import chunked
from digiconvex._regions import concavities, painting, stored_images

from .. import oracle

pytestmark = pytest.mark.filterwarnings("ignore:this image of shape")
PADDINGS = [False, True, "corners"]


def doubled_hull(cells, padded):
    dimension = len(cells[0])
    steps = {
        False: [(0,) * dimension],
        True: [*np.eye(dimension, dtype=int), *-np.eye(dimension, dtype=int)],
        "corners": list(product((-1, 1), repeat=dimension)),
    }[padded]
    vertices = dc.convex_hull(cells).vertices if len(cells) > 6 else cells
    points = [tuple((2 * np.array(cell) + step).tolist()) for cell in vertices for step in steps]
    return dc.convex_hull(points)


def naive_concavities(labels, padded, spacing):
    """Only the hull's planes come from the package, and other tests hold those to the oracle."""
    rows = []
    for label in np.unique(labels[labels != 0]).tolist():
        cells = list(map(tuple, np.argwhere(labels == label).tolist()))
        hull = doubled_hull(cells, padded)
        planes, equations = hull.inequalities.tolist(), hull.equations.tolist()

        def slack(plane, cell):
            return plane[-1] - 2 * oracle.dot(plane[:-1], cell)

        def squared_depth(cell, planes=planes, is_flat=bool(equations)):
            normals = (
                sum((2 * a / Fraction(step)) ** 2 for a, step in zip(plane, spacing, strict=False))
                for plane in planes
            )
            pairs = zip(planes, normals, strict=True)
            return 0 if is_flat else min(slack(plane, cell) ** 2 / n for plane, n in pairs)

        inside = {
            cell
            for cell in np.ndindex(labels.shape)
            if all(slack(plane, cell) >= 0 for plane in planes)
            and not any(slack(plane, cell) for plane in equations)
        }
        left = inside - set(cells)
        while left:
            part = [min(left)]
            left.remove(part[0])
            for cell in part:
                part += (found := left & sides_of(cell))
                left -= found
            deepest = max(sorted(part), key=squared_depth)
            is_hole = all(sides_of(cell) <= inside for cell in part)
            rows.append((label, len(part), math.sqrt(squared_depth(deepest)), deepest, is_hole))
    return rows


def sides_of(cell):
    axes = range(len(cell))
    return {(*cell[:i], cell[i] + step, *cell[i + 1 :]) for i in axes for step in (-1, 1)}


def random_labels(rng, dimension):
    shape = rng.integers(1, 15 if dimension == 2 else 8, dimension)
    labels = rng.choice([3, -2, 10**12], shape, p=[0.9, 0.07, 0.03])
    return labels * (rng.random(shape) < rng.choice([0.1, 0.5, 0.8, 0.95]))


def assert_same(table, expected):
    assert list(table) == list(expected)
    for name, column in expected.items():
        assert table[name].dtype == column.dtype, name
        np.testing.assert_allclose(table[name], column, rtol=1e-13, err_msg=name)


@pytest.mark.parametrize("padded", PADDINGS)
@pytest.mark.parametrize("dimension", [2, 3])
def test_against_a_search_cell_by_cell(dimension, padded):
    rng = np.random.default_rng(dimension)
    for trial in range(20):
        labels = random_labels(rng, dimension)
        spacing = [[1] * 3, [0.3] * 3, [2, 0.5, 0.5], [0.29, 0.13, 1.7]][trial % 4][:dimension]
        expected = naive_concavities(labels, padded, spacing)
        table = dc.describe_concavities(labels, padded=padded, spacing=spacing)
        names = [f"deepest-{axis}" for axis in range(dimension)]
        assert list(table) == ["label", "n_points", "volume", "depth", *names, "hole"]
        deepest = zip(*(table[name] for name in names), strict=True)
        found = zip(table["label"], table["n_points"], deepest, table["hole"], strict=True)
        assert list(found) == [(*row[:2], *row[3:]) for row in expected]
        assert table["depth"] == pytest.approx([row[2] for row in expected], rel=1e-13)
        assert table["volume"] == pytest.approx(table["n_points"] * math.prod(spacing))
        regions = dc.describe_regions(labels, padded=padded, spacing=spacing)
        for label, depth in zip(regions["label"], regions["concavity_depth"], strict=True):
            dents = table["depth"][(table["label"] == label) & ~table["hole"]]
            assert depth == dents.max(initial=0)
        assert table["n_points"].sum() == (regions["n_lattice_points"] - regions["n_points"]).sum()


@pytest.mark.parametrize("padded", PADDINGS)
@pytest.mark.parametrize("dimension", [2, 3])
def test_blocks_change_nothing(dimension, padded, monkeypatch, tmp_path):
    rng = np.random.default_rng(dimension)
    for module in (chunked, stored_images):
        monkeypatch.setattr(module, "BLOCK_BYTES", 100)
    for trial in range(6):
        monkeypatch.setattr(concavities, "_MOST_LISTED_ROWS", [0, 5, 999][trial % 3])
        labels = random_labels(rng, dimension)
        np.save(tmp_path / f"{trial}.npy", np.array(labels, order="CF"[trial % 2]))
        mapped = np.load(tmp_path / f"{trial}.npy", mmap_mode="r")
        options = {"padded": padded, "spacing": [2, 0.5, 0.5][:dimension]}
        for form in (mapped, da.from_array(labels, chunks=rng.integers(2, 6, dimension).tolist())):
            assert_same(
                dc.describe_regions(form, **options), dc.describe_regions(labels, **options)
            )
            for min_depth in (0, 0.75):
                expected = dc.describe_concavities(labels, min_depth=min_depth, **options)
                assert_same(dc.describe_concavities(form, min_depth=min_depth, **options), expected)


@pytest.mark.parametrize("shape", [(90, 70), (900, 6), (20, 17, 19), (80, 1, 70), (200, 8, 4)])
def test_the_order_of_reading_changes_nothing(shape, monkeypatch):
    rng = np.random.default_rng(0)
    labels = np.kron(
        rng.integers(0, 4, [side // 3 + 1 for side in shape]), np.ones((3,) * len(shape), int)
    )
    labels = np.ascontiguousarray(labels[tuple(map(slice, shape))])
    for call in (dc.describe_concavities, dc.describe_regions):
        expected = call(da.from_array(labels))  # which is read in the order of its axes
        assert_same(call(labels), expected)
        with monkeypatch.context() as patch:
            patch.setattr(painting, "_ROWS_AT_ONCE", 50)
            assert_same(call(np.asfortranarray(labels)), expected)


def test_a_neighbour_fills_no_dent():
    labels = np.ones((5, 7), int)
    labels[:3, 3] = 2
    table = dc.describe_concavities(labels)
    assert [table[name].tolist() for name in table] == [[1], [3], [3.0], [2.0], [2], [3], [False]]


def test_a_hole_is_no_dent():
    ring = np.ones((9, 9), bool)
    ring[3:6, 3:6] = ring[0, 4] = ring[1, 4] = False
    table = dc.describe_concavities(ring)
    assert (table["depth"].tolist(), table["hole"].tolist()) == ([1, 4], [False, True])
    assert dc.describe_regions(ring)["concavity_depth"].tolist() == [1]
    assert dc.describe_concavities(ring, min_depth=4)["depth"].tolist() == [4]
    assert not len(dc.describe_concavities(ring, min_depth=math.inf)["depth"])


def test_a_large_hollow_is_not_measured_cell_by_cell():
    corners = np.zeros((1001, 20_001), bool)
    corners[::1000, ::20_000] = True
    table = dc.describe_concavities(corners)
    assert [table[name].item() for name in ("depth", "deepest-0", "deepest-1")] == [500] * 3


@pytest.mark.parametrize("padded", PADDINGS)
@pytest.mark.parametrize("dimension", [2, 3])
def test_volumes_centroids_and_the_ends_of_diameters(dimension, padded):
    rng = np.random.default_rng(1)
    spacing = np.array([2, 0.5, 0.5][:dimension])
    for _ in range(10):
        labels = random_labels(rng, dimension)
        table = dc.describe_regions(labels, padded=padded, spacing=spacing)
        for i, label in enumerate(table["label"]):
            cells = np.argwhere(labels == label)
            centroid, *ends = (
                [table[f"{name}-{axis}"][i] for axis in range(dimension)]
                for name in ("centroid", "feret_from", "feret_to")
            )
            assert table["volume"][i] == len(cells) * spacing.prod()
            assert centroid == pytest.approx(cells.mean(axis=0) * spacing)
            vertices = doubled_hull(list(map(tuple, cells.tolist())), padded).vertices
            places = sorted((vertices * spacing / 2).tolist())
            pairs = list(combinations(places, 2)) or [places * 2]
            assert ends == list(max(pairs, key=lambda pair: (np.subtract(*pair) ** 2).sum()))
            assert math.dist(*ends) == pytest.approx(table["feret_max"][i])


def test_the_hull_of_corners_gives_imagejs_diameter():
    table = dc.describe_regions(np.ones((10, 10), bool), padded="corners")
    assert table["feret_max"].item() == math.sqrt(200)
    assert [table[name].item() for name in ("hull_volume", "feret_min")] == [100, 10]


@pytest.mark.parametrize("shape", [(9,), (6, 7), (4, 3, 4), (3, 2, 2, 3)])
def test_the_hull_of_corners_in_every_call(shape):
    mask = np.zeros(shape, bool)
    mask.flat[np.random.default_rng(0).choice(mask.size, 2, replace=False)] = True
    # A cell is in the hull if its own cube, of side 1, meets the hull of the centres.
    expected = np.zeros(shape, bool)
    expected[tuple(np.transpose(list(oracle.surrounding_set(np.argwhere(mask)))))] = True
    for form in (mask, da.from_array(mask, chunks=2)):
        assert np.array_equal(dc.convex_hull_mask(form, padded="corners"), expected)
        assert dc.check_regions(form, padded="corners")["n_lattice_points"] == expected.sum()
    assert np.array_equal(dc.convex_hull_regions(7 * mask, padded="corners"), 7 * expected)


@pytest.mark.parametrize("shape", [(0, 4), (3, 4), (2, 0, 4), (2, 3, 4)])
def test_no_regions(shape):
    for form in (np.zeros(shape, int), da.zeros(shape, dtype=int, chunks=2)):
        for call in (dc.describe_concavities, dc.describe_regions):
            expected = {
                name: own[:0] for name, own in call(np.ones((2,) * len(shape), int)).items()
            }
            assert_same(call(form), expected)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"padded": "corner"}, ValueError, "'corners'"),
        ({"min_depth": -1}, ValueError, "0 or more"),
        ({"min_depth": math.nan}, ValueError, "0 or more"),
        ({"min_depth": "1"}, TypeError, "a number"),
        ({"spacing": (1, 0)}, ValueError, "positive"),
    ],
)
def test_bad_options(options, error, words):
    with pytest.raises(error, match=words):
        dc.describe_concavities(np.ones((3, 3), int), **options)


@pytest.mark.parametrize("spacing", [1, 0.7, 0.1, 3e-7])
def test_an_equal_spacing_keeps_a_tie_between_diameters(spacing):
    labels = np.zeros((6, 5), int)
    labels[[0, 5, 3], [0, 0, 4]] = 1
    table = dc.describe_regions(labels, spacing=spacing)
    assert [table["feret_to-0"], table["feret_to-1"]] == [3 * spacing, 4 * spacing]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("least", "count"), [(np.float32(0.5), 1), (10**400, 0), (np.inf, 0)])
def test_a_least_depth_of_any_type(least, count):
    table = dc.describe_concavities([[1, 0, 1], [1, 0, 1], [1, 1, 1]], min_depth=least)
    assert len(table["depth"]) == count
