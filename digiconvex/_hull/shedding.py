"""Shedding the inside of a large cloud in one pass, before its hull is built."""

import numpy as np

from .._lattice.arrays import box_of, exact, shape_of, spread_sample, with_ones
from .._lattice.simplex import fat_simplex
from .._runtime.kernel import Array, Kernel, unsigned
from .._runtime.tasks import Task
from .facets import polytope_facets

# By dimension, the size of the sample. Its hull pays for itself on 20 times as many points.
_SAMPLES = {3: 2000, 4: 3000}
# A distance is a sum of positive terms that each meet under 12 roundings of 2^-53, and the radius
# meets two. So a point that is within this share of the radius in floats is truly within it.
_MARGIN = 1 - 2.0**-30


def outer_points(points: Array) -> Task[Array]:
    """Index the points that are not within an ellipsoid that lies inside a sample's hull."""
    size = _SAMPLES.get(points.shape[1], len(points))
    sample = spread_sample(points, size)
    is_large = points.dtype != object and len(points) >= 20 * size
    if not is_large or len(fat_simplex(with_ones(sample[:64]))) <= points.shape[1]:
        return np.arange(len(points))
    planes, box = exact((yield from polytope_facets(sample)).planes), box_of(sample)
    centre, sides = [(low + high) // 2 for low, high in zip(*box, strict=True)], shape_of(box)
    depths = np.maximum(-planes @ exact([*centre, 1]), 0)
    radius = (depths**2 / ((planes[:, :-1] * sides) ** 2).sum(axis=1)).min()  # squared
    kept, scales = np.empty(len(points), np.int64), 1 / np.array(sides, float)
    return kept[: _keep_far(points, np.array(centre), scales, _MARGIN * radius, kept)]


@Kernel
def _keep_far(points: Array, centre: Array, scales: Array, radius: float, kept: Array) -> int:
    found = 0
    for i in range(len(points)):
        distance = 0.0
        for axis in range(points.shape[1]):
            distance += ((points[i, axis] - centre[axis]) * scales[axis]) ** 2
        kept[unsigned(found)] = i  # found ≤ i, and there is a place for each point
        found += int(distance >= radius)
    return found
