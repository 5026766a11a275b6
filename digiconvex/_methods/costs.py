"""What work costs, and what each counting method is expected to cost. All in nanoseconds.

Each price is the slope of time against units on one AMD EPYC core, as `python -m
asv_benchmarks.prices` prints it. Only the ratios between them matter.
"""

import math
from itertools import islice

import numpy as np

from .._barvinok import barvinok, dedekind
from .._barvinok.summing import leaf_index
from .._barvinok.todd_kernels import CELL_TERMS, SPLIT_TERMS
from .._hull.record import HullRecord
from .._integers.arrays import cells_of, exact, shape_of, spread_sample, translate
from .._measures.exchange_kernels import LIMIT
from .._polytopes.faces import FaceLattice
from .._polytopes.polytope import Polytope
from .._polytopes.rational import Body
from .._runtime.tasks import Tick, Unit
from .._search import search
from .._search.plan_kernels import Plan
from .._tables.ragged import gathered

PRICES = {
    Unit.PRODUCT: 1.6,  # the hull of 1,000 points in 5D
    Unit.ROW: 11.0,  # rows of a tetrahedron
    Unit.CLIP: 2.7,  # rows of 30 points in 4D, less the price of its rows
    Unit.ROW_FILTER: 0.45,  # rows of a paraboloid, which has a facet for each
    Unit.WIDE_CLIP: 150.0,  # rows of a tetrahedron 10^17 high
    Unit.CONE_TERM: 0.22,  # Barvinok's method on a 6D simplex
    Unit.OBJECT: 31.0,  # Barvinok's method on a ball, whose cones are all small
    Unit.CALL: 60_000.0,  # rows of a unit tetrahedron, per call
}

# Estimating the cost of Barvinok's method takes about this long, so cheaper rows just run.
NOT_WORTH_PLANNING = 2e6
# A method that was not chosen joins in once the chosen one has cost this many times its estimate.
# Estimates of over 20 ms were mostly within that factor on random polytopes in 3D to 6D.
TRUST = 3
# Rows can end a test long before their last, so they first get this share of a rival's estimate.
HEAD_START = 0.3
# Finding a point by bisection takes a count per cut, and so per bit of the box: a round figure.
COUNTS_PER_WITNESS = 30
# From this dimension on, facets can be too many, and linear programming races with a delay and a
# cost factor. The delay is more than a 6D ball's hull takes, so that it does not slow that down.
PROGRAMMING_FROM = 6
PROGRAMMING_DELAY = 1e8
PROGRAMMING_COST_FACTOR = 3

# A system's methods race. Pivoting needs this long to set up, and finding all vertices that long.
PIVOTING_DELAY = 1e6
VERTICES_DELAY = 3e6
CAPS_DELAY = 1e8  # a triangle's integer hull takes about that, from the caps beyond its planes
# The vertices seldom win while the planes are few, and seldom lose once there are this many for
# each axis. The work of the side that is expected to lose counts so many times.
MANY_PLANES = 5
OUTSIDER_COST_FACTOR = 6

_MOST_PROGRAMS = 10**7  # at some 100 µs each
_SAMPLED_FACETS = 512
_SAMPLED_VERTICES = 6
_SAMPLED_ROOTS = 2
# Cones gain twice as much from a second core as rows do, whose driver is serial.
_CONE_SHARE = 0.5
# A split's pieces have about this share of index^(1 − 1/d), fitted as `_FILL_POWER` is.
_SHRINKAGE = 0.33
# A facet clips only those rows of its box that meet the hull. Their share of it is about this
# power of their share of the hull's own box, fitted to the times of random polytopes in 3D to 6D.
_FILL_POWER = 0.7


def of_tick(tick: Tick) -> float:
    return PRICES[tick.unit] * tick.amount


def of_search(plan: Plan) -> float:
    """Estimate the least that it can cost."""
    steps = min(search.least_steps(plan), 10**30)
    return steps * search.step_products(plan) * PRICES[Unit.PRODUCT]


