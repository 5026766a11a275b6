"""Joining runs of missing cells into pieces."""

from typing import NamedTuple

import numpy as np

from .._runtime.kernel import AnyLayout, Array, Kernel, helper, inlined, unsigned
from .._runtime.structs import struct

PIECE = struct(
    region=np.int64,
    n_points=np.int64,
    first=np.int64,  # cell, as its index in the flattened image
    deepest=np.int64,  # likewise
    squared_depth=np.float64,  # −1 until a cell has been measured
    is_hole=np.bool_,
)


class Spans(NamedTuple):
    """The runs of some regions, by the positions of their ends. Each region's are sorted."""

    starts: Array
    stops: Array  # which belong to the run
    offsets: Array


@Kernel
def spans_of(runs: AnyLayout, offsets: Array, framed_strides: Array) -> Spans:
    """Cell c has the position (c + 1)·framed_strides. The last of those is 1."""
    starts = np.zeros(len(runs), np.int64)
    stops = np.empty(len(runs), np.int64)
    for i in range(len(runs)):
        for axis in range(len(framed_strides)):
            starts[i] += (runs[i, axis] + 1) * framed_strides[axis]
        stops[i] = starts[i] + runs[i, len(framed_strides)] - runs[i, len(framed_strides) - 1]
    return Spans(starts, stops, offsets)


@inlined
def _root(parents: Array, item: int) -> int:
    while parents[unsigned(item)] != item:
        parents[unsigned(item)] = parents[unsigned(parents[unsigned(item)])]
        item = parents[unsigned(item)]
    return item


@helper
def _link(spans: Spans, items: Array, step: int, parents: Array) -> None:
    """Join the items of each two spans of a region in which some cells lie this step apart."""
    starts, stops, offsets = spans
    for region in range(len(offsets) - 1):
        earliest = offsets[region]  # that can still reach a span from here on
        for i in range(offsets[region], offsets[region + 1]):
            # This loop ends at i, if not before.
            while stops[unsigned(earliest)] + step < starts[unsigned(i)]:
                earliest += 1
            for j in range(earliest, i):
                if starts[unsigned(j)] + step > stops[unsigned(i)]:
                    break
                a = _root(parents, items[unsigned(i)])
                b = _root(parents, items[unsigned(j)])
                parents[unsigned(max(a, b))] = min(a, b)


@Kernel
def number_parts(
    items: Array, count: int, spans: Spans, framed_strides: Array
) -> tuple[Array, int]:
    """Span i belongs to items[i], of `count` in all. Items whose spans share a side are one part.

    Return each item's part, and the number of parts. They are in the order of their first items.
    """
    parents = np.empty(count, np.int64)
    for item in range(count):
        parents[item] = item
    for step in framed_strides:
        _link(spans, items, step, parents)
    parts = np.empty(count, np.int64)
    found = 0
    for item in range(count):  # a parent comes before its child
        parts[item] = found if parents[item] == item else parts[parents[item]]
        found += parents[item] == item
    return parts, found


@helper
def _mark_exposed(missing: Spans, hulls: Spans, step: int, parts: Array, pieces: Array) -> None:
    """A piece is no hole if this step takes one of its cells out of the hull."""
    for region in range(len(missing.offsets) - 1):
        row = hulls.offsets[region]
        last_row = hulls.offsets[region + 1] - 1  # a region with a missing cell has one
        for i in range(missing.offsets[region], missing.offsets[region + 1]):
            start = missing.starts[unsigned(i)] + step
            stop = missing.stops[unsigned(i)] + step
            while row < last_row and hulls.stops[unsigned(row)] < start:
                row += 1
            is_inside = hulls.starts[unsigned(row)] <= start and stop <= hulls.stops[unsigned(row)]
            pieces[unsigned(parts[unsigned(i)])].is_hole &= is_inside


@Kernel
def new_pieces(
    runs: AnyLayout,
    missing: Spans,
    hulls: Spans,
    parts: Array,
    count: int,
    framed_strides: Array,
    strides: Array,
) -> Array:
    """Return a piece for each part of the missing runs, with no depth yet."""
    pieces = np.zeros(count, PIECE)
    for region in range(len(missing.offsets) - 1):
        for i in range(missing.offsets[region], missing.offsets[region + 1]):
            piece = pieces[parts[i]]
            first = 0
            for axis in range(len(strides)):
                first += runs[i, axis] * strides[axis]
            if not piece.n_points or first < piece.first:
                piece.first = piece.deepest = first
            piece.region = region
            piece.n_points += missing.stops[i] - missing.starts[i] + 1
            piece.squared_depth = -1.0
            piece.is_hole = True
    for step in framed_strides:
        _mark_exposed(missing, hulls, step, parts, pieces)
        _mark_exposed(missing, hulls, -step, parts, pieces)
    return pieces


@Kernel
def merged_pieces(pieces: Array, parts: Array, count: int) -> Array:
    """Make one piece of all those of each part."""
    merged = np.zeros(count, PIECE)
    for i in range(len(pieces)):
        piece = pieces[i]
        whole = merged[parts[i]]
        is_first = not whole.n_points
        wins_a_tie = piece.squared_depth == whole.squared_depth and piece.deepest < whole.deepest
        if is_first or piece.squared_depth > whole.squared_depth or wins_a_tie:
            whole.squared_depth = piece.squared_depth
            whole.deepest = piece.deepest
        whole.region = piece.region
        whole.n_points += piece.n_points
        whole.first = piece.first if is_first else min(whole.first, piece.first)
        whole.is_hole = piece.is_hole and (is_first or whole.is_hole)
    return merged
