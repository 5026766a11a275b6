"""The hull stage in one and two dimensions."""

import numpy as np

from .._integers.box_kernels import SAFE, extent
from .._runtime.kernel import AnyLayout, Array, Kernel, allocating, compiled_as, helper, unsigned
from .._runtime.status import DONE, FLAT, WIDE
from .polygon_kernels import find_polygons
from .record import HullRecord


def _write_edge_plane_in_words(start: Array, stop: Array, plane: Array) -> None:
    """Leave the plane 0 unless it fits. Half of SAFE covers the rounding of that test."""
    a = stop[1] - start[1]
    b = start[0] - stop[0]
    terms = abs(float(a)) * (abs(start[0]) + 1) + abs(float(b)) * (abs(start[1]) + 1)
    if terms < SAFE / 2:
        plane[0] = a
        plane[1] = b
        plane[2] = -a * start[0] - b * start[1]
    else:
        plane[0] = plane[1] = plane[2] = 0


@compiled_as(_write_edge_plane_in_words, inline=True)
def _write_edge_plane(start: Array, stop: Array, plane: Array) -> None:
    """Write the plane through two vertices that follow each other counter-clockwise."""
    if not plane.dtype.hasobject:
        return _write_edge_plane_in_words(start, stop, plane)
    a = stop[1] - start[1]
    b = start[0] - stop[0]
    plane[:] = a, b, -a * start[0] - b * start[1]


@helper
def _add_polygons(found: Array, found_offsets: Array, offsets: Array, hulls: HullRecord) -> None:
    """Move each polygon's vertices into the record, and give it an edge for each.

    `offsets` are those of the sets that they were found for.
    """
    top = 0
    for number in range(len(hulls.statuses)):
        first = found_offsets[number]
        size = found_offsets[number + 1] - first
        if size < 3 and offsets[number] < offsets[number + 1]:
            hulls.statuses[number] = FLAT if size else WIDE
            size = 0
        for i in range(size):
            following = i + 1 if i + 1 < size else 0
            start = found[unsigned(first + i)]
            edge = unsigned(top + i)
            hulls.vertices[edge, 0], hulls.vertices[edge, 1] = start[0], start[1]
            _write_edge_plane(start, found[unsigned(first + following)], hulls.planes[edge])
            hulls.members[unsigned(2 * (top + i))] = top + i
            hulls.members[unsigned(2 * (top + i) + 1)] = top + following
        top += size
        hulls.vertex_offsets[number + 1] = hulls.facet_offsets[number + 1] = top


@helper
def _add_segments(table: AnyLayout, offsets: Array, hulls: HullRecord) -> None:
    """A segment has a facet at each end. A single point has none."""
    vertex = facet = 0
    for number in range(len(hulls.statuses)):
        own = table[offsets[number] : offsets[number + 1]]
        if len(own):
            low, high = extent(own, 0, table.shape[1] - 1)
            hulls.vertices[vertex, 0] = low
            if low < high:
                hulls.vertices[vertex + 1, 0] = high
                hulls.planes[facet, 0], hulls.planes[facet, 1] = -1, low
                hulls.planes[facet + 1, 0] = 1
                hulls.planes[facet + 1, 1] = -high
                hulls.members[facet] = vertex
                hulls.members[facet + 1] = vertex + 1
                facet += 2
            vertex += 1 + (low < high)
        hulls.vertex_offsets[number + 1] = vertex
        hulls.facet_offsets[number + 1] = facet


@allocating
def _new_record(table: AnyLayout, count: int, dimension: int, vertices: int) -> HullRecord:
    """Each facet has `dimension` members, and there are no more facets than vertices."""
    member_offsets = np.empty(vertices + 1, np.int64)
    for facet in range(vertices + 1):
        member_offsets[facet] = dimension * facet
    statuses = np.empty(count, np.int64)
    for number in range(count):
        statuses[number] = DONE
    return HullRecord(
        np.empty((vertices, dimension), table.dtype),
        np.zeros(count + 1, np.int64),
        np.empty((vertices, dimension + 1), table.dtype),
        np.zeros(count + 1, np.int64),
        np.empty(dimension * vertices, np.int64),
        member_offsets,
        statuses,
    )


@Kernel
def planar_hulls(table: AnyLayout, offsets: Array, dimension: int) -> HullRecord:
    """Return the hulls of sorted runs, or of int64 points. On a line, those must be under SAFE."""
    count = len(offsets) - 1
    if dimension == 1:
        hulls = _new_record(table, count, 1, 2 * count)
        _add_segments(table, offsets, hulls)
    else:
        found, found_offsets = find_polygons(table, offsets)
        hulls = _new_record(table, count, 2, len(found))
        _add_polygons(found, found_offsets, offsets, hulls)
    facets = hulls.facet_offsets[-1]
    return HullRecord(
        hulls.vertices[: hulls.vertex_offsets[-1]],
        hulls.vertex_offsets,
        hulls.planes[:facets],
        hulls.facet_offsets,
        hulls.members[: dimension * facets],
        hulls.member_offsets[: facets + 1],
        hulls.statuses,
    )
