"""Bounding one coordinate, given those before it: by facets, or by linear programming."""

from copy import copy
from typing import Protocol

import numpy as np

from .._exact.arrays import (
    SAFE,
    Box,
    box_of,
    compact,
    exact,
    reach_of,
    shape_of,
    translate,
    with_ones,
)
from .._exact.limbs import to_limbs
from .._hull.facets import Facets
from .._hull.polytope import Polytope
from .._hull.programming import Oracle
from .._runs import tables
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit
from .._runtime.threads import parts_for
from .kernels import WideWalls, clip_rows

_ROWS_AT_ONCE, _WORK_AT_ONCE, _ROWS_PER_THREAD = 1 << 16, 50_000_000, 10_000


class Level(Protocol):
    def chunk(self, parents: Array) -> int:
        """Return how many of the rows above these runs to bound in one go."""

    def rows(self, parents: Array) -> Task[Array]:
        """Return the row above each point of the parent runs; an empty one has low > high."""


def divided(box: Box, divisor: int) -> Box:
    return [-(-low // divisor) for low in box[0]], [high // divisor for high in box[1]]


def _open_rows(count: int, polytope_box: Box, dtype: type) -> Array:
    low, high = polytope_box
    rows: Array = np.empty((count, len(low) + 1), dtype)
    rows[:, -2], rows[:, -1] = low[-1], high[-1]
    return rows


class FacetLevel:
    def __init__(self, polytope: Polytope, facets: Facets, interior: bool, divisor: int) -> None:
        self._box, points = divided(polytope.box, divisor), polytope.points
        sloping = np.flatnonzero(facets.planes[:, -2])
        planes = facets.planes.take(sloping, axis=0)
        planes[:, -1] += int(interior)  # on integers, a·x < b means a·x ≤ b − 1
        if divisor > 1:  # on integers again, k·a·x + c ≤ 0 means a·x + ⌈c / k⌉ ≤ 0
            planes = compact(np.column_stack([planes[:, :-1], -(-exact(planes[:, -1]) // divisor)]))
        reach = [*reach_of(self._box), 1]
        bound = sum(map(int.__mul__, reach, reach_of(box_of(planes)))) + max(reach)
        self._shift: Array | None = None
        self._wide: Array | None = None
        self._dtype: type = np.int64 if max(shape_of(self._box)) <= 2**64 else object
        if bound >= SAFE and self._dtype is not object:  # about its centre, the box fits int64
            self._shift = exact(
                [(low + high + 1) // 2 for low, high in zip(*self._box, strict=True)]
            )
            low, high = (exact(self._box) - self._shift).tolist()
            self._box = low, high
            points, planes = translate(points, -self._shift * divisor), exact(planes)
            planes[:, -1] += planes[:, :-1] @ self._shift
            self._wide, planes = to_limbs(planes, bound.bit_length() + 2), planes[:0]
        self._planes: Array = planes.astype(self._dtype, copy=False)
        ends = []
        for end, rounding in ((np.minimum, divisor - 1), (np.maximum, 0)):
            rounded = points if divisor == 1 else (exact(points) + rounding) // divisor
            members = rounded[:, :-1].astype(self._dtype, copy=False).T.take(facets.members, axis=1)
            ends.append(end.reduceat(members, facets.starts[:-1], axis=1))
        self._boxes = np.stack(ends, axis=1).take(sloping, axis=2)
        self._unit = (
            Unit.CLIP if self._wide is None and self._dtype is not object else Unit.WIDE_CLIP
        )
        self._clips_per_row = float(len(sloping))  # at most; later, as last seen

    def chunk(self, parents: Array) -> int:
        some = parents[: _WORK_AT_ONCE // (self._boxes.shape[2] + 1) + 1]
        most = max(min(_ROWS_AT_ONCE, int(_WORK_AT_ONCE / self._clips_per_row)), 256)
        most = most if self._unit is Unit.CLIP else most // 16
        return min(most, tables.size(some[:most], some.shape[1] - 2))

    def within(self, window: Box) -> "FacetLevel":
        """Return the level without the facets that clip no row of a box."""
        if self._shift is not None:
            return self
        level, (low, high) = copy(self), np.array(window)[:, : len(self._boxes), None]
        near = ((self._boxes[:, 0] <= high) & (self._boxes[:, 1] >= low)).all(axis=0)
        level._planes, level._boxes = self._planes[near], self._boxes.compress(near, axis=2)
        level._clips_per_row = min(self._clips_per_row, len(level._planes) + 1)
        return level

    def rows(self, parents: Array) -> Task[Array]:
        offsets = np.append(0, np.cumsum(tables.lengths(parents, parents.shape[1] - 2)))
        rows = _open_rows(int(offsets[-1]), self._box, self._dtype)
        filters = len(parents) * self._boxes.shape[2]
        parts = min(parts_for(len(rows) + filters / 50, _ROWS_PER_THREAD), len(parents))
        wide = None
        if self._wide is not None and self._shift is not None:
            parents = tables.shifted(parents, -self._shift[:-1])
            # A part uses one line, as long as a plane's entry; 15 more keep it off others' caches.
            wide = WideWalls(self._wide, np.empty((parts, 16, self._wide.shape[2]), np.uint64))
        parents, offsets = parents.astype(self._dtype, order="C"), offsets.astype(np.int64)
        steps = (10 if wide is None else 400) * len(rows) + filters
        arguments = (parents, offsets, self._planes, wide, self._boxes, rows)
        clips = sum(clip_rows.in_parts(parts, *arguments, steps=steps))
        self._clips_per_row = max(clips / len(rows), self._clips_per_row / 4, 1)
        yield Tick(Unit.ROW_FILTER, filters)
        yield Tick(self._unit, clips)
        yield Tick(Unit.ROW, len(rows))
        yield Tick(Unit.CALL, 4)
        return rows if self._shift is None else tables.shifted(rows, self._shift)


class ProgrammingLevel:
    """Bounds by linear programming: slide each end along its row to the facet that cuts it off."""

    def chunk(self, parents: Array) -> int:
        return 256

    def __init__(self, polytope: Polytope) -> None:
        self._oracle, self._box = Oracle(polytope.points), polytope.box

    def rows(self, parents: Array) -> Task[Array]:
        prefixes = tables.expand(parents, parents.shape[1] - 2)
        rows = _open_rows(len(prefixes), self._box, object)
        rows[:, :-2] = prefixes
        for end in (-2, -1):
            todo = np.arange(len(rows))
            while len(todo := todo[rows[todo, -2] <= rows[todo, -1]]):
                queries = with_ones(np.column_stack([rows[todo, :-2], rows[todo, end]]))
                inside, cuts = yield from self._oracle.separate(queries)
                todo, cuts = todo[~inside], exact(cuts[~inside])
                excess = (cuts * queries[~inside]).sum(axis=1)
                # The row meets the hull, so the cut slopes and its side is the one we came from.
                rows[todo, end] += (-excess // abs(cuts[:, -2])) * (1 if end == -1 else -1)
        return compact(rows)
