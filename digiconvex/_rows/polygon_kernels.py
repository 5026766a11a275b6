"""Sweeping the rows of polygons."""

from .._runtime.kernel import SLICE, AnyLayout, Array, Kernel, inlined, terse
from .._runtime.status import COSTLY, DONE
from .tally import Sweeping, Tally

_ROW = 10  # nanoseconds


@inlined
def _floor_at(vertices: Array, a: int, b: int, x: int, sign: int) -> int:
    """Return the floor of `sign` times the y at which the edge from a to b passes x."""
    dx, dy = vertices[b, 0] - vertices[a, 0], vertices[b, 1] - vertices[a, 1]
    return sign * vertices[a, 1] + sign * dy * (x - vertices[a, 0]) // dx


@terse
def _sweep_polygon(vertices: AnyLayout, number: int, how: Sweeping, tally: Tally) -> int:
    """Fill a polygon's tally, and return the work."""
    size, shift, found, total = len(vertices), int(how.halves), tally.ends[number], 0
    left, right, low, high = vertices[0, 0], vertices[0, 0], vertices[0, 1], vertices[0, 1]
    for i in range(size):
        right, low, high = (
            max(right, vertices[i, 0]),
            min(low, vertices[i, 1]),
            max(high, vertices[i, 1]),
        )
    rows = right - left + 1
    if (
        rows > (how.budget + how.per_facet * size) / _ROW
        or float(rows) * (high - low + 1) >= 2.0**61
    ):
        tally.statuses[number] = COSTLY
        return 0
    lower, upper = 0, size  # the edges at hand: after the first vertex, and before it
    for x in range(left + (left & shift), right + 1, 1 + shift):
        first, last = low, high
        if rows > 1:
            while vertices[(lower + 1) % size, 0] < x:
                lower += 1
            while vertices[upper - 1, 0] < max(x, left + 1):
                upper -= 1
            first = -_floor_at(vertices, lower, lower + 1, x, -1)
            last = _floor_at(vertices, upper if upper < size else 0, upper - 1, x, 1)
        first, last = (first + shift) >> shift, last >> shift
        total += last - first + 1
        if how.lists and first <= last:
            if found < len(tally.runs):
                tally.runs[found, 0], tally.runs[found, 1], tally.runs[found, 2] = (
                    x >> shift,
                    first,
                    last,
                )
            found += 1
    tally.counts[number], tally.ends[number + 1] = total, found
    return _ROW * rows


@Kernel
def sweep_polygons(
    vertices: AnyLayout, offsets: Array, how: Sweeping, tally: Tally, number: int
) -> int:
    """Do as `sweep_boxes` does, boundary included, for int64 vertices."""
    work = 0
    while number < len(tally.counts) and work <= SLICE:
        tally.counts[number], tally.statuses[number] = 0, DONE
        tally.ends[number + 1] = tally.ends[number]
        if offsets[number] < offsets[number + 1]:
            work += _sweep_polygon(
                vertices[offsets[number] : offsets[number + 1]], number, how, tally
            )
        number += 1
    return number
