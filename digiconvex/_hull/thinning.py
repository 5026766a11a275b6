"""Sparing the hull its slow, wide arithmetic on points that are nowhere near the boundary."""

import math

import numpy as np

from .._lattice.arrays import box_of, compact, exact, shape_of, spread_sample, translate, with_ones
from .._runtime.kernel import Array
from .._runtime.tasks import finish
from .facets import cone_facets
from .walls import satisfies

# Planes through points of a box with up to 2^50 cells fit machine words, in up to six dimensions.
_NARROW_BITS = 50
_FEW = 256


def is_costly(points: Array) -> bool:
    """Tell whether the points are many, and their planes may outgrow machine words."""
    return len(points) > _FEW and math.prod(shape_of(box_of(points))) >> _NARROW_BITS > 0


def drop_deep_points(points: Array) -> Array:
    """Return points with the same hull, judging by their cells in a coarse grid.

    Each point is within one cell of its own cell's corner. So if a corner, moved by a whole cell
    either way on each axis, stays strictly inside a hull of other corners, its point is no vertex.
    """
    dimension = points.shape[1]
    if not 2 <= dimension <= 6 or not is_costly(points):
        return points
    box = box_of(points)
    shifts = [max(side.bit_length() - _NARROW_BITS // dimension, 0) for side in shape_of(box)]
    moved = translate(points, -exact(box[0]))
    cells = compact(moved >> np.array(shifts, moved.dtype))
    corners, blur = cells[:0], np.minimum(shifts, 1)
    while len(points) > _FEW:
        corners = np.vstack([corners, spread_sample(cells, _FEW)])
        facets = finish(cone_facets(with_ones(corners)), progress=False)
        walls, corners = exact(facets.walls()), corners[np.unique(facets.members)]
        walls[:, -1] += abs(walls[:, :-1]) @ blur + 1
        kept = ~satisfies(cells, walls)
        points, cells = points.compress(kept, axis=0), cells.compress(kept, axis=0)
        if 10 * len(points) > 9 * len(kept):
            break
    return points
