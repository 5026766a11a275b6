"""The volume of a polytope, as a sum of pyramids over a triangulation of its boundary."""

import math
from fractions import Fraction

import numpy as np

from .._lattice import limbs
from .._lattice.arrays import with_ones
from .._lattice.cofactors import MOST_COFACTOR_DIMENSIONS
from .._lattice.plane_kernels import Limbs, Planes, Rows, exact_height, span_corners, take_work
from .._lattice.planes import Space
from .._plane import polygon
from .._runtime.kernel import SLICE, Array, Kernel
from .._runtime.tasks import Task, Tick, Unit
from .facets import cone_facets
from .polytope import Polytope

# A cube's boundary takes 2·d! simplices, so from here on faces are measured once each instead.
_BY_FACES_FROM = 8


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
    used, places = np.unique(simplices, return_inverse=True)
    values, simplices = with_ones(points[used]), places.reshape(simplices.shape)
    space = Space.of(values)
    rows, planes = space.rows(values), space.planes(1)
    assert planes.limbs
    # There are under 2^64 pyramids, so one more limb than a determinant has holds their sum.
    total, done = np.zeros((1, planes.limbs.planes.shape[2] + 1), np.uint64), 0
    simplices, steps = np.ascontiguousarray(simplices), 10 * (simplices.size << dimension)
    while done < len(simplices):
        done, work = _add_pyramids(planes, rows, simplices, done, total[0], steps=steps)
        yield Tick(Unit.PRODUCT, work, done / len(simplices))
    return Fraction(int(limbs.from_limbs(total)[0]), math.factorial(dimension))


@Kernel
def _add_pyramids(
    planes: Planes, rows: Rows, simplices: Array, start: int, total: Array
) -> tuple[int, int]:
    """Add d! times the volumes of pyramids from row 0; return the next simplex, and the work."""
    wide: Limbs = planes.limbs  # type: ignore[assignment]
    work = 0
    while start < len(simplices) and work <= SLICE:
        for j in range(simplices.shape[1]):
            planes.corners[0, j] = simplices[start, j]
        span_corners(planes, 0, rows)
        determinant = wide.minors[0]
        exact_height(wide, planes, 0, rows, 0, determinant)
        limbs.add_multiple(total, determinant, limbs.sign(determinant))
        start, work = start + 1, work + take_work(wide)
    return start, work
