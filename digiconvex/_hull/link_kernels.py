"""Making neighbours of the facets around a new point, which none of them lists yet.

Two simplices meet in a ridge if they share all their points but one, which a hash table finds. A
pair with any other facet is tried on bit sets.
"""

import numpy as np

from .._lattice.integers import hashed, leading_zeros, popcount
from .._runtime.kernel import FULL, Array, helper, inlined, unsigned
from .workspace import (
    CLOCK,
    LOCAL,
    NEIGHBOURS,
    POINTS,
    RANK,
    RING,
    STAMP,
    WORK,
    Workspace,
    append,
    items,
)

# Trying pairs cannot be interrupted, so it is refused past this many.
_MOST_PAIRS = 1 << 28
CROWDED = -4


@helper
def _number_points(hull: Workspace, ring: int) -> int:
    """Number the points that the ring's facets hold, and return how many there are."""
    hull.counters[CLOCK] += 1
    marks, clock, count = hull.marks, hull.counters[CLOCK], 0
    for i in range(ring):
        for at in items(hull.table, hull.table[i, RING], POINTS):
            point = unsigned(hull.pool[at])
            if marks[point, STAMP] != clock:
                marks[point, STAMP], marks[point, LOCAL] = clock, count
                count += 1
    return count


@inlined
def _link(hull: Workspace, a: int, b: int) -> bool:
    return append(hull, a, NEIGHBOURS, b) and append(hull, b, NEIGHBOURS, a)


@helper
def _link_simplices(hull: Workspace, start: int, ring: int, width: int) -> bool:
    """Link the ring from `start` on. A key is a list of points' numbers, `width` bits each."""
    length, slots = hull.counters[RANK] - 2, hull.scratch
    bits = 64 - leading_zeros((ring - start) * length + 1)
    if 2 << bits > len(slots):
        return False
    for slot in range(1 << bits):
        slots[unsigned(2 * slot)] = -1
    for i in range(start, ring):
        facet, whole = int(hull.table[i, RING]), 0
        for at in items(hull.table, facet, POINTS):
            whole = whole << width | int(hull.marks[unsigned(hull.pool[at]), LOCAL])
        for left_out in range(0, length * width, width):
            key = whole >> width >> left_out << left_out | whole & (1 << left_out) - 1
            slot = hashed(key, bits)
            while slots[unsigned(2 * slot)] >= 0 and slots[unsigned(2 * slot)] != key:
                slot = slot + 1 & (1 << bits) - 1
            if slots[unsigned(2 * slot)] < 0:
                slots[unsigned(2 * slot)], slots[unsigned(2 * slot + 1)] = key, facet
            elif not _link(hull, facet, int(slots[unsigned(2 * slot + 1)])):
                return False
    return True


@inlined
def _third_holds(bits: Array, words: int, ring: int, a: int, b: int) -> bool:
    """Tell whether a third facet of the ring holds all the points that two of them share."""
    for c in range(ring):
        left_out = 0
        for w in range(words):
            left_out |= bits[a * words + w] & bits[b * words + w] & ~bits[c * words + w]
        if left_out == 0 and c != a and c != b:
            return True
    return False


@helper
def _link_pairs(hull: Workspace, count: int, ring: int, words: int) -> bool:
    """Link each of the ring's first `count` facets with those after it."""
    table, bits, rank = hull.table, hull.scratch, hull.counters[RANK]
    if ring * words > len(bits):
        return False
    for i in range(ring):
        for w in range(words):
            bits[i * words + w] = 0
        for at in items(table, table[i, RING], POINTS):
            local = hull.marks[hull.pool[at], LOCAL]
            bits[i * words + (local >> 6)] |= np.int64(1) << (local & 63)
    for a in range(count):
        for b in range(a + 1, ring):
            shared = 0
            for w in range(words):
                shared += popcount(bits[unsigned(a * words + w)] & bits[unsigned(b * words + w)])
            if shared < rank - 3:
                continue
            first, second = int(table[a, RING]), int(table[b, RING])
            # In a simplex, or below four dimensions, enough shared points always span a ridge.
            if rank > 4 and min(table[first, POINTS + 1], table[second, POINTS + 1]) > rank - 2:
                hull.counters[WORK] += ring * words // 2
                if _third_holds(bits, words, ring, a, b):
                    continue
            if not _link(hull, first, second):
                return False
    hull.counters[WORK] += count * ring * words
    return True


@helper
def link_ring(hull: Workspace, ring: int) -> int:
    """Link the facets of the ring that meet in a ridge. Return 0, FULL or CROWDED."""
    table, length = hull.table, hull.counters[RANK] - 2
    points = _number_points(hull, ring)
    width, others = 64 - leading_zeros(points | 1), 0
    for i in range(ring):  # the simplices go last, if their keys fit a word
        if table[table[i, RING], POINTS + 1] != length or length * width > 63:
            table[i, RING], table[others, RING] = table[others, RING], table[i, RING]
            others += 1
    if others * ring > _MOST_PAIRS:
        return CROWDED
    if others and not _link_pairs(hull, others, ring, points // 64 + 1):
        return FULL
    return 0 if others == ring or _link_simplices(hull, others, ring, width) else FULL
