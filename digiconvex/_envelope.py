"""The fully convex envelope, by Feschet and Lachaud's definition.

A cell of the grid is z + [0, 1]^A for a set A of axes. It meets a hull when z is a lattice point of
that hull swept back along A. The cells that meet it while none of their faces does hand their
corners to the next hull, until only points are left.
"""

from itertools import combinations

import numpy as np

from ._driver.answering import answer_one
from ._driver.pointset import PointSet
from ._integers.arrays import box_of, decode, encode, exact, shape_of, strides_of, translate
from ._questions import lists
from ._questions.hull import vertices as hull_vertices
from ._runtime.kernel import Array
from ._runtime.tasks import Task, Tick, Unit, unmeasured
from ._tables import runs as run_tables

Axes = tuple[int, ...]


def envelope_candidates(points: PointSet) -> Task[PointSet]:
    """Return a set whose hull has the envelope as its lattice points."""
    if points.is_empty:
        return points
    low, high = box_of(points.candidates())
    sides = shape_of((low, high))
    if max(sides) <= 2:  # every subset of a unit cube is fully convex
        return points
    # A margin keeps the runs of different rows apart, and holds the cells that stick out.
    shape = [side + 2 for side in sides]
    axes = [i for i, side in enumerate(sides) if side > 1]
    vertices = translate((yield from _vertices(points)), 1 - exact(low))
    while corners := (yield from _corners_of_least_cells(vertices, axes, shape)):
        vertices = yield from _vertices(PointSet(np.concatenate([vertices, *corners])))
    return PointSet(translate(vertices, exact(low) - 1))


def _vertices(points: PointSet) -> Task[Array]:
    return (yield from unmeasured(answer_one(hull_vertices, points)))


def _corners_of_least_cells(
    vertices: Array, axes: list[int], shape: list[int]
) -> Task[list[Array]]:
    strides = strides_of(shape)
    origin = [0] * len(shape)
    corners = []
    faces: dict[Axes, Array] = {}
    for size in range(len(axes) + 1):
        cells = {}
        for chosen in combinations(axes, size):
            swept = PointSet(_swept(vertices, chosen, -1))
            listing = answer_one(lists.hull_runs, swept)
            runs = run_tables.row_extents((yield from unmeasured(listing)))
            firsts = encode(runs, origin, shape)
            cells[chosen] = np.column_stack([firsts, firsts + run_tables.lengths(runs)])
            covered = [
                faces[chosen[:i] + chosen[i + 1 :]] - shift
                for i, axis in enumerate(chosen)
                for shift in (0, strides[axis])
            ]
            if covered and len(least := _uncovered(cells[chosen], np.concatenate(covered))):
                corners.append(_swept(decode(least, shape), chosen, 1))
            yield Tick(Unit.CALL, 10)
        faces = cells
    return corners


def _swept(points: Array, axes: Axes, step: int) -> Array:
    for axis in axes:
        points = np.concatenate([points, points + step * (np.arange(points.shape[1]) == axis)])
    return points


def _uncovered(spans: Array, covers: Array) -> Array:
    """Return the integers in disjoint spans [start, stop) that none of the covers holds."""
    ends = np.concatenate([spans, covers]).ravel()
    changes = np.concatenate([np.tile([1, -1], len(spans)), np.tile([-1, 1], len(covers))])
    order = np.argsort(ends, kind="stable")
    ends = ends[order]
    depth = np.cumsum(changes[order])
    free = np.flatnonzero((depth[:-1] > 0) & (ends[1:] > ends[:-1]))
    return run_tables.expand(np.column_stack([ends[free], ends[free + 1] - 1])).ravel()
