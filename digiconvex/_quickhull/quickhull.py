"""Algorithm 1 of Crombez, da Fonseca and Gérard: quickhull that stops unless each step halves."""

import math

import numpy as np

from .._exact.arrays import Box, box_of, cells_of, compact, exact, shape_of, translate, whole
from .._exact.frames import fit_frame
from .._hull.polygon_kernels import COUNT, find_polygons
from .._hull.polygons import Polygons, polygon_of
from .._runs import tables
from .._runs.reading import Runs, framed_runs, point_runs
from .._runs.set_kernels import is_compact
from .._runtime.kernel import Array
from .._runtime.threads import parts_for, run_parts
from . import kernels

_COLUMN_TYPES = [(2**31, np.int32), (2**63, np.int64), (2**64, np.uint64), (math.inf, object)]
# The points of a piece, which then stays in the cache, and the fewest that are worth a thread.
_PIECE, _GRAIN = 1 << 17, 1 << 16


class PartialHull:
    """Quickhull under way, on its own copy of the points as two columns. It begins split in two."""

    def __init__(self, points: Array, box: Box) -> None:
        self._origin, width, size = box[0], max(shape_of(box)), len(points)
        dtype = next(dtype for most, dtype in _COLUMN_TYPES if width <= most)
        self._x, self._y = np.empty((2, size), dtype)
        count = size // _PIECE + 1
        pieces = [(size * i // count, size * (i + 1) // count) for i in range(count)]
        lines = np.empty((2, 2, 2 * count), dtype)
        is_wide = dtype is object or min(box[0]) < -(2**63) or max(box[1]) >= 2**63

        def load(piece: int) -> None:
            own = slice(*pieces[piece])
            x, y = self._x[own], self._y[own]
            if is_wide:
                x[:], y[:] = (exact(points[own]) - exact(self._origin)).T
            else:
                machine = points[own].astype(np.int64) if points.dtype.hasobject else points[own]
                kernels.load_columns(machine, *self._origin, x, y, steps=2 * size)
            kernels.find_outer_rows(x, y, piece, lines, steps=4 * size)

        run_parts(load, count)
        # The split is a step on an edge all the way round, from the bottom row to the top one.
        bottom = sorted(zip(*lines[::-1, 0].tolist(), strict=True))
        ends = [(x, y) for y, x in bottom if y == 0]
        self._vertices = np.array(sorted({ends[0], ends[-1]}, reverse=True), dtype)
        top = sorted(zip(*lines[::-1, 1].tolist(), strict=True))
        ends = [(x, y) for y, x in top if y == top[-1][0]]
        outer = [[ends[0], ends[-1]], [self._vertices[-1].tolist()] * 2][: len(self._vertices)]
        self._lines = np.array(outer, dtype).transpose(2, 0, 1).copy()
        self._spans = np.zeros((count, len(self._vertices), 2), np.int64)
        self._spans[:, 0] = pieces
        self._left = size
        self._advance(1)
        self._before = 2 * self._left  # the split need not halve

    def __len__(self) -> int:
        """Return the number of points still outside."""
        return self._left

    def run(self, most_steps: int = 64) -> "PartialHull":
        """Take steps until no point is left or a step keeps over half."""
        while most_steps and 0 < 2 * self._left <= self._before:
            most_steps -= self._advance(most_steps)
        return self

    def _advance(self, most_steps: int) -> int:
        """Take one step on all threads or, if few points are left, all on one; return how many."""
        parts, left = min(parts_for(self._left, _GRAIN), len(self._spans)), self._left
        state = self._x, self._y, self._vertices
        if parts == 1:
            arguments = *state, self._spans, self._lines, left, most_steps
            found = kernels.take_steps(*arguments, steps=25 * left)
            self._vertices, self._spans, self._lines, self._left, self._before = found
            return most_steps
        shares = np.array_split(self._spans, min(4 * parts, len(self._spans)))
        results = run_parts(
            lambda i: kernels.take_steps(*state, shares[i], self._lines, left, 1, steps=25 * left),
            len(shares),
        )
        vertices, spans, lines, lefts, _ = zip(*results, strict=True)
        self._vertices, self._spans = vertices[0], np.concatenate(spans)
        self._lines, self._left, self._before = np.concatenate(lines, axis=2), sum(lefts), left
        return 1

    def vertices(self) -> Array:
        return translate(self._vertices, self._origin)

    def count(self) -> int:
        """Return the number of lattice points of the partial hull."""
        narrow = self._vertices.dtype == np.int32
        vertices = self._vertices.astype(np.int64) if narrow else compact(self._vertices)
        return int(Polygons(vertices, whole(vertices)).measures()[COUNT, 0])

    def all_vertices(self) -> Array:
        """Finish the hull by sorting what is left."""
        rest = np.vstack([self._vertices, self._outside()])
        if rest.dtype.kind == "O" or rest.max() < 2**61:
            return translate(polygon_of(rest).points, self._origin)
        rest = rest[np.lexsort(rest.T[::-1])].astype(np.uint64)
        return translate(find_polygons(rest, whole(rest))[0], self._origin)

    def outside(self) -> Array:
        return translate(self._outside(), self._origin)

    def _outside(self) -> Array:
        spans = self._spans[self._spans[..., 0] < self._spans[..., 1]].tolist()
        columns = [
            np.concatenate([column[:0], *(column[start:stop] for start, stop in spans)])
            for column in (self._x, self._y)
        ]
        return np.column_stack(columns)


def hull_vertices(points: Array) -> Array:
    """Return the vertices of any planar set: by quickhull while it halves, then by sorting."""
    return PartialHull(points, box_of(points)).run().all_vertices()


def is_convex(points: Array) -> bool:
    """Run Algorithm 1, in O(n + h log r) even when points repeat."""
    box = box_of(points)
    if cells_of(box) == 1:
        return True
    hull = PartialHull(points, box).run()
    count, stalled = hull.count(), len(hull) > 0
    if count > len(points):
        return False
    vertices = None if is_compact(cells_of(box), len(points)) else hull.vertices()
    del hull
    runs = (vertices is None and point_runs(points, box=box)) or _distinct(points, vertices)
    if not stalled:
        return count == runs.size()
    # Repeats can stall a convex set, so it gets one more try without them.
    return runs.size() < len(points) and is_convex(tables.expand(runs.table, runs.last))


def _distinct(points: Array, vertices: Array | None) -> Runs:
    """Drop repeats with a bitmap, given a partial hull that has at most n lattice points.

    After one step the partial hull has a fixed share of the hull's area, so the hull has O(n)
    cells in its box in a reduced basis.
    """
    frame = fit_frame(compact(points if vertices is None else vertices))
    runs = framed_runs(points, frame, math.inf)
    assert runs is not None
    return runs
