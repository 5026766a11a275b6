"""What is kept of a block, and the work on one block."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._driver.answering import answer_many
from .._hull.padding import Padding
from .._integers.arrays import Box, as_result, exact, translate
from .._questions.hull import vertices
from .._questions.padded import walk_in_given_axes
from .._rows.walk import RowWalk
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._tables.ragged import Ragged, interleaved
from .._tables.run_kernels import coordinate_sums
from .images import regions_of

Point = tuple[int, ...]
# Makes a block an array of booleans or integers, given the shape and dtype that it should have.
AsLabels = Callable[[Any, Point, Any], Array]
# Fewer candidates than this take little memory, and wait for the one hull at the end.
_WORTH_A_HULL = 1 << 19


class Summary(NamedTuple):
    names: Array  # the labels other than 0, ascending
    sizes: Array
    candidates: Ragged  # of each region, points with its hull
    sums: Array  # of the coordinates of its cells, as floats, which are exact up to 2^53

    @classmethod
    def empty(cls, dimension: int) -> "Summary":
        nothing = np.empty(0, np.int64)
        table = np.empty((0, dimension), np.int64)
        candidates = Ragged(table, np.zeros(1, np.int64), dimension)
        return cls(nothing, nothing, candidates, np.empty((0, dimension)))


def as_names(labels: Array) -> Array:
    """Return labels as int64, or as Python integers if that will not hold them."""
    return as_result(exact(labels) if labels.dtype.kind == "u" and labels.itemsize == 8 else labels)


def summarise(cells: Array, origin: Point) -> Task[Summary]:
    if not cells.size:
        return Summary.empty(cells.ndim)
    if cells.dtype == bool and cells.ndim <= 4 and cells.all():  # the inside of a large shape
        box = np.array(list(product(*((0, side - 1) for side in cells.shape)))) + origin
        candidates = Ragged(box, np.array([0, len(box)]), cells.ndim)
        sums = cells.size * box.mean(axis=0, keepdims=True)
        return Summary(np.ones(1, np.int64), np.array([cells.size]), candidates, sums)
    names, regions, order = yield from regions_of(cells)
    (found,) = yield from answer_many([vertices], regions)
    table = np.tile(np.array(origin, np.int64), (len(found.table), 1))
    table[:, order] += found.table
    sizes = regions.sizes()
    sums = np.outer(sizes, np.array(origin, float))
    sums[:, order] += coordinate_sums(regions.table, regions.offsets)
    return Summary(as_names(names), sizes, Ragged(table, found.offsets, cells.ndim), sums)


def merge(parts: Sequence[Summary]) -> Task[Summary]:
    dimension = parts[0].candidates.dimension
    every = np.concatenate([part.names for part in parts])
    names, owners, pieces = np.unique(every, return_inverse=True, return_counts=True)
    sizes = np.zeros(len(names), np.int64)
    np.add.at(sizes, owners, np.concatenate([part.sizes for part in parts]))
    sums = np.zeros((len(names), dimension))
    np.add.at(sums, owners, np.concatenate([part.sums for part in parts]))
    bounds = np.cumsum([len(part.names) for part in parts])
    tables = list(
        zip(np.split(owners, bounds[:-1]), (part.candidates for part in parts), strict=True)
    )
    if sum(len(table.table) for _, table in tables) > _WORTH_A_HULL:
        split = pieces > 1  # only the regions that came in pieces need a new one
        of_split = [(np.where(split[own], own, -1), table) for own, table in tables]
        joined = interleaved(of_split, len(names), dimension)
        tables = [(np.where(split[own], -1, own), table) for own, table in tables]
        (merged,) = yield from answer_many([vertices], joined)
        tables.append((np.arange(len(names)), merged))
    return Summary(names, sizes, interleaved(tables, len(names), dimension), sums)


def hull_walk(summary: Summary, padded: Padding) -> Task[RowWalk | None]:
    """Prepare to list the runs of a mask's hull, if it has any."""
    if not len(summary.names):
        return None
    return (yield from walk_in_given_axes(summary.candidates.table, padded=padded))


def runs_within(walk: RowWalk | None, origin: Point, shape: Point) -> Task[Array]:
    """Return the hull's runs in a block, from the corner of that block."""
    if walk is None or 0 in shape:
        return np.empty((0, len(shape) + 1), np.int64)
    window: Box = list(origin), [low + side - 1 for low, side in zip(origin, shape, strict=True)]
    runs = yield from walk.table(window)
    return translate(runs[:, 1:], [-low for low in (*origin, origin[-1])])


def painted(runs: Array, shape: Point) -> Array:
    mask = np.zeros(shape, bool)
    Ragged.of_one(runs, len(shape)).paint(mask, np.ones(1, bool))
    return mask


def first_missing(cells: Array, origin: Point, runs: Array) -> Point | None:
    """Return the first point of the runs, in lexicographic order, that a block of a mask lacks."""
    lacking = painted(runs, cells.shape)
    np.greater(lacking, cells, out=lacking)
    if not lacking.any():
        return None
    return tuple(np.add(origin, np.unravel_index(lacking.argmax(), cells.shape)).tolist())
