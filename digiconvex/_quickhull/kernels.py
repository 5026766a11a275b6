"""The steps of Algorithm 1, on two columns whose type holds any difference of their values.

The partial hull runs counter-clockwise, and edge i leaves vertices[i]. The columns are cut into
pieces that threads can take apart. A piece's points beyond edge i are those from
spans[piece, i, 0] up to spans[piece, i, 1], and the two ends of their farthest line are its entries
of lines[0 or 1, i], or the edge's own start if it has none.
"""

import numpy as np

from .._runtime.intrinsics.integers import height_over, lowest_bit, word
from .._runtime.intrinsics.simd import LANES, cell_bits, pack
from .._runtime.kernel import Array, Kernel, ReadOnly, helper, inlined, unsigned

Point = tuple[int, int]
_ONE = np.uint64(1)
_STRETCH = 1024


@Kernel
def load_columns(points: ReadOnly, x0: int, y0: int, x: Array, y: Array) -> tuple[Point, Point]:
    """Copy the points, less (x0, y0) and wrapped to the columns' size; return their own box."""
    left = right = points[0, 0]
    low = high = points[0, 1]
    if points.shape[1] == 2:  # always, but it tells the compiler the stride
        for i in range(len(points)):
            u, v = points[i, 0], points[i, 1]
            left = min(left, u)
            right = max(right, u)
            low = min(low, v)
            high = max(high, v)
            x[i] = x.dtype.type(word(u) - word(x0))
            y[i] = y.dtype.type(word(v) - word(y0))
    return (int(left), int(low)), (int(right), int(high))


@helper
def _greatest_height(x: Array, y: Array, a: Point, b: Point) -> tuple[int, int, int]:
    """Return the greatest height over ab, and a span that holds all its points."""
    top = height_over(x, a, b, x[0], y[0])
    start = stop = 0
    for offset in range(0, len(x), _STRETCH):
        us, vs = x[offset : offset + _STRETCH], y[offset : offset + _STRETCH]
        best = height_over(x, a, b, us[0], vs[0])
        for i in range(len(us)):
            height = height_over(x, a, b, us[i], vs[i])
            best = height if height > best else best
        if best > top:
            top = best
            start = offset
        if best == top:
            stop = offset + len(us)
    return top, start, stop


@helper
def _farthest_line(x: Array, y: Array, a: Point, b: Point) -> tuple[Point, Point]:
    """Return the first and last point on the line farthest to the right of ab."""
    top, start, stop = _greatest_height(x, y, a, b)
    low = (x[0], y[0])
    high = (x[0], y[0])
    met = False
    for offset in range(start, stop, 64):
        us, vs = x[offset : offset + 64], y[offset : offset + 64]
        tied = np.uint64(0)
        for i in range(len(us)):
            tied |= np.uint64(height_over(x, a, b, us[i], vs[i]) == top) << np.uint64(i)
        while tied:
            point = (us[lowest_bit(tied)], vs[lowest_bit(tied)])
            low = low if met and low < point else point
            high = high if met and high > point else point
            met = True
            tied = tied & (tied - _ONE)
    return (low, high) if b > a else (high, low)


@helper
def _pack_beyond(x: Array, y: Array, a: Point, b: Point, flags: Array, out: Array) -> int:
    """Copy the points to the right of ab into the two lines of `out`; return their number."""
    level = height_over(x, a, b, a[0], a[1])
    found = 0
    for i in range(len(x)):
        flags[i] = height_over(x, a, b, x[i], y[i]) > level
    for offset in range(0, len(x), 64):
        bits = cell_bits(flags, offset) & (~np.uint64(0) >> np.uint64(max(offset + 64 - len(x), 0)))
        if not bits:
            continue
        for group in range(offset, min(offset + 64, len(x)), LANES):
            pack(x, group, bits, out[0], found)
            found = pack(y, group, bits, out[1], found)
            bits = bits >> np.uint64(LANES)
    return found


@helper
def _copy(source: Array, count: int, target: Array) -> None:
    for i in range(count):
        target[i] = source[i]


@helper
def _partition(
    x: Array, y: Array, a: Point, p: Point, q: Point, b: Point, scratch: tuple
) -> tuple[int, int]:
    """Move the points beyond ap to the front, then those beyond qb; return where each lot ends.

    No point is beyond both, as it would be beyond the line pq. So no write passes the stretch read.
    """
    flags, buffer = scratch
    middle = kept = 0
    for offset in range(0, len(x), _STRETCH):
        us, vs = x[offset : offset + _STRETCH], y[offset : offset + _STRETCH]
        early = _pack_beyond(us, vs, a, p, flags, buffer[0])
        late = _pack_beyond(us, vs, q, b, flags, buffer[1])
        displaced = min(early, kept - middle)  # these are in the way, and go to the back
        for axis, column in enumerate((x, y)):
            _copy(column[middle:], displaced, column[kept + early - displaced :])
            _copy(buffer[0, axis], early, column[middle:])
            _copy(buffer[1, axis], late, column[kept + early :])
        middle = middle + early
        kept = kept + early + late
    return middle, kept


@inlined
def _vertex(vertices: Array, i: int) -> Point:
    at = unsigned(i if i < len(vertices) else 0)
    return vertices[at, 0], vertices[at, 1]


