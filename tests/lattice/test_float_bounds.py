"""Each bound on floats that decides a result, tried right where it stops holding."""

from fractions import Fraction
from math import factorial, prod

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._lattice.arrays import compact, with_ones
from digiconvex._lattice.plane_kernels import ERROR, Planes, Rows, cofactor_slack, span_corners
from digiconvex._lattice.planes import Space
from digiconvex._lattice.vectors import dot
from digiconvex._runtime.kernel import WIDE, Array, Kernel
from digiconvex._whole import jobs, solid_kernels, space_kernels
from digiconvex._whole.loading_kernels import CURSOR, WIDTH
from digiconvex._whole.solve import solve_one

from .. import oracle


def determinant(matrix):
    matrix, total = [list(map(Fraction, row)) for row in matrix], 1
    while matrix:
        i = max(range(len(matrix)), key=lambda i: abs(matrix[i][0]))
        head = matrix.pop(i)
        if not (total := total * (-1) ** i * head[0]):
            break
        matrix = [
            [x - row[0] * y / head[0] for x, y in zip(row, head, strict=True)][1:] for row in matrix
        ]
    return total


@Kernel
def float_height(planes: Planes, rows: Rows, row: int) -> float:
    span_corners(planes, 0, rows)
    return dot(planes.near, 0, rows.near, row)


def last_exact_reach(dimension):
    low, high = 1, 2**60
    while high - low > 1:
        middle = (low + high) // 2
        is_exact = cofactor_slack(np.array([float(middle)] * dimension + [1.0])) == 0
        low, high = (middle, high) if is_exact else (low, middle)
    return low


@pytest.mark.parametrize("dimension", range(2, 9))
def test_a_height_is_within_its_error_at_the_corners_of_the_reach(dimension):
    rng, edge, rounded = np.random.default_rng(dimension), last_exact_reach(dimension), 0
    for reach in (edge // 9, edge, edge + 1, 4 * edge, 2**53 + 1, 2**100 - 1, 2**100, 2**260 - 1):
        space = Space([reach] * dimension + [1])
        planes, scale = space.planes(1), 2 ** sum(space._shifts)
        for trial in range(30):
            shape = (dimension + 1, dimension)
            sizes = reach - rng.integers(0, 2**20, shape).astype(object) * reach // 2**23
            points = sizes * rng.choice([-1, 1], shape)
            if trial % 2 and dimension > 2:  # a sliver, whose normal cancels and leaves the slack
                points[2] = (points[0] + points[1]) // 2
            points = with_ones(compact(points))
            planes.corners[0] = range(dimension)
            found = Fraction(float_height(planes, space.rows(points), dimension))
            miss = abs(abs(found) - abs(determinant(points.tolist())) / scale)
            assert miss <= Fraction(planes.near[0, ERROR])
            rounded += miss > 0
            if not planes.slack:
                edges = points[1:-1, :-1] - points[0, :-1]
                minors = [determinant(np.delete(edges, j, 1).tolist()) for j in range(dimension)]
                assert abs(planes.near[0, :dimension]).tolist() == list(map(abs, minors))
    assert rounded > 30


def count_by_rows(points):
    """Count in exact integers, one row along the last axis at a time."""
    hull, total = oracle.Hull(points), 0
    for row in np.ndindex(*(np.max(points, axis=0)[:-1] + 1)):
        rests = [(plane[-2], plane[-1] - oracle.dot(plane[:-2], row)) for plane in hull.facets]
        if all(rest >= 0 for slope, rest in rests if not slope):
            last = min(rest // slope for slope, rest in rests if slope > 0)
            total += max(last + min(rest // -slope for slope, rest in rests if slope < 0) + 1, 0)
    return total


def count_runs(points):
    """Count the runs that a whole-set kernel lists, as it does that in the basis given."""
    out = np.empty((prod(points.max(axis=0)[:-1] + 1), points.shape[1] + 1), np.int64)
    found = solve_one(points, points.shape[1], jobs.RUNS, out)[1]
    return found if found < 0 else sum((out[:found, -1] - out[:found, -2] + 1).tolist())


def tower(rng, sides):
    """Return points near the corners of a box that they span."""
    corners = np.argwhere(np.ones((2,) * len(sides))) * (np.array(sides) - 1)
    near = corners[rng.permutation(len(corners))[:7]]
    near[:, -1] = abs(near[:, -1] - rng.integers(0, sides[-1] // 9, len(near)))
    return np.vstack([corners[[0, -1]], near, rng.integers(0, sides, (2, len(sides)))])


@pytest.mark.parametrize("base", [(2, 2), (3, 7), (15, 31), (63, 63)])
def test_the_largest_box_of_a_solid_in_floats(base):
    rng = np.random.default_rng(base)
    height = int(solid_kernels._MOST_CELLS) // ((base[0] + 1) * (base[1] + 1)) - 1
    for _ in range(4):
        points = tower(rng, (*base, height))
        assert count_runs(points) == count_by_rows(points)
    points = tower(rng, (*base, height + 1))
    assert count_runs(points) == WIDE
    assert dc.count_lattice_points(points) == count_by_rows(points)


def test_towers_in_4d_on_each_side_of_small_planes():
    rng, base, statuses = np.random.default_rng(0), (6, 7, 8), set()
    for share in (0.1, 0.4, 0.99, 1.01, 4, 15):
        points = tower(rng, (*base, int(share * 2**53 / factorial(4) / prod(base))))
        found = count_runs(points)
        assert found in (WIDE, count_by_rows(points))
        statuses.add(found == WIDE)
    assert statuses == {False, True}


@Kernel
def row_bounds(walls: Array, box: Array) -> tuple[int, int]:
    return space_kernels._row_bounds(walls, len(walls), box)


@pytest.mark.parametrize("slope", [3, 7, 2**13 + 1, 2**26 - 1, 2**40 + 1, 2**51 - 1])
@pytest.mark.parametrize("excess", [-1, 0, 1])
def test_a_quotient_one_step_from_whole_at_the_end_of_exact_floats(slope, excess):
    whole = (2**53 - 2) // slope
    box, limit = np.zeros((4, 2), np.int64), whole * slope + excess
    box[WIDTH], box[CURSOR] = (1, whole + 2), 0
    assert row_bounds(np.array([[0, slope, -limit]], float), box) == (0, limit // slope)
    assert row_bounds(np.array([[0, -slope, limit]], float), box) == (-(-limit // slope), whole + 1)


def test_the_longest_chords_of_masks_side_by_side():
    masks = np.zeros((4 * 63, 16, 63), bool)
    for i, mask in enumerate(masks):
        mask[0, 62 * (i & 1)] = mask[15 - (i >> 1 & 1), i >> 2] = True
    expected = [np.gcd.reduce(np.ptp(np.argwhere(mask), axis=0)) + 1 for mask in masks]
    assert dc.count_lattice_points_batch(masks).tolist() == expected
