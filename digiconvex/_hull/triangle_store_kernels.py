"""From a finished mesh to a draft: coplanar triangles are joined into facets."""

from .._planes.plane_kernels import Planes, Vectors, height
from .._runtime.kernel import Array, inlined, not_unrolled, unsigned
from .._runtime.status import DONE, FULL
from .draft import Draft, write_small_plane
from .triangle_kernels import NONE, Mesh


@inlined
def _far_corner(mesh: Mesh, planes: Planes, triangle: int, side: int) -> int:
    """Return the corner of the triangle across a side that is not on that side."""
    own = planes.corners[unsigned(triangle)]
    other = planes.corners[unsigned(mesh.neighbours[unsigned(triangle), side])]
    shared = int(own[side]) + int(own[side + 1 if side < 2 else 0])
    return int(other[0]) + int(other[1]) + int(other[2]) - shared


@not_unrolled
def _store_vertices(
    mesh: Mesh, planes: Planes, vectors: Vectors, first_line: int, draft: Draft
) -> None:
    """Mark the sides that lie on edges. A point is a vertex if three or more of those leave it."""
    for point in range(len(vectors.floats)):
        mesh.points[point].number = 0  # for now, the count of those sides
    for triangle in range(mesh.state[0].slots):
        if not mesh.triangles[triangle].is_alive:
            continue
        edge_sides = 0
        for side in range(3):
            far_corner = _far_corner(mesh, planes, triangle, side)
            is_on_an_edge = int(height(planes, triangle, vectors, far_corner) != 0)
            edge_sides |= is_on_an_edge << side
            mesh.points[unsigned(planes.corners[triangle, side])].number += is_on_an_edge
        mesh.triangles[triangle].edge_sides = edge_sides
    found = draft.state[0].vertices
    first = found
    for point in range(len(vectors.floats)):
        if mesh.points[point].number >= 3:
            mesh.points[point].number = found - first
            draft.vertex_lines[unsigned(found)] = first_line + point
            found += 1
        else:
            mesh.points[point].number = NONE
    draft.state[0].vertices = found


@inlined
def _trace_facet(mesh: Mesh, planes: Planes, first: int) -> int:
    """Chain the points round the facet that holds a triangle, and return one of them.

    All the facet's triangles are marked dead, so that none is taken again.
    """
    joined = mesh.visible
    joined[0] = first
    mesh.triangles[unsigned(first)].is_alive = False
    count = 1
    explored = on_the_boundary = 0
    while explored < count:
        triangle = unsigned(joined[unsigned(explored)])
        corners = planes.corners[triangle]
        for side in range(3):
            other = unsigned(mesh.neighbours[triangle, side])
            if (mesh.triangles[triangle].edge_sides >> side) & 1:
                on_the_boundary = corners[side]
                following = corners[side + 1 if side < 2 else 0]
                mesh.points[unsigned(on_the_boundary)].next_on_facet = following
            elif mesh.triangles[other].is_alive:
                mesh.triangles[other].is_alive = False
                joined[unsigned(count)] = other
                count += 1
        explored += 1
    return int(on_the_boundary)


@not_unrolled
def store(
    mesh: Mesh, planes: Planes, vectors: Vectors, first_line: int, origin: Array, draft: Draft
) -> int:
    """Add the hull of the set that starts at `first_line`. Return DONE or FULL."""
    state = draft.state[0]
    slots = mesh.state[0].slots
    facet = state.facets
    top = draft.member_offsets[facet]
    # Each facet takes a triangle of its own, and each member a side.
    if facet + slots > len(draft.planes) or top + 3 * slots > len(draft.members):
        return FULL
    first_vertex = state.vertices
    _store_vertices(mesh, planes, vectors, first_line, draft)
    for triangle in range(slots):
        if not mesh.triangles[triangle].is_alive:
            continue
        start = point = _trace_facet(mesh, planes, triangle)
        while True:
            own = mesh.points[unsigned(point)]
            if own.number != NONE:
                draft.members[unsigned(top)] = first_vertex + own.number
                top += 1
            point = int(own.next_on_facet)
            if point == start:
                break
        write_small_plane(planes, triangle, origin, draft.planes[unsigned(facet)])
        facet += 1
        draft.member_offsets[unsigned(facet)] = top
    state.facets = facet
    return DONE