@inlined
def _note_line(lines: Array, edge: int, piece: int, ends: tuple[Point, Point]) -> None:
    lines[0, edge, 2 * piece], lines[1, edge, 2 * piece] = ends[0]
    lines[0, edge, 2 * piece + 1], lines[1, edge, 2 * piece + 1] = ends[1]


@helper
def _outer_row(x: Array, y: Array, is_top: bool) -> tuple[Point, Point]:
    zero = x.dtype.type(0)
    one = x.dtype.type(1)
    a, b = ((one, zero), (zero, zero)) if is_top else ((zero, zero), (one, zero))
    return _farthest_line(x, y, a, b)


@Kernel
def find_outer_rows(x: Array, y: Array, piece: int, lines: Array) -> None:
    """Note one piece's bottom and top rows as the lines of two edges."""
    for edge in range(2):
        _note_line(lines, edge, piece, _outer_row(x, y, edge == 1))


@Kernel
def split(rows: Array) -> tuple[Array, Array]:
    """Return vertices and lines from which a step makes the first split into left and right.

    The vertices are the bottom row's ends, and the edge all the way round has the top row.
    """
    left, right = _outer_row(rows[0, 0], rows[1, 0], is_top=False)
    top = _outer_row(rows[0, 1], rows[1, 1], is_top=True)
    count = 1 + (left != right)
    vertices = np.empty((count, 2), rows.dtype)
    lines = np.empty((2, count, 2), rows.dtype)
    vertices[0, 0], vertices[0, 1] = right
    vertices[-1, 0], vertices[-1, 1] = left
    _note_line(lines, count - 1, 0, (left, left))
    _note_line(lines, 0, 0, top)
    return vertices, lines


@helper
def _grow(vertices: Array, lines: Array, grown: Array, firsts: Array) -> None:
    """Push every edge out to its farthest line. Edge i becomes those from firsts[i] on."""
    count = 0
    for i in range(len(vertices)):
        a, b = _vertex(vertices, i), _vertex(vertices, i + 1)
        p, q = _farthest_line(lines[0, i], lines[1, i], a, b)
        firsts[i] = count
        grown[count, 0], grown[count, 1] = a
        count += 1
        if p != a:
            grown[count, 0], grown[count, 1] = p
            count += 1
        if q != p and q != b:
            grown[count, 0], grown[count, 1] = q
            count += 1
    firsts[len(vertices)] = count


@helper
def _cut(
    x: Array, y: Array, grown: Array, firsts: Array, spans: Array, scratch: tuple, new_spans: Array
) -> int:
    """Share out one piece's points among the new edges; return how many are kept."""
    left = 0
    for i in range(len(spans)):
        start, stop = spans[i, 0], spans[i, 1]
        first = firsts[i]
        last = firsts[i + 1] - 1
        if start < stop and first < last:
            a, p = _vertex(grown, first), _vertex(grown, first + 1)
            q, b = _vertex(grown, last), _vertex(grown, last + 1)
            middle, kept = _partition(x[start:stop], y[start:stop], a, p, q, b, scratch)
            new_spans[first, 0] = start
            new_spans[first, 1] = start + middle
            new_spans[last, 0] = start + middle
            new_spans[last, 1] = start + kept
            left += kept
    return left


@helper
def _search(x: Array, y: Array, vertices: Array, spans: Array, piece: int, lines: Array) -> None:
    for i in range(len(vertices)):
        a = _vertex(vertices, i)
        start = spans[i, 0]
        stop = spans[i, 1]
        ends = a, a
        if start < stop:
            ends = _farthest_line(x[start:stop], y[start:stop], a, _vertex(vertices, i + 1))
        _note_line(lines, i, piece, ends)


@Kernel
def take_steps(
    x: Array, y: Array, vertices: Array, spans: Array, lines: Array, before: int, most: int
) -> tuple[Array, Array, Array, int, int]:
    """Take up to `most` steps on some pieces, given the lines of all. For several, it needs all.

    Stop when no point is left or a step keeps over half of those before. Return the vertices, the
    pieces' spans and lines, and the points left after the last step and before it.
    """
    # A flag for each point of a stretch; and for two lots, a stretch and what `pack` may overwrite.
    scratch = np.zeros(_STRETCH, np.bool_), np.empty((2, 2, _STRETCH + LANES), x.dtype)
    while True:
        # An edge gains at most the two ends of its farthest line.
        grown = np.empty((3 * len(vertices), 2), x.dtype)
        firsts = np.empty(len(vertices) + 1, np.int64)
        _grow(vertices, lines, grown, firsts)
        vertices = grown[: firsts[-1]]
        left = 0
        most = most - 1
        new_spans = np.zeros((len(spans), len(vertices), 2), np.int64)
        lines = np.empty((2, len(vertices), 2 * len(spans)), x.dtype)
        for piece in range(len(spans)):  # each is searched while it is still in the cache
            left += _cut(x, y, vertices, firsts, spans[piece], scratch, new_spans[piece])
            _search(x, y, vertices, new_spans[piece], piece, lines)
        if not (most and 0 < 2 * left <= before):
            return vertices, new_spans, lines, left, before
        spans = new_spans
        before = left
