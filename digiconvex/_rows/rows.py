"""Counting and listing by rows: bound each coordinate in turn, given the ones before it."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from .._hull.facets import Facets
from .._hull.polytope import Polytope
from .._hull.programming import Oracle
from .._lattice.arrays import box_of, compact, dtype_for, exact, reach_of, slowdown, with_ones
from .._runs import tables
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, unmeasured
from .._runtime.threads import parts_for
from .kernels import bound_facets, clip_rows


class _Level(Protocol):
    chunk: int  # how many rows to bound at a time

    def rows(self, parents: Array) -> Task[Array]:
        """Return the row above each point of the parent runs; an empty one has low > high."""


def _open_rows(count: int, polytope_box: tuple[list[int], list[int]], dtype: type) -> Array:
    low, high = polytope_box
    rows: Array = np.empty((count, len(low) + 1), dtype)
    rows[:, -2], rows[:, -1] = low[-1], high[-1]
    return rows


class _FacetLevel:
    def __init__(self, polytope: Polytope, facets: Facets, interior: bool) -> None:
        self._box = polytope.box
        reach = [*reach_of(self._box), 1]
        widest = reach_of(box_of(facets.planes))
        self._dtype = dtype_for(sum(map(int.__mul__, reach, widest)) + max(reach))
        sloping = np.flatnonzero(facets.planes[:, -2])
        self._planes: Array = facets.planes.take(sloping, axis=0).astype(self._dtype, copy=False)
        self._planes[:, -1] += int(interior)  # on integers, a·x < b means a·x ≤ b − 1
        boxes = np.empty((polytope.dimension - 1, 2, len(sloping)), polytope.points.dtype)
        bound_facets(polytope.points, facets.starts, facets.members, sloping, boxes)
        self._boxes: Array = boxes.astype(self._dtype, copy=False)
        self._row_cost = (0.02 + len(self._planes) ** 0.5 / 2000) * slowdown(self._planes)
        self.chunk = max(min(int(20_000 / self._row_cost), 50_000_000 // len(self._planes)), 16)
        self.chunk = min(self.chunk, 1 << 16)

    def rows(self, parents: Array) -> Task[Array]:
        offsets = np.append(0, np.cumsum(tables.lengths(parents, parents.shape[1] - 2)))
        rows = _open_rows(int(offsets[-1]), self._box, self._dtype)
        filtering = len(parents) * len(self._planes) / 4000 * slowdown(rows)
        cost = len(rows) * self._row_cost + filtering
        parts = min(parts_for(cost, 200), len(parents))
        parents, offsets = parents.astype(self._dtype, order="C"), offsets.astype(np.int64)
        clip_rows.in_parts(parts, parents, offsets, self._planes, self._boxes, rows)
        yield Tick(50 + cost)
        return rows


class _ProgrammingLevel:
    """Bounds by linear programming: slide each end along its row to the facet that cuts it off."""

    chunk = 256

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


def _levels(polytope: Polytope, programming: bool, interior: bool) -> Task[list[_Level]]:
    levels: list[_Level] = []
    while polytope.dimension > 1:
        if programming:
            levels.append(_ProgrammingLevel(polytope))
            yield Tick(200 + polytope.points.size / 20 * slowdown(polytope.points))
        else:
            levels.append(_FacetLevel(polytope, (yield from polytope.facets()), interior))
        polytope = polytope.shadow()
    return levels[::-1]


def _sweep(
    polytope: Polytope, programming: bool, interior: bool, visit: Callable[[Array], bool]
) -> Task[None]:
    """Hand the hull's rows to `visit`, in order and in bounded chunks, while it returns True."""
    levels = yield from _levels(polytope, programming, interior)
    low, high = (bounds[0] for bounds in polytope.box)
    pending, done = [compact(exact([[low + interior, high - interior]]))], 0.0
    while pending:
        runs = pending.pop()
        runs = runs.compress(runs[:, -2] <= runs[:, -1], axis=0)
        depth = runs.shape[1] - 2
        if not len(runs):
            continue
        if depth == len(levels):
            if not visit(runs):
                return
            continue
        parents, rest = tables.cut(runs, levels[depth].chunk)
        done = max(done, (int(parents[0, 0]) - low) / (high - low + 1))
        pending += [rest, (yield from unmeasured(levels[depth].rows(parents), done))]


def count(
    polytope: Polytope, programming: bool, interior: bool = False, enough: int | None = None
) -> Task[int]:
    """Count the lattice points, stopping early once they are more than `enough`."""
    total = 0

    def visit(rows: Array) -> bool:
        nonlocal total
        total += tables.size(rows, polytope.dimension - 1)
        return enough is None or total <= enough

    yield from _sweep(polytope, programming, interior, visit)
    return total


def missing(polytope: Polytope, programming: bool, table: Array, wanted: int) -> Task[list[Array]]:
    """Return run tables of the hull's points outside `table`: all, or at least `wanted`."""
    found: list[Array] = []
    cursor = 0

    def visit(rows: Array) -> bool:
        nonlocal cursor, wanted
        runs, cursor = tables.difference(rows, table, cursor)
        found.append(runs)
        wanted -= tables.size(runs, polytope.dimension - 1)
        return wanted > 0

    yield from _sweep(polytope, programming, False, visit)
    return found
