"""A whole set of any dimension: its hull, then the rows of its box."""

from typing import NamedTuple

import numpy as np

from .._hull.facet_kernels import Options, begin, grow
from .._hull.workspace import ALIVE, SLOTS, WORK, Workspace, new_workspace
from .._lattice.plane_kernels import Planes, Rows
from .._lattice.simplex_kernels import coordinate_planes, span
from .._runtime.kernel import PAUSED, WIDE, Array, allocating, helper, inlined
from .jobs import COUNT, EVEN, NOT_CONVEX, RUNS, TEST
from .loading_kernels import (
    CURSOR,
    ORIGIN,
    STRIDE,
    WIDTH,
    Loaded,
    hash_bits,
    holds,
    load,
    new_loaded,
)


class Space(NamedTuple):
    loaded: Loaded
    rows: Rows
    planes: Planes
    hull: Workspace
    corners: Array
    walls: Array
    budget: int


@allocating
def any_space(room: int, dimension: int, most_rows: int) -> Space:
    size = dimension + 1
    facets = 64 + size + (6 * room if dimension <= 3 else min(room << dimension, 4096))
    near, corners = np.zeros((facets, (size + 5) // 4 * 4)), np.empty((facets, dimension), np.int32)
    return Space(
        new_loaded(room, dimension),
        Rows(np.zeros((2 * room, (size + 3) // 4 * 4)), None),
        Planes(near, corners, np.ones(size), 0.0, None),
        new_workspace(2 * room, size, facets),
        np.empty(size, np.int64),
        np.empty((facets + size, size)),
        12 * most_rows,
    )


@helper
def _keep_corners(space: Space, count: int, bits: int, test: bool) -> int:
    """Make rows of the points but those between two neighbours, which needs `bits` of hash table.

    Return their number, or NOT_CONVEX if a test meets a hole between two points.
    """
    loaded, near, kept = space.loaded, space.rows.near, 0
    dimension = loaded.points.shape[1]
    for i in range(count):
        corner = True
        for axis in range(dimension if bits else 0):
            key, step = loaded.keys[i], loaded.box[STRIDE, axis]
            if holds(loaded, bits, key + step):
                corner = corner and not holds(loaded, bits, key - step)
            elif test and holds(loaded, bits, key + 2 * step):
                return NOT_CONVEX
        for axis in range(dimension):
            near[kept, axis] = loaded.points[i, axis]
        near[kept, dimension] = 1.0
        kept += corner
    return kept


@helper
def _find_walls(space: Space, count: int, budget: int) -> int:
    """Write inequalities for the hull of the rows; return their number, or a status."""
    hull, planes, size, bound = space.hull, space.planes, len(space.corners), 1.0
    for axis in range(size - 1):
        planes.reach[axis] = space.loaded.box[WIDTH, axis]
        bound *= planes.reach[axis] * (axis + 1)
    coordinate_planes(planes)
    rank = span(planes, space.rows, count, space.corners)
    if rank < 0:
        return WIDE
    # No coordinate is negative, so `bound` is one on every minor, and the slack can stay 0.
    options, corners = Options(bound < 2.0**53, True, False), space.corners[:rank]
    begin(hull, planes, space.rows, count, corners)
    status = grow(hull, planes, space.rows, corners, options, budget)
    if status:
        return status
    found = 0
    for facet in range(hull.counters[SLOTS]):
        for copy in range(2 if rank <= facet < size else hull.table[facet, ALIVE]):
            for j in range(size):  # an equation bounds from both sides
                space.walls[found, j] = -planes.near[facet, j] if copy else planes.near[facet, j]
            found += 1
    return found


@helper
def _row_bounds(walls: Array, count: int, box: Array) -> tuple[int, int]:
    """Return the first and the last point inside the walls on the row at the cursor."""
    last = box.shape[1] - 1
    first, final = 0.0, box[WIDTH, last] - 1.0
    for wall in range(count):
        slack, slope = -walls[wall, last + 1], walls[wall, last]
        for axis in range(last):
            slack -= walls[wall, axis] * box[CURSOR, axis]
        if slope * (final if slope > 0 else first) > slack:
            if slope > 0:
                final = np.floor(slack / slope)
            elif slope < 0:
                first = np.ceil(slack / slope)
            if slope == 0 or first > final:
                return 0, -1
    return int(first), int(final)


@inlined
def _next_row(box: Array, step: int) -> bool:
    for axis in range(box.shape[1] - 2, -1, -1):
        box[CURSOR, axis] += step
        if box[CURSOR, axis] < box[WIDTH, axis]:
            return True
        box[CURSOR, axis] = 0
    return False


@helper
def solve_space(table: Array, job: int, space: Space, out: Array) -> tuple[int, int, int]:
    """Do a job on a set that is not empty, if it is TEST, COUNT or RUNS."""
    box, shift, dimension = space.loaded.box, int(job >= EVEN), space.loaded.box.shape[1]
    work, budget = 20 * table.size * dimension, space.budget + 200 * len(table)
    if COUNT < job < RUNS:
        return 0, PAUSED, 0
    size, count = load(table, job, space.loaded)
    if 0 < count < NOT_CONVEX:
        bits = hash_bits(len(table)) if table.shape[1] == dimension else 0
        count = _keep_corners(space, count, bits, job == TEST)
    if count < 0 or count == NOT_CONVEX:
        return size, count, work
    walls, total = _find_walls(space, count, 4 * budget), 0
    if walls < 0:
        return size, walls, work + 4 * budget
    work += space.hull.counters[WORK]
    for axis in range(dimension):
        box[CURSOR, axis] = 0
    for _ in range(budget // walls):
        work += 2 * walls
        first, final = _row_bounds(space.walls, walls, box)
        first, final = first + shift >> shift, final >> shift
        if job & ~EVEN != RUNS:
            total += max(final - first + 1, 0)
        elif first <= final:
            for axis in range(dimension):
                out[total, axis] = box[CURSOR, axis] + box[ORIGIN, axis] >> shift
            out[total, dimension] = out[total, dimension - 1] + final
            out[total, dimension - 1] += first
            total += 1
        if (job == TEST and total > size) or not _next_row(box, 1 + shift):
            return size, total, work
    return size, PAUSED, work
