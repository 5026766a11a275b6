"""The Ehrhart polynomial and the h*-vector of one set's hull."""

from fractions import Fraction

from .._barvinok import dedekind
from .._driver.pointset import PointSet
from .._measures.pick import pick
from .._measures.pulling import h_star_of_small_simplex
from .._methods import series
from .._runtime.tasks import Task


def ehrhart(points: PointSet) -> Task[tuple[Fraction, ...]]:
    """Return its coefficients, the constant term first."""
    if points.is_empty:
        return (Fraction(0),)
    if heights := _of_small_simplex(points):
        return series.from_h_star(heights)
    group = points.group()
    if not (group and group.dimension <= 2):
        polytope = points.polytope
        if polytope.dimension == 0:
            return (Fraction(1),)
        if polytope.dimension == 3:
            return (yield from dedekind.ehrhart(polytope))
        if polytope.dimension > 3:
            return (yield from series.ehrhart(polytope))
        group = yield from points.general_group()
    hull = yield from group.hulls()
    picked = pick(hull.vertices, hull.vertex_offsets)
    area = Fraction(int(picked.volumes[0]) if hull.dimension == 2 else 0, 2)
    return (Fraction(1), int(picked.totals[0]) - 1 - area, area)[: len(hull.vertices)]


def h_star(points: PointSet) -> Task[tuple[int, ...]]:
    return _of_small_simplex(points) or series.to_h_star((yield from ehrhart(points)))


def _of_small_simplex(points: PointSet) -> tuple[int, ...] | None:
    """A special case, as it needs no polytope and no triangulation. That gains about 15 times."""
    group = points.group()
    hull = group.built_hulls if group else None
    if not hull or hull.dimension < 3 or len(hull.vertices) != hull.dimension + 1:
        return None
    return h_star_of_small_simplex(hull.vertices)
