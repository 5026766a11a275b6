"""The arrays that a hull of `facet_kernels` grows in."""

from typing import NamedTuple

import numpy as np

from .._runtime.kernel import Array, allocating, inlined, not_unrolled, unsigned
from .._runtime.status import FULL
from .._runtime.structs import struct

NONE = -1  # ends a chain of points or facets

_FACET = struct(
    is_alive=np.bool_,
    outside=np.int32,  # the first of the points beyond it; if it is dead, the next dead facet
    farthest=np.int32,  # of those points
    seen_by=np.int32,  # the latest new point that was compared with it
    seen_height=np.float64,  # of that point
    farthest_height=np.float64,
)
_LIST = struct(start=np.int32, length=np.int32, capacity=np.int32)  # a stretch of the pool
_POINT = struct(
    next_outside=np.int32,  # the next point beyond the same facet
    number=np.int32,  # among the points of the ring; at the end, among the vertices
    stamp=np.int64,  # the clock's value when it was last met, which spares clearing a mark
    # The others are used once the hull is whole, to tell vertices from other points on facets.
    degree=np.int32,  # the number of its facets
    facets_end=np.int32,  # where the list of those ends in the scratch
    facet_bits=np.int64,  # a bit for each of them, by its number modulo 63
)
_STATE = struct(
    work=np.int64,  # products so far
    slots=np.int64,  # facets so far, alive or dead
    first_dead=np.int64,
    n_outside=np.int64,  # points beyond some facet
    pool_top=np.int64,
    next_facet=np.int64,  # where the search for a point to add goes on
    clock=np.int64,
)


class Workspace(NamedTuple):
    facets: Array
    members: Array  # for each facet, a list of the points on it
    neighbours: Array  # and one of the facets that it meets in a ridge
    pool: Array  # the entries of all those lists
    visible: Array  # the facets that the new point lies beyond
    ring: Array  # the facets that the new point will be on
    points: Array
    corners: Array  # of the first simplex
    centre: Array  # of the first simplex, as a vector of floats
    scratch: Array
    state: Array  # one entry


def facet_bytes(size: int) -> int:
    """Return what `new_workspace` takes for each facet."""
    return _FACET.itemsize + 2 * _LIST.itemsize + 8 + 24 * (size + 2) + 48 * size


@allocating
def new_workspace(points: int, size: int, facets: int) -> Workspace:
    """Return one for under 2^31 vectors of this size, and for `size` facets or more.

    The first simplex needs 2·size lists of size + 1 entries, which the pool then holds. Every later
    facet, list and use of the scratch is checked, and gives FULL. `visible` and `ring` name no
    facet twice, so they are long enough.
    """
    return Workspace(
        facets=np.empty(facets, _FACET),
        members=np.empty(facets, _LIST),
        neighbours=np.empty(facets, _LIST),
        pool=np.empty(min(facets * 6 * (size + 2), 2**31 - 1), np.int32),
        visible=np.empty(facets, np.int32),
        ring=np.empty(facets, np.int32),
        points=np.empty(points, _POINT),
        corners=np.empty(size, np.int64),
        centre=np.zeros((1, (size + 3) // 4 * 4)),
        scratch=np.empty(min(facets * size * 6, 2**31 - 1), np.int64),
        state=np.zeros(1, _STATE),
    )


@not_unrolled
def _move_list(hull: Workspace, lists: Array, facet: int, length: int) -> bool:
    """Move a list to the top of the pool, with a capacity of `length` or more, if that fits."""
    own = lists[facet]
    top = hull.state[0].pool_top
    capacity = max(2 * own.length, length, len(hull.corners) + 1)
    if top + capacity > len(hull.pool):
        return False
    for i in range(own.length):
        hull.pool[top + i] = hull.pool[own.start + i]
    own.start = top
    own.capacity = capacity
    hull.state[0].pool_top = top + capacity
    return True


@inlined
def reserve(hull: Workspace, lists: Array, facet: int, length: int) -> bool:
    """Let a facet's list grow to this length. Return False if the pool is full."""
    return length <= lists[unsigned(facet)].capacity or _move_list(hull, lists, facet, length)


@inlined
def append(hull: Workspace, lists: Array, facet: int, value: int) -> bool:
    """Add to a facet's list. Return False if the pool is full."""
    own = lists[unsigned(facet)]
    length = own.length
    if not reserve(hull, lists, facet, length + 1):
        return False
    hull.pool[unsigned(own.start + length)] = value
    own.length = length + 1
    return True


@inlined
def places_of(lists: Array, facet: int) -> range:
    """Return the places in the pool of the entries of a facet's list."""
    own = lists[unsigned(facet)]
    return range(np.uint64(own.start), np.uint64(own.start + own.length))


@inlined
def new_facet(hull: Workspace) -> int:
    """Return a facet with empty lists, or FULL. A dead one is reused, with its part of the pool."""
    state = hull.state[0]
    facet = int(state.first_dead)
    if facet != NONE:
        state.first_dead = hull.facets[unsigned(facet)].outside
    elif state.slots < len(hull.facets):
        facet = int(state.slots)
        state.slots = facet + 1
        hull.members[facet].start = hull.neighbours[facet].start = 0
        hull.members[facet].capacity = hull.neighbours[facet].capacity = 0
    else:
        return FULL
    hull.members[unsigned(facet)].length = hull.neighbours[unsigned(facet)].length = 0
    own = hull.facets[unsigned(facet)]
    own.is_alive = True
    own.outside = own.seen_by = NONE
    return facet
