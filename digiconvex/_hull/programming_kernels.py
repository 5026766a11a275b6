"""The simplex method: a walk from simplex to simplex along a ray.

With rows of size s, planes 0 to s − 1 are the facets of the simplex at hand, plane s is spare, and
the s after it are those of the first simplex. The ray starts at row 0 of `rays`, inside that.
"""

import numpy as np

from .._exact import limbs
from .._exact.hyperplane_kernels import (
    ERROR,
    Planes,
    Rows,
    copy_plane,
    fill_limbs,
    height,
    settle,
    take_work,
    turn,
)
from .._exact.simplex_kernels import pivot
from .._runtime.intrinsics.vectors import dot
from .._runtime.kernel import SLICE, Array, Kernel, helper
from .._runtime.status import PAUSED

_CORNER = 1  # the row of `rays` that is scratch; the queries follow
FIRST_QUERY = 2
_INSIDE = -1


@helper
def _exits_sooner(planes: Planes, a: int, b: int, rays: Rows, query: int) -> bool:
    """Compare where the ray crosses two planes, nudging its start lexicographically on a tie."""
    near, spare = planes.near, len(planes.reach)
    depth_a, rise_a = dot(near, a, rays.near, 0), dot(near, a, rays.near, query)
    depth_b, rise_b = dot(near, b, rays.near, 0), dot(near, b, rays.near, query)
    size_a, size_b = abs(depth_a) + abs(rise_a), abs(depth_b) + abs(rise_b)
    error_a, error_b = near[a, ERROR] + size_a * 2.0**-51, near[b, ERROR] + size_b * 2.0**-51
    order = depth_a * rise_b - depth_b * rise_a
    # Each factor is off by its plane's error, and the products and their difference by 2^-52 of
    # size_a·size_b, which the 2^-51 above covers. A product that overflowed proves nothing.
    if np.inf > abs(order) > 2 * (error_a * (size_b + error_b) + error_b * (size_a + error_a)):
        return order > 0
    turn(planes, a, b, rays, query, spare)
    order = height(planes, spare, rays, 0)
    wide = planes.limbs
    fill_limbs(planes, spare, rays)
    for j in range(spare):
        order = order if order else limbs.sign(wide.planes[spare, j])
    return order > 0


@helper
def _beyond(planes: Planes, plane: int, rows: Rows) -> int:
    """Return a row beyond a plane, about the farthest, or -1."""
    best, farthest = -np.inf, 0
    for row in range(len(rows.near)):
        estimate = dot(planes.near, plane, rows.near, row)
        if estimate > best:
            best, farthest = estimate, row
    if best > planes.near[plane, ERROR]:
        return farthest
    best, farthest = 0.0, -1
    for row in range(len(rows.near) if planes.near[plane, ERROR] else 0):
        distance = height(planes, plane, rows, row)
        if distance > best:
            best, farthest = distance, row
    return farthest


@helper
def _corner_beyond(planes: Planes, plane: int, rows: Rows, rays: Rows, pad: int) -> bool:
    """Set the scratch ray to a corner beyond a plane of some row's cube, if there is one."""
    wide = planes.limbs
    spare, one = len(planes.reach), wide.minors[0]
    copy_plane(planes, plane, planes, spare)
    if pad:
        fill_limbs(planes, spare, rows)
        entries = wide.planes[spare]
        for j in range(spare - 1):
            limbs.add_multiple(entries[spare - 1], entries[j], pad * limbs.sign(entries[j]))
        settle(planes, spare)
    row = _beyond(planes, spare, rows)
    limbs.assign(one, 1)
    for j in range(spare if row >= 0 else 0):
        entry = rays.exact[_CORNER, j]
        limbs.copy(entry, rows.exact[row, j])
        rays.near[_CORNER, j] = rows.near[row, j]
        if pad and j < spare - 1:
            limbs.add_multiple(entry, one, pad if limbs.sign(wide.planes[spare, j]) > 0 else -pad)
            rays.near[_CORNER, j] = limbs.approximate(entry, wide.shifts[j])
    return row >= 0


@helper
def _walk(planes: Planes, rows: Rows, pad: int, rays: Rows, query: int) -> tuple[int, int]:
    """Follow the ray on towards a query. Return the plane that it leaves the hull by, and the work.

    The hull is that of the rows, each grown to a cube of half-side `pad`. The plane can also be
    _INSIDE or, after a slice of work, PAUSED.
    """
    size, work = len(planes.reach), 0
    while work <= SLICE:
        door = _INSIDE
        for plane in range(size):
            if height(planes, plane, rays, query) > 0:  # noqa: SIM102
                if door == _INSIDE or _exits_sooner(planes, plane, door, rays, query):
                    door = plane
        work += len(rows.near) * size // 3 + 15 * size * size + take_work(planes)
        if door == _INSIDE or not _corner_beyond(planes, door, rows, rays, pad):
            return door, work
        pivot(planes, size, door, rays, _CORNER)
    return PAUSED, work


@Kernel
def locate(
    planes: Planes, rows: Rows, pad: int, rays: Rows, inside: Array, cuts: Array, resumes: bool
) -> tuple[int, int]:
    """Mark the queries inside, and give the others a facet that cuts them off, in limbs.

    Stop after a slice of work; return the number of queries done, and of products. If that is no
    query, a call that `resumes` goes on with the walk to the first.
    """
    wide = planes.limbs
    size, work = len(planes.reach), 0
    for i in range(len(inside)):
        if work > SLICE:
            return i, work
        if i > 0 or not resumes:
            for plane in range(size):
                copy_plane(planes, size + 1 + plane, planes, plane)
        door, spent = _walk(planes, rows, pad, rays, FIRST_QUERY + i)
        work += spent
        if door == PAUSED:
            return i, work
        inside[i], door = door == _INSIDE, max(door, 0)
        fill_limbs(planes, door, rows)
        for j in range(size):
            limbs.copy(cuts[i, j], wide.planes[door, j])
    return len(inside), work
