"""The hulls of many planar sets."""

import math

import numpy as np

from .._exact.arrays import as_result, exact, sorted_points
from .._runs.blocks import Block, joined
from .._runtime.intrinsics.integers import LOW_BITS
from .._runtime.kernel import Array
from .._runtime.status import Answers
from .._runtime.tasks import Task
from . import polygon_kernels as kernels


class Polygons:
    """Vertices as int64 under SAFE or as Python integers, and what follows from them."""

    dimension = 2

    def __init__(self, vertices: Array, offsets: Array) -> None:
        self.points, self.offsets = vertices, offsets
        self.statuses = np.zeros(len(offsets) - 1, np.int64)

    @classmethod
    def of_sorted(cls, table: Array, offsets: Array) -> "Polygons":
        return cls(*kernels.find_polygons(table, offsets))

    def affine_dimensions(self) -> Array:
        return np.minimum(self.offsets[1:] - self.offsets[:-1] - 1, 2)

    def vertices(self) -> Block:
        return Block(self.points.copy(), self.offsets.copy(), 2)

    corners = vertices

    def measures(self, counts: bool = True) -> Array:
        """Return a line each for COUNT, INTERIOR and TWICE_AREA."""
        parts, is_wide = kernels.measure_polygons(self.points, self.offsets, counts)
        return as_result(exact(parts[0]) + (exact(parts[1]) << LOW_BITS)) if is_wide else parts[0]

    def volumes(self) -> Task[Answers]:
        yield from ()
        return Answers(self.measures(False)[kernels.TWICE_AREA], self.statuses)

    def inequalities(self) -> Task[Block]:
        """Return sorted rows [a, b]."""
        yield from ()
        edges = edges_of(self.points, self.offsets)
        if not edges.table.dtype.hasobject:
            return edges.in_order()
        each = (as_result(sorted_points(edges.lines_of(i))) for i in range(edges.count))
        return joined([Block.of_one(rows, 3) for rows in each])


def edges_of(vertices: Array, offsets: Array) -> Block:
    """Return a primitive row [a, b] for the edge that leaves each vertex."""
    if not vertices.dtype.hasobject:
        rows, ends, fits = kernels.list_edges(vertices, offsets, 1)
        if fits:
            return Block(rows, ends, 3)
    rows, ends, _ = kernels.list_edges(exact(vertices), offsets, math.inf)
    return Block(rows, ends, 3)


def as_planar(points: Array) -> Array:
    """Pad points of fewer than two dimensions with zeros."""
    if points.shape[1] == 2:
        return points
    return np.hstack([np.zeros((len(points), 2 - points.shape[1]), points.dtype), points])


def polygon_of(points: Array) -> Polygons:
    """Return the hull of one set of points in any order, in up to two dimensions."""
    ordered = sorted_points(as_planar(points))
    return Polygons.of_sorted(ordered, np.array((0, len(ordered))))
