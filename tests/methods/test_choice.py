"""The automatic choice takes the method that is plainly cheaper."""

import math

import numpy as np
import pytest

from digiconvex._driver.pointset import PointSet
from digiconvex._methods.counting import count_points
from digiconvex._runtime.tasks import finish

SIMPLEX = np.eye(5, 4, dtype=np.int64)


@pytest.mark.parametrize(
    ("points", "method"),
    [(9 * SIMPLEX, "rows"), (10**6 * SIMPLEX, "barvinok"), (10**6 * SIMPLEX[1:, 1:], "dedekind")],
)
def test_the_cheaper_method_counts(points, method):
    side, dimension = int(points.max()), points.shape[1]
    total = math.comb(side + dimension, dimension)
    assert finish(count_points(PointSet(points).polytope, "auto")) == (method, total)
