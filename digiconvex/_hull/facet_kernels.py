"""The convex hull in any dimension: quickhull's order with double description's facets.

Coplanar pieces stay one facet, which lists the inserted points on it and its neighbours. Rows,
planes and limits are as in `simplex`. The caller owns the workspace:

planes  one line per facet: its plane, then two heights (of the new point; of its farthest point)
table   one line per facet, with the fields below
marks   one line per point, with the fields below
pool    the counters below, then the storage for all lists
"""

import numpy as np

from .._lattice.integers import popcount
from .._lattice.simplex_kernels import combine, height, span
from .._runtime.kernel import FULL, PAUSED, WIDE, Array, Kernel, helper, inlined

# A list takes three fields: its start in the pool, its length and its room.
POINTS, NEIGHBOURS = 0, 3
ALIVE, _OUTSIDE, _FARTHEST, _SEEN, _VISIBLE, _RING, TABLE_FIELDS = range(6, 13)
_NEXT, _STAMP, _LOCAL, MARK_FIELDS = range(4)
RANK, SLOTS, WORK, PENDING, _TOP, _FREE, _CURSOR, _CLOCK, _CORNERS = range(9)

# Past 3D, linking the facets around a new point is quadratic and cannot be interrupted.
MAX_RING = 1 << 14
CROWDED = -4


@helper
def _move_list(table: Array, pool: Array, facet: int, field: int) -> bool:
    """Give a full list more room at the top of the pool, if there is any."""
    start, length = table[facet, field], table[facet, field + 1]
    top, room = pool[_TOP], max(2 * length, pool[RANK] + 2)
    if top + room > len(pool):
        return False
    for i in range(length):
        pool[top + i] = pool[start + i]
    table[facet, field], table[facet, field + 2], pool[_TOP] = top, room, top + room
    return True


@inlined
def _append(table: Array, pool: Array, facet: int, field: int, value: int) -> bool:
    length = table[facet, field + 1]
    if length == table[facet, field + 2] and not _move_list(table, pool, facet, field):
        return False
    pool[np.uint64(table[facet, field] + length)] = value
    table[facet, field + 1] = length + 1
    return True


@inlined
def items(table: Array, facet: int, field: int) -> range:
    """Return the positions in the pool of one of a facet's lists."""
    start = table[facet, field]
    return range(np.uint64(start), np.uint64(start + table[facet, field + 1]))


@inlined
def _new_facet(table: Array, pool: Array) -> int:
    """Return an empty facet, reusing a dead one and its lists' room, or FULL."""
    facet = pool[_FREE]
    if facet >= 0:
        pool[_FREE] = table[facet, _OUTSIDE]
    elif pool[SLOTS] < len(table):
        facet = pool[SLOTS]
        pool[SLOTS] = facet + 1
        for field in range(ALIVE):
            table[facet, field] = 0
    else:
        return FULL
    table[facet, POINTS + 1] = table[facet, NEIGHBOURS + 1] = 0
    table[facet, ALIVE] = 1
    table[facet, _OUTSIDE] = table[facet, _SEEN] = -1
    return facet


@inlined
def _assign(rows: Array, planes: Array, table: Array, marks: Array, point: int, ring: int) -> int:
    """File a point under the first facet of the ring that it lies beyond; return 1 if any."""
    for i in range(ring):
        facet = table[i, _RING]
        distance = height(planes, facet, rows, point)
        if distance > 0:
            if table[facet, _OUTSIDE] < 0 or distance > planes[facet, -1]:
                planes[facet, -1], table[facet, _FARTHEST] = distance, point
            marks[point, _NEXT], table[facet, _OUTSIDE] = table[facet, _OUTSIDE], point
            return 1
    return 0


