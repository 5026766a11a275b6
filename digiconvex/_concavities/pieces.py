"""The pieces of one block, and merging those of several."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._integers.arrays import NOTHING, strides_of
from .._runtime.kernel import SLICE, Array
from .._runtime.tasks import Task, Tick, Unit
from .._tables.ragged import Ragged
from .depth_kernels import Facets, Search, measure_depths, squared_normals
from .piece_kernels import PIECE, Spans, merged_pieces, new_pieces, number_parts, spans_of


class Grid(NamedTuple):
    """An image's cells, with an entry of each array for each axis in the order of reading."""

    spacing: Array
    strides: Array  # of the flattened image, as the user has it
    # Those of the image in the order of reading, with a margin of one cell all round. The margin
    # keeps the end of one row from touching the start of the next.
    framed_strides: Array

    @classmethod
    def of(cls, shape: Sequence[int], spacing: Array, axes: list[int]) -> "Grid":
        strides = np.array(strides_of(list(shape)), np.int64)
        framed_strides = np.array(strides_of([shape[axis] + 2 for axis in axes]), np.int64)
        return cls(spacing[axes], strides[axes], framed_strides)


class Found(NamedTuple):
    """Some pieces, and those of their runs that a piece of another block may touch."""

    pieces: Array
    starts: Array = NOTHING
    stops: Array = NOTHING
    parts: Array = NOTHING  # the piece of each run


NONE_FOUND = Found(np.empty(0, PIECE))


def find_pieces(
    missing: Ragged, hulls: Ragged, planes: Ragged, grid: Grid, *, only_deepest: bool
) -> Task[Found]:
    """Take some regions' missing runs, their hulls' runs around those, and their hulls' planes.

    With `only_deepest`, the only depth that is sure to be right is each region's greatest outside
    its holes. The others can be too low, and are not worked out.
    """
    spans = spans_of(missing.table, missing.offsets, grid.framed_strides)
    count = len(missing.table)
    parts, n_parts = number_parts(np.arange(count), count, spans, grid.framed_strides)
    hull_spans = spans_of(hulls.table, hulls.offsets, grid.framed_strides)
    pieces = new_pieces(
        missing.table, spans, hull_spans, parts, n_parts, grid.framed_strides, grid.strides
    )
    dimension = missing.dimension
    floors = np.full(missing.count, -1.0)
    strides = _in_3d(grid.strides, dimension)
    search = Search(_in_3d(missing.table, dimension), strides, parts, pieces, only_deepest, floors)
    # In units of the least spacing, an equal one on all axes brings in no rounding.
    spacing = np.append(np.ones(3 - dimension), grid.spacing / grid.spacing.min())
    table = _in_3d(planes.table, dimension)
    facets = Facets(table, squared_normals(table, spacing), planes.offsets)
    done = 0
    while done < count:
        done = measure_depths(search, facets, done)
        yield Tick(Unit.PRODUCT, SLICE, done / count)
    return Found(pieces, spans.starts, spans.stops, parts)


def _in_3d(table: Array, dimension: int) -> Array:
    """Put a column of 0 in front for a planar image."""
    wider = np.zeros((*table.shape[:-1], table.shape[-1] + 3 - dimension), np.int64)
    wider[..., 3 - dimension :] = table
    return wider


def depths_of(pieces: Array, grid: Grid) -> Array:
    return np.sqrt(np.maximum(pieces["squared_depth"], 0)) * grid.spacing.min()


def with_runs(found: Found, is_kept: Array) -> Found:
    return Found(found.pieces, found.starts[is_kept], found.stops[is_kept], found.parts[is_kept])


def only_wanted(found: Found, grid: Grid, min_depth: float, *, only_deepest: bool) -> Found:
    """Drop the pieces that are not wanted, but for those that can still grow, as they have runs."""
    pieces = found.pieces
    is_kept = depths_of(pieces, grid) >= min_depth
    if only_deepest:
        is_kept &= ~pieces["is_hole"] & (pieces["squared_depth"] > 0)
    is_kept[found.parts] = True
    numbers = np.cumsum(is_kept) - 1
    return found._replace(pieces=pieces.compress(is_kept), parts=numbers[found.parts])


def in_order(pieces: Array) -> Array:
    """Sort them by their regions, and then by their first cells."""
    regions = np.diff(pieces["region"])
    if ((regions > 0) | ((regions == 0) & (np.diff(pieces["first"]) > 0))).all():
        return pieces  # as from one block that is read along its last axis, which saves a sixth
    return pieces.take(np.lexsort((pieces["first"], pieces["region"])))


def merge(blocks: Sequence[Found], grid: Grid) -> Found:
    """Join the pieces of one region that touch."""
    pieces = np.concatenate([found.pieces for found in blocks]).astype(PIECE)
    before = np.cumsum([0, *(len(found.pieces) for found in blocks)])
    items = np.concatenate([found.parts + before[i] for i, found in enumerate(blocks)])
    starts = np.concatenate([found.starts for found in blocks])
    stops = np.concatenate([found.stops for found in blocks])
    regions = pieces["region"][items]
    order = np.lexsort((starts, regions))
    offsets = np.concatenate([[0], np.flatnonzero(np.diff(regions[order])) + 1, [len(order)]])
    spans = Spans(starts[order], stops[order], offsets)
    parts, n_parts = number_parts(items[order], len(pieces), spans, grid.framed_strides)
    return Found(merged_pieces(pieces, parts, n_parts), starts, stops, parts[items])
