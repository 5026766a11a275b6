"""The hull stage: one set after another, in slices of work, into a `Record`.

A set's hull grows in the record's own planes, after those of the sets before it, and its facets
then move down to close the gaps. Rows take one kernel in three dimensions and another above, which
also takes the flat sets that the first leaves WAITING.
"""

from collections.abc import Callable
from typing import Any

from .._exact.hyperplane_kernels import Planes, Rows, copy_plane, height
from .._exact.simplex_kernels import span
from .._runtime.kernel import Array, Kernel, helper, stage, terse, unsigned
from .._runtime.status import COSTLY, DONE, FULL, PAUSED, WAITING
from . import facet_kernels, triangle_kernels
from . import workspace as fields
from .facet_kernels import Insertion
from .record import END_FACET, FIRST_FACET, RANK, STATUS, Record, planes_for, rows_of
from .triangle_kernels import DEAD, FARTHEST, SLOTS, Mesh, across
from .workspace import WORK, Workspace, items

# The fields of the cursor: the set at hand, the facets before it, how far its hull has got, all
# the work so far, and the sets that this kernel leaves to the other.
SET, FACETS, _IS_BEGUN, _SPANNED, _DECIDED, SPENT, PASSED_ON, CURSOR_FIELDS = range(8)
_CREASES = 0  # a field of the mesh's marks, once the hull is done with it
_DEGREE, _SIGNATURE, _END = range(3)  # likewise, of the workspace's


def _for_each_set(advance: Callable[..., int], store: Callable[..., int]) -> Callable[..., int]:
    @helper
    def build(
        record: Record, space: Any, how: Insertion, budget: int, work: int, cursor: Array
    ) -> int:
        """Return DONE, FULL, or PAUSED after about `work`. No set gets more than the budget."""
        layout, stop = record.layout, cursor[SPENT] + work
        while cursor[SET] < len(layout.sets):
            number, first = cursor[SET], cursor[FACETS]
            own = layout.sets[number]
            if cursor[SPENT] > stop:
                return PAUSED
            if own[STATUS] == WAITING:
                if first + len(space.heights) > len(record.planes.near):
                    return FULL
                rows, planes = (
                    rows_of(layout, number),
                    planes_for(layout, number, record.planes, first),
                )
                before = space.counters[WORK] = space.counters[WORK] * cursor[_IS_BEGUN]
                limit = min(before + stop - cursor[SPENT], budget)
                status = advance(space, planes, rows, how, cursor, limit)
                cursor[SPENT] += space.counters[WORK] - before + 1000
                if status == PAUSED and space.counters[WORK] > budget:
                    status = COSTLY
                if status == DONE:
                    own[FIRST_FACET] = first
                    is_vertex = record.is_vertex[layout.offsets[number] :]
                    status = store(space, planes, rows, record, own, is_vertex)
                    cursor[FACETS] = own[END_FACET]
                if status in (PAUSED, FULL):
                    return status
                own[STATUS] = status
                cursor[PASSED_ON] += status == WAITING
            cursor[SET], cursor[_IS_BEGUN], cursor[_SPANNED], cursor[_DECIDED] = number + 1, 0, 0, 0
        return DONE

    build.__qualname__ = f"build{advance.__name__.removeprefix('_advance')}"
    return build


@helper
def _advance_mesh(
    mesh: Mesh, planes: Planes, rows: Rows, how: Insertion, cursor: Array, limit: int
) -> int:
    if not (cursor[_IS_BEGUN] or triangle_kernels.begin(mesh, planes, rows)):
        return WAITING
    cursor[_IS_BEGUN] = 1
    return triangle_kernels.grow(mesh, planes, rows, limit)


@terse
def _store_mesh(
    mesh: Mesh, planes: Planes, rows: Rows, record: Record, own: Array, is_vertex: Array
) -> int:
    """A point is a vertex if three sides at it are creases."""
    marks, found, top = mesh.marks, 0, record.starts[own[FIRST_FACET]]
    for point in range(len(rows.near)):
        marks[point, _CREASES] = 0
    for face in range(mesh.counters[SLOTS]):
        if mesh.links[face, FARTHEST] != DEAD:
            for side in range(3):
                is_first = face < mesh.links[face, side]
                if is_first and height(planes, face, rows, across(mesh, planes, face, side)):
                    marks[unsigned(planes.corners[face, side]), _CREASES] += 1
                    marks[
                        unsigned(planes.corners[face, side + 1 if side < 2 else 0]), _CREASES
                    ] += 1
    for point in range(len(rows.near)):
        is_vertex[point] = marks[point, _CREASES] >= 3
    if top + 3 * mesh.counters[SLOTS] > len(record.members):
        return FULL
    for face in range(mesh.counters[SLOTS]):
        if mesh.links[face, FARTHEST] != DEAD:
            copy_plane(planes, face, planes, found)
            for corner in range(3):
                record.members[unsigned(top + corner)] = planes.corners[found, corner]
            found, top = found + 1, top + 3
            record.starts[own[FIRST_FACET] + found] = top
    own[RANK], own[END_FACET] = 4, own[FIRST_FACET] + found
    return DONE


