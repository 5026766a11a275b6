"""The steps of Algorithm 1, on two columns of non-negative coordinates.

The partial hull runs counter-clockwise. Edge i leaves vertices[i], and the points beyond it are
those from spans[i, 0] up to spans[i, 1].
"""

import numpy as np

from .integers import cross_like
from .policy import Array, Kernel, helper

Point = tuple[int, int]


@Kernel
def load_columns(points: Array, low_x: int, low_y: int, x: Array, y: Array) -> None:
    if points.shape[1] == 2:  # always, but it tells the compiler the stride
        for i in range(len(points)):
            x[i], y[i] = int(points[i, 0]) - low_x, int(points[i, 1]) - low_y


@helper
def _farthest_line(x: Array, y: Array, dx: int, dy: int) -> tuple[Point, Point]:
    """Return the first and last point on the line farthest to the right of direction (dx, dy)."""
    top = cross_like(x, dy, x[0], dx, y[0])
    right, upper = x[0], y[0]
    for i in range(len(x)):
        height = cross_like(x, dy, x[i], dx, y[i])
        top = height if height > top else top
        right, upper = max(right, x[i]), max(upper, y[i])
    low_x, low_y, high_x, high_y = right, upper, 0, 0
    for i in range(len(x)):
        tied = cross_like(x, dy, x[i], dx, y[i]) == top
        low_x, high_x = min(low_x, x[i] if tied else right), max(high_x, x[i] if tied else 0)
        low_y, high_y = min(low_y, y[i] if tied else upper), max(high_y, y[i] if tied else 0)
    first = (int(low_x) if dx > 0 else int(high_x), int(low_y) if dy > 0 else int(high_y))
    return first, (int(low_x) + int(high_x) - first[0], int(low_y) + int(high_y) - first[1])


@helper
def _partition(x: Array, y: Array, a: Point, p: Point, q: Point, b: Point) -> tuple[int, int]:
    """Move the points beyond ap to the front, then those beyond qb; return where each lot ends."""
    dx, dy, ex, ey = p[0] - a[0], p[1] - a[1], b[0] - q[0], b[1] - q[1]
    first, second = cross_like(x, dy, a[0], dx, a[1]), cross_like(x, ey, b[0], ex, b[1])
    kept = middle = np.uint64(0)
    for i in range(len(x)):
        u, v = x[i], y[i]
        x[kept], y[kept] = u, v
        beyond = (cross_like(x, dy, u, dx, v) > first) | (cross_like(x, ey, u, ex, v) > second)
        kept += np.uint64(beyond)
    for i in range(np.int64(kept)):
        u, v = x[i], y[i]
        x[i], y[i] = x[middle], y[middle]
        x[middle], y[middle] = u, v
        middle += np.uint64(cross_like(x, dy, u, dx, v) > first)
    return np.int64(middle), np.int64(kept)  # type: ignore[return-value]


@helper
def _add_edge(vertices: Array, spans: Array, i: int, a: Point, start: int, stop: int) -> int:
    vertices[i, 0], vertices[i, 1] = a
    spans[i, 0], spans[i, 1] = start, stop
    return i + 1


@Kernel
def split(x: Array, y: Array, vertices: Array, spans: Array) -> int:
    """Start from the ends of the bottom and top rows; return the number of vertices."""
    bottom_left, bottom_right = _farthest_line(x, y, 1, 0)
    top_right, top_left = _farthest_line(x, y, -1, 0)
    middle, kept = _partition(x, y, bottom_right, top_right, top_left, bottom_left)
    count = _add_edge(vertices, spans, 0, bottom_right, 0, middle)
    if top_right != top_left and top_right != bottom_right:
        count = _add_edge(vertices, spans, count, top_right, 0, 0)
    if top_left != bottom_right:
        count = _add_edge(vertices, spans, count, top_left, middle, kept)
    if bottom_left != bottom_right and bottom_left != top_left:
        count = _add_edge(vertices, spans, count, bottom_left, 0, 0)
    return count


@Kernel
def step(x: Array, y: Array, vertices: Array, spans: Array, grown: Array, new_spans: Array) -> int:
    """Push every edge out to its farthest line; return the new number of vertices."""
    count = 0
    for i in range(len(vertices)):
        following = (i + 1) % len(vertices)
        a = (int(vertices[i, 0]), int(vertices[i, 1]))
        b = (int(vertices[following, 0]), int(vertices[following, 1]))
        start, stop = spans[i, 0], spans[i, 1]
        if start == stop:
            count = _add_edge(grown, new_spans, count, a, 0, 0)
            continue
        p, q = _farthest_line(x[start:stop], y[start:stop], b[0] - a[0], b[1] - a[1])
        middle, kept = _partition(x[start:stop], y[start:stop], a, p, q, b)
        count = _add_edge(grown, new_spans, count, a, start, start + middle)
        if p != q:
            count = _add_edge(grown, new_spans, count, p, 0, 0)
        count = _add_edge(grown, new_spans, count, q, start + middle, start + kept)
    return count
