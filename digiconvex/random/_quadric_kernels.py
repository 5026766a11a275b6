"""The runs of the lattice points in ellipsoids, found row by row in exact arithmetic."""

import numpy as np

from .._runtime.intrinsics.integers import cross, widen
from .._runtime.kernel import Array, Kernel, helper, inlined, unsigned


@inlined
def _excess(bases: Array, slopes: Array, step: int, level: int) -> int:
    """Return |bases + step·slopes|² − level². Each entry of that vector is under 2^60."""
    total = cross(0, 0, level, level)
    for j in range(len(bases)):
        value = bases[j] + step * slopes[j]
        total = total + cross(value, value, 0, 0)
    return total


@inlined
def _row(bases: Array, slopes: Array, level: int, width: int) -> tuple[int, int]:
    """Return the first and last step below `width` with no excess. Floats only guide."""
    square = 0.0
    overlap = 0.0
    size = float(level) * level
    for j in range(len(bases)):
        square += float(slopes[j]) * slopes[j]
        overlap += float(slopes[j]) * bases[j]
        size += float(bases[j]) * bases[j]
    centre = -overlap / max(square, 1.0)
    gap = float(level) * level
    for j in range(len(bases)):
        gap -= (bases[j] + centre * slopes[j]) ** 2
    # |centre·slopes| ≤ |bases|, so with d ≤ 32 rounding moves the gap by under 2^-44 of the size.
    # The centre's own error enters only squared, as the gap is greatest there.
    if gap < -size * 2.0**-30:
        return 0, -1
    half = np.sqrt(max(gap, 0.0) / max(square, 1.0))
    best = int(min(max(centre + 0.5, 0.0), width - 1.0))
    least = _excess(bases, slopes, best, level)
    for way in (-1, 1):  # the excess is convex, so going downhill ends at its least value
        while least > widen(0) and 0 <= best + way < width:
            following = _excess(bases, slopes, best + way, level)
            if least <= following:
                break
            best = best + way
            least = following
    if least > widen(0):
        return 0, -1
    first = _end(bases, slopes, level, int(min(max(centre - half + 1, 0.0), best)), -1, -1)
    last = _end(bases, slopes, level, int(max(min(centre + half, width - 1), best)), 1, width)
    return first, last


@inlined
def _end(bases: Array, slopes: Array, level: int, step: int, way: int, stop: int) -> int:
    """Move from a guess to the end of a row that has a point at the guess or behind it."""
    while _excess(bases, slopes, step, level) > widen(0):
        step -= way
    while step + way != stop and _excess(bases, slopes, step + way, level) <= widen(0):
        step += way
    return step


@helper
def _list_rows(
    matrices: Array, shifts: Array, level: int, width: int, count: int, work: Array, table: Array
) -> int:
    cursor = work[0]
    bases = work[1]
    slopes = work[2]
    dimension = shifts.shape[1]
    found = 0
    for _ in range(count):
        matrix = matrices[cursor[0]]
        shift = shifts[cursor[0]]
        line = table[unsigned(found)]
        for j in range(dimension):
            base = shift[j]
            for axis in range(dimension - 1):
                base += matrix[j, axis] * cursor[axis + 1]
            line[j] = cursor[j]
            bases[j] = base
            slopes[j] = matrix[j, dimension - 1]
        line[dimension], line[dimension + 1] = first, last = _row(bases, slopes, level, width)
        found = found + int(first <= last)
        axis = dimension - 1
        while axis and cursor[axis] == width - 1:
            cursor[axis] = 0
            axis = axis - 1
        cursor[axis] += 1
    return found


@Kernel
def find_quadric_runs(
    matrices: Array, shifts: Array, level: int, width: int, start: int, stop: int, table: Array
) -> int:
    """List as (set, run) the x in [0, width)^d with |matrices[set]·x + shifts[set]| ≤ level.

    Rows are numbered through all sets; only those from `start` to `stop` are tried.
    """
    work = np.empty((3, shifts.shape[1]), np.int64)
    rest = start
    for axis in range(shifts.shape[1] - 1, 0, -1):
        rest, work[0, axis] = divmod(rest, width)
    work[0, 0] = rest
    return _list_rows(matrices, shifts, level, width, stop - start, work, table)