def of_rows(polytope: Body, facets: HullRecord) -> float:
    """Estimate from the projections of the facets, which cover that of the hull twice."""
    dimension = polytope.dimension
    sides = shape_of(polytope.box)[:-1]
    most = math.prod(sides)
    if most > 2**200:
        return math.inf
    # Of many facets, a sample will do.
    chosen = spread_sample(np.arange(len(facets.planes)), _SAMPLED_FACETS)
    sizes = facets.n_members()[chosen]
    scale = len(facets.planes) / len(chosen)
    members, starts, _ = gathered(facets.members, facets.member_offsets[chosen], sizes, 1)
    floors = polytope.rounded(facets.vertices[members], 1)[1]
    points = translate(floors[:, :-1], -exact(polytope.box[0][:-1])).astype(float)
    starts = starts[:-1]
    boxes = np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts) + 1
    edges = points[starts[:, None] + np.arange(1, dimension)] - points[starts, None]
    projections = abs(np.linalg.det(edges)).dot(sizes - dimension + 1) * scale
    rows = projections / (2 * math.factorial(dimension - 1))
    rows = min(rows * (1 + len(sides) / min(sides)) + max(sides), most)
    clips = (rows / most) ** _FILL_POWER * boxes.prod(axis=1).sum() * scale
    clip = PRICES[Unit.WIDE_CLIP if cells_of(polytope.box) > 2**60 else Unit.CLIP]
    filtering = rows / sides[-1] * len(facets.planes) * PRICES[Unit.ROW_FILTER]
    return rows * PRICES[Unit.ROW] + clips * clip + filtering


def programming_is_hopeless(polytope: Body, may_stop: bool) -> bool:
    """Tell whether a count that must see every row has too many for a linear program each."""
    rows = math.prod(shape_of(polytope.box)[:-1]) // math.factorial(polytope.dimension - 1)
    return not may_stop and rows > _MOST_PROGRAMS


def may_triangulate(polytope: Polytope, facets: HullRecord) -> bool:
    """Tell whether simplices could be narrow, and their bit sets cost far less than the cones."""
    # Each facet that is not a simplex is compared with all the others.
    others = int((facets.n_members() > polytope.dimension).sum()) + 1
    words = others * len(facets.planes) * (len(facets.vertices) // 64 + 1)
    is_cheap = 4 * words * PRICES[Unit.PRODUCT] < of_roots(polytope, facets)
    return is_cheap and cells_of(polytope.box) < LIMIT * 4**polytope.dimension


def of_dedekind(facets: HullRecord) -> float:
    return len(facets.members) / 2 * dedekind.OBJECTS_PER_EDGE * PRICES[Unit.OBJECT]


def of_roots(polytope: Body, facets: HullRecord) -> float:
    """Estimate the least that Barvinok's method can cost."""
    objects = _count_roots(polytope, facets) * barvinok.root_objects(polytope.dimension)
    return objects * PRICES[Unit.OBJECT]


def of_barvinok(polytope: Body, facets: HullRecord, faces: FaceLattice) -> float:
    """Estimate from the indices of a few cones."""
    vertices = spread_sample(np.arange(len(faces.vertices)), _SAMPLED_VERTICES).tolist()
    roots = [root for v in vertices for root in islice(barvinok.roots(faces, v), _SAMPLED_ROOTS)]
    primes = cells_of(polytope.box).bit_length() // 38 + 1
    indices = [math.log(root.determinant) for root in roots]
    terms = np.mean([_terms(log_index, polytope.dimension, primes) for log_index in indices])
    cones = _count_roots(polytope, facets) * float(terms) * PRICES[Unit.CONE_TERM]
    return of_roots(polytope, facets) + _CONE_SHARE * cones


def _count_roots(polytope: Body, facets: HullRecord) -> float:
    degrees = np.bincount(facets.members)
    return float(np.maximum(0.7 * (degrees[degrees > 0] - polytope.dimension) + 1, 1).sum())


def _terms(log_index: float, dimension: int, primes: int) -> float:
    """Return the terms that a cone takes, split level by level."""
    cones = 1.0
    total = 0.0
    while log_index > math.log(leaf_index(dimension)) and cones < 1e100:
        total += cones * SPLIT_TERMS * dimension**2
        cones = cones * dimension
        log_index = log_index * (1 - 1 / dimension) + math.log(_SHRINKAGE)
    points = math.exp(min(log_index, 100))
    return total + cones * dimension * (CELL_TERMS * dimension + points * (primes + 1))
