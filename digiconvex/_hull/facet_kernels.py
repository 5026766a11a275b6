"""The convex hull in any dimension: quickhull's order, with the facets of double description.

The hull grows by one point at a time. The facets that the point lies beyond are *visible*, and die.
Each ridge between a visible and a hidden facet gets a new facet through the point. Those, and the
old facets whose planes hold the point, make the *ring*. So coplanar pieces stay one facet.

Facet f has plane f.
"""

from typing import NamedTuple

import numpy as np

from .._planes.cofactors import MOST_COFACTOR_DIMENSIONS
from .._planes.plane_kernels import (
    ERROR,
    Planes,
    Vectors,
    flip,
    height,
    span_corners,
    take_work,
    turn,
    turn_small,
)
from .._runtime.intrinsics.simd import dot
from .._runtime.kernel import helper, inlined, not_unrolled, unsigned
from .._runtime.status import DONE, FULL, PAUSED
from .link_kernels import link_ring
from .workspace import NONE, Workspace, append, new_facet, places_of, reserve

# Up to this size of vector, a plane is quicker to make from its corners than from two others.
_QUICK_COFACTORS = 6


class Insertion(NamedTuple):
    """How the vectors are added to the hull."""

    of_points: bool = True  # whether every vector ends in 1; else they are the rays of a cone
    merges: bool = True  # if not, coplanar pieces stay apart and every facet is a simplex
    in_order: bool = False  # whether the vectors go in by their order, or else the farthest first


@inlined
def _assign(
    hull: Workspace, planes: Planes, vectors: Vectors, point: int, ring: int, start: int
) -> int:
    """Hand a point to a facet of the ring that it lies beyond, if any, trying from `start` on.

    Return that facet's place in the ring, since the next point is likely to go there too.
    """
    place = start
    for _ in range(ring):
        number = unsigned(hull.ring[unsigned(place)])
        distance = height(planes, number, vectors, unsigned(point))
        if distance > 0:
            facet = hull.facets[number]
            if facet.outside == NONE or distance > facet.farthest_height:
                facet.farthest = point
                facet.farthest_height = distance
            hull.points[unsigned(point)].next_outside = facet.outside
            facet.outside = point
            hull.state[0].n_outside += 1
            break
        place = place + 1 if place + 1 < ring else 0
    return place


@helper
def begin(hull: Workspace, planes: Planes, vectors: Vectors) -> None:
    """Start from the simplex of `hull.corners`, whose planes `span` has made."""
    size = len(hull.corners)
    state = hull.state[0]
    state.work = state.slots = state.n_outside = state.pool_top = state.next_facet = state.clock = 0
    state.first_dead = NONE
    for axis in range(size):
        hull.centre[0, axis] = 0.0
        for corner in range(size):
            hull.centre[0, axis] += vectors.floats[hull.corners[corner], axis] / size
    for facet in range(size):  # `new_workspace` makes sure that these fit
        hull.ring[facet] = new_facet(hull)
        for other in range(size):
            if other != facet:
                append(hull, hull.members, facet, hull.corners[other])
                append(hull, hull.neighbours, facet, other)
    for point in range(len(vectors.floats)):
        hull.points[point].stamp = hull.points[point].number = 0
        _assign(hull, planes, vectors, point, size, 0)


@inlined
def _explore(
    hull: Workspace, planes: Planes, vectors: Vectors, first: int, point: int, merges: bool
) -> tuple[int, int]:
    """From one visible facet, list them all, and put those that hold the point in the ring.

    Return the lengths of the two lists.
    """
    hull.visible[0] = first
    hull.facets[first].seen_by = point
    hull.facets[first].seen_height = 1.0
    visible = 1
    ring = explored = 0
    while explored < visible:
        for place in places_of(hull.neighbours, hull.visible[explored]):
            other = unsigned(hull.pool[place])
            if hull.facets[other].seen_by == point:
                continue
            distance = height(planes, other, vectors, point)
            if distance == 0 and not merges:
                distance = -1.0
            hull.facets[other].seen_by = point
            hull.facets[other].seen_height = distance
            if distance > 0:
                hull.visible[visible] = other
                visible += 1
            elif distance == 0:
                hull.ring[ring] = other
                ring += 1
        explored += 1
    return visible, ring


@inlined
def _keep_hidden_neighbours(hull: Workspace, facet: int, point: int) -> None:
    """A facet that grows to take in the point is linked to the rest of the ring afresh."""
    neighbours = hull.neighbours[facet]
    kept = 0
    for place in places_of(hull.neighbours, facet):
        other = hull.facets[hull.pool[place]]
        if other.seen_by != point or other.seen_height < 0:
            hull.pool[neighbours.start + kept] = hull.pool[place]
            kept += 1
    neighbours.length = kept


@not_unrolled
def _height_of_first_simplex(
    hull: Workspace, planes: Planes, vectors: Vectors, facet: int
) -> float:
    """Return the height of one of its corners that is not on a plane."""
    for i in range(len(hull.corners)):
        distance = height(planes, facet, vectors, hull.corners[i])
        if distance:
            break
    return distance


@inlined
def _span_facet(hull: Workspace, planes: Planes, vectors: Vectors, facet: int, point: int) -> None:
    """Make the plane through a ridge that is a simplex and the point, facing outward."""
    corners = planes.corners[unsigned(facet)]
    start = hull.members[unsigned(facet)].start
    for i in range(len(corners) - 1):
        corners[i] = hull.pool[unsigned(start + i)]
    corners[len(corners) - 1] = point
    bound = span_corners(planes, facet, vectors)
    plane = planes.floats[unsigned(facet)]
    error = plane[ERROR]
    inner_height = dot(planes.floats, facet, hull.centre, 0)
    # Making the centre and multiplying by it take under 30 roundings; this allows for 512.
    if not abs(inner_height) > 2 * error + bound * 2.0**-44:
        inner_height = _height_of_first_simplex(hull, planes, vectors, facet)
    if error:
        if inner_height > 0:
            flip(planes, facet)
        return
    sign = np.copysign(1.0, -inner_height)  # a branch here would be mispredicted half the time
    for j in range(len(corners) + 1):
        plane[j] *= sign


