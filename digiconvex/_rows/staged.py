"""Rows for many hulls in machine words. One that is too wide or over its budget is turned down."""

import numpy as np

from .._hull.hulls import hulls_of
from .._hull.record import HullRecord
from .._integers.arrays import SAFE
from .._runtime import memory
from .._runtime.kernel import Array
from .._runtime.status import COSTLY, DONE, WIDE
from .._runtime.tasks import Task
from .._tables.ragged import Ragged
from .bound_kernels import find_bounds, first_runs
from .budgets import row_budgets
from .levels import FacetLevel, shrunk
from .walk import Level, RowWalk


def count_points(
    hulls: HullRecord, *, interior: bool = False, divisor: int = 1
) -> Task[tuple[Array, Array]]:
    """Return the lattice points of each hull over a whole divisor, and the statuses. d ≥ 2."""
    walk, statuses, budgets = yield from _walk_of(hulls, interior=interior, divisor=divisor)
    totals = np.zeros(len(statuses), np.int64)
    yield from walk.run(bool, totals=totals)
    statuses[totals >= SAFE] = WIDE
    statuses[budgets < 0] = COSTLY
    return totals, statuses


def list_runs(hulls: HullRecord, *, divisor: int = 1) -> Task[tuple[Ragged, Array]]:
    """Return the runs of each hull over a whole divisor, and the statuses."""
    walk, statuses, budgets = yield from _walk_of(hulls, interior=False, divisor=divisor)
    found = [np.empty((0, hulls.dimension + 2), np.int64)]
    lines = 0

    def keep(runs: Array) -> bool:
        nonlocal lines
        memory.require_list(lines, hulls.dimension, "ask for fewer sets at a time")
        found.append(runs.copy() if lines else runs)  # which has capacity for the empty rows too
        lines += len(runs)
        return True

    yield from walk.run(keep)
    table = found[1] if len(found) == 2 else np.concatenate(found)
    if (is_over := budgets < 0).any():
        statuses[is_over] = COSTLY
        table = table[~is_over[table[:, 0]]]
    offsets = table[:, 0].searchsorted(np.arange(len(statuses) + 1))
    return Ragged(table[:, 1:], offsets, hulls.dimension), statuses


def _walk_of(
    hulls: HullRecord, *, interior: bool, divisor: int
) -> Task[tuple[RowWalk, Array, Array]]:
    """Build the hulls' projections down to the plane. Also return the statuses and the budgets."""
    statuses = hulls.statuses.copy()
    budgets = row_budgets(hulls.facet_offsets, hulls.dimension)
    levels: list[Level] = []
    while True:
        ceilings = floors = hulls.vertices
        if divisor > 1:
            ceilings = -(-ceilings // divisor)
            floors = floors // divisor
        if hulls.dimension > 1:
            in_words = _in_words(shrunk(hulls, interior=interior, divisor=divisor))
            levels.append(FacetLevel(find_bounds(in_words, ceilings, floors, statuses), budgets))
        if hulls.dimension <= 2 or statuses.all():
            break
        points = Ragged(hulls.vertices[:, :-1], hulls.vertex_offsets, hulls.dimension - 1)
        hulls = yield from hulls_of(points, has_budget=True)
        statuses = np.where(statuses == DONE, hulls.statuses, statuses)
    first = first_runs(ceilings, floors, hulls.vertex_offsets, int(interior), statuses)
    return RowWalk(first, levels[::-1]), statuses, budgets


def _in_words(hulls: HullRecord) -> HullRecord:
    """Python integers become at most SAFE, which is still too wide for floats."""
    if not hulls.planes.dtype.hasobject:
        return hulls
    return hulls._replace(planes=np.clip(hulls.planes, -SAFE, SAFE).astype(np.int64))
