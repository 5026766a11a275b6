"""The one fused kernel: it takes a small set through the stages after reading, in one call.

Python takes 5 to 30 µs between two stages, and the stages themselves often less. So a count in 3D
of 100 points takes a quarter of the time this way. Compiled callers have no other way.
"""

from typing import NamedTuple

import numpy as np

from .._frames.basis_kernels import KEPT, Bases, find_bases, to_own
from .._hull.build_kernels import small_hull
from .._hull.planar_kernels import planar_hulls
from .._hull.pruning_kernels import find_candidates
from .._hull.record import HullRecord, without_hulls
from .._integers.box_kernels import SAFE
from .._measures.pick import measure
from .._rows.bound_kernels import find_bounds, first_runs
from .._rows.budgets import row_budgets
from .._rows.lifting_kernels import lift, pay_for_rows
from .._runtime.kernel import AnyLayout, Array, Kernel, allocating
from .._runtime.status import COSTLY, DONE, WAITING, WIDE
from .._tables.offsets import one_set
from .._thresholds import MOST_FUSED_SIZE

HULL, COUNT, RUNS = range(3)  # the goals: how far to go


class Made(NamedTuple):
    """All that the kernel has made, for a `Group` to keep."""

    bases: Bases
    hull: HullRecord  # which is WAITING if it was not tried, or proved too large
    status: int  # of the count or the runs; WAITING if they were not tried
    total: int
    runs: Array


@allocating
def _hull_of_points(points: AnyLayout, offsets: Array) -> HullRecord:
    count, dimension = points.shape
    if dimension <= 2:
        return planar_hulls(points, offsets, dimension)
    if dimension > 3 and (count - dimension) * dimension**2 > MOST_FUSED_SIZE:
        return without_hulls(1, dimension, WAITING)
    return small_hull(points, offsets)


@allocating
def _build_hull(lines: AnyLayout, dimension: int, bases: Bases) -> HullRecord:
    is_kept = bases.dimensions[0] == KEPT
    offsets = one_set(lines)
    if is_kept and dimension <= 2:
        return planar_hulls(lines, offsets, dimension)
    points = lines
    if lines.shape[1] > dimension:
        points, offsets = find_candidates(lines, offsets)
    if not is_kept:
        points = to_own(points, offsets, bases, bases.dimensions[0])
    return _hull_of_points(points, offsets)


@allocating
def _lift_once(
    runs: Array, hull: HullRecord, statuses: Array, budgets: Array, totals: Array
) -> Array:
    bounds = find_bounds(hull, hull.vertices, hull.vertices, statuses)
    parents = pay_for_rows(runs if statuses[0] == DONE else runs[:0], bounds.offsets, budgets)
    return lift(parents, bounds, None, budgets, totals)[0]


@allocating
def _walk(hull: HullRecord, totals: Array) -> tuple[Array, int]:
    """Do what `RowWalk` does, in one slice, which the budget of a hull in 3D keeps small."""
    vertices = hull.vertices
    dimension = vertices.shape[1]
    statuses = hull.statuses.copy()
    budgets = row_budgets(hull.facet_offsets, min(dimension, 3))
    runs = first_runs(vertices, vertices, hull.vertex_offsets, 0, statuses)
    for axes in range(2, dimension + 1):
        if axes == dimension:
            runs = _lift_once(runs, hull, statuses, budgets, totals)
        else:
            projection = _hull_of_points(vertices[:, :axes], hull.vertex_offsets)
            if projection.statuses[0] != DONE:
                return runs, WAITING
            runs = _lift_once(runs, projection, statuses, budgets, totals[:0])
        if budgets[0] < 0:  # past 3D, `RowWalk` has a larger budget, and may still finish
            return runs, COSTLY if dimension <= 3 else WAITING
    return runs, statuses[0]


@Kernel
def run_stages(lines: AnyLayout, dimension: int, goal: int) -> Made:
    """Take n > 0 runs, or int64 points in any order."""
    bases = find_bases(lines, one_set(lines), dimension, always_reduces=False)
    if bases.dimensions[0] == WIDE or bases.is_in_cube[0]:  # which seldom needs its hull
        hull = without_hulls(1, dimension, WAITING)
    else:
        hull = _build_hull(lines, dimension, bases)
    no_runs = hull.planes[:0]
    if goal == HULL or hull.statuses[0] != DONE:
        return Made(bases, hull, WAITING, 0, no_runs)
    if goal == COUNT and hull.vertices.shape[1] <= 2:
        (total, excess), _, _ = measure(hull.vertices)
        return Made(bases, hull, WAITING if excess else DONE, total, no_runs)
    totals = np.zeros(1, np.int64)
    runs, status = _walk(hull, totals if goal == COUNT else totals[:0])
    return Made(bases, hull, WIDE if totals[0] >= SAFE else status, totals[0], runs)
