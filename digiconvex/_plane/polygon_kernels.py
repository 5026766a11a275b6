"""The hull of sorted points in the plane, and Pick's formula."""

from math import gcd

from .._lattice.integers import height_over
from .._runtime.kernel import Array, Kernel, helper


@helper
def chain(points: Array, size: int, corners: Array) -> int:
    """Index the vertices of `size` sorted points counter-clockwise; return how many there are.

    `corners` needs room for 2·size indices. Repeated points are welcome.
    """
    if points[0, 0] == points[size - 1, 0] and points[0, 1] == points[size - 1, 1]:
        corners[0] = corners[1] = 0
        return 1
    count, floor = 0, 1
    for visit in range(2 * size - 1):
        i = min(visit, 2 * size - 2 - visit)  # out along the lower hull, back along the upper
        if visit == size:
            floor = count
        while count > floor:
            a, b = corners[count - 2], corners[count - 1]
            p, q = (points[a, 0], points[a, 1]), (points[i, 0], points[i, 1])
            if height_over(points, p, q, points[b, 0], points[b, 1]) > height_over(
                points, p, q, *p
            ):
                break
            count -= 1
        corners[count] = i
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
        x, y = points[a, 0] - points[corners[0], 0], points[a, 1] - points[corners[0], 1]
        dx, dy = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
        twice_area += x * dy - y * dx
        boundary += gcd(dx, dy)
    return twice_area, boundary


find_corners = Kernel(chain)
measure = Kernel(pick)
