"""The driver for hulls in three or more dimensions, and for the cone over some rays.

It sizes the arrays that the kernels work in, and starts again with larger ones if they fill up.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._integers.arrays import exact, narrowed
from .._integers.limbs import from_limbs
from .._planes.set_vectors import SetVectors, one_set_of_vectors, planes_for_any_set, vectors_of
from .._runtime import memory
from .._runtime.kernel import SLICE, Array, Kernel
from .._runtime.status import DONE, PAUSED
from .._runtime.tasks import Task, Tick, TooLargeError, Unit
from .._tables.ragged import Ragged
from .._thresholds import NO_BUDGET
from .build_kernels import Job, build_facets, build_meshes
from .draft import Draft, as_record, new_draft
from .facet_kernels import Insertion
from .record import HullRecord, without_hulls
from .triangle_kernels import TRIANGLE_BYTES, new_mesh
from .workspace import facet_bytes, new_workspace

TOO_MANY = (
    "the polytope has too many facets or vertices to list; if it is given by points, then "
    "in_convex_hull and count_lattice_points(points, method='lp') do without them"
)
_AS_USUAL = Insertion()
_FIRST_SLICE = 50_000  # products; so few that even the interpreter soon hands back
_SHORT_SLICE = 1_000_000  # products, beside which the call itself costs nothing
_LEAST_FACETS = 72  # more than any first simplex needs
_MOST_INDICES = 2**31 - 1  # points or facets, as int32 numbers them


def polyhedra_of(sets: Ragged, budget: int, how: Insertion = _AS_USUAL) -> Task[HullRecord]:
    """Find the hulls of sets of points. Python integers must be one set."""
    if not len(sets.table):
        return without_hulls(sets.count, sets.dimension, DONE)
    vectors = vectors_of(sets.table, sets.offsets)
    return (yield from _build(sets.table, vectors, budget, how))


def cone_of(rays: Array) -> Task[HullRecord]:
    """Find the facets of the cone over one set of homogeneous vectors, of any width."""
    return _build(rays, one_set_of_vectors(rays), NO_BUDGET, Insertion(of_points=False))


def _build(table: Array, sets: SetVectors, budget: int, how: Insertion) -> Task[HullRecord]:
    size = len(sets.shifts)
    most_points = len(table) if len(sets.statuses) == 1 else int(np.diff(sets.offsets).max())
    if most_points > _MOST_INDICES:
        raise TooLargeError(f"a hull takes at most {_MOST_INDICES:,} points; thin them out first")
    is_mesh = size == 4 and how.of_points
    facets_per_point = max(2 * (size - 3) ** 4, 3)  # a guess, and up to 3D a bound
    guess = _LEAST_FACETS + min(facets_per_point * most_points, 1 << (21 if size <= 4 else 17))
    # The workspace holds the facets of the largest hull on its way, and the draft those of all the
    # hulls at their end. So this is the draft's capacity over the workspace's.
    draft_share = 1 + (len(table) - most_points) * min(facets_per_point, 2 * size) / guess
    members_per_facet = 3 if is_mesh else 2 * size
    plane_bytes = size * (12 + 8 * max(sets.plane_limbs, 2)) + 40
    draft_bytes = 8 * (size * (1 + sets.plane_limbs) + members_per_facet + 2)
    own_bytes = TRIANGLE_BYTES if is_mesh else facet_bytes(size)
    for capacity in _capacities(guess, own_bytes + plane_bytes + draft_share * draft_bytes):
        facets = int(capacity * draft_share)
        draft = new_draft(sets, facets, facets * members_per_facet)
        job = Job(sets, draft, planes_for_any_set(sets, capacity), how, budget)
        if is_mesh:
            status = yield from _run(build_meshes, job, new_mesh(most_points, capacity))
        else:
            status = yield from _run(build_facets, job, new_workspace(most_points, size, capacity))
        if status == DONE:
            return _finished(table, sets, draft)
    raise TooLargeError(TOO_MANY)


def _capacities(guess: int, bytes_each: float) -> Iterator[int]:
    """Yield larger and larger numbers of facets, while there is memory for them.

    Memory that is not touched costs only address space. That can be capped, so a first guess takes
    at most an eighth of what is left, and no try over half.
    """
    capacity = 0
    wanted = guess
    parts = 8  # of the memory, of which one may be taken
    while True:
        if not memory.fits(parts * wanted * bytes_each):
            wanted = max(int(memory.available() / (parts * bytes_each)), _LEAST_FACETS)
        if min(wanted, _MOST_INDICES) < 1.2 * capacity:  # so little more is not worth a new start
            return
        capacity = min(wanted, _MOST_INDICES)
        yield capacity
        wanted = 4 * capacity
        parts = 2


def _run(build: Kernel, job: Job, workspace: Any) -> Task[int]:
    """Call a kernel with longer and longer slices, until it is DONE or FULL."""
    work = _FIRST_SLICE
    told = 0
    # A slice ends only between vertices, and in a large hull of many dimensions one takes seconds.
    while (status := (build.aside if work == SLICE else build)(job, workspace, work)) == PAUSED:
        spent = int(job.draft.state["work"][0])
        yield Tick(Unit.PRODUCT, spent - told + 10_000)
        told = spent
        # A slice stays a small share of the work so far, as all of it is lost if a rival wins.
        work = min(8 * work, _SHORT_SLICE + spent // 4, SLICE)
    return status


def _finished(table: Array, sets: SetVectors, draft: Draft) -> HullRecord:
    vertices = table.take(draft.vertex_lines[: draft.vertex_offsets[-1]], axis=0)
    hulls = as_record(draft, vertices if vertices.dtype.hasobject else vertices.astype(np.int64))
    if not (count := draft.state["wide_facets"][0]):
        return hulls
    facets = draft.wide_facets[:count]
    wide = exact(from_limbs(draft.wide_planes[:count]))
    origins = sets.origins[hulls.facet_offsets.searchsorted(facets, side="right") - 1]
    if origins.any():
        wide[:, -1] -= (wide[:, :-1] * exact(origins)).sum(axis=1)
    wide = narrowed(wide)
    planes = hulls.planes.astype(wide.dtype)
    planes[facets] = wide
    return hulls._replace(planes=planes)
