"""Bringing the planes of a `HullRecord` to lowest terms, and making those that it left out."""

from math import gcd

import numpy as np

from .._integers import limbs
from .._planes.plane_kernels import Planes, flip, height, span_corners, write_limbs
from .._planes.set_vectors import SetVectors, planes_for_any_set, planes_for_set, vectors_of_set
from .._runtime.kernel import Array, Kernel, helper, not_unrolled


@helper
def _divide(planes: Array, out: Array, missing: Array) -> int:
    count = 0
    for facet in range(len(planes)):
        divisor = 0
        for j in range(planes.shape[1]):
            if divisor != 1:  # one division first spares many steps of the binary algorithm
                divisor = gcd(divisor, planes[facet, j] % divisor if divisor else planes[facet, j])
        for j in range(planes.shape[1]):
            out[facet, j] = planes[facet, j] // divisor if divisor > 1 else planes[facet, j]
        missing[count] = facet
        count += divisor == 0
    return count


@Kernel
def in_lowest_terms(planes: Array) -> tuple[Array, Array]:
    """Return int64 planes in lowest terms, and the numbers of those that are all 0."""
    out = np.empty_like(planes)
    missing = np.empty(len(planes), np.int64)
    return out, missing[: _divide(planes, out, missing)]


@not_unrolled
def _span_facets(
    vertices: SetVectors, corners: Array, owners: Array, scratch: Planes, out: Array
) -> None:
    dimension = corners.shape[1]
    for i in range(len(corners)):
        planes = planes_for_set(vertices, owners[i], scratch)
        vectors = vectors_of_set(vertices, owners[i])
        for j in range(dimension):
            planes.corners[0, j] = corners[i, j]
        span_corners(planes, 0, vectors)
        if _inner_height(planes, vertices, owners[i]) > 0:
            flip(planes, 0)
        write_limbs(planes, 0, vectors)
        entries = planes.wide.planes[0]
        limbs.to_lowest_terms(entries, planes.wide.scratch)
        for j in range(dimension + 1):
            limbs.copy(out[i, j], entries[j])
        for axis in range(dimension):  # a·(x − origin) + c is a·x + (c − a·origin)
            limbs.add_multiple(out[i, dimension], entries[axis], -vertices.origins[owners[i], axis])


@not_unrolled
def _inner_height(planes: Planes, vertices: SetVectors, number: int) -> float:
    """Return the height of some vertex that is not on the first plane."""
    vectors = vectors_of_set(vertices, number)
    for vertex in range(len(vectors.floats)):
        is_corner = False
        for j in range(planes.corners.shape[1]):
            is_corner |= planes.corners[0, j] == vertex
        distance = 0.0 if is_corner else height(planes, 0, vectors, vertex)
        if distance:
            break
    return distance


@Kernel
def span_facets(corners: Array, owners: Array, vertices: SetVectors) -> Array:
    """Return, in limbs, the primitive plane through each line of corners, facing outward.

    The corners are vertices of the hull that `owners` names, counted from its first.
    """
    out = np.empty((len(corners), corners.shape[1] + 1, vertices.moved_limbs), np.uint64)
    _span_facets(vertices, corners, owners, planes_for_any_set(vertices, 1), out)
    return out
