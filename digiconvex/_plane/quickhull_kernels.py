"""The steps of Algorithm 1, on two columns of non-negative coordinates.

The partial hull runs counter-clockwise. Edge i leaves vertices[i], and the points beyond it are
those from spans[i, 0] up to spans[i, 1].
"""

import numpy as np

from .._lattice.integers import height_over, lowest_bit, word
from .._lattice.vectors import LANES, pack
from .._runtime.kernel import WIDE, AnyLayout, Array, Kernel, ReadOnly, allocating, helper, unsigned
from .polygon_kernels import pick

Point = tuple[int, int]
_ONE = np.uint64(1)
_BLOCK = 1024


@Kernel
def load_columns(points: ReadOnly, low_x: int, low_y: int, x: Array, y: Array) -> None:
    if points.shape[1] == 2:  # always, but it tells the compiler the stride
        for i in range(len(points)):
            x[i] = word(points[i, 0]) - word(low_x)
            y[i] = word(points[i, 1]) - word(low_y)


@helper
def _top_blocks(x: Array, y: Array, a: Point, b: Point) -> tuple[int, int, int]:
    """Return the greatest height over ab, and a span that holds all its points."""
    top = height_over(x, a, b, x[0], y[0])
    start = stop = 0
    for block in range(0, len(x), _BLOCK):
        us, vs = x[block : block + _BLOCK], y[block : block + _BLOCK]
        best = height_over(x, a, b, us[0], vs[0])
        for i in range(len(us)):
            height = height_over(x, a, b, us[i], vs[i])
            best = height if height > best else best
        if best > top:
            top, start = best, block
        if best == top:
            stop = block + len(us)
    return top, start, stop


@helper
def _farthest_line(x: Array, y: Array, a: Point, b: Point) -> tuple[Point, Point]:
    """Return the first and last point on the line farthest to the right of ab."""
    top, start, stop = _top_blocks(x, y, a, b)
    low, high, met = (x[0], y[0]), (x[0], y[0]), False
    for block in range(start, stop, 64):
        us, vs = x[block : block + 64], y[block : block + 64]
        tied = np.uint64(0)
        for i in range(len(us)):
            tied |= np.uint64(height_over(x, a, b, us[i], vs[i]) == top) << np.uint64(i)
        while tied:
            point = (us[lowest_bit(tied)], vs[lowest_bit(tied)])
            low, high = (
                low if met and low < point else point,
                high if met and high > point else point,
            )
            met = True
            tied &= tied - _ONE
    return (low, high) if b > a else (high, low)


@helper
def _pack_beyond(x: Array, y: Array, a: Point, b: Point, out: Array) -> int:
    """Copy the points to the right of ab into the two lines of `out`; return their number."""
    level, found = height_over(x, a, b, a[0], a[1]), 0
    for block in range(0, len(x), 64):
        us, vs, bits = x[block:], y[block:], np.uint64(0)
        for i in range(min(64, len(us))):
            bits |= np.uint64(height_over(x, a, b, us[i], vs[i]) > level) << np.uint64(i)
        for group in range(0, min(64, len(us)) if bits else 0, LANES):
            pack(us, group, bits >> np.uint64(group), out[0], found)
            found = pack(vs, group, bits >> np.uint64(group), out[1], found)
    return found


@helper
def _copy(source: Array, count: int, target: Array) -> None:
    for i in range(count):
        target[i] = source[i]


@helper
def _partition(
    x: Array, y: Array, a: Point, p: Point, q: Point, b: Point, buffer: Array
) -> tuple[int, int]:
    """Move the points beyond ap to the front, then those beyond qb; return where each lot ends.

    No point is beyond both, as it would be beyond the line pq. So no write passes the block read.
    """
    middle = kept = 0
    for block in range(0, len(x), _BLOCK):
        us, vs = x[block : block + _BLOCK], y[block : block + _BLOCK]
        early, late = _pack_beyond(us, vs, a, p, buffer[0]), _pack_beyond(us, vs, q, b, buffer[1])
        displaced = min(early, kept - middle)  # these make room by going to the back
        for axis, column in enumerate((x, y)):
            _copy(column[middle:], displaced, column[kept + early - displaced :])
            _copy(buffer[0, axis], early, column[middle:])
            _copy(buffer[1, axis], late, column[kept + early :])
        middle, kept = middle + early, kept + early + late
    return middle, kept


@helper
def _add_edge(vertices: Array, spans: Array, i: int, a: Point, start: int, stop: int) -> int:
    vertices[i, 0], vertices[i, 1] = a
    spans[i, 0], spans[i, 1] = start, stop
    return i + 1


