"""A whole set of any dimension in one kernel call: its hull, then the rows of its box."""

import numpy as np

from .._hull.facet_kernels import ALIVE, MARK_FIELDS, RANK, SLOTS, TABLE_FIELDS, WORK, begin, grow
from .._lattice.integers import leading_zeros
from .._plane.whole_kernels import NOT_CONVEX
from .._runtime.kernel import PAUSED, WIDE, Array, Kernel, allocating, helper, inlined

Workspace = tuple[Array, Array, Array, Array, Array, Array, Array, Array]
WIDTH, CURSOR, _STRIDE, _LIMIT = range(4)  # the lines of `box`
# A sweep that changes a column usually takes a bit or more off it, and columns have under 64.
_MOST_SWEEPS = 64
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@allocating
def space_workspace(size: int, dimension: int, facets: int) -> Workspace:
    """Return room for sets of `size` points whose hulls have up to `facets` facets on the way."""
    return (
        np.empty((size, dimension + 1), np.int64),
        np.empty((4, dimension + 1), np.int64),
        np.empty(9 * size + 8, np.int64),
        np.empty((facets + 2 * dimension, dimension + 1), np.int64),
        np.empty((facets, dimension + 3), np.int64),
        np.empty((facets, TABLE_FIELDS), np.int64),
        np.empty((size, MARK_FIELDS), np.int64),
        np.empty(facets * 8 * (dimension + 3), np.int64),
    )


@inlined
def facet_room(size: int, dimension: int) -> int:
    return 256 + (4 * size if dimension <= 3 else 4096)


@helper
def settle(rows: Array, box: Array) -> float:
    """Move the rows to the corner of their box; return its volume with a margin, or infinity."""
    cells = 1.0
    for axis in range(rows.shape[1] - 1):
        low = high = rows[0, axis]
        for i in range(len(rows)):
            value = rows[i, axis]
            low, high = value if value < low else low, value if value > high else high
        if (high >> 2) - (low >> 2) > 2**42:
            return np.inf
        for i in range(len(rows)):
            rows[i, axis] -= low
        box[WIDTH, axis] = high - low + 1
        cells *= high - low + 3
    return cells


@helper
def _unshear(rows: Array) -> None:
    """Shorten the columns against each other, and put the longest last.

    No column grows in norm, so entries stay under 2^45·√n. Floats only choose the unimodular steps,
    and rounding can make them choose in a circle.
    """
    dimension = rows.shape[1] - 1
    for i in range(len(rows) - 1, -1, -1):
        for axis in range(dimension):
            rows[i, axis] -= rows[0, axis]
    longest = 0
    for _ in range(_MOST_SWEEPS):
        changed, best = False, 0.0
        for a in range(dimension):
            for b in range(dimension):
                norm = overlap = 0.0
                for i in range(len(rows)):
                    norm += float(rows[i, b]) * rows[i, b]
                    overlap += float(rows[i, b]) * rows[i, a]
                if norm > best:
                    best, longest = norm, b
                if a != b and abs(overlap) > 0.51 * norm:
                    multiple, changed = int(overlap / norm + (0.5 if overlap > 0 else -0.5)), True
                    for i in range(len(rows)):
                        rows[i, a] -= multiple * rows[i, b]
        if not changed:
            break
    for i in range(len(rows)):
        rows[i, longest], rows[i, dimension - 1] = rows[i, dimension - 1], rows[i, longest]


@inlined
def _slot(slots: Array, bits: int, key: int) -> int:
    """Return the place of a key in the hash table, or the empty place, holding 0, for it."""
    slot = int(np.int64(np.uint64(key) * _GOLDEN >> np.uint64(64 - bits)))
    while slots[slot] != 0 and slots[slot] != key:
        slot = (slot + 1) & ((1 << bits) - 1)
    return slot


@helper
def _keep_corners(rows: Array, box: Array, slots: Array, test_only: bool) -> tuple[int, int]:
    """Drop repeats, and points between two neighbours; return the distinct and the kept.

    If `test_only`, a hole between two points ends it with NOT_CONVEX kept.
    """
    dimension, bits = rows.shape[1] - 1, 66 - leading_zeros(len(rows))
    for slot in range(1 << bits):
        slots[slot] = 0
    stride = 1
    for axis in range(dimension):
        box[_STRIDE, axis] = stride
        stride *= box[WIDTH, axis] + 2
    keys, distinct = slots[1 << bits :], 0
    for i in range(len(rows)):
        key = stride
        for axis in range(dimension):
            key += rows[i, axis] * box[_STRIDE, axis]
        slot = _slot(slots, bits, key)
        keys[i] = key - slots[slot]  # 0 for a repeat
        distinct += slots[slot] == 0
        slots[slot] = key
    kept = 0
    for i in range(len(rows)):
        corner = keys[i] != 0
        for axis in range(dimension if corner else 0):
            step = box[_STRIDE, axis]
            if slots[_slot(slots, bits, keys[i] + step)]:
                corner = corner and slots[_slot(slots, bits, keys[i] - step)] == 0
            elif test_only and slots[_slot(slots, bits, keys[i] + 2 * step)]:
                return distinct, NOT_CONVEX
        for axis in range(dimension):
            rows[kept, axis] = rows[i, axis]
        kept += corner
    return distinct, kept


