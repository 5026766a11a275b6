"""Sweeping the rows of a small hull's box, with no hull of a projection.

A line is the rows that share all but the last two coordinates. Only the facets whose boxes it
passes through can bound its rows, each in the rows of its own box. That is right for every row that
meets the hull. Those are an interval, so the others are trimmed from the line's two ends.

All planes are small, so every slack and slope here is an exact integer under 2^53. Their quotient
is whole, and then exact, or at least 1/|slope| from any integer. Rounding moves it by at most
2^-53·|slack/slope|, which is less, so its floor is the true one.
"""

from math import gcd
from typing import NamedTuple

import numpy as np

from .._exact.hyperplane_kernels import ERROR
from .._hull.record import END_FACET, FIRST_FACET, RANK, STATUS, Record
from .._runtime.intrinsics.integers import lowest_bit
from .._runtime.kernel import (
    SLICE,
    Array,
    Kernel,
    helper,
    inlined,
    stage,
    terse,
    unsigned,
)
from .._runtime.status import COSTLY, DONE, WIDE
from .kernels import covering
from .shading_kernels import MOST_SHADED, shade
from .tally import Sweeping, Tally

_LOW, _HIGH, _AT, _BOX_LINES = range(4)
# Nanoseconds: for a facet's box against a line, for a facet on a line, for a clip, and for a row.
_FILTER, _VISIT, _CLIP, _ROW = 0.4, 12.0, 0.6, 2.0
_MOST_WORK, _LONGEST_LINE = 3e8, 1 << 18


class _Walls(NamedTuple):
    """One set's facets, and its equations from both sides."""

    planes: Array
    boxes: Array  # [axis, _LOW or _HIGH, wall]
    box: Array  # of the hull, and the line at hand
    near: Array  # the walls at that line
    slacks: Array  # of those, before the last two coordinates
    ends: Array  # of each of its rows: the highest value, and the lowest negated


@terse
def _load_walls(record: Record, number: int, how: Sweeping, walls: _Walls) -> int:
    """Return the number of walls, or 0 if some plane is not small."""
    own, box, boxes, shift = record.layout.sets[number], walls.box, walls.boxes, int(how.halves)
    points, dimension, count = record.layout.exact[record.layout.offsets[number] :], len(box[0]), 0
    for axis in range(dimension):
        box[_LOW, axis] = box[_HIGH, axis] = np.int64(points[0, axis, 0])
    for is_equation in range(2):  # whose boxes are the hull's, so they come last
        for facet in range(own[FIRST_FACET], own[END_FACET]):
            start, stop = record.starts[facet], record.starts[facet + 1]
            if (start == stop) != is_equation:
                continue
            if record.planes.near[facet, ERROR]:
                return 0
            for side in range(1 + is_equation):
                plane, sign = walls.planes[count], 1.0 - 2.0 * side
                for axis in range(dimension):
                    plane[axis] = sign * (1 + shift) * record.planes.near[facet, axis]
                    low, high = (
                        (box[_LOW, axis], box[_HIGH, axis]) if is_equation else (2**62, -(2**62))
                    )
                    for at in range(start, stop):
                        value = np.int64(points[unsigned(record.members[unsigned(at)]), axis, 0])
                        low, high = min(low, value), max(high, value)
                    box[_LOW, axis], box[_HIGH, axis] = (
                        min(box[_LOW, axis], low),
                        max(box[_HIGH, axis], high),
                    )
                    boxes[axis, _LOW, count], boxes[axis, _HIGH, count] = (
                        (low + shift) >> shift,
                        high >> shift,
                    )
                # On integers, h < 0 means h + 1 ≤ 0.
                plane[dimension] = sign * record.planes.near[facet, dimension] + (
                    how.is_strict and not is_equation
                )
                count += 1
    for axis in range(dimension):
        box[_LOW, axis], box[_HIGH, axis] = (
            (box[_LOW, axis] + shift) >> shift,
            box[_HIGH, axis] >> shift,
        )
    return count


@terse
def _estimate(walls: _Walls, count: int) -> float:
    box, boxes, y, lines, work = walls.box, walls.boxes, len(walls.box[0]) - 2, 1.0, 0.0
    for axis in range(y):
        lines *= box[_HIGH, axis] - box[_LOW, axis] + 1
    for wall in range(count):
        visits = 1.0
        for axis in range(y):
            visits *= boxes[axis, _HIGH, wall] - boxes[axis, _LOW, wall] + 1
        work += visits * (_VISIT + _CLIP * (boxes[y, _HIGH, wall] - boxes[y, _LOW, wall]))
    return work + lines * (_FILTER * count + _VISIT + _ROW * (box[_HIGH, y] - box[_LOW, y]))


@inlined
def _slack(plane: Array, at: Array, axes: int) -> float:
    slack = -plane[len(at)]
    for axis in range(axes):
        slack -= plane[axis] * at[axis]
    return slack