@helper
def _split(x: Array, y: Array, buffer: Array, vertices: Array, spans: Array) -> int:
    """Start from the ends of the bottom and top rows; return the number of vertices."""
    vertices[0, 0], vertices[0, 1] = 0, 1  # which gives both the columns' type
    left, right = (vertices[0, 0], vertices[0, 0]), (vertices[0, 1], vertices[0, 0])
    bottom_left, bottom_right = _farthest_line(x, y, left, right)
    top_right, top_left = _farthest_line(x, y, right, left)
    middle, kept = _partition(x, y, bottom_right, top_right, top_left, bottom_left, buffer)
    count = _add_edge(vertices, spans, 0, bottom_right, 0, middle)
    if top_right != top_left and top_right != bottom_right:
        count = _add_edge(vertices, spans, count, top_right, 0, 0)
    if top_left != bottom_right:
        count = _add_edge(vertices, spans, count, top_left, middle, kept)
    if bottom_left != bottom_right and bottom_left != top_left:
        count = _add_edge(vertices, spans, count, bottom_left, 0, 0)
    return count


@helper
def _step(
    x: Array, y: Array, buffer: Array, vertices: Array, spans: Array, grown: Array, new_spans: Array
) -> int:
    """Push every edge out to its farthest line; return the new number of vertices."""
    count = 0
    for i in range(len(vertices)):
        following = (i + 1) % len(vertices)
        a = (vertices[i, 0], vertices[i, 1])
        b = (vertices[following, 0], vertices[following, 1])
        start, stop = spans[i, 0], spans[i, 1]
        if start == stop:
            count = _add_edge(grown, new_spans, count, a, 0, 0)
            continue
        p, q = _farthest_line(x[start:stop], y[start:stop], a, b)
        middle, kept = _partition(x[start:stop], y[start:stop], a, p, q, b, buffer)
        count = _add_edge(grown, new_spans, count, a, start, start + middle)
        if p != q:
            count = _add_edge(grown, new_spans, count, p, 0, 0)
        count = _add_edge(grown, new_spans, count, q, start + middle, start + kept)
    return count


@allocating
def _advance(
    x: Array, y: Array, vertices: Array, spans: Array, most: int
) -> tuple[Array, Array, int]:
    """Take up to `most` steps, after the first split if there are no vertices yet.

    Stop when no point is left or a step keeps over half. Return the hull and the points left.
    """
    buffer = np.empty((2, 2, _BLOCK + LANES), x.dtype)  # a block, and what `pack` may overwrite
    if not len(vertices):
        vertices, spans = np.empty((4, 2), x.dtype), np.empty((4, 2), np.int64)
        count = _split(x, y, buffer, vertices, spans)
        vertices, spans = vertices[:count], spans[:count]
    before = 2 * len(x)
    while True:
        left = 0
        for i in range(len(spans)):
            left += spans[i, 1] - spans[i, 0]
        if not (most and 0 < 2 * left <= before):
            return vertices, spans, left
        room = 3 * len(spans)  # an edge gains at most the two ends of its farthest line
        grown, new_spans = np.empty((room, 2), x.dtype), np.empty((room, 2), np.int64)
        count = _step(x, y, buffer, vertices, spans, grown, new_spans)
        vertices, spans, before, most = grown[:count], new_spans[:count], left, most - 1


advance = Kernel(_advance)


@Kernel
def decide_compact(points: AnyLayout, cells_per_point: int) -> int:
    """Run all of Algorithm 1 on points that nearly fill their box. Return 1 if convex, else 0.

    Return WIDE if the box is larger than that, or if repeats may be what stalled it.
    """
    left = right = points[0, 0]
    low = high = points[0, 1]
    for i in range(len(points)):
        u, v = points[i, 0], points[i, 1]
        left, right = u if u < left else left, u if u > right else right
        low, high = v if v < low else low, v if v > high else high
    most = cells_per_point * len(points)
    if (right >> 2) - (left >> 2) > most or (high >> 2) - (low >> 2) > most:
        return WIDE
    height = high - low + 1
    if (right - left + 1) * height > most:
        return WIDE
    x, y = np.empty(len(points), np.int32), np.empty(len(points), np.int32)
    # A flag for each cell of the box, from whose corner the points are measured.
    seen, size = np.zeros((right - left + 1) * height, np.uint8), 0
    for i in range(len(points)):
        x[i], y[i] = points[i, 0] - left, points[i, 1] - low
        cell = unsigned(x[i] * height + y[i])
        size, seen[cell] = size + 1 - int(seen[cell]), 1
    vertices, _, outside = _advance(
        x, y, np.empty((0, 2), np.int32), np.empty((0, 2), np.int64), 64
    )
    if outside:
        return 0 if size == len(points) else WIDE
    corners = np.empty(len(vertices), np.int64)
    for i in range(len(corners)):
        corners[i] = i
    twice_area, boundary = pick(vertices, corners, len(corners))
    return int((twice_area + boundary) // 2 + 1 == size)
