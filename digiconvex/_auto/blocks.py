"""Sets that come a block at a time, so that all of them need never be held as points."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._runs import tables
from .._runtime import memory
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from . import batch


class Block(NamedTuple):
    """Sets end to end, as points or as disjoint runs; set i is table[offsets[i]:offsets[i + 1]]."""

    table: Array
    offsets: Array
    dimension: int

    @property
    def has_runs(self) -> bool:
        return self.table.shape[1] > self.dimension

    def counts(self) -> Task[Array]:
        """Return per set its number of distinct points and of its hull's points."""
        if not self.has_runs:
            return batch.count_sets(self.table, self.offsets, test_only=False)
        sizes = np.diff(self.offsets)
        return batch.count_runs(self.table, np.repeat(np.arange(len(sizes)), sizes), len(sizes))

    def sizes(self) -> Array:
        if not self.has_runs:
            return np.diff(self.offsets)
        ends = np.append(0, np.cumsum(tables.lengths(self.table, self.dimension - 1)))
        return np.diff(ends[self.offsets])


def joined(blocks: Iterable[Block], dimension: int, advice: str) -> tuple[Array, Array]:
    """Return the points and offsets of all the blocks' sets, if they fit in memory."""
    kept, sizes, total = [], [np.zeros(1, np.int64)], 0
    for block in blocks:
        kept.append(block.table)
        sizes.append(block.sizes())
        total += int(sizes[-1].sum())
        if not memory.fits(2 * 8 * dimension * total):  # joining holds them twice
            raise ValueError(f"{total} points or more do not fit in memory; {advice}")
    parts = [tables.expand(table, dimension - 1) for table in kept]
    if len(parts) != 1:
        parts = [np.concatenate([np.empty((0, dimension), np.int64), *parts])]
    return parts[0], np.cumsum(np.concatenate(sizes))
