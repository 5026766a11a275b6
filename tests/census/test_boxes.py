from fractions import Fraction
from itertools import compress, product

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._census import growing
from digiconvex._runtime.tasks import finish

from .. import oracle


def sizes(shape):
    return [dc.count_convex_sets(shape, n) for n in range(np.prod(shape) + 1)]


@pytest.mark.parametrize("shape", [(2, 1, 3), (1, 3, 1, 2), (2, 2, 2), (1, 1, 4)])
def test_against_the_oracle(shape):
    cells = list(np.ndindex(shape))
    subsets = (list(compress(cells, bits)) for bits in product([0, 1], repeat=len(cells)))
    convex = [len(points) for points in subsets if not points or oracle.is_convex(points)]
    assert sizes(shape) == np.bincount(convex).tolist()
    assert dc.count_convex_sets(shape) == len(convex)


@pytest.mark.parametrize("shape", [(2, 3, 3), (4, 4), (3, 5), (2, 2, 2, 2)])
def test_growing_agrees_with_the_planar_program(shape):
    assert finish(growing.by_size(shape)) == sizes(shape)


def test_known_counts():
    assert dc.count_convex_sets((2, 3, 3)) == 45_796
    assert dc.count_convex_sets((3, 3, 3)) == 2_518_286
    assert dc.convex_probability((3, 1, 3, 3), Fraction(1, 2)) == Fraction(2_518_286, 2**27)
    assert dc.count_convex_sets((9, 0, 9, 9)) == 1


@pytest.mark.parametrize("shape", [(3, 4, 4), (3, 3, 3, 3), (10**20, 3, 3), (2,) * 20, (40, 40)])
def test_a_refusal_points_to_rare(shape):
    with pytest.raises(ValueError, match=r"experiment\.rare"):
        dc.convex_probability(shape, 0.5)
