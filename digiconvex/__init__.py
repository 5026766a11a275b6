"""Exact tests of digital convexity, and lattice point counts, in any dimension.

A set S of lattice points is digital convex when conv(S) ∩ Z^d = S. The algorithms follow Crombez,
da Fonseca and Gérard, "Efficient Algorithms to Test Digital Convexity".
"""

from . import experiment, jit, plot, random
from ._api.batch import (
    Batch,
    count_lattice_points_batch,
    describe_batch,
    is_digital_convex_batch,
    is_fully_convex_batch,
    lattice_points_batch,
    missing_points_batch,
)
from ._api.census import convex_probability, count_convex_sets
from ._api.convexity import check, is_digital_convex, is_fully_convex, quickhull_steps
from ._api.counting import (
    count_lattice_points,
    ehrhart_polynomial,
    h_star_vector,
    lattice_points,
    missing_points,
    surrounding_set,
)
from ._api.hull import Hull, convex_hull, in_convex_hull
from ._api.hulls import Hulls, convex_hull_batch
from ._api.inequalities import Inequalities
from ._api.invariants import (
    convex_layers,
    lattice_width,
    lattice_width_batch,
    normal_form,
    normal_form_batch,
    unimodular_map,
)
from ._api.regions import (
    check_regions,
    convex_hull_mask,
    convex_hull_regions,
    describe_concavities,
    describe_regions,
)
from ._api.repairs import fully_convex_envelope, largest_convex_subset, nearest_convex_set
from ._api.report import Report
from ._files.reader import Image, read_image, read_points, read_sets
from ._precompile import precompile
from ._quickhull.steps import Step

__version__ = "0.3.0"

__all__ = [
    "Batch",
    "Hull",
    "Hulls",
    "Image",
    "Inequalities",
    "Report",
    "Step",
    "check",
    "check_regions",
    "convex_hull",
    "convex_hull_batch",
    "convex_hull_mask",
    "convex_hull_regions",
    "convex_layers",
    "convex_probability",
    "count_convex_sets",
    "count_lattice_points",
    "count_lattice_points_batch",
    "describe_batch",
    "describe_concavities",
    "describe_regions",
    "ehrhart_polynomial",
    "experiment",
    "fully_convex_envelope",
    "h_star_vector",
    "in_convex_hull",
    "is_digital_convex",
    "is_digital_convex_batch",
    "is_fully_convex",
    "is_fully_convex_batch",
    "jit",
    "largest_convex_subset",
    "lattice_points",
    "lattice_points_batch",
    "lattice_width",
    "lattice_width_batch",
    "missing_points",
    "missing_points_batch",
    "nearest_convex_set",
    "normal_form",
    "normal_form_batch",
    "plot",
    "precompile",
    "quickhull_steps",
    "random",
    "read_image",
    "read_points",
    "read_sets",
    "surrounding_set",
    "unimodular_map",
]
