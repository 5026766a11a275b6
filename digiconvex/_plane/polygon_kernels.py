"""The hull of sorted points in the plane, and Pick's formula."""

from math import gcd

from .._lattice.integers import height_over
from .._runtime.kernel import Array, Kernel, helper, unsigned


@helper
def chain(points: Array, size: int, stride: int, corners: Array) -> int:
    """Index the vertices of `size` sorted points counter-clockwise; return how many there are.

    `corners` needs room for 2·size indices, and ends with the first again. Repeated points are
    welcome. With a stride of 2, the points must be the two ends of each row.
    """
    if points[0, 0] == points[size - 1, 0] and points[0, 1] == points[size - 1, 1]:
        corners[0] = corners[1] = 0
        return 1
    count, floor, turn = 0, 1, size - 1 if stride == 1 else size // 2
    for visit in range(2 * turn + 1):  # out along the lower hull, back along the upper
        i = stride * visit if visit < turn else max(size - 1 - stride * (visit - turn), 0)
        if visit == turn + 1:
            floor = count
        q = points[unsigned(i), 0], points[unsigned(i), 1]
        while count > floor:
            a, b = (
                points[unsigned(corners[unsigned(count - 2)])],
                points[unsigned(corners[unsigned(count - 1)])],
            )
            p = a[0], a[1]
            if height_over(points, p, q, b[0], b[1]) > height_over(points, p, q, *p):
                break
            count -= 1
        corners[unsigned(count)] = i
        count += 1
    return count - 1


@helper
def pick(points: Array, corners: Array, count: int) -> tuple[int, int]:
    """Return twice a polygon's area and the lattice length of its boundary.

    The area of its bounding box must be under 2^61.
    """
    twice_area = boundary = 0
    for i in range(count):
        a, b = corners[i], corners[i + 1 if i + 1 < count else 0]
        x = int(points[a, 0]) - int(points[corners[0], 0])
        y = int(points[a, 1]) - int(points[corners[0], 1])
        dx, dy = int(points[b, 0]) - int(points[a, 0]), int(points[b, 1]) - int(points[a, 1])
        twice_area += x * dy - y * dx
        boundary += gcd(dx, dy)
    return twice_area, boundary


find_corners = Kernel(chain)
measure = Kernel(pick)
