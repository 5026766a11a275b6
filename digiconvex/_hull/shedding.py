"""A special case: a large cloud in 3D or 4D sheds its inside in one pass, before its hull is built.

On 10^5 to 10^6 points of a ball, the hull then comes 2.8 times as fast in 3D, and 1.4 to 1.7 in 4D.
"""

import numpy as np

from .._integers.arrays import SAFE, box_of, exact, magnitude, shape_of, spread_sample
from .._runtime.kernel import AnyLayout, Array, Kernel, unsigned
from .._runtime.status import DONE
from .._runtime.tasks import Task
from .._tables.ragged import Ragged
from .._thresholds import NO_BUDGET, SHEDDING_SAMPLE
from .polyhedra import polyhedra_of
from .primitive import primitive_planes

# A distance is a sum of positive terms that each meet under 12 roundings of 2^-53, and the radius
# meets two. So a point that is within this share of the radius in floats is truly within it.
_MARGIN = 1 - 2.0**-30


def without_the_inside(points: Array) -> Task[Array]:
    """Return the points that are not within an ellipsoid that lies inside a sample's hull.

    The ellipsoid is a ball, once each axis is divided by the width of the sample's box.
    """
    if points.dtype != np.int64 or magnitude(points) >= SAFE:
        return points
    sample = spread_sample(points, SHEDDING_SAMPLE)
    hull = yield from polyhedra_of(Ragged.of_one(sample, points.shape[1]), NO_BUDGET)
    if hull.statuses[0] != DONE:
        return points
    planes = exact((yield from primitive_planes(hull)))
    box = box_of(sample)
    widths = shape_of(box)
    centre = [(low + high) // 2 for low, high in zip(*box, strict=True)]
    depths = np.maximum(-planes.dot(exact([*centre, 1])), 0)
    squared_normals = ((planes[:, :-1] * widths) ** 2).sum(axis=1)
    squared_radius = (depths**2 / squared_normals).min()
    scales = 1 / np.array(widths, float)
    kept = _beyond(points, np.array(centre), scales, _MARGIN * squared_radius)
    return points.take(kept, axis=0)


@Kernel
def _beyond(points: AnyLayout, centre: Array, scales: Array, squared_radius: float) -> Array:
    kept = np.empty(len(points), np.int64)
    found = 0
    for i in range(len(points)):  # each point is written, and is kept only if the count moves on
        squared_distance = 0.0
        for axis in range(points.shape[1]):
            squared_distance += ((points[i, axis] - centre[axis]) * scales[axis]) ** 2
        kept[unsigned(found)] = i
        found += int(squared_distance >= squared_radius)
    return kept[:found]
