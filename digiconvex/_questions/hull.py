"""Questions about the hull itself."""

import numpy as np

from .._driver.group import Group
from .._driver.pointset import PointSet
from .._driver.question import Answers, Question, group_question, hull_question
from .._hull.order_kernels import counter_clockwise
from .._hull.primitive import primitive_planes
from .._hull.record import HullRecord
from .._measures.volumes import volumes_of
from .._runtime.kernel import Array
from .._runtime.status import FLAT
from .._runtime.tasks import Task
from .._tables.ragged import Ragged
from .._tables.sorting import sorted_points


@hull_question
def n_vertices(hulls: HullRecord) -> Array:
    return hulls.n_vertices()


@hull_question
def n_facets(hulls: HullRecord) -> Array:
    return hulls.n_facets()


def _staged_dimensions(group: Group) -> Task[Answers]:
    yield from ()
    return group.affine_dimensions(), group.all_done()


def _general_dimension(points: PointSet) -> Task[int]:
    yield from ()
    return points.polytope.dimension


affine_dimension = Question(_staged_dimensions, _general_dimension)


def outer_vertices(group: Group, hulls: HullRecord) -> Ragged:
    """Return them as users get them: counter-clockwise in the plane, and else sorted."""
    vertices = group.to_outer(hulls.vertex_sets())
    if group.outer_dimension != 2:
        return vertices.in_order()
    return Ragged(counter_clockwise(vertices.table, vertices.offsets), vertices.offsets, 2)


def _staged_vertices(group: Group) -> Task[Answers]:
    hulls = yield from group.hulls()
    return outer_vertices(group, hulls), hulls.statuses


def _general_vertices(points: PointSet) -> Task[Array]:
    """In many dimensions they may come without the facets."""
    if points.dimension == 2:
        return (yield from group_question(_staged_vertices).general(points))
    polytope = points.polytope
    return sorted_points(polytope.frame.outer((yield from polytope.vertices())))


vertices = Question(_staged_vertices, _general_vertices)


def _inequalities(group: Group) -> Task[Answers]:
    """The sorted, primitive [a, b] for a·x ≤ b. Only here does a plane's constant change sign."""
    hulls = yield from group.hulls()
    planes = group.to_outer_planes((yield from primitive_planes(hulls)), hulls.facet_offsets)
    planes[:, -1] = -planes[:, -1]
    return Ragged(planes, hulls.facet_offsets, planes.shape[1]).in_order(), hulls.statuses


def _staged_inequalities(group: Group) -> Task[Answers]:
    """A flat hull has many equally good ones. The polytope's frame picks those that users get."""
    if group.is_flat:
        size = group.outer_dimension + 1
        nothing = Ragged(np.empty((0, size), np.int64), np.zeros(group.count + 1, np.int64), size)
        return nothing, np.full(group.count, FLAT)
    return (yield from _inequalities(group))


inequalities = group_question(_inequalities)._replace(staged=_staged_inequalities)


def equations(points: PointSet) -> Array:
    """Return the sorted [a, b] for a·x = b that hold a set which is not empty."""
    planes = points.polytope.frame.equations()
    planes[:, -1] = -planes[:, -1]
    return sorted_points(planes)


def _staged_volumes(group: Group) -> Task[Answers]:
    if group.is_flat:
        return np.zeros(group.count, np.int64), group.all_done()
    return (yield from volumes_of((yield from group.hulls())))


def _general_volume(points: PointSet) -> Task[int]:
    if points.polytope.dimension < points.dimension:
        return 0
    return (yield from points.polytope.normalized_volume())


normalized_volume = Question(_staged_volumes, _general_volume)
