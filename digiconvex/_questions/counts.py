"""How many points a set has, and how many lattice points its hull has."""

import numpy as np

from .._driver.answering import try_stages
from .._driver.group import Group
from .._driver.pointset import PointSet
from .._driver.question import Answers, Question
from .._driver.small_kernels import COUNT
from .._measures.pick import pick
from .._methods.counting import Counted, count_points
from .._rows import staged as rows
from .._runtime.tasks import Task
from .._scan.scan import Scan
from .._thresholds import CUBES_FROM


def _staged_sizes(group: Group) -> Task[Answers]:
    yield from ()
    return group.sizes(), group.all_done()


def _general_size(points: PointSet) -> Task[int]:
    yield from ()
    return points.size


def _general_total(points: PointSet) -> Task[int]:
    return (yield from count_generally(points)).total


def _staged_interiors(group: Group) -> Task[Answers]:
    if group.is_in_unit_cubes:  # only a single point lies in its own relative interior
        return (group.sizes() == 1).astype(np.int64), group.all_done()
    hulls = yield from group.hulls()
    if group.dimension <= 2:
        return pick(hulls.vertices, hulls.vertex_offsets).interiors, hulls.statuses
    return (yield from rows.count_points(hulls, interior=True))


def _general_interior(points: PointSet) -> Task[int]:
    return (yield from count_generally(points, interior=True)).total


n_points = Question(_staged_sizes, _general_size)
n_lattice_points = Question(Group.counts, _general_total, COUNT)
n_interior = Question(_staged_interiors, _general_interior)


def count(
    points: PointSet,
    method: str = "auto",
    *,
    interior: bool = False,
    reduce: bool = True,
    enough: int | None = None,
) -> Task[Counted]:
    """Count the hull of one set, perhaps only until that has more than `enough` points."""
    if points.is_empty:
        return Counted(method, 0)
    if method == "scan":
        scan = Scan(points.polytope, points.runs_in, reduce=reduce)
        return Counted(method, (yield from scan.count(interior=interior)))
    if method != "auto":
        return (yield from count_points(points.polytope, method, interior=interior, enough=enough))
    total = yield from try_stages(n_interior if interior else n_lattice_points, points)
    if total is None or not (group := points.group()):
        return (yield from count_generally(points, interior=interior, enough=enough))
    name = "cube" if group.is_in_unit_cubes else "pick" if group.dimension <= 2 else "rows"
    return Counted(name, int(total))


def is_in_unit_cube(points: PointSet) -> bool:
    """Tell for a set that takes the general way what `Group.is_in_unit_cubes` does."""
    return points.dimension >= CUBES_FROM and points.polytope.is_in_unit_cube


def count_generally(
    points: PointSet, *, interior: bool = False, enough: int | None = None
) -> Task[Counted]:
    polytope = points.polytope
    if is_in_unit_cube(points):
        return Counted("cube", int(points.size == 1) if interior else points.size)
    if polytope.dimension == 0:
        return Counted("pick", 1)
    if polytope.dimension <= 2:
        hull = yield from polytope.hull()
        picked = pick(hull.vertices, hull.vertex_offsets)
        return Counted("pick", int((picked.interiors if interior else picked.totals)[0]))
    return (yield from count_points(polytope, "auto", interior=interior, enough=enough))