@terse
def _find_near(walls: _Walls, count: int) -> tuple[int, int, int]:
    """List the walls at the line. Return their number, and the first and last row of any."""
    boxes, at, y = walls.boxes, walls.box[_AT], len(walls.box[0]) - 2
    found, first, last = 0, walls.box[_HIGH, y] + 1, walls.box[_LOW, y] - 1
    for block in range(0, count, 64):
        bits = covering(boxes, block, min(64, count - block), at, y)
        while bits:
            wall, bits = unsigned(block + lowest_bit(bits)), bits & (bits - np.uint64(1))
            walls.near[unsigned(found)] = wall
            walls.slacks[unsigned(found)] = _slack(walls.planes[wall], at, y)
            found, first, last = (
                found + 1,
                min(first, boxes[y, _LOW, wall]),
                max(last, boxes[y, _HIGH, wall]),
            )
    return found, first, last


@helper
def _clip_long(ends: Array, slack: float, step: float, slope: float) -> None:
    for i in range(len(ends)):
        end = (slack - step * np.int32(i)) / slope
        ends[i] = end if end < ends[i] else ends[i]


@terse
def _clip_line(walls: _Walls, near: int, first: int, last: int) -> None:
    y, tops, bottoms = len(walls.box[0]) - 2, walls.ends[0], walls.ends[1]
    for i in range(last - first + 1):
        tops[i], bottoms[i] = walls.box[_HIGH, y + 1], -walls.box[_LOW, y + 1]
    for k in range(near):
        wall = unsigned(walls.near[k])
        step, slope = walls.planes[wall, y], walls.planes[wall, y + 1]
        low, high = walls.boxes[y, _LOW, wall], walls.boxes[y, _HIGH, wall]
        if slope and low <= high:
            ends, slack = (
                walls.ends[int(slope < 0), low - first : high - first + 1],
                walls.slacks[k] - step * low,
            )
            if len(ends) >= 16:  # in vectors, which would only slow short ones
                _clip_long(ends, slack, step, abs(slope))
            else:
                for i in range(len(ends)):
                    ends[i] = min(ends[i], (slack - step * i) / abs(slope))
    for i in range(last - first + 1):
        tops[i], bottoms[i] = np.floor(tops[i]), np.floor(bottoms[i])


@terse
def _trim(walls: _Walls, near: int, first: int, row: int, stop: int, way: int) -> int:
    """Return the first row on the way whose highest point is inside all near walls, or `stop`."""
    y, k = len(walls.box[0]) - 2, 0
    while row != stop:
        top, passed = walls.ends[0, unsigned(row - first)], 0
        if top + walls.ends[1, unsigned(row - first)] >= 0:
            while passed < near:  # from the wall that the last row failed
                plane = walls.planes[unsigned(walls.near[unsigned(k)])]
                if plane[y] * row + plane[y + 1] * top > walls.slacks[unsigned(k)]:
                    break
                passed, k = passed + 1, k + 1 if k + 1 < near else 0
            if passed == near:
                break
        row += way
    return row


@terse
def _sweep_line(
    walls: _Walls, count: int, origin: Array, how: Sweeping, tally: Tally, found: int
) -> tuple[int, int]:
    """Return the line's number of points, and the number of runs with its own."""
    at, y, shift = walls.box[_AT], len(walls.box[0]) - 2, int(how.halves)
    near, first, last = _find_near(walls, count)
    if first > last:
        return 0, found
    _clip_line(walls, near, first, last)
    start = _trim(walls, near, first, first, last + 1, 1)
    if start > last:
        return 0, found
    if y > 1:  # the line can miss the hull, and then the near walls do not tell
        at[y], at[y + 1] = start, int(walls.ends[0, start - first])
        for wall in range(count):
            if _slack(walls.planes[wall], at, y + 2) < 0:
                return 0, found
    total = 0
    for row in range(start, _trim(walls, near, first, last, start, -1) + 1):
        top, bottom = (
            int(walls.ends[0, unsigned(row - first)]),
            -int(walls.ends[1, unsigned(row - first)]),
        )
        total += max(top - bottom + 1, 0)
        if how.lists and bottom <= top:
            if found < len(tally.runs):
                at[y] = row
                for axis in range(y + 1):
                    tally.runs[found, axis] = at[axis] + (origin[axis] >> shift)
                level = origin[y + 1] >> shift
                tally.runs[found, y + 1], tally.runs[found, y + 2] = bottom + level, top + level
            found += 1
    return total, found


@inlined
def _next_line(box: Array) -> bool:
    for axis in range(box.shape[1] - 3, -1, -1):
        box[_AT, axis] += 1
        if box[_AT, axis] <= box[_HIGH, axis]:
            return True
        box[_AT, axis] = box[_LOW, axis]
    return False


