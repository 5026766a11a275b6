from collections import Counter
from fractions import Fraction
from math import factorial, gcd, prod

import dask.array as da
import numba
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import digiconvex as dc

from .. import oracle
from ..samples import all_subsets, rows
from . import sets
from .truth import Truth, cells_of

pytestmark = [pytest.mark.compiled, pytest.mark.filterwarnings("ignore:this array holds only")]
CASES = Counter()


def cases(count):
    """Run a test on the same drawn cases each time, unless `hypothesis.seed` says otherwise."""
    options = {"derandomize": True, "deadline": None, "suppress_health_check": list(HealthCheck)}

    def decorate(test):
        def counted(data):
            test(data.draw)
            CASES[test.__name__] += 1

        counted.__name__ = counted.__qualname__ = test.__name__
        return settings(max_examples=count, **options)(given(st.data())(counted))

    return decorate


def listed(points):
    return sorted(rows(points))


def assert_lists(shape, points, move, **options):
    filled, missing = shape.truth.filled, listed(move(shape.missing))
    assert dc.is_digital_convex(points, **options) == (not missing)
    assert dc.count_lattice_points(points, **options) == len(filled)
    assert rows(dc.missing_points(points, **options)) == missing
    assert rows(dc.lattice_points(points, **options)) == listed(move(filled))
    some = rows(dc.missing_points(points, limit=3, **options))
    assert len(some) == min(len(missing), 3)
    assert some == sorted(set(some) & set(missing))
    if options.get("method") != "lp":
        assert dc.count_lattice_points(points, interior=True, **options) == shape.truth.n_interior


def assert_report(shape, points, move, **options):
    report, size, total = dc.check(points, **options), len(shape.points), len(shape.truth.filled)
    assert (report.convex, report.n_points) == (size == total, size)
    assert (report.n_lattice_points, report.solidity) == (total, size / total)
    assert report.witness in (rows(move(shape.missing)) or [None])


def assert_hull(truth, hull, move, scale=1):
    """The hull is that of the truth's points times `scale`, moved."""
    corners = move(truth.vertices.astype(object) * scale).astype(object)
    assert listed(hull.vertices) == listed(corners)
    assert hull.affine_dimension == truth.affine_dimension
    is_flat = corners.shape[1] > truth.dimension
    assert hull.volume == (
        0 if is_flat else truth.volume * prod(np.resize(scale, truth.dimension).tolist())
    )
    walls, equations = hull.inequalities.astype(object), hull.equations.astype(object)
    slacks = walls[:, -1] - corners @ walls[:, :-1].T
    assert (slacks >= 0).all()
    assert listed(slacks.T == 0) == listed(truth.on_facets(truth.vertices).T)
    assert all(gcd(*row[:-1]) == 1 for row in walls)
    assert (corners @ equations[:, :-1].T == equations[:, -1]).all()
    assert (
        len(oracle.null_space(rows(equations), corners.shape[1] + 1)) == truth.affine_dimension + 1
    )


@cases(500)
def test_verdicts_counts_and_lists(draw):
    shape = draw(sets.shapes())
    points, move = draw(sets.given_as(shape))
    assert_report(shape, points, move)
    assert_lists(shape, points, move)


@cases(250)
def test_the_method_is_that_of_the_set_and_not_of_its_form(draw):
    shape = draw(sets.shapes())
    points = draw(sets.one_of(sets.ORDERS))(draw(sets.generators), shape.points)
    mask = draw(sets.one_of(sets.IMAGE_FORMS))(shape.mask())
    assert dc.check(mask).method == dc.check(points).method


@cases(250)
def test_named_methods(draw):
    shape = draw(sets.shapes(dimensions=(1, 2, 2, 3, 3, 4, 5), cells=3000))
    points, move = draw(sets.given_as(shape))
    method = draw(st.sampled_from(["rows", "lp", "scan", "barvinok"]))
    assert_report(shape, points, move, method=method)
    assert_lists(shape, points, move, method=method)


@cases(200)
def test_quickhull(draw):
    shape = draw(sets.shapes(dimensions=(2,), cells=70_000))
    points, move = draw(sets.given_as(shape).filter(lambda given: len(given[1].shift) == 2))
    assert_report(shape, points, move, method="quickhull")
    steps, vertices = dc.quickhull_steps(points), set(rows(move(shape.truth.vertices)))
    assert all(set(rows(step.vertices)) <= vertices for step in steps)
    if not len(shape.missing):
        assert all(2 * len(step.kept) <= len(step.remaining) for step in steps)
        assert not steps or set(rows(steps[-1].vertices)) == vertices


