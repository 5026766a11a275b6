"""A whole set in three dimensions: the peaks of its rows, their hull, and the hull's rows.

The box is small enough for floats to hold every height exactly. Row (x, y) has a cell in each of
two grids: one for its top, and one for its bottom, negated. An empty row has −∞ in both.
"""

from math import gcd
from typing import NamedTuple

import numpy as np

from .._hull.triangle_kernels import (
    DEAD,
    FARTHEST,
    SLOTS,
    WORK,
    Mesh,
    across,
    begin,
    grow,
    new_mesh,
)
from .._lattice.plane_kernels import Planes, Rows
from .._lattice.vectors import dot
from .._runtime.kernel import (
    FULL,
    PAUSED,
    WIDE,
    Array,
    allocating,
    helper,
    inlined,
    terse,
    unsigned,
)
from .jobs import CORNERS, DESCRIBE, EVEN, NOT_CONVEX, RUNS, TEST, VOLUME
from .loading_kernels import ORIGIN, WIDTH, Loaded, load, new_loaded

_MARGIN = 2
_NEIGHBOURS = ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (1, -2), (2, 1), (2, -1))
# Let C be the product of the box's widths, each plus 1 for the points that give a flat set height.
# A normal's entry times a coordinate is at most 2C, so a height's partial sums are at most 12C,
# and six times the volume at most 6C. This keeps them under 2^50.
_MOST_CELLS = 2.0**46
_CREASES = 0  # a field of the mesh's marks, once the hull is done with it


class SolidSpace(NamedTuple):
    loaded: Loaded
    grids: Array  # the two grids, and one that is scratch
    rows: Rows  # what the hull is built on, then three points that can give a flat set height
    planes: Planes
    mesh: Mesh
    corners: Array
    equations: Array


