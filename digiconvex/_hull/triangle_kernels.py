"""Quickhull in three dimensions, on a mesh of triangles.

The mesh grows by one point at a time. The triangles that the point lies beyond are *visible*, and
die. Each side between a visible and a hidden one gets a new triangle through the point, and those
make the *ring*. Coplanar triangles stay apart until the hull is stored.

Triangle t has plane t, and the corners of that plane. Its side i runs from corner i to the next.
"""

from typing import NamedTuple

import numpy as np

from .._planes.plane_kernels import Planes, Vectors, fill_limbs, height, span_triangle, take_work
from .._runtime.kernel import Array, allocating, inlined, not_unrolled, unsigned
from .._runtime.status import DONE, FULL, PAUSED
from .._runtime.structs import struct

NONE = -1  # ends a chain of points or triangles

_TRIANGLE = struct(
    is_alive=np.bool_,
    edge_sides=np.uint8,  # at the end, a bit for each side that lies on an edge of the hull
    outside=np.int32,  # the first of the points beyond it; if it is dead, the next dead triangle
    farthest=np.int32,  # of those points
    seen_by=np.int32,  # the latest new point that it was visible from
    farthest_height=np.float64,
)
_POINT = struct(
    next_outside=np.int32,  # the next point beyond the same triangle
    new_triangle=np.int32,  # the triangle of the ring whose side 0 starts here
    # The others are used once the hull is whole.
    number=np.int32,  # among the vertices, or NONE
    next_on_facet=np.int32,  # the next point round the facet that is being stored
)
_STATE = struct(
    work=np.int64,  # products so far
    slots=np.int64,  # triangles so far, alive or dead
    first_dead=np.int64,
    n_outside=np.int64,  # points beyond some triangle
    next_triangle=np.int64,  # where the search for a point to add goes on
)
TRIANGLE_BYTES = _TRIANGLE.itemsize + 20


class Mesh(NamedTuple):
    triangles: Array
    neighbours: Array  # for each triangle, the one across each side
    visible: Array
    ring: Array
    points: Array
    state: Array  # one entry


@allocating
def new_mesh(points: int, triangles: int) -> Mesh:
    """Return one for under 2^31 points, and for 4 triangles or more. Each later one is checked.

    `visible` and `ring` name no triangle twice, so they are long enough.
    """
    return Mesh(
        np.empty(triangles, _TRIANGLE),
        np.empty((triangles, 3), np.int32),
        np.empty(triangles, np.int32),
        np.empty(triangles, np.int32),
        np.empty(points, _POINT),
        np.zeros(1, _STATE),
    )


@inlined
def _assign(mesh: Mesh, planes: Planes, vectors: Vectors, point: int, ring: int) -> int:
    """Hand a point to the first triangle of the ring that it lies beyond. Return 1 if any does."""
    for i in range(ring):
        number = unsigned(mesh.ring[unsigned(i)])
        distance = height(planes, number, vectors, point)
        if distance > 0:
            triangle = mesh.triangles[number]
            is_farther = distance > triangle.farthest_height
            triangle.farthest = point if is_farther else triangle.farthest
            triangle.farthest_height = distance if is_farther else triangle.farthest_height
            mesh.points[unsigned(point)].next_outside = triangle.outside
            triangle.outside = point
            return 1
    return 0


@inlined
def _reset(mesh: Mesh, number: int) -> None:
    triangle = mesh.triangles[unsigned(number)]
    triangle.is_alive = True
    triangle.outside = triangle.farthest = triangle.seen_by = NONE
    triangle.farthest_height = 0.0


@not_unrolled
def _farthest(floats: Array, other: int) -> int:
    """Guess the point farthest from point 0, or from its line to `other` if that is not 0."""
    x, y, z = floats[0, 0], floats[0, 1], floats[0, 2]
    a = floats[other, 0] - x
    b = floats[other, 1] - y
    c = floats[other, 2] - z
    best = 0.0
    chosen = 0
    for i in range(len(floats)):
        u, v, w = floats[i, 0] - x, floats[i, 1] - y, floats[i, 2] - z
        if other:
            u, v, w = b * w - c * v, c * u - a * w, a * v - b * u
        if abs(u) + abs(v) + abs(w) > best:
            best = abs(u) + abs(v) + abs(w)
            chosen = i
    return chosen


@not_unrolled
def _first_corners(planes: Planes, vectors: Vectors) -> tuple[int, int, int, int]:
    """Choose a large tetrahedron by floats, and check it exactly. A flat set's ends in 0."""
    size = len(vectors.floats)
    second = _farthest(vectors.floats, 0)
    third = _farthest(vectors.floats, second)
    for tried in range(size + 1):
        span_triangle(planes, 0, vectors, 0, second, third)
        fill_limbs(planes, 0, vectors)
        if planes.floats[0, 0] or planes.floats[0, 1] or planes.floats[0, 2]:
            break
        third = min(tried, size - 1)  # the guess was on the line, so try each point in turn
    best = 0.0
    fourth = 0
    for i in range(size):
        distance = abs(height(planes, 0, vectors, i))
        if distance > best:
            best = distance
            fourth = i
    return 0, second, third, fourth


