"""The volumes of many hulls."""

import numpy as np

from .._hull.facet_kernels import Insertion
from .._hull.polyhedra import polyhedra_of
from .._hull.primitive import on_simplices
from .._hull.record import HullRecord
from .._integers.arrays import as_result, exact
from .._integers.limbs import from_limbs
from .._planes.cofactors import MOST_COFACTOR_DIMENSIONS
from .._planes.set_vectors import vectors_of
from .._runtime.kernel import Array
from .._runtime.status import COSTLY, DONE
from .._runtime.tasks import Task
from .._thresholds import NO_BUDGET, VOLUME_BY_FACES_FROM
from .pick import pick
from .pyramid_kernels import add_pyramids, list_simplices


def volumes_of(hulls: HullRecord) -> Task[tuple[Array, Array]]:
    """Return each volume and a status. A COSTLY one is for the pulling triangulation."""
    if hulls.dimension <= 2:
        return pick(hulls.vertices, hulls.vertex_offsets).volumes, hulls.statuses
    if hulls.dimension > MOST_COFACTOR_DIMENSIONS:
        statuses = np.where(hulls.n_vertices() > 0, COSTLY, hulls.statuses)
        return np.zeros(len(statuses), np.int64), statuses
    volumes, is_left = yield from _by_pyramids(hulls)
    if hulls.dimension == 3 or not len(left := is_left.nonzero()[0]):
        return volumes, hulls.statuses
    statuses = hulls.statuses.copy()
    if hulls.dimension >= VOLUME_BY_FACES_FROM:
        statuses[left] = COSTLY
        return volumes, statuses
    boundaries = yield from triangulated(hulls, left)
    left_volumes, _ = yield from _by_pyramids(boundaries)
    volumes = volumes.astype(np.result_type(volumes, left_volumes))
    volumes[left] = left_volumes
    statuses[left] = np.where(boundaries.statuses == DONE, DONE, COSTLY)
    return volumes, statuses


def triangulated(hulls: HullRecord, numbers: Array) -> Task[HullRecord]:
    """Cut some hulls' facets into simplices, by inserting their vertices without merging."""
    return polyhedra_of(hulls.vertex_sets().chosen(numbers), NO_BUDGET, Insertion(merges=False))


def _by_pyramids(hulls: HullRecord) -> Task[tuple[Array, Array]]:
    """Also mark the hulls that this fails for, as some facet is no simplex."""
    corners, owners, is_left = list_simplices(
        hulls.members,
        hulls.member_offsets,
        hulls.facet_offsets,
        hulls.vertex_offsets,
        hulls.dimension,
    )
    vertices = vectors_of(hulls.vertices, hulls.vertex_offsets)
    first, *others = map(
        from_limbs, (yield from on_simplices(add_pyramids, corners, owners, vertices))
    )
    return as_result(sum(map(exact, others), exact(first))) if others else first, is_left
