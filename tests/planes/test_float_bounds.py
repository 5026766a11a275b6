"""Each bound on floats that decides a result, tried right where it stops holding."""

from fractions import Fraction

import numpy as np
import pytest

from digiconvex._integers.arrays import narrowed, with_ones
from digiconvex._planes.plane_kernels import ERROR, Planes, Vectors, cofactor_slack, span_corners
from digiconvex._planes.planes import Reach
from digiconvex._runtime.intrinsics.simd import dot
from digiconvex._runtime.kernel import Kernel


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
def float_height(planes: Planes, rows: Vectors, row: int) -> float:
    span_corners(planes, 0, rows)
    return dot(planes.floats, 0, rows.floats, row)


def last_exact_reach(dimension):
    low, high = 1, 2**60
    while high - low > 1:
        middle = (low + high) // 2
        is_exact = cofactor_slack(np.array([float(middle)] * dimension + [1.0])) == 0
        low, high = (middle, high) if is_exact else (low, middle)
    return low


@pytest.mark.parametrize("dimension", range(2, 10))
def test_a_height_is_within_its_error_at_the_corners_of_the_reach(dimension):
    rng, edge, rounded = np.random.default_rng(dimension), last_exact_reach(dimension), 0
    for reach in (edge // 9, edge, edge + 1, 4 * edge, 2**53 + 1, 2**100 - 1, 2**100, 2**260 - 1):
        space = Reach([reach] * dimension + [1])
        planes, scale = space.planes(1), 2 ** sum(space.shifts)
        for trial in range(30):
            shape = (dimension + 1, dimension)
            sizes = reach - rng.integers(0, 2**20, shape).astype(object) * reach // 2**23
            points = sizes * rng.choice([-1, 1], shape)
            if trial % 2 and dimension > 2:  # a sliver, whose normal cancels and leaves the slack
                points[2] = (points[0] + points[1]) // 2
            points = with_ones(narrowed(points))
            planes.corners[0] = range(dimension)
            found = Fraction(float_height(planes, space.vectors(points), dimension))
            miss = abs(abs(found) - abs(determinant(points.tolist())) / scale)
            assert miss <= Fraction(planes.floats[0, ERROR])
            rounded += miss > 0
            if not planes.slack:
                edges = points[1:-1, :-1] - points[0, :-1]
                minors = [determinant(np.delete(edges, j, 1).tolist()) for j in range(dimension)]
                assert abs(planes.floats[0, :dimension]).tolist() == list(map(abs, minors))
    assert rounded > 30
