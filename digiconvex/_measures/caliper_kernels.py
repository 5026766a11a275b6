"""The surface, the diameter and the least width of hulls in two and three dimensions.

Which edges and vertices lie opposite each other does not depend on the spacing, and is decided in
integers. No set's box has over MOST_CELLS cells, so a determinant of differences fits a word. Only
the lengths are rounded.
"""

import math
from typing import NamedTuple

import numpy as np

from .._hull.record import HullRecord
from .._runtime.intrinsics.integers import cross, widen
from .._runtime.kernel import AnyLayout, Array, Kernel, helper, inlined, not_unrolled, unsigned
from .._tables.offsets import longest

MOST_CELLS = 2**59
Vector = tuple[int, int, int]
Lengths = tuple[float, float, float]  # the surface, the diameter and the least width


class _Surface(NamedTuple):
    """Scratch for one solid's triangles. Side s runs from corners[s] to the triangle's next."""

    corners: Array  # three for each triangle, so that (b − a) × (c − a) points inward
    normals: Array  # per triangle, pointing inward
    opposites: Array  # per triangle, a point that is farthest from it, or −1 until one is known
    queue: Array  # of triangles
    leaving: Array  # per point, a side that leaves it, or −1
    others: Array  # per side, another that leaves the same point, or −1
    columns: Array  # the vertices in units of length, and the greatest square distance to each


@inlined
def _square(x: int, y: int, spacing: Array) -> float:
    return (x * spacing[0]) ** 2 + (y * spacing[1]) ** 2


@not_unrolled
def _measure_polygon(vertices: AnyLayout, spacing: Array) -> Lengths:
    """Rotating calipers. A diameter joins some edge's start to the first vertex opposite it."""
    size = len(vertices)
    far = min(len(vertices) - 1, 1)
    perimeter = 0.0
    diameter = 0.0
    width = np.inf if size > 2 else 0.0
    for i in range(size):
        a, b = vertices[unsigned(i)], vertices[unsigned(i + 1 if i + 1 < size else 0)]
        dx, dy = b[0] - a[0], b[1] - a[1]
        while True:
            after = far + 1 if far + 1 < size else 0
            c, d = vertices[unsigned(far)], vertices[unsigned(after)]
            if dx * (d[1] - c[1]) <= dy * (d[0] - c[0]):
                break
            far = after
        length = math.sqrt(_square(dx, dy, spacing))
        x = c[0] - a[0]
        y = c[1] - a[1]
        perimeter = perimeter + length
        diameter = max(diameter, _square(x, y, spacing))
        if size > 2:
            width = min(width, (dx * y - dy * x) * spacing[0] * spacing[1] / length)
    return perimeter, math.sqrt(diameter), width


@helper
def _measure_polygons(vertices: AnyLayout, offsets: Array, spacing: Array, lengths: Array) -> None:
    for i in range(len(lengths)):
        own = vertices[offsets[i] : offsets[i + 1]]
        lengths[i, 0], lengths[i, 1], lengths[i, 2] = _measure_polygon(own, spacing)


@Kernel
def lengths_in_2d(vertices: AnyLayout, offsets: Array, spacing: Array) -> Array:
    """Return the `Lengths` of each polygon, from its vertices counter-clockwise. None is empty."""
    lengths = np.empty((len(offsets) - 1, 3))
    _measure_polygons(vertices, offsets, spacing, lengths)
    return lengths


@inlined
def _step(points: AnyLayout, start: int, stop: int) -> Vector:
    a, b = points[unsigned(start)], points[unsigned(stop)]
    return b[0] - a[0], b[1] - a[1], b[2] - a[2]


