"""The lattice points of padded hulls, for regions of images in two or more dimensions.

The padded hull is that of the points p ± eᵢ/2. Doubled, it is the hull of 2v ± eᵢ over the
vertices v, which `Group.padded_hulls` builds. Its rows are walked over a divisor of 2.
"""

from .._driver.group import Group
from .._driver.pointset import PointSet
from .._driver.question import Answers, Question
from .._frames.frame import Frame
from .._integers.arrays import dtype_for, magnitude, narrowed
from .._polytopes.polytope import Polytope
from .._rows import general, staged
from .._rows.walk import RowWalk
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._tables.run_kernels import grow_points


def walk_in_given_axes(points: Array, *, padded: bool) -> Task[RowWalk]:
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
    grown = grow_points(points.astype(dtype_for(divisor * (magnitude(points) + 1))), divisor)
    return (yield from general.walk_of(Polytope(grown, axes), divisor=divisor))


def _general_walk(points: PointSet) -> Task[RowWalk]:
    polytope = points.polytope
    vertices = polytope.frame.outer((yield from polytope.vertices()))
    return (yield from walk_in_given_axes(vertices, padded=True))


def _staged_counts(group: Group) -> Task[Answers]:
    return (yield from staged.count_points((yield from group.padded_hulls()), divisor=2))


def _general_count(points: PointSet) -> Task[int]:
    return (yield from general.count_along((yield from _general_walk(points))))


def _staged_runs(group: Group) -> Task[Answers]:
    return (yield from staged.list_runs((yield from group.padded_hulls()), divisor=2))


def _general_runs(points: PointSet) -> Task[Array]:
    walk = yield from _general_walk(points)
    return (yield from walk.table())[:, 1:]


n_lattice_points = Question(_staged_counts, _general_count)
hull_runs = Question(_staged_runs, _general_runs)
