"""Normal forms and lattice widths, and the map between two hulls of one normal form."""

import numpy as np

from .._driver.group import Group
from .._driver.pointset import PointSet
from .._driver.question import Answers, Question
from .._hull.primitive import primitive_planes
from .._integers.arrays import SAFE, exact
from .._integers.matrices import inverse_of_unimodular
from .._invariants.normal_form_kernels import find_forms
from .._invariants.normal_forms import normal_form_of
from .._invariants.width_kernels import find_widths
from .._invariants.widths import width_of
from .._runtime.kernel import Array
from .._runtime.tasks import Task, unmeasured, within
from .._tables.ragged import Ragged


def _padded(form: Array, dimension: int) -> Array:
    return np.hstack([form, np.zeros((len(form), dimension - form.shape[1]), np.int64)])


def _staged_forms(group: Group) -> Task[Answers]:
    hulls = yield from group.hulls()
    planes = yield from primitive_planes(hulls)
    if planes.dtype.hasobject:  # the kernel turns down a hull with such an entry
        planes = planes.clip(-SAFE, SAFE).astype(np.int64)
    statuses = hulls.statuses.copy()
    forms = find_forms(hulls.vertices, hulls.vertex_offsets, planes, hulls.facet_offsets, statuses)
    size = group.outer_dimension
    return Ragged(_padded(forms, size), hulls.vertex_offsets, size), statuses


def _general_form(points: PointSet) -> Task[Array]:
    return _padded((yield from normal_form_of(points.polytope)).vertices, points.dimension)


normal_form = Question(_staged_forms, _general_form)


def unimodular_map(source: PointSet, target: PointSet) -> Task[Array | None]:
    """Return the matrix that takes one hull's vectors to the other's. Neither set is empty."""
    first = yield from within(normal_form_of(source.polytope), 0, 0.5)
    second = yield from within(normal_form_of(target.polytope), 0.5, 1)
    if not np.array_equal(first.vertices, second.vertices):
        return None
    to_form = inverse_of_unimodular(first.placement(source.polytope.frame))
    return to_form.dot(second.placement(target.polytope.frame))


def _staged_widths(group: Group) -> Task[Answers]:
    if group.is_flat:
        return np.zeros((group.count, group.outer_dimension + 1), np.int64), group.all_done()
    hulls = yield from group.hulls()
    statuses = hulls.statuses.copy()
    found = find_widths(hulls.vertices, hulls.vertex_offsets, statuses)
    # A direction changes its basis as a plane's normal does.
    planes = group.to_outer_planes(np.roll(found, -1, axis=1), np.arange(group.count + 1))
    return np.column_stack([found[:, 0], planes[:, :-1]]), statuses


def _general_width(points: PointSet) -> Task[Array]:
    polytope = points.polytope
    if polytope.dimension < points.dimension:
        return np.zeros(points.dimension + 1, np.int64)
    width, direction = yield from width_of((yield from unmeasured(polytope.vertices())))
    return exact([width, *direction.dot(polytope.frame.forward)])


# A line of the width and then its direction. That of a flat set is all 0.
lattice_width = Question(_staged_widths, _general_width)
