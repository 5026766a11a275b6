"""Exact tests of digital convexity, and lattice point counts, in any dimension.

A set S of lattice points is digital convex when conv(S) ∩ Z^d = S. The algorithms follow Crombez,
da Fonseca and Gérard, "Efficient Algorithms to Test Digital Convexity".
"""

from ._convexity import Step, check, is_digital_convex, is_fully_convex, quickhull_steps
from ._counting import (
    convex_hull_mask,
    count_lattice_points,
    ehrhart_polynomial,
    lattice_points,
    missing_points,
    surrounding_set,
)
from ._hull import Hull, convex_hull, in_convex_hull
from ._report import Report

__version__ = "0.1.0"
