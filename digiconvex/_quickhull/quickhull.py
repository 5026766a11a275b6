"""Algorithm 1 of Crombez, da Fonseca and Gérard: quickhull that stops unless each step halves."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from .._frames.fitting import fit_frame
from .._integers.arrays import Box, cells_of, exact, narrowed, shape_of, translate
from .._integers.box_kernels import is_dense
from .._measures.pick import pick
from .._reading.points import framed_runs, point_runs
from .._runtime.kernel import Array
from .._runtime.threads import parts_for, run_parts
from .._tables import runs as run_tables
from .._tables.offsets import one_set
from . import kernels

# By the width that they hold. Halving a column's size nearly halves the time.
_COLUMN_TYPES = {2**15: np.int16, 2**31: np.int32, 2**63: np.int64, 2**64: np.uint64}
# The points of a piece, which then stays in the cache, and the fewest that are worth a thread.
_PIECE = 1 << 17
_GRAIN = 1 << 16


def _column_type(box: Box) -> Any:
    width = max(shape_of(box))
    return next((dtype for most, dtype in _COLUMN_TYPES.items() if width <= most), object)


class PartialHull:
    """Quickhull under way, on its own copy of the points as two columns.

    Its first step is the split into left and right, which need not halve.
    """

    def __init__(self, points: Array) -> None:
        size = len(points)
        count = len(points) // _PIECE + 1
        self._pieces = list(pairwise(size * i // count for i in range(count + 1)))
        # Loading finds the box. So it first tries columns that suit a sample, about its corner.
        # Signed ones hold a point on either side of that, but unsigned ones need the true corner.
        sample = (points if points.dtype.hasobject else points[:: size // 8 + 1]).T.tolist()
        self.box: Box = list(map(min, sample)), list(map(max, sample))
        lines = self._load(points, dtype := _column_type(self.box))
        if dtype is not _column_type(self.box) or dtype is np.uint64:
            lines = self._load(points, _column_type(self.box))
        self._vertices, self._lines = kernels.split(lines)
        self._spans = np.zeros((count, len(self._vertices), 2), np.int64)
        self._spans[:, 0] = self._pieces
        self._left = size
        self._to_halve = 2 * size
        self._has_halved = True

    def _load(self, points: Array, dtype: Any) -> Array:
        """Fill the columns from the corner of the box, and return each piece's outer rows."""
        self._origin = self.box[0]
        (self._x, self._y) = np.empty((2, len(points)), dtype)
        lines = np.empty((2, 2, 2 * len(self._pieces)), dtype)
        boxes = [self.box]

        def load(piece: int) -> None:
            own = slice(*self._pieces[piece])
            x, y = self._x[own], self._y[own]
            if points.dtype.hasobject:
                x[:], y[:] = (points[own] - exact(self._origin)).T
            else:
                boxes.append(kernels.load_columns(points[own], *self._origin, x, y))
            kernels.find_outer_rows(x, y, piece, lines)

        run_parts(load, len(self._pieces))
        lows, highs = zip(*boxes, strict=True)
        self.box = list(map(min, *lows, lows[0])), list(map(max, *highs, highs[0]))
        return lines

    def __len__(self) -> int:
        """Return the number of points still outside."""
        return self._left

    def run(self, most_steps: int = 64) -> "PartialHull":
        """Take steps until no point is left or a step keeps over half."""
        while most_steps and self._left and self._has_halved:
            # One step on all threads or, if few points are left, all the steps on one.
            parts = min(parts_for(self._left, _GRAIN), len(self._spans))
            count = min(4 * parts, len(self._spans))
            shares = np.array_split(self._spans, count) if parts > 1 else [self._spans]
            steps = most_steps if parts == 1 else 1
            state = (self._x, self._y, self._vertices)
            calls = [(*state, spans, self._lines, self._to_halve, steps) for spans in shares]
            results = kernels.take_steps.on_each(calls)
            vertices, spans, lines, lefts, befores = zip(*results, strict=True)
            self._vertices = vertices[0]
            self._spans = np.concatenate(spans)
            self._lines = np.concatenate(lines, axis=2)
            most_steps = most_steps - steps
            self._left = self._to_halve = sum(lefts)
            self._has_halved = 2 * self._left <= befores[0]
        return self

    def vertices(self) -> Array:
        return translate(self._vertices, self._origin)

    def count(self) -> int:
        """Return the number of lattice points of the partial hull."""
        vertices = self._vertices
        vertices = exact(vertices) if vertices.dtype == np.uint64 else vertices
        vertices = narrowed(vertices)
        return int(pick(vertices, one_set(vertices)).totals[0])

    def outside(self) -> Array:
        spans = self._spans[self._spans[..., 0] < self._spans[..., 1]].tolist()
        columns = [
            np.concatenate([column[:0], *(column[start:stop] for start, stop in spans)])
            for column in (self._x, self._y)
        ]
        return translate(np.column_stack(columns), self._origin)


def candidates_of(points: Array) -> Array:
    """Return points with the same hull: what quickhull has found and left once it stops halving."""
    hull = PartialHull(points).run()
    return np.vstack([hull.vertices(), hull.outside()])


def is_convex(points: Array) -> bool:
    """Run Algorithm 1, in O(n + h log r) even when points repeat."""
    points = as_planar(points)
    hull = PartialHull(points).run()
    count = hull.count()
    stalled = len(hull) > 0
    box = hull.box
    if count > len(points) or count == 1:
        return count == 1
    vertices = None if is_dense(cells_of(box), len(points)) else hull.vertices()
    del hull
    # A bitmap drops repeats. After one step the partial hull, which has at most n lattice points,
    # has a fixed share of the hull's area. So in a reduced basis the box has O(n) cells.
    if not (runs := vertices is None and point_runs(points, box)):
        frame = fit_frame(narrowed(points if vertices is None else vertices))
        runs = framed_runs(points, frame, math.inf)
    assert runs
    size = run_tables.size(runs.table)
    if not stalled:
        return count == size
    # Repeats can stall a convex set, so it gets one more try without them.
    return size < len(points) and is_convex(run_tables.expand(runs.table))


def as_planar(points: Array) -> Array:
    """Give points on a line a first coordinate of 0."""
    if points.shape[1] == 2:
        return points
    return np.hstack([np.zeros((len(points), 2 - points.shape[1]), points.dtype), points])
