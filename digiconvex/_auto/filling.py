"""The hulls of many sets that lie in boxes which fit in memory: their vertices, and their runs.

The padded hull is that of the points p ± eᵢ/2. Doubled, it is the hull of 2V ± eᵢ over the
vertices V, and its lattice points are those whose coordinates are all even.
"""

import numpy as np

from .._hull.polytope import Polytope
from .._lattice.arrays import compact, dtype_for, magnitude
from .._lattice.frames import Frame
from .._rows.rows import Sweep
from .._runs import tables
from .._runs.grouping import Block, gathered
from .._runtime.kernel import Array
from .._runtime.tasks import Task, unmeasured
from .._whole.jobs import CORNERS, COUNT, EVEN, RUNS
from .._whole.solve import solve_many
from . import listing
from .batch import point_set

_ROWS_AT_ONCE = 1 << 19


def corners(block: Block) -> Task[Block]:
    """Return the vertices of each set's hull."""
    if block.dimension == 1:
        table, offsets, _ = yield from corners(block.not_on_a_line())
        return Block(table[:, 1:], offsets, 1)
    table, offsets, dimension = block
    starts = offsets * (1 + block.has_runs)
    out = np.empty((starts[-1], dimension), np.int64)  # only points and runs' ends are vertices
    counts = (yield from solve_many(table, offsets, dimension, CORNERS, out, starts))[:, 1]
    for i in np.flatnonzero(counts < 0).tolist():
        polytope = point_set(block, i).polytope
        vertices = polytope.frame.outer((yield from unmeasured(polytope.vertices())))
        out[starts[i] : starts[i] + len(vertices)], counts[i] = vertices, len(vertices)
    return gathered(out, starts[:-1], counts, dimension)


def _grown(vertices: Array, scale: int) -> Array:
    """Return the points scale·v ± eᵢ, those of each vertex together."""
    dimension, dtype = vertices.shape[1], dtype_for(scale * (magnitude(vertices) + 1))
    grown: Array = np.empty((len(vertices), 2 * dimension, dimension), dtype)
    for axis, column in enumerate(vertices.T):  # NumPy is slow along short lines
        scaled: Array = column.astype(dtype) * scale
        for way in range(2 * dimension):
            grown[:, way, axis] = scaled + (way == 2 * axis) - (way == 2 * axis + 1)
    return grown.reshape(-1, dimension)


def _doubled(block: Block) -> Task[Block]:
    table, offsets, dimension = yield from unmeasured(corners(block))
    return Block(_grown(table, 2), offsets * 2 * dimension, dimension)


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


def _padded_sweep(doubled: Block, i: int) -> Task[Sweep]:
    polytope = Polytope(point_set(doubled, i).points(), Frame.of_axes(doubled.dimension))
    return unmeasured(Sweep.of(polytope, divisor=2))


def count_padded(block: Block) -> Task[Array]:
    """Return the number of lattice points in each set's padded hull."""
    doubled = yield from _doubled(block.not_on_a_line())
    counts = (yield from solve_many(*doubled, COUNT | EVEN))[:, 1]
    for i in np.flatnonzero(counts < 0).tolist():
        counts[i] = yield from unmeasured((yield from _padded_sweep(doubled, i)).count())
    return counts


def _rows_before(block: Block) -> Array:
    """Return offsets that give each set a line for every row of its box.

    A padded hull passes that box by only 1/2, so its lattice points lie in the box too.
    """
    table, offsets, dimension = block
    filled, rooms = np.flatnonzero(np.diff(offsets)), np.zeros(len(offsets), np.int64)
    if len(filled):
        rows = table[:, : dimension - 1]
        low, high = (end.reduceat(rows, offsets[filled]) for end in (np.minimum, np.maximum))
        rooms[filled + 1] = (high - low + 1).prod(axis=1)
    return np.cumsum(rooms)


def hull_runs(block: Block, padded: bool = False) -> Task[Block]:
    """Return the lattice points of each set's hull."""
    if block.dimension == 1:
        table, offsets, _ = yield from hull_runs(block.not_on_a_line())
        return Block(table[:, 1:], offsets, 1)
    starts, dimension = _rows_before(block), block.dimension
    out = np.empty((starts[-1], dimension + 1), np.int64)
    block = (yield from _doubled(block)) if padded else block
    counts = (yield from solve_many(*block, RUNS | EVEN * padded, out, starts))[:, 1]
    for i in np.flatnonzero(counts < 0).tolist():
        if padded:
            runs = yield from unmeasured((yield from _padded_sweep(block, i)).table())
        else:
            runs = yield from unmeasured(listing.hull_runs(point_set(block, i)))
        out[starts[i] : starts[i] + len(runs)], counts[i] = runs, len(runs)
    return gathered(out, starts[:-1], counts, dimension)


def paint_hulls(image: Array, names: Array, regions: Block, padded: bool) -> Task[None]:
    """Paint each region's hull with its name. A region keeps its cells; else the first wins."""
    table, offsets, dimension = regions
    starts, stop = _rows_before(regions), len(names)
    while stop:  # a few at a time, as the hulls of scattered regions can each span the image
        first = min(int(np.searchsorted(starts, starts[stop] - _ROWS_AT_ONCE)), stop - 1)
        some = table[offsets[first] : offsets[stop]], offsets[first : stop + 1] - offsets[first]
        hulls = yield from unmeasured(
            hull_runs(Block(*some, dimension), padded), 1 - stop / len(names)
        )
        tables.paint_runs(image, hulls.table, names[first + hulls.owners()])
        stop = first
    if len(names) > 1:
        tables.paint_runs(image, table, names[regions.owners()])
