"""The way into the hull stage."""

from .._integers.arrays import exact, narrowed
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._tables import runs as run_tables
from .._tables.offsets import one_set
from .._tables.ragged import Ragged
from .._tables.sorting import sorted_points
from .._thresholds import NO_BUDGET, SHEDDING_FROM, WIDE_POLYGONS_FROM, hull_budget
from .planar_kernels import planar_hulls
from .polyhedra import polyhedra_of
from .pruning_kernels import find_candidates
from .record import HullRecord
from .shedding import without_the_inside


def hulls_of(sets: Ragged, *, has_budget: bool = False) -> Task[HullRecord]:
    """Find the hulls of runs, or of points in any order. Python integers must be one set of points.

    If it `has_budget`, a hull that another search may find sooner is turned down after a while.
    """
    if sets.dimension > 2:
        candidates = candidates_of(sets)
        if sets.count == 1 and sets.dimension <= 4 and len(candidates.table) >= SHEDDING_FROM:
            outer = yield from without_the_inside(candidates.table)
            candidates = Ragged.of_one(outer, sets.dimension)
        points_each = len(candidates.table) // max(sets.count, 1)
        budget = hull_budget(sets.dimension, points_each) if has_budget else NO_BUDGET
        return (yield from polyhedra_of(candidates, budget))
    if sets.table.dtype.hasobject:
        return (yield from _wide_planar_hull(sets))
    return planar_hulls(sets.table, sets.offsets, sets.dimension)


def candidates_of(sets: Ragged) -> Ragged:
    """Return points with the same hulls: of runs, the few ends that can be vertices."""
    if not sets.has_runs:
        return sets
    points, offsets = find_candidates(sets.table, sets.offsets)
    return Ragged(points, offsets, sets.dimension)


def candidates_among_ends(runs: Array) -> Array:
    """Do the same for one table of sorted runs, of any width."""
    if (runs := narrowed(runs)).dtype.hasobject:
        return run_tables.run_ends(runs)
    return candidates_of(Ragged.of_one(runs, runs.shape[1] - 1)).table.copy()


def _wide_planar_hull(points: Ragged) -> Task[HullRecord]:
    """The planar kernel is interpreted on Python integers, so the general one may go first."""
    table = points.table
    if points.dimension == 2 and len(table) >= WIDE_POLYGONS_FROM:
        found = yield from polyhedra_of(points, NO_BUDGET)
        table = found.vertices if len(found.vertices) else table
    runs = exact(run_tables.as_runs(sorted_points(table)))
    hull = planar_hulls(runs, one_set(runs), points.dimension)
    return hull._replace(vertices=narrowed(hull.vertices), planes=narrowed(hull.planes))