@not_unrolled
def begin(mesh: Mesh, planes: Planes, vectors: Vectors) -> bool:
    """Start from a tetrahedron, whose triangle i is opposite corner i, unless the set is flat."""
    corners = _first_corners(planes, vectors)
    if not corners[3]:
        return False
    for triangle in range(4):
        a, b, c = (triangle + 1) & 3, (triangle + 2) & 3, (triangle + 3) & 3
        for _ in range(2):  # one of the two orders faces outward
            span_triangle(planes, triangle, vectors, corners[a], corners[b], corners[c])
            if height(planes, triangle, vectors, corners[triangle]) < 0:
                break
            a, b = b, a
        across = mesh.neighbours[triangle]
        across[0], across[1], across[2] = c, a, b
        mesh.ring[triangle] = triangle
        _reset(mesh, triangle)
    n_outside = 0
    for point in range(len(vectors.floats)):
        n_outside += _assign(mesh, planes, vectors, point, 4)
    state = mesh.state[0]
    state.work = 10 * len(vectors.floats)
    state.slots = 4
    state.first_dead = NONE
    state.n_outside = n_outside
    state.next_triangle = 0
    return True


@inlined
def _add_triangle(
    mesh: Mesh, planes: Planes, vectors: Vectors, visible: int, side: int, point: int
) -> int:
    """Make a triangle from a side of a visible one to the point. Return it, or FULL."""
    state = mesh.state[0]
    triangle = state.first_dead
    if triangle != NONE:
        state.first_dead = mesh.triangles[unsigned(triangle)].outside
    elif state.slots < len(mesh.triangles):
        triangle = state.slots
        state.slots = triangle + 1
    else:
        return FULL
    a = planes.corners[visible, side]
    b = planes.corners[visible, side + 1 if side < 2 else 0]
    span_triangle(planes, triangle, vectors, a, b, point)
    _reset(mesh, triangle)
    hidden = mesh.neighbours[visible, side]
    across = mesh.neighbours[unsigned(hidden)]
    shared_side = int(across[1] == np.int64(visible)) + 2 * int(across[2] == np.int64(visible))
    across[unsigned(shared_side)] = triangle
    mesh.neighbours[unsigned(triangle), 0] = hidden
    mesh.points[unsigned(a)].new_triangle = triangle
    return triangle


@inlined
def _retire_visible(
    mesh: Mesh, planes: Planes, vectors: Vectors, visible: int, point: int, ring: int
) -> None:
    """Hand the points beyond the visible triangles to the ring, and mark those triangles dead."""
    state = mesh.state[0]
    moved = kept = 0
    for i in range(visible):
        triangle = mesh.triangles[unsigned(mesh.visible[unsigned(i)])]
        orphan = int(triangle.outside)
        while orphan != NONE:
            following = int(mesh.points[unsigned(orphan)].next_outside)
            if orphan != point:
                kept += _assign(mesh, planes, vectors, orphan, ring)
            moved += 1
            orphan = following
        triangle.is_alive = False
        triangle.farthest = NONE
        triangle.outside = state.first_dead
        state.first_dead = mesh.visible[unsigned(i)]
    state.n_outside += kept - moved
    state.work += ring * (2 * moved + 20)


@inlined
def _insert(mesh: Mesh, planes: Planes, vectors: Vectors, first: int) -> bool:
    """Add the farthest point beyond a triangle. Return False if the mesh is full."""
    point = int(mesh.triangles[first].farthest)
    mesh.visible[0] = first
    mesh.triangles[first].seen_by = point
    visible = 1
    ring = explored = 0
    while explored < visible:
        old = unsigned(mesh.visible[unsigned(explored)])
        for side in range(3):
            other = unsigned(mesh.neighbours[old, side])
            if mesh.triangles[other].seen_by == point:
                continue
            if height(planes, other, vectors, point) > 0:
                mesh.triangles[other].seen_by = point
                mesh.visible[unsigned(visible)] = other
                visible += 1
            else:
                new = _add_triangle(mesh, planes, vectors, old, side, point)
                if new == FULL:
                    return False
                mesh.ring[unsigned(ring)] = new
                ring += 1
        explored += 1
    for i in range(ring):  # each new triangle meets the one whose side 0 starts where its own ends
        triangle = unsigned(mesh.ring[unsigned(i)])
        following = mesh.points[unsigned(planes.corners[triangle, 1])].new_triangle
        mesh.neighbours[triangle, 1] = following
        mesh.neighbours[unsigned(following), 2] = triangle
    _retire_visible(mesh, planes, vectors, visible, point, ring)
    return True


@not_unrolled
def grow(mesh: Mesh, planes: Planes, vectors: Vectors, most_work: int) -> int:
    """Insert points until none is outside. Return DONE or FULL; after PAUSED, call again."""
    state = mesh.state[0]
    triangle = state.next_triangle
    while state.n_outside:
        if mesh.triangles[unsigned(triangle)].farthest != NONE:
            if state.work > most_work:
                state.next_triangle = triangle
                return PAUSED
            if not _insert(mesh, planes, vectors, triangle):
                return FULL
            state.work += take_work(planes)
        triangle = triangle + 1 if triangle + 1 < state.slots else 0
    return DONE
