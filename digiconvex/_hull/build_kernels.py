"""Building one hull after another into a draft, a slice of work at a time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._planes.plane_kernels import Planes, Vectors
from .._planes.set_vectors import (
    SetVectors,
    planes_for_any_set,
    planes_for_set,
    vectors_of_set,
    vectors_of_words,
)
from .._planes.simplex_kernels import span
from .._runtime.kernel import SLICE, AnyLayout, Array, Kernel, helper, unsigned
from .._runtime.status import COSTLY, DONE, FLAT, FULL, PAUSED, WAITING
from .._thresholds import NO_BUDGET
from . import facet_kernels, facet_store_kernels, triangle_kernels, triangle_store_kernels
from .draft import Draft, as_record, new_draft
from .facet_kernels import Insertion
from .record import HullRecord, without_hulls
from .triangle_kernels import Mesh, new_mesh
from .workspace import Workspace, new_workspace

_PRODUCTS_PER_CALL = 1000  # what it costs to take up a set
_AS_USUAL = Insertion()
_SMALL_HULL_FACETS = 4096


class Job(NamedTuple):
    sets: SetVectors
    draft: Draft
    planes: Planes  # of the hull that is growing
    how: Insertion
    budget: int  # of products for each set


@helper
def _advance_mesh(mesh: Mesh, job: Job, planes: Planes, vectors: Vectors, most_work: int) -> int:
    """Go on with the set at hand until its hull is stored. Return a status."""
    state = job.draft.state[0]
    if not (state.is_begun or triangle_kernels.begin(mesh, planes, vectors)):
        return FLAT
    state.is_begun = True
    status = triangle_kernels.grow(mesh, planes, vectors, most_work)
    if status != DONE:
        return status
    first_line = job.sets.offsets[state.number]
    origin = job.sets.origins[state.number]
    return triangle_store_kernels.store(mesh, planes, vectors, first_line, origin, job.draft)


@helper
def _advance_facets(
    hull: Workspace, job: Job, planes: Planes, vectors: Vectors, most_work: int
) -> int:
    """Do the same on facets of any shape."""
    state = job.draft.state[0]
    size = len(planes.reach)
    if not state.is_begun:
        count = min(size, len(vectors.floats)) if job.how.in_order else len(vectors.floats)
        undecided = size - state.equations
        state.rank, undecided = span(planes, vectors, count, hull.corners, state.rank, undecided)
        state.equations = size - undecided
        if state.equations:
            return FLAT
        if state.rank < size:
            return PAUSED
        facet_kernels.begin(hull, planes, vectors)
        state.is_begun = True
    status = facet_kernels.grow(hull, planes, vectors, job.how, most_work)
    if status != DONE:
        return status
    first_line = job.sets.offsets[state.number]
    origin = job.sets.origins[state.number]
    return facet_store_kernels.store(hull, planes, vectors, job.how, first_line, origin, job.draft)


def _for_each_set(advance: Callable[..., int]) -> Callable[..., int]:
    """Return the loop over the sets for one of the two functions above."""

    def build(job: Job, hull: Any, work: int) -> int:
        draft = job.draft
        state = draft.state[0]
        stop = state.work + work
        while state.number < len(draft.statuses):
            number = state.number
            if state.work > stop:
                return PAUSED
            if draft.statuses[number] == WAITING:
                if not state.is_begun:
                    hull.state[0].work = 0
                before = hull.state[0].work
                most_work = min(before + stop - state.work, job.budget)
                planes = planes_for_set(job.sets, number, job.planes)
                status = advance(hull, job, planes, vectors_of_set(job.sets, number), most_work)
                state.work += hull.state[0].work - before + _PRODUCTS_PER_CALL
                if status == PAUSED and hull.state[0].work > job.budget:
                    status = COSTLY
                if status in (PAUSED, FULL):
                    return status
                draft.statuses[number] = status
            draft.vertex_offsets[number + 1] = state.vertices
            draft.facet_offsets[number + 1] = state.facets
            state.number += 1
            state.is_begun = False
            state.rank = state.equations = 0
        return DONE

    build.__qualname__ = f"build{advance.__name__}"  # Numba tells functions apart by their names
    return helper(build)


_build_meshes = _for_each_set(_advance_mesh)
_build_facets = _for_each_set(_advance_facets)


@Kernel
def build_meshes(job: Job, mesh: Mesh, work: int) -> int:
    """Build hulls in 3D. Return DONE, FULL, or PAUSED after about `work` products."""
    return _build_meshes(job, mesh, work)


@Kernel
def build_facets(job: Job, hull: Workspace, work: int) -> int:
    """Build hulls or cones in any dimension, likewise."""
    return _build_facets(job, hull, work)


@Kernel
def small_hull(points: AnyLayout, offsets: Array) -> HullRecord:
    """Return the hull of one set in 3D or more, in one slice. If that is not enough, it is WAITING.

    In 3D it always is: n points leave under 2n triangles, and a new point adds under n.
    """
    dimension = points.shape[1]
    sets = vectors_of_words(points, offsets)
    facets = 3 * len(points) + 16 if dimension == 3 else _SMALL_HULL_FACETS
    draft = new_draft(sets, facets, facets * (3 if dimension == 3 else 2 * dimension))
    job = Job(sets, draft, planes_for_any_set(sets, facets), _AS_USUAL, NO_BUDGET)
    if dimension == 3:
        status = build_meshes(job, new_mesh(len(points), facets), NO_BUDGET)
    else:
        status = build_facets(job, new_workspace(len(points), dimension + 1, facets), SLICE)
    if status != DONE or draft.state[0].wide_facets:  # whose planes only Python can hold
        return without_hulls(1, dimension, WAITING)
    vertices = np.empty((draft.state[0].vertices, dimension), np.int64)
    for i in range(len(vertices)):
        for axis in range(dimension):
            vertices[i, axis] = points[unsigned(draft.vertex_lines[i]), axis]
    return as_record(draft, vertices)
