"""Volumes as sums of pyramids, from each hull's first vertex over the simplices of its boundary."""

import numpy as np

from .._integers import limbs
from .._planes.plane_kernels import ERROR, Planes, span_corners, write_height, write_limbs
from .._planes.set_vectors import SetVectors, planes_for_any_set, planes_for_set, vectors_of_set
from .._runtime.intrinsics.simd import dot
from .._runtime.kernel import Array, Kernel, not_unrolled


@Kernel
def list_simplices(
    members: Array,
    member_offsets: Array,
    facet_offsets: Array,
    vertex_offsets: Array,
    dimension: int,
) -> tuple[Array, Array, Array]:
    """Return the corners of the simplices under the pyramids, and the hull of each.

    In 3D a facet is cut into a fan. Above that it must be a simplex, and the third array marks the
    hulls that have other facets. Corners are counted from their hull's first vertex.
    """
    facets = len(member_offsets) - 1
    most = len(members) - 2 * facets if dimension == 3 else facets
    corners = np.empty((most, dimension), np.int64)
    owners = np.empty(most, np.int64)
    has_others = np.zeros(len(facet_offsets) - 1, np.bool_)
    found = 0
    for number in range(len(has_others)):
        apex = vertex_offsets[number]
        for facet in range(facet_offsets[number], facet_offsets[number + 1]):
            start, stop = member_offsets[facet], member_offsets[facet + 1]
            holds_apex = False
            for place in range(start, stop):
                holds_apex |= members[place] == apex
            if holds_apex:  # its pyramid is flat
                continue
            if dimension > 3 and stop - start > dimension:
                has_others[number] = True
                continue
            for shift in range(stop - start - dimension + 1):
                corners[found, 0] = members[start] - apex
                for j in range(1, dimension):
                    corners[found, j] = members[start + shift + j] - apex
                owners[found] = number
                found += 1
    return corners[:found], owners[:found], has_others


@not_unrolled
def _add_pyramids(
    corners: Array, owners: Array, vertices: SetVectors, scratch: Planes, totals: Array
) -> None:
    """The plane through some corners has their determinant with a vertex as its height over it."""
    planes = scratch
    for i in range(len(corners)):
        if i == 0 or owners[i] != owners[i - 1]:
            planes = planes_for_set(vertices, owners[i], scratch)
        vectors = vectors_of_set(vertices, owners[i])
        for j in range(corners.shape[1]):
            planes.corners[0, j] = corners[i, j]
        span_corners(planes, 0, vectors)
        determinant = planes.wide.minors[0]
        if planes.floats[0, ERROR]:
            write_limbs(planes, 0, vectors)
            write_height(planes, 0, vectors, 0, determinant)
        else:
            limbs.assign(determinant, int(dot(planes.floats, 0, vectors.floats, 0)))
        limbs.add_multiple(totals[owners[i]], determinant, limbs.sign(determinant))


@Kernel
def add_pyramids(corners: Array, owners: Array, vertices: SetVectors) -> Array:
    """Return, in limbs, the sum of the volumes of each hull's pyramids."""
    # There are under 2^64 pyramids, so one more limb than a determinant has holds their sum.
    totals = np.zeros((len(vertices.statuses), vertices.plane_limbs + 1), np.uint64)
    _add_pyramids(corners, owners, vertices, planes_for_any_set(vertices, 1), totals)
    return totals
