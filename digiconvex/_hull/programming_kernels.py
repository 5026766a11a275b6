"""The simplex method: a walk from simplex to simplex along a ray."""

from .._lattice.integers import cross, widen
from .._lattice.simplex_kernels import height, pivot
from .._runtime.kernel import WIDE, Array, Kernel, helper

OUTSIDE, INSIDE = 0, 1


@helper
def _exits_sooner(planes: Array, a: int, b: int, ray: Array) -> bool:
    """Compare where the ray crosses two planes, nudging its start lexicographically on a tie."""
    rise_a, rise_b = height(planes, a, ray, 1), height(planes, b, ray, 1)
    order = cross(height(planes, a, ray, 0), rise_b, height(planes, b, ray, 0), rise_a)
    for j in range(ray.shape[1]):
        if order == widen(0):
            order = cross(planes[a, j], rise_b, planes[b, j], rise_a)
    return order > widen(0)


@helper
def _walk(rows: Array, pad: int, start: Array, ray: Array, planes: Array, limits: Array) -> int:
    """Follow the ray from ray[0], inside simplex `start`, to ray[1], from simplex to simplex.

    The hull is that of the rows, each grown to a cube of half-side `pad`; ray[2] is scratch.
    Return INSIDE, WIDE, or OUTSIDE with the facet that the ray leaves by as plane 0.
    """
    size = rows.shape[1]
    for i in range(size):
        for j in range(size):
            planes[i, j] = start[i, j]
    while True:
        door = -1
        for plane in range(size):
            if height(planes, plane, ray, 1) > 0:  # noqa: SIM102
                if door < 0 or _exits_sooner(planes, plane, door, ray):
                    door = plane
        if door < 0:
            return INSIDE
        best, farthest = height(planes, door, rows, 0), 0
        for row in range(len(rows)):
            distance = height(planes, door, rows, row)
            if distance > best:
                best, farthest = distance, row
        for j in range(size - 1):
            ray[2, j] = rows[farthest, j] + (pad if planes[door, j] > 0 else -pad)
        if height(planes, door, ray, 2) == 0:
            for j in range(size):
                planes[0, j] = planes[door, j]
            return OUTSIDE
        if not pivot(planes, size, door, ray, 2, limits):
            return WIDE


@Kernel
def locate(
    part: int,
    parts: int,
    rows: Array,
    pad: int,
    start: Array,
    limits: Array,
    rays: Array,
    planes: Array,
    queries: Array,
    facets: Array,
    statuses: Array,
) -> None:
    """Give each query a status and, when OUTSIDE, a facet that cuts it off.

    Each part has scratch planes, and a ray whose rows start as the centre of `start`, then 1s.
    """
    for i in range(part, len(queries), parts):
        for j in range(rows.shape[1]):
            rays[part, 1, j] = queries[i, j]
        statuses[i] = _walk(rows, pad, start, rays[part], planes[part], limits)
        for j in range(rows.shape[1]):
            facets[i, j] = planes[part, 0, j]
