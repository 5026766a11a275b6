"""From hulls to the `Bounds` on their rows, in floats that hold integers exactly."""

from typing import NamedTuple

import numpy as np

from .._hull.record import HullRecord
from .._integers.box_kernels import SAFE, extent
from .._planes.plane_kernels import MOST_HEIGHT
from .._runtime.kernel import AnyLayout, Array, Kernel, not_unrolled, unsigned
from .._runtime.status import DONE, WIDE


class Bounds(NamedTuple):
    """The facets of some hulls, but for those along the rows."""

    planes: Array  # floats or Python integers; if they are in limbs instead, int64 and empty
    boxes: Array  # of the facets, without the last axis: [axis, low or high, plane]
    offsets: Array  # of each hull's planes; any after the last are not filled
    top: float  # no end of a row is higher


@not_unrolled
def _write_bounds(
    hulls: HullRecord,
    ceilings: AnyLayout,
    floors: AnyLayout,
    number: int,
    reach: Array,
    out: Bounds,
) -> bool:
    """Write one hull's, unless a plane is missing or floats could round one of its heights."""
    last = len(reach) - 1
    start, stop = hulls.vertex_offsets[number], hulls.vertex_offsets[number + 1]
    for axis in range(last + 1):
        low, high = extent(floors[start:stop], axis, axis)
        reach[axis] = max(-low, high) + 3  # a ceiling, and a step beyond the hull
    found = out.offsets[number]
    for facet in range(hulls.facet_offsets[number], hulls.facet_offsets[number + 1]):
        plane = hulls.planes[unsigned(facet)]
        terms = 0.0
        for axis in range(last + 1):
            terms += abs(plane[axis]) * reach[axis]
        # MOST_HEIGHT is half of what floats hold, which covers the rounding of this test.
        if not terms or terms + abs(plane[last + 1]) >= MOST_HEIGHT:
            return False
        if not plane[last]:
            continue
        for j in range(last + 2):
            out.planes[unsigned(found), j] = plane[j]
        members = hulls.members[hulls.member_offsets[facet] : hulls.member_offsets[facet + 1]]
        for axis in range(last):
            low = SAFE
            high = -SAFE
            for i in range(len(members)):
                low = min(low, ceilings[unsigned(members[i]), axis])
                high = max(high, floors[unsigned(members[i]), axis])
            out.boxes[axis, 0, unsigned(found)] = low
            out.boxes[axis, 1, unsigned(found)] = high
        found += 1
    out.offsets[number + 1] = found
    return True


@not_unrolled
def _write_each(
    hulls: HullRecord,
    ceilings: AnyLayout,
    floors: AnyLayout,
    statuses: Array,
    reach: Array,
    out: Bounds,
) -> None:
    for number in range(len(statuses)):
        out.offsets[number + 1] = out.offsets[number]
        has_facets = hulls.facet_offsets[number] < hulls.facet_offsets[number + 1]
        is_wanted = has_facets and statuses[number] == DONE
        if is_wanted and not _write_bounds(hulls, ceilings, floors, number, reach, out):
            statuses[number] = WIDE


@Kernel
def find_bounds(
    hulls: HullRecord, ceilings: AnyLayout, floors: AnyLayout, statuses: Array
) -> Bounds:
    """Take the vertices rounded up and down. A hull that floats cannot take becomes WIDE."""
    facets, size = hulls.planes.shape
    bounds = Bounds(
        np.empty((facets, size)),
        np.empty((size - 2, 2, facets), np.int64),
        np.zeros(len(statuses) + 1, np.int64),
        MOST_HEIGHT,
    )
    _write_each(hulls, ceilings, floors, statuses, np.empty(size - 1), bounds)
    return bounds


@Kernel
def first_runs(
    ceilings: AnyLayout, floors: AnyLayout, offsets: Array, margin: int, statuses: Array
) -> Array:
    """Return the range of each DONE hull on the first axis, less a margin, unless it is empty."""
    runs = np.empty((len(statuses), 3), np.int64)
    found = 0
    for number in range(len(statuses)):
        start, stop = offsets[number], offsets[number + 1]
        if start < stop and statuses[number] == DONE:
            low = extent(ceilings[start:stop], 0, 0)[0] + margin
            high = extent(floors[start:stop], 0, 0)[1] - margin
            runs[found, 0], runs[found, 1], runs[found, 2] = number, low, high
            found += low <= high
    return runs[:found]