@inlined
def _normal(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@inlined
def _dot(u: Array | Vector, v: Vector) -> int:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@inlined
def _slope(normal: Vector, spacing: Array) -> float:
    """Return what a normal's product with a point gains in one unit of length."""
    x = normal[0] / spacing[0]
    y = normal[1] / spacing[1]
    z = normal[2] / spacing[2]
    return math.sqrt(x * x + y * y + z * z)


@inlined
def _width(normal: Vector, across: Vector, spacing: Array) -> float:
    return abs(_dot(normal, across)) / _slope(normal, spacing)


@inlined
def _end(corners: Array, side: int) -> int:
    return corners[unsigned(side - 2 if side % 3 == 2 else side + 1)]


@helper
def _diameter(points: AnyLayout, spacing: Array, columns: Array) -> float:
    """Try all pairs of vertices. By Andrews' theorem, those are O(cells of the box)."""
    x, y, z, farthest = columns[0], columns[1], columns[2], columns[3]
    for i in range(len(points)):
        a, b, c = _step(points, 0, i)
        u, v, w = a * spacing[0], b * spacing[1], c * spacing[2]
        for j in range(i):
            square = (x[j] - u) ** 2 + (y[j] - v) ** 2 + (z[j] - w) ** 2
            farthest[j] = square if square > farthest[j] else farthest[j]
        x[i] = u
        y[i] = v
        z[i] = w
        farthest[i] = 0.0
    for j in range(len(points)):
        farthest[0] = max(farthest[0], farthest[j])
    return math.sqrt(farthest[0])


@not_unrolled
def _next_opposite(
    points: AnyLayout, corners: Array, surface: _Surface, point: int, old: int, new: int
) -> int:
    """Return the neighbour that first gets as far as `point`, as one triangle turns into another.

    That is the one that gains most under the new for what it loses under the old; −1 if none gains.
    """
    side = surface.leaving[point]
    best = -1
    best_gain = 0
    best_loss = 1
    while side >= 0:
        step = _step(points, point, _end(corners, side))
        gain = _dot(surface.normals[new], step)
        loss = -_dot(surface.normals[old], step)
        if gain > 0 and (best < 0 or cross(gain, best_loss, best_gain, loss) > widen(0)):
            best = _end(corners, side)
            best_gain = gain
            best_loss = loss
        side = surface.others[unsigned(side)]
    return best


@not_unrolled
def _least_width(points: AnyLayout, corners: Array, surface: _Surface, spacing: Array) -> float:
    """Roll a plane over each edge, and follow the point that is farthest from it.

    The width is least where the plane holds a facet, or where that point moves along an edge.
    The normals point inward, so the first triangle has an opposite, and each
    side has its reverse, so the search for that ends.
    """
    normals = surface.normals
    opposites = surface.opposites
    queue = surface.queue
    depth = 0
    for point in range(len(points)):
        own = _dot(normals[0], _step(points, corners[0], point))
        if own > depth and surface.leaving[point] >= 0:
            depth = own
            opposites[0] = point
    least = np.inf
    queue[0] = 0
    queued = 1
    for turn in range(len(corners) // 3):  # the surface is connected, so each has been queued
        face = queue[turn]
        normal = normals[face, 0], normals[face, 1], normals[face, 2]
        across = _step(points, corners[3 * face], opposites[face])
        least = min(least, _width(normal, across, spacing))
        for side in range(3 * face, 3 * face + 3):
            start = corners[side]
            stop = _end(corners, side)
            back = surface.leaving[stop]
            while _end(corners, back) != start:
                back = surface.others[back]
            beside = back // 3
            point = opposites[face]
            edge = _step(points, start, stop)
            if beside < face and opposites[beside] >= 0:  # it rolls from there
                continue
            ahead = _next_opposite(points, corners, surface, point, face, beside)
            while ahead >= 0:
                normal = _normal(edge, _step(points, point, ahead))
                least = min(least, _width(normal, _step(points, start, point), spacing))
                point = ahead
                ahead = _next_opposite(points, corners, surface, point, face, beside)
            if opposites[beside] < 0:
                opposites[beside] = point
                queue[queued] = beside
                queued = queued + 1
    return least


@not_unrolled
def _link_triangles(points: AnyLayout, corners: Array, surface: _Surface, spacing: Array) -> float:
    """Fill the surface, and return the sum of its normals' slopes."""
    total = 0.0
    for point in range(len(points)):
        surface.leaving[point] = -1
    for side in range(len(corners)):
        surface.others[side] = surface.leaving[corners[side]]
        surface.leaving[corners[side]] = side
    for face in range(len(corners) // 3):
        a, b, c = corners[3 * face], corners[3 * face + 1], corners[3 * face + 2]
        normal = _normal(_step(points, a, b), _step(points, a, c))
        line = surface.normals[face]
        (line[0], line[1], line[2]) = normal
        surface.opposites[face] = -1
        total += _slope(normal, spacing)
    return total


@not_unrolled
def _cut_into_triangles(points: AnyLayout, hulls: HullRecord, number: int, corners: Array) -> int:
    """Cut each facet of a solid into a fan, and return the number of corners."""
    first_vertex = hulls.vertex_offsets[number]
    count = 0
    for facet in range(hulls.facet_offsets[number], hulls.facet_offsets[number + 1]):
        start = hulls.member_offsets[facet]
        for place in range(start + 1, hulls.member_offsets[facet + 1] - 1):
            corners[count] = hulls.members[start] - first_vertex
            corners[count + 1] = hulls.members[place] - first_vertex
            corners[count + 2] = hulls.members[place + 1] - first_vertex
            count += 3
    # All the facets run the same way round, but a change of basis may have mirrored them.
    normal = _normal(_step(points, corners[0], corners[1]), _step(points, corners[0], corners[2]))
    for point in range(len(points)):
        depth = _dot(normal, _step(points, corners[0], point))
        if depth:
            break
    if depth < 0:
        for i in range(0, count, 3):
            corners[i], corners[i + 1] = corners[i + 1], corners[i]
    return count


@helper
def _measure_polyhedra(
    vertices: AnyLayout, hulls: HullRecord, spacing: Array, surface: _Surface, lengths: Array
) -> None:
    cell_volume = spacing[0] * spacing[1] * spacing[2]
    own_dimension = hulls.planes.shape[1] - 1
    for number in range(len(lengths)):
        points = vertices[hulls.vertex_offsets[number] : hulls.vertex_offsets[number + 1]]
        slopes = width = 0.0
        if own_dimension == 3:
            corners = surface.corners[: _cut_into_triangles(points, hulls, number, surface.corners)]
            slopes = _link_triangles(points, corners, surface, spacing)
            width = _least_width(points, corners, surface, spacing)
        else:  # a flat polygon is a fan, and both its sides count
            for i in range(2, len(points)):
                slopes += 2 * _slope(_normal(_step(points, 0, i - 1), _step(points, 0, i)), spacing)
        lengths[number, 0] = slopes * cell_volume / 2
        lengths[number, 1] = _diameter(points, spacing, surface.columns)
        lengths[number, 2] = width


@Kernel
def lengths_in_3d(vertices: AnyLayout, hulls: HullRecord, spacing: Array) -> Array:
    """Return the `Lengths` of each hull, given its vertices in the image's axes. None is empty."""
    most = longest(hulls.vertex_offsets)
    surface = _Surface(  # by Euler's formula, there are under twice as many triangles as vertices
        np.empty(6 * most, np.int64),
        np.empty((2 * most, 3), np.int64),
        np.empty(2 * most, np.int64),
        np.empty(2 * most, np.int64),
        np.empty(most, np.int64),
        np.empty(6 * most, np.int64),
        np.empty((4, most)),
    )
    lengths = np.empty((len(hulls.statuses), 3))
    _measure_polyhedra(vertices, hulls, spacing, surface, lengths)
    return lengths
