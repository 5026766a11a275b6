"""The exact planes of hulls, in lowest terms. Wide ones are dear, so they wait until now."""

import numpy as np

from .._integers.arrays import narrowed, primitive
from .._integers.limbs import from_limbs
from .._planes.set_vectors import SetVectors, vectors_of
from .._runtime.kernel import SLICE, Array, Kernel
from .._runtime.tasks import Task, Tick, Unit
from .._runtime.threads import parts_for
from .primitive_kernels import in_lowest_terms, span_facets
from .record import HullRecord

_GRAIN = 150_000  # the fewest products that are worth a thread


def primitive_planes(hulls: HullRecord) -> Task[Array]:
    """Return the planes in lowest terms, as int64 or, if some are wider, Python integers."""
    if hulls.planes.dtype.hasobject:
        planes = primitive(hulls.planes)
        missing = np.flatnonzero(~planes.astype(bool).any(axis=1))
    else:
        planes, missing = in_lowest_terms(hulls.planes)
    if not len(missing):
        return planes
    owners = hulls.facet_offsets.searchsorted(missing, side="right") - 1
    places = hulls.member_offsets[missing, None] + np.arange(hulls.dimension)
    corners = hulls.members[places] - hulls.vertex_offsets[owners, None]
    vertices = vectors_of(hulls.vertices, hulls.vertex_offsets)
    found = yield from on_simplices(span_facets, corners, owners, vertices)
    spanned = from_limbs(np.concatenate(found))
    if not spanned.dtype.hasobject:
        spanned = narrowed(spanned)
    if len(missing) == len(planes):
        return spanned
    planes = planes.astype(np.result_type(planes, spanned))
    planes[missing] = spanned
    return planes


def with_primitive_planes(hulls: HullRecord) -> Task[HullRecord]:
    planes = yield from primitive_planes(hulls)
    return hulls._replace(planes=narrowed(planes) if hulls.planes.dtype.hasobject else planes)


def on_simplices(
    kernel: Kernel, corners: Array, owners: Array, vertices: SetVectors
) -> Task[list[Array]]:
    """Run a kernel that takes the plane through each line of corners, a slice per thread."""
    size = corners.shape[1] + 1
    length = vertices.plane_limbs
    if length <= 3:
        cofactors = 2 * size**3
    else:
        cofactors = size * min(2**size, 512) * length * vertices.vectors.limbs.shape[2]
    products = cofactors + 60 * length**2  # with a common divisor
    parts = parts_for(products * len(corners), _GRAIN)
    step = min(SLICE // products, len(corners) // parts) + 1
    results = []
    for first in range(0, max(len(corners), 1), step * parts):
        if first:
            yield Tick(Unit.PRODUCT, products * step * parts, first / len(corners))
        shares = (slice(first + i * step, first + (i + 1) * step) for i in range(parts))
        results += kernel.on_each([(corners[own], owners[own], vertices) for own in shares])
    return results