@helper
def begin(
    rows: Array, limits: Array, planes: Array, table: Array, marks: Array, pool: Array
) -> int:
    """Start from a fat simplex. Return 0, or WIDE.

    The first rows.shape[1] lines of `planes` keep the equations, from the rank on.
    """
    rank = span(rows, planes, pool[_CORNERS:], limits)
    if rank < 0:
        return WIDE
    for counter in range(_CORNERS):
        pool[counter] = 0
    pool[RANK], pool[_TOP], pool[_FREE] = rank, _CORNERS + rows.shape[1], -1
    for facet in range(rows.shape[1]):
        _new_facet(table, pool)
        table[facet, ALIVE], table[facet, _RING] = facet < rank, facet
        for other in range(rank):
            if other != facet:
                _append(table, pool, facet, POINTS, pool[_CORNERS + other])
                _append(table, pool, facet, NEIGHBOURS, other)
    for point in range(len(rows)):
        marks[point, _STAMP] = 0
        pool[PENDING] += _assign(rows, planes, table, marks, point, rank)
    return 0


@helper
def _explore(
    rows: Array, planes: Array, table: Array, pool: Array, facet: int, point: int
) -> tuple[int, int]:
    """List the facets that the point sees, and in the ring those whose plane it is on."""
    table[0, _VISIBLE], table[facet, _SEEN], planes[facet, -2] = facet, point, planes[facet, -1]
    visible, ring, i = 1, 0, 0
    while i < visible:
        for at in items(table, table[i, _VISIBLE], NEIGHBOURS):
            other = pool[at]
            if table[other, _SEEN] != point:
                distance = height(planes, other, rows, point)
                table[other, _SEEN], planes[other, -2] = point, distance
                if distance > 0:
                    table[visible, _VISIBLE] = other
                    visible += 1
                elif distance == 0:
                    table[ring, _RING] = other
                    ring += 1
        i += 1
    return visible, ring


@helper
def _raise_facets(
    limits: Array, planes: Array, table: Array, marks: Array, pool: Array, seen: int, ring: int
) -> int:
    """Add to the ring a facet on each horizon ridge of `seen`; return its size, or a status."""
    pool[_CLOCK] += 1
    for at in items(table, seen, POINTS):
        marks[pool[at], _STAMP] = pool[_CLOCK]
    for at in items(table, seen, NEIGHBOURS):
        hidden = pool[at]
        if planes[hidden, -2] >= 0:
            continue
        facet = _new_facet(table, pool)
        if facet < 0 or not _append(table, pool, facet, NEIGHBOURS, hidden):
            return FULL
        if not combine(planes, planes[seen, -2], hidden, planes[hidden, -2], seen, facet, limits):
            return WIDE
        for member in items(table, hidden, POINTS):
            if marks[pool[member], _STAMP] == pool[_CLOCK]:  # noqa: SIM102
                if not _append(table, pool, facet, POINTS, pool[member]):
                    return FULL
        for back in items(table, hidden, NEIGHBOURS):
            if pool[back] == seen:
                pool[back] = facet
        pool[WORK] += 50 + table[hidden, POINTS + 1]
        table[ring, _RING] = facet
        ring += 1
    return ring


@inlined
def _index_ring(table: Array, marks: Array, pool: Array, ring: int) -> int:
    """Return the number of words in a bitset of the points that the ring's facets hold."""
    pool[_CLOCK] += 1
    count = 0
    for i in range(ring):
        for at in items(table, table[i, _RING], POINTS):
            if marks[pool[at], _STAMP] != pool[_CLOCK]:
                marks[pool[at], _STAMP], marks[pool[at], _LOCAL] = pool[_CLOCK], count
                count += 1
    return count // 64 + 1


@helper
def _third_holds(bits: Array, words: int, ring: int, a: int, b: int) -> bool:
    """Tell whether a third facet of the ring holds all the points that two of them share."""
    for c in range(ring):
        left_out = 0
        for w in range(words):
            left_out |= bits[a * words + w] & bits[b * words + w] & ~bits[c * words + w]
        if left_out == 0 and c != a and c != b:
            return True
    return False


@inlined
def _link(table: Array, pool: Array, a: int, b: int) -> bool:
    return _append(table, pool, a, NEIGHBOURS, b) and _append(table, pool, b, NEIGHBOURS, a)


