"""The simplex method: a walk from simplex to simplex along a ray.

With vectors of size s, planes 0 to s − 1 are the facets of the simplex at hand, plane s is spare,
and the s after it are those of the first simplex. The ray starts inside that, at `rays[0]`.
"""

import numpy as np

from .._integers import limbs
from .._planes.plane_kernels import (
    ERROR,
    Planes,
    Vectors,
    copy_plane,
    fill_limbs,
    height,
    settle,
    take_work,
    turn,
)
from .._planes.simplex_kernels import pivot
from .._runtime.intrinsics.simd import dot
from .._runtime.kernel import SLICE, Array, Kernel, helper
from .._runtime.status import PAUSED

_CORNER = 1  # the vector of `rays` that is scratch; the queries follow
FIRST_QUERY = 2
_INSIDE = -1


@helper
def _exits_sooner(planes: Planes, a: int, b: int, rays: Vectors, query: int) -> bool:
    """Compare where the ray crosses two planes, nudging its start lexicographically on a tie."""
    floats = planes.floats
    spare = len(planes.reach)
    depth_a = dot(floats, a, rays.floats, 0)
    rise_a = dot(floats, a, rays.floats, query)
    depth_b = dot(floats, b, rays.floats, 0)
    rise_b = dot(floats, b, rays.floats, query)
    size_a = abs(depth_a) + abs(rise_a)
    size_b = abs(depth_b) + abs(rise_b)
    error_a = floats[a, ERROR] + size_a * 2.0**-51
    error_b = floats[b, ERROR] + size_b * 2.0**-51
    order = depth_a * rise_b - depth_b * rise_a
    # Each factor is off by its plane's error, and the products and their difference by 2^-52 of
    # size_a·size_b, which the 2^-51 above covers. A product that overflowed proves nothing.
    if np.inf > abs(order) > 2 * (error_a * (size_b + error_b) + error_b * (size_a + error_a)):
        return order > 0
    turn(planes, a, b, rays, query, spare)
    order = height(planes, spare, rays, 0)
    wide = planes.wide
    fill_limbs(planes, spare, rays)
    for j in range(spare):
        order = order if order else limbs.sign(wide.planes[spare, j])
    return order > 0


@helper
def _beyond(planes: Planes, plane: int, vectors: Vectors) -> int:
    """Return a vector beyond a plane, about the farthest, or -1."""
    best = -np.inf
    farthest = 0
    for vector in range(len(vectors.floats)):
        estimate = dot(planes.floats, plane, vectors.floats, vector)
        if estimate > best:
            best = estimate
            farthest = vector
    if best > planes.floats[plane, ERROR]:
        return farthest
    best = 0.0
    farthest = -1
    if not planes.floats[plane, ERROR]:  # the estimates were exact
        return farthest
    for vector in range(len(vectors.floats)):
        distance = height(planes, plane, vectors, vector)
        if distance > best:
            best = distance
            farthest = vector
    return farthest


@helper
def _corner_beyond(planes: Planes, plane: int, vectors: Vectors, rays: Vectors, pad: int) -> bool:
    """Set the scratch ray to a corner beyond a plane of some vector's cube, if there is one."""
    wide = planes.wide
    spare = len(planes.reach)
    one = wide.minors[0]
    copy_plane(planes, plane, planes, spare)
    if pad:
        fill_limbs(planes, spare, vectors)
        entries = wide.planes[spare]
        for j in range(spare - 1):
            limbs.add_multiple(entries[spare - 1], entries[j], pad * limbs.sign(entries[j]))
        settle(planes, spare)
    vector = _beyond(planes, spare, vectors)
    if vector < 0:
        return False
    limbs.assign(one, 1)
    for j in range(spare):
        entry = rays.limbs[_CORNER, j]
        limbs.copy(entry, vectors.limbs[vector, j])
        rays.floats[_CORNER, j] = vectors.floats[vector, j]
        if pad and j < spare - 1:
            limbs.add_multiple(entry, one, pad if limbs.sign(wide.planes[spare, j]) > 0 else -pad)
            rays.floats[_CORNER, j] = limbs.approximate(entry, wide.shifts[j])
    return True


@helper
def _walk(planes: Planes, vectors: Vectors, pad: int, rays: Vectors, query: int) -> tuple[int, int]:
    """Follow the ray on towards a query. Return the plane that it leaves the hull by, and the work.

    The hull is that of the vectors, each grown to a cube of half-side `pad`. The plane can also be
    _INSIDE or, after a slice of work, PAUSED.
    """
    size = len(planes.reach)
    work = 0
    while work <= SLICE:
        exit_plane = _INSIDE
        for plane in range(size):
            if height(planes, plane, rays, query) > 0:  # noqa: SIM102
                if exit_plane == _INSIDE or _exits_sooner(planes, plane, exit_plane, rays, query):
                    exit_plane = plane
        work += len(vectors.floats) * size // 3 + 15 * size * size + take_work(planes)
        if exit_plane == _INSIDE or not _corner_beyond(planes, exit_plane, vectors, rays, pad):
            return exit_plane, work
        pivot(planes, size, exit_plane, rays, _CORNER)
    return PAUSED, work


@Kernel
def locate(
    planes: Planes,
    vectors: Vectors,
    pad: int,
    rays: Vectors,
    inside: Array,
    cuts: Array,
    resumes: bool,
) -> tuple[int, int]:
    """Mark the queries inside, and give the others a facet that cuts them off, in limbs.

    Stop after a slice of work; return the number of queries done, and of products. If that is no
    query, a call that `resumes` goes on with the walk to the first.
    """
    wide = planes.wide
    size = len(planes.reach)
    work = 0
    for i in range(len(inside)):
        if work > SLICE:
            return i, work
        if i > 0 or not resumes:
            for plane in range(size):
                copy_plane(planes, size + 1 + plane, planes, plane)
        exit_plane, spent = _walk(planes, vectors, pad, rays, FIRST_QUERY + i)
        work += spent
        if exit_plane == PAUSED:
            return i, work
        inside[i] = exit_plane == _INSIDE
        exit_plane = max(exit_plane, 0)
        fill_limbs(planes, exit_plane, vectors)
        for j in range(size):
            limbs.copy(cuts[i, j], wide.planes[exit_plane, j])
    return len(inside), work