@terse
def _lattice_area(points: Array, a: int, b: int, origin: int) -> int:
    """Return twice the area of a triangle in its own lattice: the common divisor of its minors."""
    divisor = 0
    for i in range(points.shape[1] - 1):
        for j in range(i):
            p, q = points[a, i] - points[origin, i], points[a, j] - points[origin, j]
            r, s = points[b, i] - points[origin, i], points[b, j] - points[origin, j]
            divisor = gcd(divisor, int(p) * int(s) - int(q) * int(r))
    return divisor


@terse
def _by_pick(record: Record, number: int, is_strict: bool) -> int:
    """Count a hull of up to two dimensions. Its reach is under 2^29, so areas are under 2^61."""
    own, start = record.layout.sets[number], record.layout.offsets[number]
    points, is_vertex = record.layout.near[start:], record.is_vertex[start:]
    twice_area, boundary, a, b, size = 0, 0, -1, -1, record.layout.reaches.shape[1]
    for facet in range(own[FIRST_FACET], own[END_FACET]):
        for at in range(record.starts[facet], record.starts[facet + 1]):
            if is_vertex[record.members[at]]:
                a, b = b, int(record.members[at])
        if a >= 0:  # an edge's two ends, or a segment's from its two facets
            length = 0
            for axis in range(size - 1):
                length = gcd(length, int(points[a, axis] - points[b, axis]))
            twice_area += _lattice_area(points[:, :size], a, b, 0)
            boundary, a, b = boundary + length, -1, -1
    if own[RANK] == 2:
        return boundary - 1 if is_strict else boundary + 1
    return (twice_area - boundary if is_strict else twice_area + boundary) // 2 + 1


@helper
def _sweep_set(record: Record, number: int, how: Sweeping, walls: _Walls, tally: Tally) -> float:
    """Fill a set's tally, and return the work."""
    own, box, reach = record.layout.sets[number], walls.box, record.layout.reaches[number]
    found = tally.ends[number + 1] = tally.ends[number]
    tally.counts[number], tally.statuses[number] = 0, own[STATUS]
    if own[STATUS] != DONE or own[RANK] == 0:
        return 0.0
    widest, cells = 0.0, 1.0
    for axis in range(len(reach) - 1):
        widest, cells = max(widest, reach[axis]), cells * (2 * reach[axis] + 1)
    if own[RANK] <= 3 and widest < 2**29 and not (how.lists or how.halves):
        tally.counts[number] = _by_pick(record, number, how.is_strict)
        return 0.0
    if (
        len(reach) == own[RANK] == 4
        and not how.is_strict
        and shade(record, number, how, walls.ends, tally)
    ):
        return _ROW * cells / (2 * reach[2] + 1)
    count = _load_walls(record, number, how, walls) if cells < 2.0**61 and widest < 2.0**52 else 0
    y, work = len(reach) - 3, _estimate(walls, count) if count else 0.0
    is_long = box[_HIGH, y] - box[_LOW, y] >= walls.ends.shape[1]
    if not count or is_long or work > min(how.budget + how.per_facet * count, _MOST_WORK):
        tally.statuses[number] = COSTLY if count else WIDE
        return 0.0
    has_lines = True
    for axis in range(len(reach) - 1):
        box[_AT, axis], has_lines = (
            box[_LOW, axis],
            has_lines and box[_LOW, axis] <= box[_HIGH, axis],
        )
    while has_lines:
        total, found = _sweep_line(walls, count, record.layout.origins[number], how, tally, found)
        tally.counts[number] += total
        has_lines = _next_line(box)
    tally.ends[number + 1] = found
    return work


@helper
def _sweep_each(record: Record, how: Sweeping, walls: _Walls, tally: Tally, number: int) -> int:
    work = 0.0
    while number < len(tally.counts) and work <= SLICE:
        number, work = number + 1, work + _sweep_set(record, number, how, walls, tally)
    return number


@stage
def sweep_from(record: Record, how: Sweeping, tally: Tally, first: int) -> int:
    """Sweep the sets from `first` on for a slice of work, and return the next."""
    sets, dimension, count, length = record.layout.sets, len(record.planes.reach) - 1, 0, 0.0
    for number in range(first, len(sets)):
        if sets[number, RANK]:  # under d + 1 equations are two walls each
            count = max(count, sets[number, END_FACET] - sets[number, FIRST_FACET] + dimension)
            sides = (
                2 * record.layout.reaches[number, 0] + 1,
                2 * record.layout.reaches[number, -3] + 1,
            )
            length = max(length, min(sides[1], _LONGEST_LINE))
            if dimension == 3 and sides[0] * sides[1] <= MOST_SHADED:
                length = max(length, sides[0] * sides[1])
    walls = _Walls(
        np.empty((count, dimension + 1)),
        np.empty((dimension, 2, count), np.int64),
        np.zeros((_BOX_LINES, dimension), np.int64),
        np.empty(count, np.int64),
        np.empty(count),
        np.empty((2, int(length))),
    )
    return _sweep_each(record, how, walls, tally, first)


sweep_boxes = Kernel(sweep_from)