@cases(400)
def test_hulls_and_membership(draw):
    shape, rng = draw(sets.shapes()), draw(sets.generators)
    points, move = draw(sets.given_as(shape))
    hull, truth = dc.convex_hull(points), shape.truth
    assert_hull(truth, hull, move)
    near = truth.filled[rng.integers(len(truth.filled), size=40)]
    near = np.pad(near, [(0, 0), (0, len(move.shift) - truth.dimension)])
    near += rng.integers(-1, 2, near.shape) * (rng.random(near.shape) < 0.3)
    inside = truth.contains(near[:, : truth.dimension]) & ~near[:, truth.dimension :].any(axis=1)
    assert hull.contains(move(near)).tolist() == inside.tolist()
    assert dc.in_convex_hull(points, move(near)).tolist() == inside.tolist()


@cases(300)
def test_hulls_stretched_to_any_width(draw):
    shape = draw(sets.shapes(cells=2000))
    stretches = st.sampled_from([1, *sets.WIDTHS]) | st.integers(1, 64).map(
        lambda bits: 2**bits - 1
    )
    scale = np.array([draw(stretches) for _ in shape.sides], object)
    move = draw(sets.moves(len(scale)))
    points = draw(sets.one_of(sets.POINT_FORMS))(move(shape.points.astype(object) * scale))
    assert_hull(shape.truth, dc.convex_hull(points), move, scale)


@cases(150)
def test_counts_of_dilated_hulls(draw):
    truth = draw(sets.shapes(dimensions=(1, 2, 3, 3, 4), cells=1000)).truth
    move, factor = draw(sets.moves(truth.dimension)), draw(st.sampled_from([5, *sets.WIDTHS]))
    total, points = truth.dilated_count(factor), move(truth.vertices.astype(object) * factor)
    assert dc.count_lattice_points(points) == dc.count_lattice_points_batch([points])[0] == total
    assert dc.count_lattice_points(points, interior=True) == truth.dilated_count(-factor)
    terms = dc.ehrhart_polynomial(move(truth.points))
    assert len(terms) == truth.affine_dimension + 1
    assert sum(term * factor**power for power, term in enumerate(terms)) == total


