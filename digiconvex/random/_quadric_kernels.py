"""The runs of the lattice points in ellipsoids, found row by row in exact arithmetic."""

import numpy as np

from .._lattice.integers import cross, widen
from .._runtime.kernel import Array, Kernel, helper, inlined


@inlined
def _excess(bases: Array, slopes: Array, step: int, level: int) -> int:
    """Return |bases + step·slopes|² − level². Each entry of that vector is under 2^60."""
    total = cross(0, 0, level, level)
    for j in range(len(bases)):
        value = bases[j] + step * slopes[j]
        total = total + cross(value, value, 0, 0)
    return total


@helper
def _row(bases: Array, slopes: Array, level: int, width: int) -> tuple[int, int]:
    """Return the first and last step below `width` with no excess. Floats only guide."""
    square = overlap = 0.0
    for j in range(len(bases)):
        square += float(slopes[j]) * slopes[j]
        overlap += float(slopes[j]) * bases[j]
    centre, gap = -overlap / max(square, 1.0), float(level) * level
    for j in range(len(bases)):
        gap -= (bases[j] + centre * slopes[j]) ** 2
    half = np.sqrt(max(gap, 0.0) / max(square, 1.0))
    best = int(min(max(centre + 0.5, 0.0), width - 1.0))
    least = _excess(bases, slopes, best, level)
    for way in (-1, 1):  # the excess is convex, so going downhill ends at its least value
        while least > widen(0) and 0 <= best + way < width:
            following = _excess(bases, slopes, best + way, level)
            if least <= following:
                break
            best, least = best + way, following
    if least > widen(0):
        return 0, -1
    first = _end(bases, slopes, level, int(min(max(centre - half + 1, 0.0), best)), -1, -1)
    return first, _end(
        bases, slopes, level, int(max(min(centre + half, width - 1), best)), 1, width
    )


@inlined
def _end(bases: Array, slopes: Array, level: int, step: int, way: int, stop: int) -> int:
    """Move from a guess to the end of a row that has a point at the guess or behind it."""
    while _excess(bases, slopes, step, level) > widen(0):
        step -= way
    while step + way != stop and _excess(bases, slopes, step + way, level) <= widen(0):
        step += way
    return step


@Kernel
def find_quadric_runs(
    matrices: Array, shifts: Array, level: int, width: int, start: int, stop: int, table: Array
) -> int:
    """List as (set, run) the x in [0, width)^d with |matrices[set]·x + shifts[set]| ≤ level.

    Rows are numbered through all sets; only those from `start` to `stop` are tried.
    """
    dimension, found = shifts.shape[1], 0
    bases, slopes = np.empty(dimension, np.int64), np.empty(dimension, np.int64)
    for row in range(start, stop):
        owner = row
        for axis in range(dimension - 1, 0, -1):
            owner, table[found, axis] = divmod(owner, width)
        for j in range(dimension):
            bases[j], slopes[j] = shifts[owner, j], matrices[owner, j, dimension - 1]
            for axis in range(dimension - 1):
                bases[j] += matrices[owner, j, axis] * table[found, axis + 1]
        first, last = _row(bases, slopes, level, width)
        table[found, 0], table[found, dimension], table[found, dimension + 1] = owner, first, last
        found += first <= last
    return found
