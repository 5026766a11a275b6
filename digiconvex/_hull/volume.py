"""The volume of a polytope, as a sum of pyramids over a triangulation of its boundary."""

import math
from fractions import Fraction

import numpy as np

from .._lattice import limbs
from .._lattice.arrays import with_ones
from .._lattice.cofactors import MOST_COFACTOR_DIMENSIONS
from .._lattice.plane_kernels import Limbs, Planes, Rows, exact_height, span_corners
from .._lattice.planes import Space
from .._plane import polygon
from .._runtime.kernel import Array, Kernel
from .._runtime.tasks import Task, Tick, Unit
from .facets import cone_facets
from .polytope import Polytope

# A cube's boundary takes 2·d! simplices, so from here on faces are measured once each instead.
_BY_FACES_FROM = 8
_SIMPLICES_AT_ONCE = 1 << 14


def volume(polytope: Polytope) -> Task[Fraction]:
    """Return the volume in the polytope's own lattice."""
    points, dimension = polytope.points, polytope.dimension
    if dimension <= 1:
        return Fraction(int(points[-1, 0]) - int(points[0, 0]) if dimension else 1)
    if dimension == 2:
        return Fraction(polygon.area_and_boundary(points)[0], 2)
    simplices = (yield from polytope.facets()).simplices
    if dimension > MOST_COFACTOR_DIMENSIONS or (simplices is None and dimension >= _BY_FACES_FROM):
        return (yield from (yield from polytope.faces()).volume())
    if simplices is None:
        points = yield from polytope.vertices()
        simplices = (yield from cone_facets(with_ones(points), True, merges=False)).simplices
    assert simplices is not None
    values = with_ones(points)
    space = Space.of(values)
    rows, planes = space.rows(values), space.planes(1)
    assert planes.limbs
    total = np.zeros((1, planes.limbs.planes.shape[2] + 1), np.uint64)
    for start in range(0, len(simplices), _SIMPLICES_AT_ONCE):
        some = simplices[start : start + _SIMPLICES_AT_ONCE]
        products = some.size << dimension
        _add_pyramids(planes, rows, some, total[0], steps=10 * products)
        yield Tick(Unit.PRODUCT, 10 * products, start / len(simplices))
    return Fraction(int(limbs.from_limbs(total)[0]), math.factorial(dimension))


@Kernel
def _add_pyramids(planes: Planes, rows: Rows, simplices: Array, total: Array) -> None:
    """Add d! times the volume of the pyramid from row 0 over each simplex."""
    wide: Limbs = planes.limbs  # type: ignore[assignment]
    for i in range(len(simplices)):
        for j in range(simplices.shape[1]):
            planes.corners[0, j] = simplices[i, j]
        span_corners(planes, 0, rows)
        determinant = wide.minors[0]
        exact_height(wide, planes, 0, rows, 0, determinant)
        limbs.add_multiple(total, determinant, limbs.sign(determinant))
