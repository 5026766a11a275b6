"""Many sets end to end, in one table."""

from typing import NamedTuple

import numpy as np

from .._integers.arrays import as_words
from .._runtime import memory
from .._runtime.kernel import Array
from . import runs as run_tables
from .offsets import one_set
from .run_kernels import (
    MOST_COUNTED,
    count_points,
    find_boxes,
    gather_lines,
    group_runs,
    paint_sets,
    subtract_sets,
)
from .sorting import lexicographic_order
from .sorting_kernels import sort_sets


class Ragged(NamedTuple):
    """Sets as points or as sorted, disjoint runs; set i is table[offsets[i]:offsets[i + 1]]."""

    table: Array
    offsets: Array
    dimension: int

    @classmethod
    def of_one(cls, table: Array, dimension: int) -> "Ragged":
        return cls(table, one_set(table), dimension)

    @property
    def count(self) -> int:  # type: ignore[override]
        return len(self.offsets) - 1

    @property
    def has_runs(self) -> bool:
        return self.table.shape[1] > self.dimension

    def lines_of(self, number: int) -> Array:
        return self.table[self.offsets[number] : self.offsets[number + 1]]

    def between(self, first: int, after: int) -> "Ragged":
        offsets = self.offsets[first : after + 1]
        return Ragged(self.table[offsets[0] : offsets[-1]], offsets - offsets[0], self.dimension)

    def chosen(self, numbers: Array) -> "Ragged":
        starts = self.offsets[numbers]
        return gathered(self.table, starts, self.offsets[numbers + 1] - starts, self.dimension)

    def sizes(self) -> Array:
        """Return the number of points in each set, repeats included."""
        ends = count_points(self.table, self.offsets) if self.has_runs else self.offsets
        return ends[1:] - ends[:-1]

    def owners(self) -> Array:
        """Return the set of each line."""
        return np.repeat(np.arange(self.count), np.diff(self.offsets))

    def boxes(self) -> Array:
        """Return the lowest and the highest corner of each set's box. No set may be empty."""
        return find_boxes(self.table, self.offsets, self.dimension)

    def points(self, advice: str = "ask for fewer") -> "Ragged":
        """Return the sets as points, or raise an error with the advice if those would not fit."""
        if not self.has_runs:
            return self
        offsets = count_points(self.table, self.offsets)
        size = int(offsets[-1]) if offsets[-1] < MOST_COUNTED else run_tables.size(self.table)
        memory.require_list(size, self.dimension, advice, wide=self.table.dtype.hasobject)
        return Ragged(run_tables.expand(self.table, size), offsets, self.dimension)

    def in_order(self) -> "Ragged":
        """Sort each set's lines, which are distinct."""
        if not self.table.dtype.hasobject:
            table, offsets = sort_sets(self.table, self.offsets)
            return Ragged(table, offsets, self.dimension)
        order = lexicographic_order(self.table)
        if self.count > 1:
            order = order[np.argsort(self.owners()[order], kind="stable")]
        return self._replace(table=self.table.take(order, axis=0))

    def without(self, other: "Ragged") -> "Ragged":
        """Return what is left of whole rows without the other's runs, which lie within them."""
        table, offsets = subtract_sets(self.table, self.offsets, other.table, other.offsets)
        return Ragged(table, offsets, self.dimension)

    def paint(self, image: Array, values: Array) -> None:
        """Give each set's runs its value, in a C-ordered image. Of two sets, the first wins."""
        cells = as_words(image.reshape(-1))
        values = as_words(values.astype(image.dtype))
        paint_sets(cells, np.array(image.shape), self.table, self.offsets, values)


def joined(pieces: list[Ragged]) -> Ragged:
    """Return the sets of all the pieces, in their order."""
    if len(pieces) == 1:
        return pieces[0]
    lengths = np.concatenate([[0], *(np.diff(piece.offsets) for piece in pieces)])
    table = np.concatenate([piece.table for piece in pieces])
    return Ragged(table, np.cumsum(lengths), pieces[0].dimension)


def gathered(table: Array, starts: Array, counts: Array, dimension: int) -> Ragged:
    """Return the first `counts` lines from each of the `starts`, end to end."""
    lines, offsets = gather_lines(starts, counts)
    return Ragged(table.take(lines, axis=0), offsets, dimension)


def interleaved(pieces: list[tuple[Array, Ragged]], count: int, dimension: int) -> Ragged:
    """Join pieces of points into `count` sets, given which set each of theirs goes to, or −1."""
    sizes = np.zeros(count + 1, np.int64)
    for owners, piece in pieces:
        np.add.at(sizes, owners, np.diff(piece.offsets))
    offsets = np.append(0, np.cumsum(sizes[:-1]))  # so each set has a place for all its points
    table = np.empty((offsets[-1], dimension), np.int64)
    cursors = offsets.copy()
    for owners, piece in pieces:
        group_runs(piece.table, owners[piece.owners()], cursors, table)
    return Ragged(table, offsets, dimension)
