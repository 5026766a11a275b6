"""From a finished `Workspace` to a draft: of the points on the facets, only vertices are kept."""

from .._integers import limbs
from .._planes.cofactors import MOST_COFACTOR_DIMENSIONS
from .._planes.plane_kernels import Planes, Vectors, write_limbs
from .._runtime.kernel import Array, not_unrolled, unsigned
from .._runtime.status import DONE, FULL
from .draft import Draft, write_small_plane
from .facet_kernels import Insertion
from .workspace import NONE, Workspace, places_of

_VERTEX = 0  # a point's number until the vertices are numbered; any other point has NONE


@not_unrolled
def _is_inside_a_face(hull: Workspace, point: int) -> bool:
    """Tell whether another point lies on all the facets of this one, and on more."""
    own = hull.points[point]
    facets = hull.scratch[own.facets_end - own.degree : own.facets_end]
    smallest = facets[0]
    for i in range(len(facets)):
        if hull.members[facets[i]].length < hull.members[smallest].length:
            smallest = facets[i]
    for place in places_of(hull.members, smallest):
        other = hull.points[unsigned(hull.pool[place])]
        if other.degree > own.degree and not own.facet_bits & ~other.facet_bits:
            matched = 0  # both lists ascend
            for i in range(other.facets_end - other.degree, other.facets_end):
                matched += matched < len(facets) and facets[matched] == hull.scratch[i]
            if matched == len(facets):
                return True
    return False


@not_unrolled
def _mark_vertices(hull: Workspace, count: int) -> bool:
    """Mark them among `count` points. Return False if the scratch is too small.

    The points of a simplex are all vertices, so most hulls need no further test.
    """
    for point in range(count):
        hull.points[point].number = NONE
        hull.points[point].degree = hull.points[point].facet_bits = 0
    for facet in range(hull.state[0].slots):
        if hull.facets[facet].is_alive:
            is_simplex = hull.members[facet].length == len(hull.corners) - 1
            for place in places_of(hull.members, facet):
                own = hull.points[unsigned(hull.pool[place])]
                own.degree += 1
                own.facet_bits |= 1 << (facet % 63)
                own.number = _VERTEX if is_simplex else own.number
    top = 0  # which stays under the length of the pool
    has_doubts = False
    for point in range(count):
        own = hull.points[point]
        own.facets_end = top
        top += own.degree
        has_doubts |= own.degree > 0 and own.number == NONE
    if not has_doubts:
        return True
    if top > len(hull.scratch):
        return False
    for facet in range(hull.state[0].slots):
        if hull.facets[facet].is_alive:
            for place in places_of(hull.members, facet):
                own = hull.points[unsigned(hull.pool[place])]
                hull.scratch[own.facets_end] = facet
                own.facets_end += 1
    for point in range(count):
        own = hull.points[point]
        if own.degree and own.number == NONE and not _is_inside_a_face(hull, point):
            own.number = _VERTEX
    return True


@not_unrolled
def _store_wide_plane(planes: Planes, plane: int, vectors: Vectors, draft: Draft) -> None:
    """It belongs to the draft's next facet. There are no more of these than facets, so it fits."""
    state = draft.state[0]
    write_limbs(planes, plane, vectors)
    for j in range(len(planes.reach)):
        limbs.copy(draft.wide_planes[state.wide_facets, j], planes.wide.planes[plane, j])
    draft.wide_facets[state.wide_facets] = state.facets
    state.wide_facets += 1


@not_unrolled
def store(
    hull: Workspace,
    planes: Planes,
    vectors: Vectors,
    how: Insertion,
    first_line: int,
    origin: Array,
    draft: Draft,
) -> int:
    """Add the hull of the set that starts at `first_line`. Return DONE or FULL."""
    state = draft.state[0]
    dimension = len(origin)
    if not _mark_vertices(hull, len(vectors.floats)):
        return FULL
    first_vertex = state.vertices
    for point in range(len(vectors.floats)):
        if hull.points[point].number != NONE:
            hull.points[point].number = state.vertices - first_vertex
            draft.vertex_lines[state.vertices] = first_line + point
            state.vertices += 1
    for facet in range(hull.state[0].slots):
        if not hull.facets[facet].is_alive:
            continue
        start = top = draft.member_offsets[state.facets]
        is_full = top + hull.members[facet].length > len(draft.members)
        if is_full or state.facets == len(draft.planes):
            return FULL
        for place in places_of(hull.members, facet):
            number = hull.points[unsigned(hull.pool[place])].number
            draft.members[unsigned(top)] = first_vertex + number
            top += number != NONE
        is_spanned = how.of_points and top - start == dimension <= MOST_COFACTOR_DIMENSIONS
        is_small = write_small_plane(planes, facet, origin, draft.planes[state.facets])
        if not (is_small or is_spanned):
            _store_wide_plane(planes, facet, vectors, draft)
        state.facets += 1
        draft.member_offsets[state.facets] = top
    return DONE