@helper
def _link_edges(table: Array, marks: Array, pool: Array, ring: int) -> bool:
    """Do `_link_ring` in linear time in three dimensions, where one shared point makes an edge."""
    pool[_CLOCK] += 1
    for i in range(ring):
        facet, newest, older = table[i, _RING], -1, -1  # it has two edges at the new point
        for at in items(table, facet, POINTS):
            point = np.uint64(pool[at])
            other = marks[point, _LOCAL]
            if marks[point, _STAMP] == pool[_CLOCK] and other != newest and other != older:
                newest, older = other, newest
                if not _link(table, pool, facet, other):
                    return False
            marks[point, _STAMP], marks[point, _LOCAL] = pool[_CLOCK], facet
        pool[WORK] += table[facet, POINTS + 1]
    return True


@helper
def _link_ring(table: Array, marks: Array, pool: Array, ring: int) -> bool:
    """Make neighbours of the facets around the new point that meet in a ridge."""
    words, rank = _index_ring(table, marks, pool, ring), pool[RANK]
    lists = len(pool) - ring * words
    if lists < pool[_TOP]:
        return False
    bits, pool = pool[lists:], pool[:lists]
    for i in range(ring):
        for w in range(words):
            bits[i * words + w] = 0
        for at in items(table, table[i, _RING], POINTS):
            local = marks[pool[at], _LOCAL]
            bits[i * words + (local >> 6)] |= np.int64(1) << (local & 63)
    for a in range(ring):
        for b in range(a):
            shared = 0
            for w in range(words):
                shared += popcount(bits[np.uint64(a * words + w)] & bits[np.uint64(b * words + w)])
            if shared < rank - 3:  # the new point is not listed yet
                continue
            first, second = table[a, _RING], table[b, _RING]
            # In a simplex, or below four dimensions, enough shared points always span a ridge.
            if rank > 4 and min(table[first, POINTS + 1], table[second, POINTS + 1]) > rank - 2:
                pool[WORK] += ring * words // 2
                if _third_holds(bits, words, ring, a, b):
                    continue
            if not _link(table, pool, first, second):
                return False
    pool[WORK] += ring * ring * words
    return True


@helper
def _insert(
    rows: Array, limits: Array, planes: Array, table: Array, marks: Array, pool: Array, facet: int
) -> int:
    """Add the farthest point beyond a facet. Return 0, or a status."""
    point = table[facet, _FARTHEST]
    visible, ring = _explore(rows, planes, table, pool, facet, point)
    for i in range(ring):  # a facet that only grows keeps just its hidden neighbours
        flat, kept = table[i, _RING], 0
        for at in items(table, flat, NEIGHBOURS):
            if table[pool[at], _SEEN] != point or planes[pool[at], -2] < 0:
                pool[table[flat, NEIGHBOURS] + kept] = pool[at]
                kept += 1
        table[flat, NEIGHBOURS + 1] = kept
    for i in range(visible):
        ring = _raise_facets(limits, planes, table, marks, pool, table[i, _VISIBLE], ring)
        if ring < 0:
            return ring
    if pool[RANK] == 4:
        linked = _link_edges(table, marks, pool, ring)
    elif ring <= MAX_RING:
        linked = _link_ring(table, marks, pool, ring)
    else:
        return CROWDED
    if not linked:
        return FULL
    for i in range(ring):
        if not _append(table, pool, table[i, _RING], POINTS, point):
            return FULL
    for i in range(visible):
        dead = table[i, _VISIBLE]
        orphan = table[dead, _OUTSIDE]
        while orphan >= 0:
            following = marks[orphan, _NEXT]
            pool[PENDING] += _assign(rows, planes, table, marks, orphan, ring) - 1
            pool[WORK] += 2 * ring
            orphan = following
        table[dead, ALIVE], table[dead, _OUTSIDE], pool[_FREE] = 0, pool[_FREE], dead
    return 0


@helper
def grow(
    rows: Array, limits: Array, planes: Array, table: Array, marks: Array, pool: Array, budget: int
) -> int:
    """Insert points until none is outside. Return 0, or a status; after PAUSED, call again."""
    while pool[PENDING]:
        if pool[WORK] > budget:
            return PAUSED
        facet = pool[_CURSOR]
        pool[_CURSOR] = facet + 1 if facet + 1 < pool[SLOTS] else 0
        if table[facet, ALIVE] and table[facet, _OUTSIDE] >= 0:
            status = _insert(rows, limits, planes, table, marks, pool, facet)
            if status:
                return status
    return 0


begin_hull = Kernel(begin)
grow_hull = Kernel(grow)