@inlined
def _copy_ridge(hull: Workspace, visible: int, hidden: int, facet: int) -> bool:
    """Give a new facet the points of `hidden` that bear the latest stamp, as those of `visible` do.

    Return False if the pool is full.
    """
    most = min(hull.members[visible].length, hull.members[hidden].length)
    # Each point is written before it is tested, so one more place is needed.
    if not reserve(hull, hull.members, facet, most + 1):
        return False
    start = int(hull.members[facet].start)
    clock = hull.state[0].clock
    shared = 0
    for place in places_of(hull.members, hidden):
        point = hull.pool[place]
        hull.pool[unsigned(start + shared)] = point
        shared += int(hull.points[unsigned(point)].stamp == clock)
    hull.members[facet].length = shared
    return True


@inlined
def _add_facets(
    hull: Workspace,
    planes: Planes,
    vectors: Vectors,
    visible: int,
    point: int,
    ring: int,
    has_cofactors: bool,
) -> int:
    """Add a facet to the ring for each hidden neighbour of a visible one.

    Return the ring's new length, or FULL.
    """
    state = hull.state[0]
    size = len(planes.reach)
    state.clock += 1
    clock = state.clock
    for place in places_of(hull.members, visible):
        hull.points[unsigned(hull.pool[place])].stamp = clock
    for place in places_of(hull.neighbours, visible):
        hidden = int(hull.pool[place])
        if hull.facets[unsigned(hidden)].seen_height >= 0:
            continue
        facet = new_facet(hull)
        if facet == FULL or not append(hull, hull.neighbours, facet, hidden):
            return FULL
        if not _copy_ridge(hull, visible, hidden, facet):
            return FULL
        is_simplex = hull.members[facet].length == size - 2
        if not (has_cofactors and is_simplex):
            turn(planes, hidden, visible, vectors, point, facet)
        elif size <= _QUICK_COFACTORS or not turn_small(
            planes, hidden, visible, vectors, point, facet
        ):
            _span_facet(hull, planes, vectors, facet, point)
        for back in places_of(hull.neighbours, hidden):
            hull.pool[back] = facet if hull.pool[back] == visible else hull.pool[back]
        state.work += 5 * size * size + hull.members[hidden].length
        hull.ring[ring] = facet
        ring += 1
    return ring


@inlined
def _retire_visible(
    hull: Workspace, planes: Planes, vectors: Vectors, visible: int, point: int, ring: int
) -> None:
    """Hand the points beyond the visible facets to the ring, and mark those facets dead."""
    state = hull.state[0]
    likely = 0
    for i in range(visible):
        facet = hull.facets[hull.visible[i]]
        orphan = int(facet.outside)
        while orphan != NONE:
            following = int(hull.points[unsigned(orphan)].next_outside)
            state.n_outside -= 1
            if orphan != point:
                likely = _assign(hull, planes, vectors, orphan, ring, likely)
            state.work += len(planes.reach) * ring // 2
            orphan = following
        facet.is_alive = False
        facet.outside = state.first_dead
        state.first_dead = hull.visible[i]


@not_unrolled
def _insert(hull: Workspace, planes: Planes, vectors: Vectors, how: Insertion, facet: int) -> int:
    """Add the farthest point beyond a facet. Return DONE, FULL or CROWDED."""
    point = int(hull.facets[facet].farthest)
    visible, ring = _explore(hull, planes, vectors, facet, point, how.merges)
    for i in range(ring):
        _keep_hidden_neighbours(hull, hull.ring[i], point)
    has_cofactors = how.of_points and 2 <= len(planes.reach) - 1 <= MOST_COFACTOR_DIMENSIONS
    for i in range(visible):
        ring = _add_facets(hull, planes, vectors, int(hull.visible[i]), point, ring, has_cofactors)
        if ring == FULL:
            return FULL
    status = link_ring(hull, ring)
    if status != DONE:
        return status
    for i in range(ring):
        if not append(hull, hull.members, hull.ring[i], point):
            return FULL
    _retire_visible(hull, planes, vectors, visible, point, ring)
    return DONE


@not_unrolled
def _choose_first_outside(hull: Workspace) -> int:
    """Make the first point that is outside count as its facet's farthest. Return that facet."""
    state = hull.state[0]
    first = len(hull.points)
    chosen = 0
    for facet in range(state.slots):
        point = int(hull.facets[facet].outside) if hull.facets[facet].is_alive else NONE
        while point != NONE:
            if point < first:
                first = point
                chosen = facet
            point = int(hull.points[point].next_outside)
    state.work += state.slots + 2 * state.n_outside
    hull.facets[chosen].farthest = first
    return chosen


@helper
def grow(hull: Workspace, planes: Planes, vectors: Vectors, how: Insertion, most_work: int) -> int:
    """Insert points until none is outside. Return a status; after PAUSED, call again."""
    state = hull.state[0]
    while state.n_outside:
        if state.work > most_work:
            return PAUSED
        facet = _choose_first_outside(hull) if how.in_order else state.next_facet
        state.next_facet = facet + 1 if facet + 1 < state.slots else 0
        if hull.facets[facet].is_alive and hull.facets[facet].outside != NONE:
            status = _insert(hull, planes, vectors, how, facet)
            if status != DONE:
                return status
            state.work += take_work(planes)
    return DONE
