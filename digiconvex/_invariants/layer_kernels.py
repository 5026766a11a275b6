"""Peeling a planar set. Only the two ends of a row can be vertices, so a layer takes one pass."""

from typing import NamedTuple

import numpy as np

from .._runtime.intrinsics.integers import cross, widen
from .._runtime.kernel import Array, Kernel, helper, inlined, unsigned


class Side(NamedTuple):
    """The low or the high ends of the rows that are left."""

    ends: Array  # for each row, the number of its outermost point
    depths: Array  # that point's last coordinate, with the sign that makes it grow inward
    chain: Array  # scratch: the rows whose ends are vertices


@inlined
def _stands_out(places: Array, depths: Array, before: int, row: int, after: int) -> bool:
    """Tell whether a row's end is strictly outside the segment between two others."""
    a, b, c = unsigned(before), unsigned(row), unsigned(after)
    rise = depths[b] - depths[a]
    turn = cross(places[b] - places[a], depths[c] - depths[a], rise, places[c] - places[a])
    return turn > widen(0)


@helper
def _list_corners(places: Array, side: Side, count: int) -> int:
    """List the first row, the last, and those that stand out from their two neighbours.

    Only they can have vertices. This pass needs no branch, so peeling gains 1.5 times by it.
    """
    side.chain[0] = 0
    size = 1
    for row in range(1, count - 1):
        side.chain[unsigned(size)] = row
        size += _stands_out(places, side.depths, row - 1, row, row + 1)
    if count > 1:
        side.chain[size] = count - 1
        size += 1
    return size


@helper
def _find_chain(places: Array, side: Side, count: int) -> int:
    """List the rows whose ends are vertices, as Andrew's algorithm does; return their number."""
    chain, depths = side.chain, side.depths
    size = 0
    for i in range(_list_corners(places, side, count)):
        row = chain[i]
        while size >= 2 and not _stands_out(places, depths, chain[size - 2], chain[size - 1], row):
            size -= 1
        chain[size] = row
        size += 1
    return size


@inlined
def _move_inward(
    lasts: Array, layers: Array, layer: int, side: Side, size: int, inward: int
) -> None:
    for i in range(size):
        row = side.chain[i]
        layers[side.ends[row]] = layer
        side.ends[row] += inward
        if 0 <= side.ends[row] < len(lasts):
            side.depths[row] = inward * lasts[side.ends[row]]


@helper
def _drop_empty_rows(places: Array, low: Side, high: Side, count: int) -> int:
    kept = 0
    # Most layers empty no row. Copying none until one is empty saves a sixth of the time.
    while kept < count and low.ends[kept] <= high.ends[kept]:
        kept += 1
    for row in range(kept, count):
        if low.ends[row] <= high.ends[row]:
            places[kept] = places[row]
            low.ends[kept], low.depths[kept] = low.ends[row], low.depths[row]
            high.ends[kept], high.depths[kept] = high.ends[row], high.depths[row]
            kept += 1
    return kept


@Kernel
def peel(
    lasts: Array, places: Array, lows: Array, highs: Array, layers: Array, layer: int, most: int
) -> tuple[int, int]:
    """Number the layers from `layer` on, for about `most` steps. Return the next and the rows left.

    Row r is at places[r], and has the points lows[r] to highs[r], whose other coordinates are in
    `lasts`. All are sorted and under SAFE. The rows that are left move to the front.
    """
    count = len(places)
    low = Side(lows, np.empty(count, np.int64), np.empty(count, np.int64))
    high = Side(highs, np.empty(count, np.int64), np.empty(count, np.int64))
    for row in range(count):
        low.depths[row], high.depths[row] = lasts[lows[row]], -lasts[highs[row]]
    while count and most > 0:
        most -= count
        # A point that both sides take is the last of its row, and gets the same layer twice.
        _move_inward(lasts, layers, layer, low, _find_chain(places, low, count), 1)
        _move_inward(lasts, layers, layer, high, _find_chain(places, high, count), -1)
        count = _drop_empty_rows(places, low, high, count)
        layer += 1
    return layer, count
