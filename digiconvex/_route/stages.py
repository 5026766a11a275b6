"""The read and hull stages on a block of sets. The ask stage is what their `Hulls` can answer."""

import numpy as np

from .._exact.arrays import SAFE
from .._hull.polygons import Polygons
from .._hull.polyhedra import polyhedra_of
from .._rows.boxes import Hulls
from .._runs.blocks import Block
from .._runs.pruning_kernels import find_corners
from .._runs.set_kernels import read_sets, unshear_sets
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._thresholds import hull_budget


def read(sets: Block, tests: bool = False, reframes: bool = False) -> tuple[Block, Array]:
    """Return the sets as runs, and their statuses.

    A reading that `tests` may stop at a hole. One that `reframes` may give each set in a basis of
    its own, which keeps all its counts.
    """
    table, offsets, dimension = sets
    if sets.has_runs:
        return sets, np.zeros(sets.count, np.int64)
    if table.dtype.hasobject:  # the kernel turns down a set with SAFE in it
        table = np.where(abs(table) < SAFE, table, SAFE)
    reframes = reframes and dimension > 2  # Pick's formula takes any basis
    table = table.astype(np.int64, order="C" if reframes else "K", copy=reframes)
    if reframes:
        unshear_sets(table, offsets)
    runs, offsets, statuses = read_sets(table, offsets, tests, len(table))
    return Block(runs, offsets, dimension), statuses


def pruned(runs: Block) -> Block:
    corners, offsets = find_corners(runs.table, runs.offsets)
    return Block(corners, offsets, runs.dimension)


def hulls_of(sets: Block) -> Task[Hulls]:
    """Find the hulls of runs or, past 2D, of points. Those of 1D sets lie in the plane."""
    if sets.dimension <= 2:
        return Polygons.of_sorted(*sets.not_on_a_line()[:2])
    corners = pruned(sets) if sets.has_runs else sets
    budget = hull_budget(sets.dimension, len(corners.table) // max(sets.count, 1))
    return (yield from polyhedra_of(corners, budget))
