"""The Ehrhart polynomial of a lattice polytope in three dimensions, with no cone to split.

Its coefficients are the volume, half the lattice area of the surface, a sum over the edges, and 1.
An edge's term is a Dedekind sum of the two normals that meet there (Pommersheim, 1993).
"""

import math
from fractions import Fraction

import numpy as np

from .._integers.arrays import exact
from .._polytopes.polytope import Polytope
from .._runtime.lazy import late_import
from .._runtime.tasks import Task, Tick, Unit

_AT_ONCE = 256
OBJECTS_PER_EDGE = 250


def ehrhart(polytope: Polytope) -> Task[tuple[Fraction, ...]]:
    hull = yield from polytope.facets()
    ends, sides = hull.edges_in_3d()
    planes = hull.planes[:, :3]
    # Each side of a facet makes a triangle with that facet's first vertex, flat if it holds that.
    firsts = hull.members[hull.member_offsets[hull.member_facets()]]
    triangles = np.column_stack([firsts, hull.members, hull.following_members()])
    triangles = triangles[(triangles[:, 1:] != firsts[:, None]).all(axis=1)]
    twice_area = 0
    for start in range(0, len(triangles), _AT_ONCE):
        points = exact(hull.vertices[triangles[start : start + _AT_ONCE]])
        normals = np.cross(points[:, 1] - points[:, 0], points[:, 2] - points[:, 0])
        twice_area += sum(math.gcd(*normal) for normal in normals.tolist())
        yield Tick(Unit.OBJECT, 30 * len(points))
    # Six times the coefficient is an integer. Each term is rounded down by less than 1 / scale.
    scale = 4 * len(ends)
    total = 0
    for start in range(0, len(ends), _AT_ONCE):
        points = exact(hull.vertices[ends[start : start + _AT_ONCE]])
        pairs = planes[sides[start : start + _AT_ONCE]].tolist()
        some = list(zip((points[:, 0] - points[:, 1]).tolist(), pairs, strict=True))
        total += sum(_edge_term(math.gcd(*span), a, b, 6 * scale) for span, (a, b) in some)
        yield Tick(Unit.OBJECT, OBJECTS_PER_EDGE * len(some), start / len(ends))
    linear = Fraction(-(-total // scale), 6)
    volume = Fraction((yield from polytope.normalized_volume()), 6)
    return Fraction(1), linear, Fraction(twice_area, 4), volume


def _edge_term(length: int, a: list[int], b: list[int], scale: int) -> int:
    """Return the floor of `scale` times the term of an edge between two primitive normals."""
    index = math.gcd(*(a[i - 1] * b[i] - a[i] * b[i - 1] for i in range(3)))
    dedekind = late_import("flint").fmpq.dedekind_sum(_ratio(a, b, index), index)
    square_a = sum(x * x for x in a)
    square_b = sum(x * x for x in b)
    overlap = sum(map(int.__mul__, a, b))
    norms = square_a * square_b
    # 1/4 − s(ratio, index) − overlap · (1/|a|² + 1/|b|²) / (12 index), where 12·index·s is whole
    whole = 3 * index + int((12 * index * dedekind).numer())
    numerator = whole * norms - overlap * (square_a + square_b)
    return scale * length * numerator // (12 * index * norms)


def _ratio(a: list[int], b: list[int], modulus: int) -> int:
    """Return the p with b = p·a modulo `modulus`, by Euclid's algorithm on the entries of a."""
    x = modulus
    y = 0
    for u, v in zip(a, b, strict=True):
        if x > 1 and u % x:
            divisor = math.gcd(x, u)
            factor = pow(u // divisor, -1, x // divisor)
            x, y = divisor, (factor * v + (divisor - factor * u) // x * y) % modulus
    return y
