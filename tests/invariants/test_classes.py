"""Published numbers of lattice polytopes, up to a change of basis."""

import math
from collections import Counter

import numpy as np
import pytest

import digiconvex as dc

pytestmark = [pytest.mark.compiled, pytest.mark.filterwarnings("ignore:this array holds only 0")]


def classes(sets):
    return list({form.tobytes(): form for form in dc.normal_form_batch(sets).sets}.values())


def grown(polytopes, farthest):
    """Yield those with one more lattice point, which is at most so far beyond any facet."""
    for vertices in polytopes:
        rows = dc.convex_hull(vertices).inequalities
        rows[:, -1] += farthest
        new = dc.lattice_points(dc.Inequalities(rows))
        sets = np.hstack([np.broadcast_to(vertices, (len(new), *vertices.shape)), new[:, None]])
        size = dc.count_lattice_points(vertices)
        yield from sets[dc.count_lattice_points_batch(sets) == size + 1]


def test_polygons():
    """OEIS A371917. Each is a smaller one, or a segment, with one more point."""
    polygons, counts = [], []
    for size in range(3, 13):
        polygons = classes([[(0, 0), (size - 2, 0), (0, 1)], *grown(polygons, 1)])
        counts.append(len(polygons))
    assert counts == [1, 3, 6, 13, 21, 41, 67, 111, 175, 286]


def test_the_polytopes_of_blanco_and_santos():
    """Those in 3D with five and six points, and a width over 1. They grow from empty tetrahedra."""
    tips = [(p, q, 1) for q in range(1, 6) for p in range(q) if math.gcd(p, q) == 1]
    polytopes = classes([[(0, 0, 0), (1, 0, 0), (0, 0, 1), tip] for tip in tips])
    for farthest, expected in ((7, {2: 9}), (11, {2: 74, 3: 2})):
        polytopes = classes(list(grown(polytopes, farthest)))
        widths = dc.lattice_width_batch(polytopes)
        assert Counter(widths[widths > 1].tolist()) == expected