@cases(150)
def test_a_hull_as_inequalities_with_slack_and_shrunk(draw):
    truth = draw(sets.shapes(dimensions=(1, 2, 3, 3, 4, 5), cells=2000)).truth
    divisor, rng = draw(st.sampled_from([1, 1, 2, 3])), draw(sets.generators)
    slack = truth.facets[rng.random(len(truth.facets)) < 0.3]
    slack[:, -1] += rng.integers(0, 2, len(slack))
    walls = rng.permutation(np.vstack([truth.facets, slack, truth.equations, -truth.equations]))
    body = dc.Inequalities([[*a, Fraction(b, divisor)] for *a, b in walls.tolist()])
    filled = truth.filled[(truth.filled % divisor == 0).all(axis=1)]
    method = draw(st.sampled_from(["auto", "rows", "barvinok"]))
    assert dc.count_lattice_points(body, method=method) == len(filled)
    inner = truth.contains(filled, interior=True).sum()
    assert dc.count_lattice_points(body, method=method, interior=True) == inner
    assert rows(dc.lattice_points(body)) == rows(filled // divisor)
    if 0 < len(filled) < 300:
        assert listed(dc.convex_hull(body).vertices) == rows(Truth(filled // divisor).vertices)


@cases(70)
def test_each_side_of_each_length(draw):
    length = draw(st.sampled_from(sets.LENGTHS)) + draw(st.integers(-1, 1))
    shape = draw(sets.long_shapes(length) | sets.shapes())
    rng, extra = draw(sets.generators), max(length - len(shape.points), 0)
    topped_up = {
        name: lambda rng, points, order=order: order(
            rng, np.vstack([points, points[rng.integers(len(points), size=extra)]])
        )
        for name, order in sets.ORDERS.items()
        if name not in ("with repeats", "each twice")
    }
    widths = [30, 10**6, 2**31, 2**44] if length > 10_000 else sets.WIDTHS
    points, move = draw(sets.given_as(shape, widths, topped_up))
    size, total, hull = len(shape.points), len(shape.truth.filled), dc.convex_hull(points)
    assert dc.is_digital_convex(points) == (size == total)
    assert dc.count_lattice_points(points) == dc.count_lattice_points_batch([points])[0] == total
    assert_report(shape, points, move)
    assert listed(hull.vertices) == listed(move(shape.truth.vertices))
    assert len(dc.missing_points(points)) == total - size
    if len(move.shift) <= 2:
        assert dc.is_digital_convex(points, method="quickhull") == (size == total)
    assert hull.contains(move(shape.points[rng.integers(size, size=9)])).all()


@numba.njit
def compiled_verdict(points):
    return dc.jit.is_digital_convex(points)


@cases(150)
def test_batches_and_compiled_calls(draw):
    sides = draw(sets.boxes(cells=5000))
    shapes = draw(st.lists(sets.shapes_in(sides), min_size=1, max_size=5))
    if draw(st.booleans()):
        dimension, batch = len(sides), np.stack([shape.mask() for shape in shapes])
        batch = draw(sets.one_of(sets.IMAGE_FORMS))(batch)
    else:
        move, order = draw(sets.moves(len(sides))), draw(sets.one_of(sets.ORDERS))
        dimension = len(move.shift)
        batch = [order(draw(sets.generators), move(shape.points)) for shape in shapes]
        for shape, points in zip(shapes, batch, strict=True):
            if points.dtype != object:
                assert compiled_verdict(np.array(points, order="C")) == (not len(shape.missing))
    truths = [shape.truth for shape in shapes]
    scale = factorial(dimension) * (dimension == len(sides))
    expected = {
        "n_points": [len(shape.points) for shape in shapes],
        "n_lattice_points": [len(truth.filled) for truth in truths],
        "n_missing": [len(shape.missing) for shape in shapes],
        "n_interior": [truth.n_interior for truth in truths],
        "n_vertices": [len(truth.vertices) for truth in truths],
        "affine_dimension": [truth.affine_dimension for truth in truths],
        "normalized_volume": [truth.volume * scale for truth in truths],
        "n_facets": [len(dc.convex_hull(one).inequalities) for one in batch],
        "solidity": [max(len(s.points), 1) / max(len(s.truth.filled), 1) for s in shapes],
    }
    assert {name: column.tolist() for name, column in dc.describe_batch(batch).items()} == expected
    assert dc.count_lattice_points_batch(batch).tolist() == expected["n_lattice_points"]
    assert dc.is_digital_convex_batch(batch).tolist() == [not n for n in expected["n_missing"]]
    hulls = dc.convex_hull_batch(batch)
    lists = [
        (dc.lattice_points_batch(batch), dc.lattice_points),
        (dc.missing_points_batch(batch), dc.missing_points),
        (hulls.vertices, lambda points: dc.convex_hull(points).vertices),
        (hulls.inequalities, lambda points: dc.convex_hull(points).inequalities),
    ]
    for (lines, offsets), alone in lists:
        assert list(map(rows, np.split(lines, offsets[1:-1]))) == [
            rows(alone(one)) for one in batch
        ]
    assert [hull.volume * factorial(dimension) for hull in hulls] == expected["normalized_volume"]
    assert dc.is_fully_convex_batch(batch).tolist() == list(map(dc.is_fully_convex, batch))


@cases(600)
def test_bare_corners_of_a_large_mask(draw):
    """So few points get the least room, and a change of basis can make their box dense."""
    sides = draw(sets.generators).choice([16, 33, 64], draw(st.sampled_from([2, 3, 3, 3])))
    shape = draw(sets.shapes_in(sides, fillings=["corners"]))
    mask, truth = shape.mask(), shape.truth
    assert dc.count_lattice_points(mask) == len(truth.filled)
    assert dc.is_digital_convex(mask) == (len(shape.points) == len(truth.filled))
    assert dc.check_regions(mask)["n_lattice_points"].tolist() == [len(truth.filled)]
    assert dc.convex_hull(mask).volume == truth.volume


@cases(200)
def test_label_images(draw):
    sides, padded = draw(sets.boxes(dimensions=(1, 2, 2, 3, 3, 4), cells=8000)), draw(st.booleans())
    image = np.zeros(sides, draw(st.sampled_from([np.uint8, np.uint16, np.int32, np.int64])))
    for label in draw(st.lists(st.integers(1, 255), min_size=1, max_size=3)):
        image[draw(sets.shapes_in(sides)).mask()] = label
    image, cells = draw(sets.one_of(sets.IMAGE_FORMS))(image), cells_of(0 * sides, sides - 1)
    expected, painted = [], image.copy()
    for label in np.unique(image[image > 0]).tolist():
        truth = Truth(np.argwhere(image == label))
        hull = (truth.padded if padded else truth.contains)(cells).reshape(sides)
        size = len(truth.points)
        expected.append((label, size, hull.sum(), size == len(truth.filled), size / hull.sum()))
        painted[hull & (painted == 0)] = label
    chunked = da.from_array(
        image, tuple(draw(st.integers(side // 2 + 1, side)) for side in sides.tolist())
    )
    for form in (image, chunked):
        columns = (column.tolist() for column in dc.check_regions(form, padded=padded).values())
        assert list(zip(*columns, strict=True)) == expected
        assert np.array_equal(np.asarray(dc.convex_hull_mask(form == label, padded=padded)), hull)
    assert np.array_equal(dc.convex_hull_regions(image, padded=padded), painted)
    missing = sets.rows_outside(truth.filled, truth.points)
    assert dc.check(chunked == label).witness == min(rows(missing), default=None)


@cases(250)
def test_measures_of_regions(draw):
    sides, padded = draw(sets.boxes(dimensions=(2, 3, 3), cells=8000)), draw(st.booleans())
    image, spacing = (
        np.zeros(sides, np.uint8),
        draw(sets.generators).choice([1, 1, 0.3, 7], len(sides)),
    )
    for label in range(1, draw(st.integers(2, 4))):
        image[draw(sets.shapes_in(sides)).mask()] = label
    image, expected = draw(sets.one_of(sets.IMAGE_FORMS))(image), []
    for label in np.unique(image[image > 0]):
        truth = Truth(np.argwhere(image == label))
        measures = truth.doubled().measures(spacing / 2) if padded else truth.measures(spacing)
        expected.append([*truth.points.min(axis=0), *truth.points.max(axis=0) + 1, *measures])
    for form in (image, da.from_array(image, tuple((sides // 2 + 1).tolist()))):
        table = dc.describe_regions(form, padded=padded, spacing=spacing)
        columns = list(table.values())[5 : 9 + 2 * len(sides)]
        np.testing.assert_allclose(np.column_stack(columns), expected, rtol=1e-11)


@cases(60)
def test_full_convexity_and_the_surrounding_set(draw):
    shape = draw(sets.shapes(dimensions=(1, 2, 2, 3), cells=40))
    points = draw(st.sampled_from([shape.points, shape.mask()]))
    corners, members = shape.truth.vertices, set(rows(shape.points))
    assert rows(dc.surrounding_set(points)) == oracle.surrounding_set(corners)
    is_full = not len(shape.missing) and oracle.is_fully_convex(shape.points, corners)
    assert dc.is_fully_convex(points) == is_full
    envelope = dc.fully_convex_envelope(shape.points)
    assert members == set(rows(envelope)) if is_full else members < set(rows(envelope))
    assert oracle.is_fully_convex(envelope, Truth(envelope).vertices)
    assert rows(dc.lattice_points(corners, method="scan", reduce=False)) == rows(shape.truth.filled)


@cases(25)
def test_the_convex_sets_of_a_small_box(draw):
    sides = draw(sets.boxes(dimensions=(2,), cells=9))
    subsets, mask = all_subsets(tuple(sides.tolist())), draw(sets.shapes_in(sides)).mask()
    is_convex = [not m.any() or len(Truth(np.argwhere(m)).filled) == m.sum() for m in subsets]
    convex = subsets[is_convex]
    assert dc.count_convex_sets(sides) == len(convex)
    assert dc.convex_probability(sides, Fraction(1, 2)) == Fraction(len(convex), len(subsets))
    distances, inside = (convex != mask).sum(axis=(1, 2)), (convex <= mask).all(axis=(1, 2))
    for repair, allowed in ((dc.nearest_convex_set, True), (dc.largest_convex_subset, inside)):
        best = convex[allowed & (distances == distances.min(where=allowed, initial=99))]
        assert repair(mask).tolist() in best.tolist()


@cases(60)
def test_generated_sets_are_convex(draw):
    sides, rng = draw(sets.boxes(dimensions=(1, 2, 2, 3), cells=600)), draw(sets.generators)
    batches = [
        dc.random.polytope(sides, draw(st.integers(1, 6)), size=3, rng=rng),
        dc.random.ellipsoid(np.minimum(sides, 40) / 3, size=3, rng=rng),
        dc.random.ball(draw(st.floats(0, 4)), len(sides), size=3, rng=rng),
        dc.random.convex(sides[:2], size=3, rng=rng),
    ]
    for points, offsets in batches:
        for one in filter(len, np.split(points, offsets[1:-1])):
            assert rows(one) == rows(Truth(one).filled)
