"""The first steps on a whole set in space: into a tight box, and rid of repeats."""

from typing import NamedTuple

import numpy as np

from .._lattice.integers import hashed, leading_zeros
from .._runtime.kernel import WIDE, Array, allocating, helper, inlined, terse, unsigned
from .jobs import DESCRIBE, NOT_CONVEX, RUNS, TEST

WIDTH, ORIGIN, STRIDE, CURSOR, _BOX_LINES = range(5)
# A sweep that changes a column usually takes a bit or more off it, and columns have under 64.
_MOST_SWEEPS = 64
_MIDPOINT_SAMPLE = 32


class Loaded(NamedTuple):
    points: Array  # from the corner of their box
    keys: Array  # each point's place in the box, which has a margin
    slots: Array  # a hash table of the keys
    box: Array


@allocating
def new_loaded(room: int, dimension: int, has_runs: bool) -> Loaded:
    """A line gives one point, or a run's two ends. Of n points, 2^hash_bits(n) is at most 8n."""
    hashed_room = 0 if has_runs else room
    return Loaded(
        np.empty((2 * room - hashed_room, dimension), np.int64),
        np.empty(hashed_room, np.int64),
        np.empty(8 * hashed_room, np.int64),
        np.empty((_BOX_LINES, dimension), np.int64),
    )


@helper
def _settle(points: Array, box: Array, shift: int) -> float:
    """Move the points to a corner of their box that is a multiple of 2^shift.

    Return the box's volume with a margin, or infinity.
    """
    cells = 1.0
    for axis in range(points.shape[1]):
        low = high = points[0, axis]
        for i in range(len(points)):
            value = points[i, axis]
            low, high = value if value < low else low, value if value > high else high
        if (high >> 2) - (low >> 2) > 2**42:
            return np.inf
        low = low >> shift << shift
        for i in range(len(points)):
            points[i, axis] -= low
        box[WIDTH, axis], box[ORIGIN, axis] = high - low + 1, low
        cells *= high - low + 3
    return cells


@helper
def _unshear(points: Array) -> None:
    """Shorten the columns against each other, and put the longest last.

    No column grows in norm, so entries stay under 2^45·√n. Floats only choose the unimodular steps,
    and rounding can make them choose in a circle.
    """
    dimension = points.shape[1]
    for i in range(len(points) - 1, -1, -1):
        for axis in range(dimension):
            points[i, axis] -= points[0, axis]
    longest = 0
    for _ in range(_MOST_SWEEPS):
        changed, best = False, 0.0
        for a in range(dimension):
            for b in range(dimension):
                norm = overlap = 0.0
                for i in range(len(points)):
                    norm += float(points[i, b]) * points[i, b]
                    overlap += float(points[i, b]) * points[i, a]
                if norm > best:
                    best, longest = norm, b
                if a != b and abs(overlap) > 0.51 * norm:
                    multiple, changed = int(overlap / norm + (0.5 if overlap > 0 else -0.5)), True
                    for i in range(len(points)):
                        points[i, a] -= multiple * points[i, b]
        if not changed:
            break
    for i in range(len(points)):
        points[i, longest], points[i, dimension - 1] = points[i, dimension - 1], points[i, longest]


@inlined
def holds(loaded: Loaded, bits: int, key: int) -> bool:
    return bool(loaded.slots[unsigned(_slot(loaded.slots, bits, key))])


@inlined
def _slot(slots: Array, bits: int, key: int) -> int:
    """Return the place of a key in the hash table, or the empty place, holding 0, for it."""
    slot = hashed(key, bits)
    while slots[unsigned(slot)] != 0 and slots[unsigned(slot)] != key:
        slot = slot + 1 & (1 << bits) - 1
    return slot


@inlined
def hash_bits(length: int) -> int:
    return 66 - leading_zeros(length)


@terse
def _drop_repeats(loaded: Loaded, count: int) -> int:
    points, keys, slots, box = loaded
    bits, stride, size = hash_bits(count), 1, 0
    for slot in range(1 << bits):
        slots[slot] = 0
    for axis in range(points.shape[1]):
        box[STRIDE, axis] = stride
        stride *= int(box[WIDTH, axis]) + 2
    for i in range(count):
        key = stride
        for axis in range(points.shape[1]):
            points[unsigned(size), axis] = value = points[i, axis]
            key += value * box[STRIDE, axis]
        place = unsigned(_slot(slots, bits, key))
        keys[unsigned(size)] = key
        size += int(slots[place] == 0)
        slots[place] = key
    return size


@inlined
def _has_a_hole(loaded: Loaded, count: int) -> bool:
    """Tell whether a cell between two points is empty, if the box has at most 63 cells."""
    points, keys, widths, stride, cells = loaded.points, loaded.keys, loaded.box[WIDTH], 1, 0
    for i in range(count):
        keys[i] = 0
    for axis in range(len(widths)):
        for i in range(count):
            keys[unsigned(i)] += stride * points[unsigned(i), axis]
        stride *= widths[axis]
    if stride > 63:
        return False
    for i in range(count):
        cells |= 1 << keys[unsigned(i)]
    stride, holes = 1, 0
    for axis in range(len(widths)):
        starts = 0  # the points that have two more cells after them
        for i in range(count if widths[axis] > 2 else 0):
            starts |= int(points[unsigned(i), axis] + 2 < widths[axis]) << keys[unsigned(i)]
        holes |= starts & ~cells >> stride & cells >> stride >> stride
        stride *= widths[axis]
    return holes != 0


@terse
def _lacks_a_midpoint(loaded: Loaded, bits: int, size: int) -> bool:
    points, step = loaded.points, size // _MIDPOINT_SAMPLE + 1
    for a in range(0, size, step):
        for b in range(0, a, step):
            odd = 0
            for axis in range(points.shape[1]):
                odd |= points[a, axis] ^ points[b, axis]
            if not odd & 1 and not holds(loaded, bits, loaded.keys[a] + loaded.keys[b] >> 1):
                return True
    return False


@helper
def load(table: Array, job: int, loaded: Loaded) -> tuple[int, int]:
    """Return the size of the set and the number of points loaded, or a status or NOT_CONVEX.

    Of a run, both ends are loaded. Jobs that write no points may get them in another basis.
    """
    points, dimension = loaded.points, loaded.points.shape[1]
    has_runs, size = table.shape[1] > dimension, 0
    step = 1 + has_runs
    for axis in range(dimension):  # by columns, as rows are too short for a loop to pay
        for i in range(len(table)):
            points[unsigned(step * i), axis] = table[unsigned(i), axis]
        for i in range(len(table) if has_runs else 0):
            points[unsigned(2 * i + 1), axis] = table[unsigned(i), axis + (axis == dimension - 1)]
    for i in range(len(table) if has_runs else 0):
        size += table[i, dimension] - table[i, dimension - 1] + 1
    count = step * len(table)
    points = points[:count]
    cells = _settle(points, loaded.box, int(job > RUNS))
    if 64.0 * max(size, count) + 256 < cells < np.inf and job <= DESCRIBE:
        _unshear(points)
        cells = _settle(points, loaded.box, 0)
    if cells > 2.0**60:
        return 0, WIDE
    if has_runs:
        return size, count
    if job == TEST and cells < 2048 and _has_a_hole(loaded, count):
        return 0, NOT_CONVEX
    size = _drop_repeats(loaded, count)
    if (
        job == TEST
        and cells > 16 * size + 128
        and _lacks_a_midpoint(loaded, hash_bits(count), size)
    ):
        return size, NOT_CONVEX
    return size, size
