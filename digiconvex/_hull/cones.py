"""Whether a vector lies in the cone that some rays span, by exact linear programming."""

import numpy as np

from .._exact.arrays import compact, exact, sorted_points
from .._exact.frames import Frame
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .polytope import Polytope
from .programming import Oracle


def is_in_cone(vector: Array, rays: Array) -> Task[bool]:
    """It is there exactly if some fraction of it lies in the hull of the rays and the origin."""
    origin = np.zeros((1, rays.shape[1]), np.int64)
    points = sorted_points(np.vstack([origin, rays]))
    hull = Polytope.fitted(points, Frame.of_axes(rays.shape[1]), 0)
    if not hull.frame.holds(vector[None])[0]:
        return False
    if not hull.dimension:
        return True
    apex, tip = exact(hull.frame.local(np.vstack([origin, vector])))
    oracle, divisor = Oracle(hull.points), 1
    while True:
        query = exact([[*(divisor * apex + tip - apex), divisor]])
        inside, cuts = yield from oracle.separate(compact(query))
        if inside[0]:
            return True
        *normal, constant = cuts[0].tolist()
        clearance = -(apex.dot(exact(normal)) + constant)
        if not clearance:  # the facet goes through the origin, so it cuts off every fraction
            return False
        # This brings the query within that facet, so no facet comes twice.
        divisor = -(-(tip - apex).dot(exact(normal)) // clearance)
