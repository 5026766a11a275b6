"""The lattice points of the hulls of an image's regions, padded or not.

Doubled, a padded hull has lattice points as its vertices, and `Group.padded_hulls` builds that. Its
rows are walked over a divisor of 2.
"""

import numpy as np

from .._driver.group import Group
from .._driver.pointset import PointSet
from .._driver.question import Answers, Question, group_question
from .._frames.frame import Frame
from .._hull.padding import Padding, grown
from .._hull.primitive import primitive_planes
from .._integers.arrays import dtype_for, magnitude, narrowed
from .._polytopes.polytope import Polytope
from .._reading.sets import read_all
from .._rows import general, staged
from .._rows.walk import RowWalk
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._tables.ragged import Ragged
from . import counts, hull, lists


def walk_in_given_axes(points: Array, *, padded: Padding) -> Task[RowWalk]:
    """Prepare to list the runs of one hull, flat or not, without any change of basis."""
    axes = Frame.of_axes(points.shape[1])
    divisor = 2
    if not padded:
        polytope = Polytope.fitted(points, axes)
        if polytope.dimension == points.shape[1]:
            return (yield from general.walk_of(Polytope(narrowed(points), axes)))
        # Rows need a solid. Grown by under 1/|a| for each plane [a, c], a hull gains no point.
        planes = [polytope.frame.equations()]
        if polytope.dimension:
            planes.append(polytope.frame.outer_planes((yield from polytope.facets()).planes))
        divisor = max(magnitude(some[:, :-1]) for some in planes) + 1
    points = points.astype(dtype_for(divisor * (magnitude(points) + 1)))
    solid = Polytope(grown(points, divisor, padded), axes)
    return (yield from general.walk_of(solid, divisor=divisor))


def _general_walk(points: PointSet, padded: Padding) -> Task[RowWalk]:
    polytope = points.polytope
    vertices = polytope.frame.outer((yield from polytope.vertices()))
    return (yield from walk_in_given_axes(vertices, padded=padded))


def n_lattice_points(dimension: int, padded: Padding) -> Question:
    if not padded or dimension == 1:  # where padding adds no point
        return counts.n_lattice_points

    def of_group(group: Group) -> Task[Answers]:
        return (yield from staged.count_points((yield from group.padded_hulls(padded)), divisor=2))

    def of_one(points: PointSet) -> Task[int]:
        return (yield from general.count_along((yield from _general_walk(points, padded))))

    return Question(of_group, of_one)


def _whole_rows(group: Group) -> Task[Answers]:
    runs, statuses = yield from lists.hull_runs.staged(group)
    if group.keeps_rows:
        return runs, statuses
    assert isinstance(runs, Ragged)
    # From another basis, the points come back as runs of one point each. Reading joins them.
    points = runs._replace(table=runs.table[:, :-1])
    return read_all(points)[0], statuses


def hull_runs(dimension: int, padded: Padding) -> Question:
    """Ask for the lattice points of each hull, with one run to a row."""
    if not padded or dimension == 1:
        return lists.hull_runs._replace(staged=_whole_rows)

    def of_group(group: Group) -> Task[Answers]:
        return (yield from staged.list_runs((yield from group.padded_hulls(padded)), divisor=2))

    def of_one(points: PointSet) -> Task[Array]:
        walk = yield from _general_walk(points, padded)
        return (yield from walk.table())[:, 1:]

    return Question(of_group, of_one)


def planes(padded: Padding) -> Question:
    """Ask for the planes of each hull's facets, in the image's axes. A flat hull gets none."""

    def of_group(group: Group) -> Task[Answers]:
        size = group.outer_dimension + 1
        if padded:
            hulls = yield from group.padded_hulls(padded)
            table = yield from primitive_planes(hulls)
            table[:, :-1] *= 2  # so that they take cells, and not doubled ones
        elif group.is_flat:
            nothing = np.empty((0, size), np.int64)
            return Ragged(nothing, np.zeros(group.count + 1, np.int64), size), group.all_done()
        else:
            hulls = yield from group.hulls()
            table = group.to_outer_planes((yield from primitive_planes(hulls)), hulls.facet_offsets)
        return Ragged(table, hulls.facet_offsets, size), hulls.statuses

    return group_question(of_group)


def vertices(padded: Padding) -> Question:
    """Ask for the vertices of each hull, doubled if it is padded. In 2D they go round it."""

    def of_group(group: Group) -> Task[Answers]:
        hulls = yield from group.padded_hulls(padded)
        return hulls.vertex_sets(), hulls.statuses

    return group_question(of_group) if padded else hull.vertices