@helper
def _advance_facets(
    hull: Workspace, planes: Planes, rows: Rows, how: Insertion, cursor: Array, limit: int
) -> int:
    size = len(planes.reach)
    if not cursor[_IS_BEGUN]:
        count = min(size, len(rows.near)) if how.in_order else len(rows.near)
        rank, undecided = span(
            planes, rows, count, hull.corners, cursor[_SPANNED], size - cursor[_DECIDED]
        )
        cursor[_SPANNED], cursor[_DECIDED] = rank, size - undecided
        if rank < undecided:
            return PAUSED
        facet_kernels.begin(hull, planes, rows, hull.corners[:rank])
        cursor[_IS_BEGUN] = 1
    return facet_kernels.grow(hull, planes, rows, hull.corners[: cursor[_SPANNED]], how, limit)


@terse
def _store_facets(
    hull: Workspace, planes: Planes, rows: Rows, record: Record, own: Array, is_vertex: Array
) -> int:
    rank, first, found = hull.counters[fields.RANK], own[FIRST_FACET], 0
    top = record.starts[first]
    for facet in range(hull.counters[fields.SLOTS]):
        is_facet = hull.table[facet, fields.ALIVE] and rank > 1
        if is_facet:
            if top + hull.table[facet, fields.POINTS + fields.LENGTH] > len(record.members):
                return FULL
            for at in items(hull.table, facet, fields.POINTS):
                record.members[unsigned(top)], top = hull.pool[at], top + 1
        if is_facet or rank <= facet < len(planes.reach):
            copy_plane(planes, facet, planes, found)
            found += 1
            record.starts[first + found] = top
    own[RANK], own[END_FACET] = rank, first + found
    is_vertex = is_vertex[: len(rows.near)]
    is_vertex[hull.corners[0]] = rank == 1
    return _mark_vertices(hull, record.starts[first : first + found + 1], record.members, is_vertex)


@terse
def _mark_vertices(hull: Workspace, starts: Array, members: Array, is_vertex: Array) -> int:
    """A member is a vertex if it is on a simplex, or no other lies on all its facets and more."""
    marks, facets, top, has_doubts = hull.marks, hull.scratch, 0, False
    for point in range(len(is_vertex)):
        marks[point, _DEGREE] = marks[point, _SIGNATURE] = 0
    for facet in range(len(starts) - 1):
        is_simplex = starts[facet + 1] - starts[facet] == hull.counters[fields.RANK] - 1
        for at in range(starts[facet], starts[facet + 1]):
            point = unsigned(members[unsigned(at)])
            marks[point, _DEGREE] += 1
            marks[point, _SIGNATURE] |= 1 << (facet % 63)
            is_vertex[point] |= is_simplex
    for point in range(len(is_vertex)):
        marks[point, _END], top = top, top + marks[point, _DEGREE]
        has_doubts |= marks[point, _DEGREE] > 0 and not is_vertex[point]
    if not has_doubts:
        return DONE
    if top > len(facets):
        return FULL
    for facet in range(len(starts) - 1):  # list each point's facets, ascending
        for at in range(starts[facet], starts[facet + 1]):
            facets[marks[members[at], _END]] = facet
            marks[members[at], _END] += 1
    for point in range(len(is_vertex)):
        if marks[point, _DEGREE] and not is_vertex[point]:
            is_vertex[point] = not _is_covered(marks, facets, starts, members, point)
    return DONE


@terse
def _is_covered(marks: Array, facets: Array, starts: Array, members: Array, point: int) -> bool:
    own = facets[marks[point, _END] - marks[point, _DEGREE] : marks[point, _END]]
    least = own[0]
    for i in range(len(own)):
        if starts[own[i] + 1] - starts[own[i]] < starts[least + 1] - starts[least]:
            least = own[i]
    for at in range(starts[least], starts[least + 1]):
        other, matched = marks[unsigned(members[unsigned(at)])], 0
        if other[_DEGREE] > len(own) and not marks[point, _SIGNATURE] & ~other[_SIGNATURE]:
            for i in range(other[_END] - other[_DEGREE], other[_END]):
                matched += matched < len(own) and own[matched] == facets[i]
            if matched == len(own):
                return True
    return False


_add_meshes = _for_each_set(_advance_mesh, _store_mesh)
_add_facets = _for_each_set(_advance_facets, _store_facets)


# A helper counts no references, which the views of each set would otherwise do atomically.
@stage
def add_meshes(
    record: Record, mesh: Mesh, how: Insertion, budget: int, work: int, cursor: Array
) -> int:
    return _add_meshes(record, mesh, how, budget, work, cursor)


build_meshes = Kernel(add_meshes)


@Kernel
def build_facets(
    record: Record, hull: Workspace, how: Insertion, budget: int, work: int, cursor: Array
) -> int:
    return _add_facets(record, hull, how, budget, work, cursor)
