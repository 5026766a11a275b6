"""Many sets end to end: from a stack of masks, or from the regions of a label image."""

import math
from typing import NamedTuple

import numpy as np

from .._lattice.arrays import decode
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit
from .._runtime.threads import parts_for
from . import tables
from .label_kernels import find_label_runs, group_runs
from .reading import mask_table

_CELLS_AT_ONCE, _CELLS_PER_THREAD = 1 << 24, 1 << 18


class Block(NamedTuple):
    """Sets as points or as sorted, disjoint runs; set i is table[offsets[i]:offsets[i + 1]]."""

    table: Array
    offsets: Array
    dimension: int

    @property
    def has_runs(self) -> bool:
        return self.table.shape[1] > self.dimension

    def sizes(self) -> Array:
        """Return the number of points in each set, repeats included."""
        if not self.has_runs:
            return np.diff(self.offsets)
        ends = np.append(0, np.cumsum(tables.lengths(self.table, self.dimension - 1)))
        return np.diff(ends[self.offsets])

    def owners(self) -> Array:
        """Return the set of each line."""
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))

    def points(self) -> tuple[Array, Array]:
        """Return the sets as points, with their offsets."""
        if not self.has_runs:
            return self.table, self.offsets
        return tables.expand(self.table, self.dimension - 1), np.append(0, np.cumsum(self.sizes()))

    def not_on_a_line(self) -> "Block":
        """Put sets of one dimension into the plane."""
        if self.dimension != 1:
            return self
        return Block(np.pad(self.table, [(0, 0), (1, 0)]), self.offsets, 2)


def gathered(table: Array, starts: Array, counts: Array, dimension: int) -> Block:
    """Return the first `counts` lines from each of the `starts`, end to end."""
    offsets = np.append(0, np.cumsum(counts))
    lines = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], counts)
    return Block(table.take(lines, axis=0), offsets, dimension)


def as_block(masks: Block | Array) -> Block:
    """Return a stack of masks as runs."""
    if isinstance(masks, Block):
        return masks
    table = mask_table(masks) if masks.size else np.empty((0, masks.ndim + 1), np.int64)
    offsets = np.append(0, np.cumsum(np.bincount(table[:, 0], minlength=len(masks))))
    return Block(table[:, 1:], offsets, masks.ndim - 1)


def label_runs(image: Array) -> Task[tuple[Array, Block]]:
    """Return the labels other than 0 of an image that has cells, ascending, and their regions."""
    # Only equality matters, so one build per item size serves every dtype and byte order.
    raw = image if image.dtype == object else image.view(f"i{image.itemsize}")
    raw = raw if raw.ndim > 1 else raw[None]
    width, rows_each = raw.shape[-1], math.prod(raw.shape[1:-1])
    step, run_blocks, label_blocks = _CELLS_AT_ONCE // (rows_each * width) + 1, [], []
    for start in range(0, len(raw), step):
        lines = np.ascontiguousarray(raw[start : start + step]).reshape(-1, width)
        parts = min(parts_for(lines.size, _CELLS_PER_THREAD), len(lines))
        for runs, labels in find_label_runs.in_parts(parts, lines, start * rows_each):
            run_blocks.append(runs)
            label_blocks.append(labels)
        yield Tick(Unit.CALL, 1, start / len(raw))
    runs, labels = np.concatenate(run_blocks), np.concatenate(label_blocks).view(image.dtype)
    if image.ndim != 2:
        rows = decode(runs[:, 0], image.shape[:-1]) if image.ndim > 1 else runs[:, :0]
        runs = np.column_stack([rows, runs[:, 1:]])
    return _grouped(runs, labels)


def interleaved(blocks: list[tuple[Array, Block]], size: int, dimension: int) -> Block:
    """Join blocks of points into `size` sets, given which set each of theirs goes to, or −1."""
    counts = np.zeros(size + 1, np.int64)
    for owners, block in blocks:
        np.add.at(counts, owners, np.diff(block.offsets))
    offsets = np.append(0, np.cumsum(counts[:-1]))  # so each set has room for all its pieces
    table, cursors = np.empty((offsets[-1], dimension), np.int64), offsets.copy()
    for owners, block in blocks:
        group_runs(block.table, owners[block.owners()], cursors, table)
    return Block(table, offsets, dimension)


def _grouped(runs: Array, labels: Array) -> tuple[Array, Block]:
    """Return the distinct labels, ascending, and for each its runs in their order."""
    if len(labels) and labels.min() > 0 and labels.max() <= 4 * len(labels):  # no need to sort
        names, owners = np.arange(int(labels.max()) + 1), labels.astype(np.int64)
    else:
        names, owners = np.unique(labels, return_inverse=True)
    counts = np.bincount(owners, minlength=len(names))  # so each has room for all its runs
    offsets, table = np.append(0, np.cumsum(counts)), np.empty_like(runs)
    group_runs(runs, owners, offsets.copy(), table)
    present = counts > 0
    return names[present], Block(table, offsets[np.append(True, present)], runs.shape[1] - 1)
