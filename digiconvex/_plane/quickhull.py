"""Algorithm 1 of Crombez, da Fonseca and Gérard: quickhull that stops unless each step halves."""

import math

import numpy as np

from .._lattice.arrays import (
    Box,
    box_of,
    cells_of,
    compact,
    exact,
    shape_of,
    sorted_points,
    translate,
)
from .._lattice.frames import fit_frame
from .._runs import tables
from .._runs.reading import Runs, boxed_runs, framed_runs, sorted_runs
from .._runtime.kernel import Array
from . import polygon
from . import quickhull_kernels as kernels

_COLUMN_TYPES = [(2**31, np.int32), (2**63, np.int64), (2**64, np.uint64), (math.inf, object)]
# A box with up to so many cells per point takes a bitmap; up to so many points, one kernel call.
_CELLS_PER_POINT, _ONE_CALL = 8, 1 << 15


class PartialHull:
    """Quickhull under way, on its own copy of the points as two columns."""

    def __init__(self, points: Array, box: Box) -> None:
        self._origin, width = box[0], max(shape_of(box))
        dtype = next(dtype for most, dtype in _COLUMN_TYPES if width <= most)
        self._x, self._y = np.empty((2, len(points)), dtype)
        if dtype is object or min(box[0]) < -(2**63) or max(box[1]) >= 2**63:
            self._x[:], self._y[:] = (exact(points) - exact(self._origin)).T
        else:
            machine = points.astype(np.int64) if points.dtype == object else points
            kernels.load_columns(machine, *self._origin, self._x, self._y)
        self._vertices, self._spans = np.empty((0, 2), dtype), np.empty((0, 2), np.int64)
        self._left = len(points)

    def __len__(self) -> int:
        """Return the number of points still outside."""
        return self._left

    def run(self, most_steps: int = 64) -> "PartialHull":
        """Take steps until no point is left or a step keeps over half."""
        state = (self._x, self._y, self._vertices, self._spans)
        self._vertices, self._spans, left = kernels.advance(
            *state, most_steps, steps=25 * self._left
        )
        self._left = int(left)
        return self

    def vertices(self) -> Array:
        return translate(self._vertices, self._origin)

    def all_vertices(self) -> Array:
        """Finish the hull by sorting what is left."""
        if not len(self):
            return self.vertices()
        rest = np.vstack([self._vertices, self._outside()])
        rest = rest[np.lexsort(rest.T[::-1])] if rest.dtype == np.uint64 else sorted_points(rest)
        return translate(polygon.vertices_of_sorted(rest), self._origin)

    def outside(self) -> Array:
        return translate(self._outside(), self._origin)

    def _outside(self) -> Array:
        stretches = [slice(*span) for span in self._spans.tolist() if span[0] < span[1]]
        columns = [
            np.concatenate([column[:0], *(column[stretch] for stretch in stretches)])
            for column in (self._x, self._y)
        ]
        return np.column_stack(columns)


def hull_vertices(points: Array) -> Array:
    """Return the vertices of any planar set: by quickhull while it halves, then by sorting."""
    return PartialHull(points, box_of(points)).run().all_vertices()


def is_convex(points: Array) -> bool:
    """Run Algorithm 1, in O(n + h log r) even when points repeat."""
    if len(points) <= _ONE_CALL and not points.dtype.hasobject:
        machine = points.astype(np.int64, copy=False)
        verdict = kernels.decide_compact(machine, _CELLS_PER_POINT, steps=30 * len(points))
        if verdict >= 0:
            return bool(verdict)
    box = box_of(points)
    hull = PartialHull(points, box).run()
    vertices, stalled = hull.vertices(), len(hull) > 0
    del hull
    count = polygon.count_points(vertices)
    if count > len(points):
        return False
    is_compact = cells_of(box) <= _CELLS_PER_POINT * len(points)
    runs = sorted_runs(points) or (
        boxed_runs(points, box) if is_compact else _distinct(points, vertices)
    )
    assert runs is not None
    if not stalled:
        return count == runs.size()
    # Repeats can stall a convex set, so it gets one more try without them.
    return runs.size() < len(points) and is_convex(tables.expand(runs.table, runs.last))


def _distinct(points: Array, vertices: Array) -> Runs | None:
    """Drop repeats with a bitmap, given a partial hull that has at most n lattice points.

    After one step the partial hull has a fixed share of the hull's area, so the hull has O(n)
    cells in its box in a reduced basis.
    """
    return framed_runs(points, fit_frame(compact(vertices)), math.inf)