@allocating
def solid_space(room: int, dimension: int, has_runs: bool, most_rows: int) -> SolidSpace:
    """Return room for sets of up to `room` lines, which must be under 2^30.

    `load` gives at most two points a line, `_keep_peaks` no more than it is given, and
    `_choose_corners` adds three. The mesh checks for triangles, and `solve_solid` for rows.
    """
    points = 2 * room + 3
    faces = min(3 * points, points // (8 if has_runs else 4) + 16384) + 16
    # With no reach, every plane counts as small, which the size of the box proves.
    near, corners = np.empty((faces, 8)), np.empty((faces, 3), np.int32)
    return SolidSpace(
        new_loaded(room, 3, has_runs),
        np.empty((3, most_rows)),
        Rows(np.empty((points, 4)), None),
        Planes(near, corners, np.zeros(4), 0.0, None),
        new_mesh(points, faces),
        np.empty(4, np.int64),
        np.empty((3, 4)),
    )


@inlined
def _put(near: Array, row: int, x: float, y: float, z: float) -> None:
    line = near[unsigned(row)]
    line[0], line[1], line[2], line[3] = x, y, z, 1.0


@helper
def _clear(grids: Array, cells: int) -> None:
    for side in range(2):
        grid = grids[side]
        for cell in range(cells):
            grid[cell] = -np.inf


@helper
def _fill_grids(space: SolidSpace, count: int, stride: int, cells: int) -> int:
    """Note each row's extent, and return the number of points that they span."""
    tops, bottoms, points = space.grids[0], space.grids[1], space.loaded.points
    _clear(space.grids, cells)
    for i in range(count):
        cell = unsigned((points[i, 0] + _MARGIN) * stride + points[i, 1] + _MARGIN)
        z = float(points[i, 2])
        tops[cell], bottoms[cell] = max(tops[cell], z), max(bottoms[cell], -z)
    total = 0
    for i in range(cells):
        total += int(max(tops[i] + bottoms[i] + 1, 0.0))
    return total


@helper
def _keep_peaks(space: SolidSpace, stride: int, cells: int, most: int) -> int:
    """List the ends above the mean of each opposite pair of neighbours, as all vertices are.

    A row's only point can be both its ends, so the list can grow. Past `most`, return FULL.
    """
    start, found, near = _MARGIN * (stride + 1), 0, space.rows.near
    bar = space.grids[2, start : cells - start]
    for side in range(2):
        grid = space.grids[side]
        for i in range(len(bar)):
            bar[i] = -np.inf
        for way in range(8 if cells > 128 else 4):
            step = _NEIGHBOURS[way][0] * stride + _NEIGHBOURS[way][1]
            before, after = grid[start - step :], grid[start + step :]
            for i in range(len(bar)):
                both = before[i] + after[i]
                bar[i] = both if both > bar[i] else bar[i]
        for x in range(cells // stride - 2 * _MARGIN):
            ends, bars = grid[start + x * stride :], bar[x * stride :]
            for y in range(stride - 2 * _MARGIN):
                _put(near, min(found, most), x, y, -ends[y] if side else ends[y])
                found += int(2 * ends[y] > bars[y])
    return found if found <= most else FULL


@terse
def _choose_corners(near: Array, count: int, corners: Array) -> int:
    """Choose a fat tetrahedron, with extra points for a flat set; return the set's dimension."""
    x, y, z, dimension = near[0, 0], near[0, 1], near[0, 2], 0
    for axis in range(3):
        _put(near, count + axis, x + (axis == 0), y + (axis == 1), z + (axis == 2))
    corners[0], a, b, c = 0, 0.0, 0.0, 0.0  # the first edge, and then the first face's normal
    for rank in range(1, 4):
        best, kept = 0.0, (0.0, 0.0, 0.0)
        for i in range(count + 3):
            if i >= count and best:
                break
            u, v, w = near[i, 0] - x, near[i, 1] - y, near[i, 2] - z
            if rank == 2:
                u, v, w = b * w - c * v, c * u - a * w, a * v - b * u
            size = abs(a * u + b * v + c * w) if rank == 3 else abs(u) + abs(v) + abs(w)
            if size > best:
                best, kept, corners[rank] = size, (u, v, w), i
        a, b, c = kept
        dimension += int(corners[rank] < count)
    return dimension


@inlined
def _ordered(near: Array, a: int, b: int) -> tuple[int, int]:
    return (a, b) if near[unsigned(a), 0] <= near[unsigned(b), 0] else (b, a)


@terse
def _shade(space: SolidSpace, face: int, stride: int, shift: int) -> None:
    """Give the rows through a triangle their top or their bottom.

    Each quotient is of two exact integers, so it rounds as `space_kernels._row_bounds` shows, and
    the rows lie in the triangle's own box. No divisor is 0, as the triangle is not upright.
    """
    near, plane, corners = space.rows.near, space.planes.near[face], space.planes.corners[face]
    a, b = _ordered(near, int(corners[0]), int(corners[1]))
    b, c = _ordered(near, b, int(corners[2]))
    a, b = _ordered(near, a, b)
    p, q, r = near[unsigned(a)], near[unsigned(b)], near[unsigned(c)]
    grid, step = space.grids[int(plane[2] < 0)], 1.0 + shift
    slope_x, slope_y, level, depth = (
        step * plane[0],
        step * plane[1],
        -plane[3],
        step * abs(plane[2]),
    )
    for row in range(int(p[0]) + shift >> shift, (int(r[0]) >> shift) + 1):
        x = step * row
        s, t = (p, q) if x < q[0] or q[0] == r[0] else (q, r)
        long = (p[1] * (r[0] - x) + r[1] * (x - p[0])) / (step * (r[0] - p[0]))
        short = (s[1] * (t[0] - x) + t[1] * (x - s[0])) / (step * (t[0] - s[0]))
        rest, cells = level - slope_x * row, grid[row * stride :]
        for y in range(int(np.ceil(min(long, short))), int(max(long, short)) + 1):
            cells[unsigned(y)] = np.floor((rest - slope_y * y) / depth)


@helper
def _sum_rows(space: SolidSpace, flats: int, stride: int, rows: int, job: int, out: Array) -> int:
    """Count the points in the grids' rows that meet the first `flats` equations, or write runs."""
    tops, bottoms, origin = space.grids[0], space.grids[1], space.loaded.box[ORIGIN]
    shift, total = int(job >= EVEN), 0
    if not flats and job & ~EVEN != RUNS:
        for cell in range(rows * stride):
            total += int(max(tops[cell] + bottoms[cell] + 1, 0.0))
        return total
    for x in range(rows):
        for y in range(stride):
            first, last = -bottoms[x * stride + y], tops[x * stride + y]
            for i in range(flats if first <= last else 0):
                plane = space.equations[i]
                rest = plane[0] * (x << shift) + plane[1] * (y << shift) + plane[3]
                if plane[2]:
                    z = -rest / (plane[2] * (1 + shift))  # of exact integers, as in `_shade`
                    first, last = max(first, np.ceil(z)), min(last, np.floor(z))
                elif rest:
                    last = -np.inf
            if first <= last and job & ~EVEN == RUNS:
                line, z = out[total], origin[2] >> shift
                line[0], line[1] = x + (origin[0] >> shift), y + (origin[1] >> shift)
                line[2], line[3] = int(first) + z, int(last) + z
                total += 1
            elif first <= last:
                total += int(last - first) + 1
    return total


@terse
def _measure(space: SolidSpace, count: int, job: int) -> tuple[int, int]:
    """Return six times the volume; if the job needs it, mark creases and sum lattice areas."""
    mesh, planes, volume, area = space.mesh, space.planes, 0.0, 0
    for point in range(count + 3):
        mesh.marks[point, _CREASES] = 0
    for face in range(mesh.counters[SLOTS]):
        if mesh.links[face, FARTHEST] == DEAD:
            continue
        volume -= dot(planes.near, face, space.rows.near, 0)
        corners, plane = planes.corners[face], planes.near[face]
        for side in range(3 if job != VOLUME else 0):
            bent = dot(planes.near, face, space.rows.near, across(mesh, planes, face, side)) != 0
            mesh.marks[corners[side], _CREASES] += bent
        if job == DESCRIBE and max(corners[0], corners[1], corners[2]) < count:
            area += gcd(gcd(int(plane[0]), int(plane[1])), int(plane[2]))
    return int(volume), area


@terse
def _list_vertices(space: SolidSpace, count: int, out: Array, writes: bool) -> int:
    found = 0
    for point in range(count):
        if space.mesh.marks[point, _CREASES] >= 3:
            for axis in range(3 if writes else 0):
                out[found, axis] = (
                    int(space.rows.near[point, axis]) + space.loaded.box[ORIGIN, axis]
                )
            found += 1
    return found


@helper
def solve_solid(table: Array, job: int, space: SolidSpace, out: Array) -> tuple[int, int, int]:
    """Do a job on a set that is not empty."""
    size, count = load(table, job, space.loaded)
    width, mesh, planes, work = space.loaded.box[WIDTH], space.mesh, space.planes, 50 * len(table)
    if count < 0 or count == NOT_CONVEX:
        return size, count, work
    if (width[0] + 1.0) * (width[1] + 1.0) * (width[2] + 1.0) > _MOST_CELLS:
        return size, WIDE, work
    stride = int(width[1]) + 2 * _MARGIN
    cells = (int(width[0]) + 2 * _MARGIN) * stride
    if cells > space.grids.shape[1] and job != VOLUME and job != CORNERS:
        return size, PAUSED, work
    peaks = FULL
    if cells <= min(4 * count + 32, space.grids.shape[1]):
        if _fill_grids(space, count, stride, cells) > size and job == TEST:
            return size, NOT_CONVEX, work
        peaks = _keep_peaks(space, stride, cells, count)
    if peaks != FULL:
        count = peaks
    else:
        points = space.loaded.points
        for i in range(count):
            _put(space.rows.near, i, points[i, 0], points[i, 1], points[i, 2])

    dimension = _choose_corners(space.rows.near, count, space.corners)
    begin(mesh, planes, space.rows, count, space.corners)
    for i in range(3 - dimension):
        for j in range(4):
            space.equations[i, j] = planes.near[3 - i, j]
    status = grow(mesh, planes, space.rows, 100_000 + 5000 * count)
    if status:
        return size, status, work + mesh.counters[WORK]
    work, volume, area = work + mesh.counters[WORK], 0, 0
    if VOLUME <= job <= CORNERS:
        volume, area = _measure(space, count, job)
        volume *= dimension == 3
        if job != DESCRIBE:
            return size, volume if job == VOLUME else _list_vertices(space, count, out, True), work
    shift = int(job >= EVEN)
    # No coordinate passes its width, so these are fewer than the `cells` that were checked.
    rows, stride = (int(width[0]) >> shift) + 1, (int(width[1]) >> shift) + 1
    _clear(space.grids, rows * stride)
    for face in range(mesh.counters[SLOTS]):
        if mesh.links[face, FARTHEST] != DEAD and planes.near[face, 2]:
            _shade(space, face, stride, shift)
    total = _sum_rows(space, 3 - dimension, stride, rows, job, out)
    if job == DESCRIBE:  # by Pick's formula, on the surface or in the set's own plane
        interior = (1, total - 2, area + 2 - total, total - area // 2 - 2)[dimension]
        out[0, 0], out[0, 1] = interior, _list_vertices(space, count, out, False)
        out[0, 2], out[0, 3] = dimension, volume
    return size, total, work + 5 * cells
