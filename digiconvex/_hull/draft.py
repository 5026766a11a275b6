"""A `HullRecord` while it is being written, in three or more dimensions."""

from typing import NamedTuple

import numpy as np

from .._integers.box_kernels import SAFE
from .._planes.plane_kernels import ERROR, Planes
from .._planes.set_vectors import SetVectors
from .._runtime.kernel import Array, allocating, inlined, unsigned
from .._runtime.structs import struct
from .record import HullRecord

_STATE = struct(
    number=np.int64,  # of the set at hand
    is_begun=np.bool_,  # whether it has its first simplex
    rank=np.int64,  # until then, how far `span` has got
    equations=np.int64,
    work=np.int64,  # products so far, for all the sets
    # How much of the draft is filled
    vertices=np.int64,
    facets=np.int64,
    wide_facets=np.int64,
)


class Draft(NamedTuple):
    """The fields are those of `HullRecord`, with capacity to spare. Their writers check it."""

    vertex_lines: Array  # in place of the vertices, their lines in the table of points
    vertex_offsets: Array
    planes: Array
    facet_offsets: Array
    members: Array
    member_offsets: Array
    statuses: Array
    # The facets whose planes neither fit int64 nor follow from their first members, and those
    # planes, in limbs and measured from their set's origin
    wide_facets: Array
    wide_planes: Array
    state: Array  # one entry


@allocating
def new_draft(sets: SetVectors, facets: int, members: int) -> Draft:
    size = len(sets.shifts)
    member_offsets = np.empty(facets + 1, np.int64)
    member_offsets[0] = 0
    return Draft(
        np.empty(len(sets.vectors.floats), np.int64),
        np.zeros(len(sets.offsets), np.int64),
        np.empty((facets, size), np.int64),
        np.zeros(len(sets.offsets), np.int64),
        np.empty(members, np.int64),
        member_offsets,
        sets.statuses.copy(),
        np.empty(facets, np.int64),
        np.empty((facets, size, sets.plane_limbs), np.uint64),
        np.zeros(1, _STATE),
    )


@inlined
def write_small_plane(planes: Planes, plane: int, origin: Array, out: Array) -> bool:
    """Write a plane as the record has it, if it is small and fits. Else write 0 and return False.

    Half of SAFE covers the rounding of that test.
    """
    floats = planes.floats[unsigned(plane)]
    dimension = len(origin)
    terms = abs(floats[dimension])
    for axis in range(dimension):
        terms += abs(floats[axis] * origin[axis])
    if floats[ERROR] or terms >= SAFE / 2:
        for j in range(dimension + 1):
            out[j] = 0
        return False
    constant = int(floats[dimension])
    for axis in range(dimension):
        out[axis] = int(floats[axis])
        constant -= out[axis] * origin[axis]
    out[dimension] = constant
    return True


@allocating
def as_record(draft: Draft, vertices: Array) -> HullRecord:
    """Return the filled part of a draft, given the points that its `vertex_lines` name."""
    facets = draft.state[0].facets
    return HullRecord(
        vertices,
        draft.vertex_offsets,
        draft.planes[:facets],
        draft.facet_offsets,
        draft.members[: draft.member_offsets[facets]],
        draft.member_offsets[: facets + 1],
        draft.statuses,
    )
