"""Whether a vector lies in the cone that some rays span, by exact linear programming."""

import numpy as np

from .._frames.frame import Frame
from .._integers.arrays import exact, narrowed
from .._polytopes.polytope import Polytope
from .._programming.oracle import Oracle
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._tables.sorting import sorted_points


def is_in_cone(vector: Array, rays: Array) -> Task[bool]:
    """It is there exactly if some fraction of it lies in the hull of the rays and the origin."""
    origin = np.zeros((1, rays.shape[1]), np.int64)
    points = sorted_points(np.vstack([origin, rays]))
    hull = Polytope.fitted(points, Frame.of_axes(rays.shape[1]))
    if not hull.frame.holds(vector[None])[0]:
        return False
    if not hull.dimension:
        return True
    apex, tip = exact(hull.frame.local(np.vstack([origin, vector])))
    oracle = Oracle(hull.points)
    divisor = 1
    while True:
        query = exact([[*(divisor * apex + tip - apex), divisor]])
        inside, cuts = yield from oracle.separate(narrowed(query))
        if inside[0]:
            return True
        *normal, constant = cuts[0].tolist()
        clearance = -(apex.dot(exact(normal)) + constant)
        if not clearance:  # the facet goes through the origin, so it cuts off every fraction
            return False
        # This brings the query within that facet, so no facet comes twice.
        divisor = -(-(tip - apex).dot(exact(normal)) // clearance)
