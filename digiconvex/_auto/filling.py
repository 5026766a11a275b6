"""The runs of the hulls of many sets."""

import numpy as np

from .._runs.grouping import Block
from .._runtime.kernel import Array
from .._runtime.tasks import Task, unmeasured
from .._whole.jobs import RUNS
from .._whole.solve import solve_many
from . import listing
from .batch import point_set


def hull_runs(block: Block) -> Task[Block]:
    """Return the lattice points of each set's hull. The sets lie in boxes that fit in memory."""
    if block.dimension == 1:
        table, offsets, _ = yield from hull_runs(block.planar())
        return Block(table[:, 1:], offsets, 1)
    table, offsets, dimension = block
    filled = np.flatnonzero(np.diff(offsets))
    low, high = (
        end.reduceat(table[:, : dimension - 1], offsets[filled]) for end in (np.minimum, np.maximum)
    )
    rooms = np.zeros(len(offsets), np.int64)
    rooms[filled + 1] = (high - low + 1).prod(axis=1)
    starts = np.cumsum(rooms)
    out = np.empty((starts[-1], dimension + 1), np.int64)
    counts = (yield from solve_many(table, offsets, dimension, RUNS, out, starts))[:, 1]
    for i in np.flatnonzero(counts < 0).tolist():
        runs = yield from unmeasured(listing.hull_runs(point_set(block, i)))
        out[starts[i] : starts[i] + len(runs)], counts[i] = runs, len(runs)
    return Block(*gathered(out, starts, counts), dimension)


def gathered(out: Array, starts: Array, counts: Array) -> tuple[Array, Array]:
    """Return the first `counts` lines from each of the `starts` end to end, and their offsets."""
    offsets = np.append(0, np.cumsum(counts))
    lines = np.arange(offsets[-1]) + np.repeat(starts[:-1] - offsets[:-1], counts)
    return out.take(lines, axis=0), offsets
