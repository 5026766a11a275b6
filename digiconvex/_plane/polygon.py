"""Convex polygons, given by their vertices in counter-clockwise order."""

import numpy as np

from .._lattice.arrays import SAFE, box_of, cells_of, compact, exact, magnitude
from .._runtime.kernel import Array
from .polygon_kernels import find_corners, measure


def as_planar(points: Array) -> Array:
    """Pad points of fewer than two dimensions with zeros."""
    if points.shape[1] == 2:
        return points
    return np.hstack([np.zeros((len(points), 2 - points.shape[1]), points.dtype), points])


def vertices_of_sorted(points: Array) -> Array:
    points = points if points.dtype == np.uint64 else compact(points)
    corners = np.empty(2 * len(points), np.int64)  # `chain` visits each point at most twice
    return points[corners[: find_corners(points, len(points), 1, corners, steps=15 * len(points))]]


def area_and_boundary(vertices: Array) -> tuple[int, int]:
    """Return twice the area, and the lattice length of the boundary."""
    vertices = compact(vertices) if cells_of(box_of(vertices)) < SAFE else exact(vertices)
    twice_area, boundary = measure(vertices, np.arange(len(vertices)), len(vertices))
    return int(twice_area), int(boundary)


def count_points(vertices: Array, interior: bool = False) -> int:
    """Count the lattice points of a polygon, segment or point by Pick's formula."""
    twice_area, boundary = area_and_boundary(vertices)
    if not interior or len(vertices) == 1:
        return (twice_area + boundary) // 2 + 1
    return (twice_area - boundary) // 2 + 1 if twice_area else boundary // 2 - 1


def edge_planes(vertices: Array) -> Array:
    """Return the primitive plane of the edge that leaves each vertex."""
    vertices = vertices if magnitude(vertices) < 2**30 else exact(vertices)
    (x, y), (dx, dy) = vertices.T, (np.roll(vertices, -1, axis=0) - vertices).T
    length = np.gcd(dx, dy)
    a, b = dy // length, -dx // length
    return compact(np.column_stack([a, b, -a * x - b * y]))
