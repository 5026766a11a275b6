"""The hulls of many sets that lie in boxes which fit in memory, plain or padded.

The padded hull is that of the points p ± eᵢ/2. Doubled, it is the hull of 2V ± eᵢ over the
vertices V, and its lattice points are those whose coordinates are all even.
"""

from __future__ import annotations  # those of nested functions would be evaluated at each call

from functools import cache

import numpy as np

from .._exact.arrays import compact, dtype_for, magnitude
from .._exact.frames import Frame
from .._hull.polytope import Polytope
from .._route import batch, stages
from .._route.pointset import PointSet
from .._rows import boxes
from .._rows.rows import Sweep
from .._runs.blocks import Block
from .._runtime.kernel import Array
from .._runtime.status import Answers
from .._runtime.tasks import Task, unmeasured

_ROWS_AT_ONCE = 1 << 19


def _grown(vertices: Array, scale: int) -> Array:
    """Return the points scale·v ± eᵢ, those of each vertex together."""
    dimension, dtype = vertices.shape[1], dtype_for(scale * (magnitude(vertices) + 1))
    return (vertices.astype(dtype)[:, None] * scale + _steps(dimension)).reshape(-1, dimension)


@cache
def _steps(dimension: int) -> Array:
    return np.vstack([np.eye(dimension, dtype=np.int64), -np.eye(dimension, dtype=np.int64)])


def sweep_of(vertices: Array, padded: bool) -> Task[Sweep]:
    """Prepare to list the runs of one hull, flat or not, along the last axis as it is given."""
    axes, divisor = Frame.of_axes(vertices.shape[1]), 2 if padded else 1
    polytope = Polytope.fitted(vertices, axes, 0)
    if not padded and polytope.dimension < vertices.shape[1]:
        # Grown by less than 1/|a| for each wall a·x ≤ b, a flat hull gains no lattice point.
        walls = [polytope.frame.equations()]
        if polytope.dimension:
            walls.append(polytope.frame.outer_planes((yield from polytope.facets()).planes))
        divisor = max(magnitude(planes[:, :-1]) for planes in walls) + 1
    points = compact(vertices) if divisor == 1 else _grown(vertices, divisor)
    return (yield from Sweep.of(Polytope(points, axes), divisor=divisor))


def _doubled_hulls(sets: Block) -> Task[boxes.Hulls]:
    hulls = (yield from batch.staged_hulls(sets))[1]
    vertices, offsets, dimension = hulls.corners()
    doubled = Block(_grown(vertices, 2), offsets * (2 * dimension), dimension)
    grown = yield from stages.hulls_of(stages.read(doubled)[0] if dimension == 2 else doubled)
    grown.statuses += hulls.statuses  # a set that had no hull is empty now, and so DONE
    return grown


def _padded_sweep(points: PointSet) -> Task[Sweep]:
    vertices = points.polytope.frame.outer((yield from points.polytope.vertices()))
    return (yield from sweep_of(vertices, True))


def count_padded(sets: Block) -> Task[Array]:
    """Return the number of lattice points in each set's padded hull."""

    def staged(some: Block) -> Task[Answers]:
        hulls = yield from _doubled_hulls(some)
        totals, statuses = yield from boxes.counts(hulls, halves=True)
        return Answers(totals, statuses | hulls.statuses)

    def alone(points: PointSet) -> Task[int]:
        return (yield from (yield from _padded_sweep(points)).count())

    return batch.values_of(sets.not_on_a_line(), staged, alone)


def hull_runs(sets: Block, padded: bool) -> Task[Block]:
    """Return the lattice points of each set's hull."""

    def staged(some: Block) -> Task[batch.Listed]:
        hulls = yield from _doubled_hulls(some)
        runs, statuses = yield from boxes.runs(hulls, halves=True)
        return runs, statuses | hulls.statuses

    def alone(points: PointSet) -> Task[Array]:
        return (yield from (yield from _padded_sweep(points)).table())

    # On a line, padding adds no point.
    return (
        batch.lists_of(sets, staged, alone)
        if padded and sets.dimension > 1
        else batch.hull_runs(sets)
    )


def paint_hulls(image: Array, names: Array, regions: Block, padded: bool) -> Task[None]:
    """Paint each region's hull with its name. A region keeps its cells; else the first wins."""
    if len(names) == 1:
        (yield from hull_runs(regions, padded)).paint(image, names)
        return
    rows = regions.table[:, : regions.dimension - 1]
    low, high = (end.reduceat(rows, regions.offsets[:-1]) for end in (np.minimum, np.maximum))
    starts, stop = np.append(0, np.cumsum((high - low + 1).prod(axis=1))), len(names)
    while stop:  # a few at a time, as the hulls of scattered regions can each span the image
        first = min(int(np.searchsorted(starts, starts[stop] - _ROWS_AT_ONCE)), stop - 1)
        some = hull_runs(regions.between(first, stop), padded)
        (yield from unmeasured(some, 1 - stop / len(names))).paint(image, names[first:stop])
        stop = first
    regions.paint(image, names)
