"""A fat simplex among some vectors, which gives their rank and their equations."""

import numpy as np

from .._runtime.kernel import Array
from .plane_kernels import Planes, Vectors
from .planes import Reach
from .simplex_kernels import find_simplex


def fat_simplex(values: Array) -> Array:
    """Index a simplex of the vectors' rank, within a constant factor of the largest in volume."""
    space = Reach.of(values)
    return start_simplex(space.planes(values.shape[1] + 1), space.vectors(values))


def start_simplex(planes: Planes, vectors: Vectors) -> Array:
    """Return a fat simplex's corners. The first planes become its facets, then its equations."""
    size = len(planes.reach)
    corners = np.empty(size, np.int64)
    rank = 0
    undecided = size
    while rank < undecided:
        rank, undecided = find_simplex(planes, vectors, corners, rank, undecided)
    return corners[:rank]
