"""The concavities of an image's regions, in memory or by a second pass over its blocks."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._concavities.pieces import Found, Grid, find_pieces, in_order, merge, only_wanted, with_runs
from .._driver.answering import answer_many, answer_slice
from .._driver.question import Question
from .._driver.slices import in_slices
from .._hull.padding import Padding
from .._questions import padded as padded_hulls
from .._rows.walk import RowWalk
from .._runtime.kernel import Array
from .._runtime.tasks import Task, within
from .._tables.ragged import Ragged, gathered, joined
from .images import runs_by_label
from .painting import few_at_a_time
from .summary import Point, Summary, as_names

# A hull with more rows is walked within each block, and a smaller one is listed whole and then cut.
_MOST_LISTED_ROWS = 1 << 14


class Wanted(NamedTuple):
    """Which concavities to find."""

    padded: Padding
    min_depth: float = 0.0
    only_deepest: bool = False  # as in `find_pieces`

    def among(self, found: Found, grid: Grid) -> Found:
        return only_wanted(found, grid, self.min_depth, only_deepest=self.only_deepest)

    def finished(self, found: Found, grid: Grid) -> Array:
        """Return the wanted pieces in order, now that none can grow."""
        return in_order(self.among(Found(found.pieces), grid).pieces)


def in_memory(
    regions: Ragged, grid: Grid, wanted: Wanted, questions: Sequence[Question] = ()
) -> Task[tuple[Array, list[Array]]]:
    """Return the pieces in order, and the answers to some questions that share their hulls."""
    runs = padded_hulls.hull_runs(regions.dimension, wanted.padded)
    questions = [runs, padded_hulls.planes(wanted.padded), *questions]

    def solve(some: Ragged) -> Task[list[_Solved]]:
        solved = []
        for start, stop in few_at_a_time(some):
            solving = _solve(some.between(start, stop), grid, wanted, questions)
            solved.append((yield from within(solving, *np.divide([start, stop], some.count or 1))))
        return solved

    slices = list(chain.from_iterable((yield from in_slices(regions, solve))))
    before = 0
    for solved in slices:
        solved.pieces["region"] += before
        before += solved.n_regions
    answers = zip(*(solved.answers for solved in slices), strict=True)
    pieces = np.concatenate([solved.pieces for solved in slices])
    return pieces, [np.concatenate(own) for own in answers]


class _Solved(NamedTuple):
    n_regions: int
    pieces: Array
    answers: list[Array]


def _solve(regions: Ragged, grid: Grid, wanted: Wanted, questions: list[Question]) -> Task[_Solved]:
    hulls, planes, *answers = yield from within(answer_slice(questions, regions), 0, 0.5)
    missing = hulls.without(regions)
    finding = find_pieces(missing, hulls, planes, grid, only_deepest=wanted.only_deepest)
    found = yield from within(finding, 0.5, 1)
    return _Solved(regions.count, wanted.finished(found, grid), answers)


class SecondPass(NamedTuple):
    """What each block needs to know of the regions that have missing cells."""

    numbers: Array  # among all the regions
    names: Array
    candidates: Ragged
    boxes: Array
    planes: Ragged
    walks: dict[int, RowWalk]  # of the large hulls
    grid: Grid
    wanted: Wanted

    @classmethod
    def of(cls, regions: Summary, totals: Array, grid: Grid, wanted: Wanted) -> Task["SecondPass"]:
        """`totals` are the cells of each region's hull."""
        numbers = np.flatnonzero(totals > regions.sizes)
        candidates = regions.candidates.chosen(numbers)
        boxes = candidates.boxes()
        (planes,) = yield from answer_many([padded_hulls.planes(wanted.padded)], candidates)
        rows = (boxes[:, 1, :-1] - boxes[:, 0, :-1] + 1).prod(axis=1)
        walks = {}
        for large in np.flatnonzero(rows > _MOST_LISTED_ROWS).tolist():
            points = candidates.lines_of(large)
            walks[large] = yield from padded_hulls.walk_in_given_axes(points, padded=wanted.padded)
        return cls(numbers, regions.names[numbers], candidates, boxes, planes, walks, grid, wanted)

    def regions_in(self, origin: Point, shape: Point) -> Array:
        """Return those whose boxes meet a block."""
        meets = (self.boxes[:, 0] < np.add(origin, shape)) & (self.boxes[:, 1] >= origin)
        return np.flatnonzero(meets.all(axis=1) & all(shape))

    def pieces_in(self, cells: Array, origin: Point) -> Task[Found]:
        """Return a block's pieces, and those of their runs that touch its sides."""
        low = np.array(origin)
        high = low + cells.shape - 1
        here = self.regions_in(origin, cells.shape)
        names, runs = yield from runs_by_label(cells)
        runs = _of_labels(runs, as_names(names), self.names[here])
        runs = runs._replace(table=runs.table + np.append(low, low[-1]))
        # One cell more of the hull, all round, tells the holes from the other pieces.
        hulls = yield from self._hull_runs(here, low - 1, high + 1)
        missing = _clipped(hulls, low, high).without(runs)
        planes = self.planes.chosen(here)
        only_deepest = self.wanted.only_deepest
        found = yield from find_pieces(missing, hulls, planes, self.grid, only_deepest=only_deepest)
        found.pieces["region"] = self.numbers[here[found.pieces["region"]]]
        firsts = missing.table[:, :-1]
        lasts = np.delete(missing.table, -2, axis=1)
        touches = ((firsts == low) | (lasts == high)).any(axis=1)
        return self.wanted.among(with_runs(found, touches), self.grid)

    def _hull_runs(self, here: Array, low: Array, high: Array) -> Task[Ragged]:
        """Return the runs of some hulls within a box."""
        dimension = len(low)
        is_large = np.isin(here, list(self.walks))
        small = self.candidates.chosen(here[~is_large])
        question = padded_hulls.hull_runs(dimension, self.wanted.padded)
        tables = []
        for start, stop in few_at_a_time(small):
            (runs,) = yield from answer_many([question], small.between(start, stop))
            tables.append(_clipped(runs, low, high))
        for large in here[is_large].tolist():
            table = yield from self.walks[large].table((low.tolist(), high.tolist()))
            tables.append(Ragged.of_one(table[:, 1:].astype(np.int64), dimension))
        small_first = np.argsort(is_large, kind="stable")
        return joined(tables).chosen(np.argsort(small_first))

    def with_layer(self, earlier: Found, layer: Sequence[Found], stop: int) -> Found:
        """Merge in the blocks that end just before `stop` on the first axis.

        All later blocks lie beyond that, so only the runs in the last plane can still be touched.
        """
        found = merge([earlier, *layer], self.grid)
        first_coordinates = found.starts // self.grid.framed_strides[0] - 1
        return self.wanted.among(with_runs(found, first_coordinates == stop - 1), self.grid)

    def pieces_at_the_end(self, found: Found) -> Array:
        return self.wanted.finished(found, self.grid)


def _of_labels(runs: Ragged, names: Array, wanted: Array) -> Ragged:
    """Return the runs of each wanted label, which are none if it is not among the names."""
    first = np.searchsorted(names, wanted, side="left")
    after = np.searchsorted(names, wanted, side="right")
    starts = runs.offsets[first]
    return gathered(runs.table, starts, runs.offsets[after] - starts, runs.dimension)


def _clipped(runs: Ragged, low: Array, high: Array) -> Ragged:
    table = runs.table.astype(np.int64)
    table[:, -2] = np.maximum(table[:, -2], low[-1])
    table[:, -1] = np.minimum(table[:, -1], high[-1])
    rows = table[:, :-2]
    is_kept = ((rows >= low[:-1]) & (rows <= high[:-1])).all(axis=1)
    is_kept &= table[:, -2] <= table[:, -1]
    kept_before = np.append(0, np.cumsum(is_kept))
    return Ragged(table[is_kept], kept_before[runs.offsets], runs.dimension)
