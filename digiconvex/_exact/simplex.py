"""A fat simplex among some rows, which gives their rank and their equations."""

import numpy as np

from .._runtime.kernel import Array
from .hyperplane_kernels import Planes, Rows
from .hyperplanes import Reach
from .simplex_kernels import find_simplex


def fat_simplex(values: Array) -> Array:
    """Index a simplex of the rows' rank, within a constant factor of the largest in volume."""
    space = Reach.of(values)
    return start_simplex(space.planes(values.shape[1] + 1), space.rows(values))


def start_simplex(planes: Planes, rows: Rows) -> Array:
    """Return a fat simplex's corners. The first planes become its facets, then its equations."""
    size = len(planes.reach)
    corners = np.empty(size, np.int64)
    steps = 3 * size * len(rows.near) + 10 * size**3
    rank, undecided = 0, size
    while rank < undecided:
        state = (corners, rank, undecided)
        rank, undecided = find_simplex(planes, rows, len(rows.near), *state, steps=steps)
    return corners[:rank]