@helper
def find_walls(rows: Array, workspace: Workspace, budget: int) -> int:
    """Write inequalities for the hull of settled rows; return their number, or a status."""
    _, box, _, walls, planes, table, marks, pool = workspace
    size = rows.shape[1]
    box[WIDTH, size - 1] = 1
    for j in range(size):
        box[_LIMIT, j] = 2**62 // size // box[WIDTH, j]
    status = begin(rows, box[_LIMIT], planes, table, marks, pool)
    if status == 0:
        status = grow(rows, box[_LIMIT], planes, table, marks, pool, budget)
    if status:
        return status
    count = 0
    for facet in range(pool[SLOTS]):
        for copy in range(2 if pool[RANK] <= facet < size else table[facet, ALIVE]):
            for j in range(size):  # an equation bounds from both sides
                walls[count, j] = -planes[facet, j] if copy else planes[facet, j]
            count += 1
    return count


@helper
def row_bounds(walls: Array, count: int, box: Array) -> tuple[int, int]:
    """Return where the row at the cursor starts and stops inside the walls."""
    last = walls.shape[1] - 2
    start, stop = 0, box[WIDTH, last]
    for wall in range(count):
        slack, slope = -walls[wall, last + 1], walls[wall, last]
        for axis in range(last):
            slack -= walls[wall, axis] * box[CURSOR, axis]
        if slope * (stop - 1 if slope > 0 else start) > slack:
            if slope > 0:
                stop = slack // slope + 1
            elif slope < 0:
                start = -(slack // -slope)
            if slope == 0 or start >= stop:
                return 0, 0
    return start, stop


@helper
def first_row(box: Array) -> int:
    """Put the cursor on the first row of the box, and return the number of rows."""
    total = 1
    for axis in range(box.shape[1] - 2):
        box[CURSOR, axis] = 0
        total *= box[WIDTH, axis]
    return total


@inlined
def next_row(box: Array) -> None:
    for axis in range(box.shape[1] - 3, -1, -1):
        box[CURSOR, axis] += 1
        if box[CURSOR, axis] < box[WIDTH, axis]:
            break
        box[CURSOR, axis] = 0


@helper
def load_rows(points: Array, start: int, rows: Array) -> None:
    for i in range(len(rows)):
        for axis in range(points.shape[1]):
            rows[i, axis] = points[start + i, axis]
        rows[i, points.shape[1]] = 1


@helper
def count_in_space(
    points: Array, start: int, stop: int, test_only: bool, workspace: Workspace, budget: int
) -> tuple[int, int]:
    """Return the distinct points in points[start:stop], and the lattice points of their hull.

    The second number can also be a status or, if `test_only`, NOT_CONVEX.
    """
    pool = workspace[7]
    pool[WORK] = 0
    if start == stop:
        return 0, 0
    rows, box = workspace[0][: stop - start], workspace[1]
    load_rows(points, start, rows)
    cells = settle(rows, box)
    if 64.0 * len(rows) + 256 < cells < np.inf:
        _unshear(rows)
        cells = settle(rows, box)
    if cells > 2.0**60:
        return 0, WIDE
    distinct, kept = _keep_corners(rows, box, workspace[2], test_only)
    if kept == NOT_CONVEX:
        return distinct, kept
    walls = find_walls(rows[:kept], workspace, budget)
    if walls < 0:
        return distinct, walls
    count = 0
    for row in range(first_row(box)):
        pool[WORK] += walls
        if row * walls > budget:
            return distinct, PAUSED
        first, after = row_bounds(workspace[3], walls, box)
        count += after - first
        if test_only and count > distinct:
            return distinct, NOT_CONVEX
        next_row(box)
    return distinct, count


@inlined
def work_budget(size: int) -> int:
    """Return the work past which a set gains more from the drivers than it loses to Python."""
    return 400_000 + 200 * size


@inlined
def work_done(workspace: Workspace, size: int) -> int:
    """Return the work that the last `count_in_space` took, in about nanoseconds."""
    return 4 * workspace[7][WORK] + 20 * size * workspace[0].shape[1] ** 2


@Kernel
def count_one_in_space(points: Array, test_only: bool) -> tuple[int, int]:
    size, dimension = points.shape
    workspace = space_workspace(size, dimension, facet_room(size, dimension))
    return count_in_space(points, 0, size, test_only, workspace, work_budget(size))
