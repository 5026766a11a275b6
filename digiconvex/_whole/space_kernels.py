"""A whole set of any dimension: its hull, then the rows of its box."""

from typing import NamedTuple

import numpy as np

from .._hull.facet_kernels import Options, begin, grow
from .._hull.workspace import (
    ALIVE,
    LOCAL,
    POINTS,
    RANK,
    SLOTS,
    STAMP,
    WORK,
    Workspace,
    items,
    new_workspace,
)
from .._lattice.cofactors import MOST_COFACTOR_DIMENSIONS
from .._lattice.plane_kernels import Planes, Rows, span_corners
from .._lattice.simplex_kernels import span
from .._lattice.vectors import dot
from .._runtime.kernel import PAUSED, WIDE, Array, allocating, helper, inlined, terse
from .jobs import CORNERS, COUNT, DESCRIBE, EVEN, NOT_CONVEX, RUNS, TEST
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
    walls: Array  # the facets, then each equation from both sides
    budget: int


@allocating
def any_space(room: int, dimension: int, has_runs: bool, most_rows: int) -> Space:
    """Return room for sets of up to `room` lines, under 2^30, each of up to two points.

    The workspace checks for facets. Each is one wall, and each of under `size` equations is two.
    """
    size = dimension + 1
    facets = 64 + size + (6 * room if dimension <= 3 else min(room << dimension, 4096))
    near, corners = np.zeros((facets, (size + 5) // 4 * 4)), np.empty((facets, dimension), np.int32)
    return Space(
        new_loaded(room, dimension, has_runs),
        Rows(np.zeros((2 * room, (size + 3) // 4 * 4)), None),
        Planes(near, corners, np.ones(size), 0.0, None),
        new_workspace(2 * room, size, facets),
        np.empty(size, np.int64),
        np.empty((facets + 2 * size, size)),
        12 * most_rows,
    )


@terse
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


@terse
def _find_walls(space: Space, count: int, merges: bool, budget: int) -> int:
    """Write inequalities for the hull of the rows; return their number, or a status."""
    hull, planes, size, bound = space.hull, space.planes, len(space.corners), 1.0
    for axis in range(size - 1):
        planes.reach[axis] = space.loaded.box[WIDTH, axis]
        bound *= planes.reach[axis] * (axis + 1)
    rank = span(planes, space.rows, count, space.corners, 0, size)[0]
    if rank < 0:
        return WIDE
    # No coordinate is negative, so `bound` is one on every minor, and the slack can stay 0.
    options, corners = Options(bound < 2.0**53, merges, False), space.corners[:rank]
    begin(hull, planes, space.rows, count, corners)
    status = grow(hull, planes, space.rows, corners, options, budget)
    if status:
        return status
    found = 0
    for facet in range(hull.counters[SLOTS]):
        if hull.table[facet, ALIVE]:
            for j in range(size):
                space.walls[found, j] = planes.near[facet, j]
            found += 1
    for facet in range(rank, size):
        for j in range(size):
            space.walls[found, j], space.walls[found + 1, j] = (
                planes.near[facet, j],
                -planes.near[facet, j],
            )
        found += 2
    return found


@terse
def _row_bounds(walls: Array, count: int, box: Array) -> tuple[int, int]:
    """Return the first and the last point inside the walls on the row at the cursor.

    The walls are small planes, so the slack, and the slope times a coordinate, are exact integers
    under 2^53. Slack over slope is whole, and then exact, or at least 1/|slope| from any integer.
    Rounding moves it by at most 2^-53·|slack/slope|, which is less, so floor and ceiling are true.
    """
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


@terse
def _sweep(
    space: Space, walls: int, job: int, most: int, budget: int, out: Array
) -> tuple[int, int]:
    """Count the points within the walls until they are over `most`, or write their runs.

    Return their number, or PAUSED, and the work.
    """
    box, shift, dimension, total = space.loaded.box, int(job >= EVEN), len(space.corners) - 1, 0
    for axis in range(dimension):
        box[CURSOR, axis] = 0
    for row in range(budget // walls):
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
        if total > most or not _next_row(box, 1 + shift):
            return total, 2 * walls * (row + 1)
    return PAUSED, 2 * budget


@terse
def _list_vertices(space: Space, count: int, out: Array, writes: bool) -> int:
    """A point of the boundary is a vertex unless another lies on all its facets."""
    hull, found = space.hull, 0
    for point in range(count):
        hull.marks[point, STAMP] = 0  # how many facets list it
    for facet in range(hull.counters[SLOTS]):
        for at in items(hull.table, facet, POINTS):
            hull.marks[hull.pool[at], STAMP] += hull.table[facet, ALIVE]
    for point in range(count):
        degree, most = hull.marks[point, STAMP], 0
        for other in range(count if degree else 0):
            hull.marks[other, LOCAL] = 0  # how many it shares with this point
        for facet in range(hull.counters[SLOTS] if degree else 0):
            listed = False
            for at in items(hull.table, facet, POINTS):
                listed |= hull.pool[at] == point
            if listed and hull.table[facet, ALIVE]:
                for at in items(hull.table, facet, POINTS):
                    other = int(hull.pool[at])
                    hull.marks[other, LOCAL] += other != point
                    most = max(most, hull.marks[other, LOCAL])
                if hull.table[facet, POINTS + 1] == hull.counters[RANK] - 1:  # a simplex
                    most = 0
                    break
        if most < degree or (point == 0 and hull.counters[RANK] == 1):
            for axis in range(len(space.corners) - 1 if writes else 0):
                out[found, axis] = (
                    int(space.rows.near[point, axis]) + space.loaded.box[ORIGIN, axis]
                )
            found += 1
    return found


@terse
def _volume(space: Space, count: int, budget: int) -> int:
    """Return d! times the volume, from pyramids over a triangulated boundary, or a status."""
    hull, planes, dimension, bound = space.hull, space.planes, len(space.corners) - 1, 1.0
    if hull.counters[RANK] <= dimension:
        return 0
    for axis in range(dimension):
        bound *= planes.reach[axis] * (axis + 1)
    # The sum is at most `bound`, and the terms of a height come to at most twice that.
    if dimension > MOST_COFACTOR_DIMENSIONS or bound >= 2.0**52:
        return WIDE
    status, total = _find_walls(space, count, False, budget), 0.0
    for facet in range(hull.counters[SLOTS] if status > 0 else 0):
        if hull.table[facet, ALIVE]:
            for i in range(dimension):
                planes.corners[facet, i] = hull.pool[hull.table[facet, POINTS] + i]
            span_corners(planes, facet, space.rows)
            total += abs(dot(planes.near, facet, space.rows.near, 0))
    return int(total) if status > 0 else status


@helper
def solve_space(table: Array, job: int, space: Space, out: Array) -> tuple[int, int, int]:
    """Do a job other than VOLUME on a set that is not empty."""
    dimension = space.loaded.box.shape[1]
    work, budget = 20 * table.size * dimension, space.budget + 200 * len(table)
    size, count = load(table, job, space.loaded)
    if 0 < count < NOT_CONVEX:
        bits = hash_bits(len(table)) if table.shape[1] == dimension else 0
        count = _keep_corners(space, count, bits, job == TEST)
    if count < 0 or count == NOT_CONVEX:
        return size, count, work
    walls = _find_walls(space, count, True, 4 * budget)
    if walls < 0:
        return size, walls, work + 4 * budget
    work, rank = work + space.hull.counters[WORK], space.hull.counters[RANK]
    if job in (CORNERS, DESCRIBE):
        work += count * walls * dimension
        vertices = _list_vertices(space, count, out, job == CORNERS)
        if job == CORNERS:
            return size, vertices, work
        out[0, 1], out[0, 2] = vertices, rank - 1
    total, spent = _sweep(space, walls, job, size if job == TEST else NOT_CONVEX, budget, out)
    if job != DESCRIBE or total < 0:
        return size, total, work + spent
    for wall in range(walls - 2 * (dimension + 1 - rank)):  # on integers, h < 0 means h + 1 ≤ 0
        space.walls[wall, dimension] += 1
    out[0, 0] = _sweep(space, walls, COUNT, NOT_CONVEX, budget, out)[0]
    out[0, 3] = _volume(space, count, 4 * budget)
    return size, total if out[0, 3] >= 0 else out[0, 3], 2 * (work + spent)
