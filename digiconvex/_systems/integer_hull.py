"""The integer hull of a system: points whose hull is that of all its lattice points."""

import math
from collections.abc import Callable

import numpy as np

from .._driver.answering import answer_one
from .._driver.pointset import PointSet
from .._frames.frame import Frame
from .._hull.hulls import candidates_among_ends
from .._integers.arrays import exact, multiply, narrowed, with_ones
from .._methods import costs
from .._polytopes import rational
from .._polytopes.polytope import Polytope
from .._programming.tableau import Tableau
from .._questions.hull import vertices
from .._rows.general import walk_of
from .._runtime.kernel import Array
from .._runtime.tasks import Entry, Task, Tick, Unit, finish, unmeasured
from .._search import search
from . import listing
from .choice import race_with_vertices
from .counting import emptiness
from .system import BoundedSystem, System

_WORTH_A_HULL = 1 << 17  # candidates for the vertices
_STEPS_PER_COORDINATE = 30  # of a candidate, in that hull
_FEW_POINTS = 1000  # which a cap lists about as fast as it lists one
_CALLS_PER_CAP = 50  # that setting up its list takes


def candidates(system: System) -> Task[Array]:
    if not (bounded := (yield from system.bounded())):
        return system.nothing()
    plan = search.plan_for(system.half_spaces(), bounded.box)
    by_planes = {
        "search": Entry(_by_search(plan), costs.of_search(plan)),
        "caps": Entry(unmeasured(_by_caps(bounded)), costs.CAPS_DELAY),
        "count": emptiness(bounded),
    }
    return (yield from race_with_vertices(system, _by_rows(bounded), **by_planes))


def _by_search(plan: search.Plan) -> Task[Array]:
    ends = yield from _ends_of_runs(lambda visit: search.walk(plan, visit), len(plan.order))
    return ends[:, np.argsort(plan.order)]


def _by_rows(bounded: BoundedSystem) -> Task[Array]:
    solutions = yield from bounded.solutions()
    if solutions.is_lattice:
        return solutions.vertices[:, :-1]
    if not (polytope := (yield from rational.fitted(solutions))):
        return bounded.system.nothing()
    if not polytope.dimension:
        return narrowed(polytope.frame.origin[None])
    walk = yield from walk_of(polytope)
    ends = yield from _ends_of_runs(
        lambda visit: walk.run(lambda runs: visit(runs[:, 1:])), polytope.dimension
    )
    return polytope.frame.outer(ends)


def _ends_of_runs(
    walk: Callable[[Callable[[Array], bool]], Task[object]], size: int
) -> Task[Array]:
    """Return those ends of a walk's runs that could be vertices."""
    found = [np.empty((0, size), np.int64)]  # the vertices so far, then candidates
    waiting = 0
    unpaid: list[Tick] = []  # the work of `add_ends`, which cannot yield

    def add_ends(runs: Array) -> bool:
        nonlocal waiting
        found.append(candidates_among_ends(runs))
        waiting += len(found[-1])
        unit = Unit.OBJECT if found[-1].dtype.hasobject else Unit.PRODUCT
        unpaid.append(Tick(unit, _STEPS_PER_COORDINATE * found[-1].size))
        if waiting > len(found[0]) + _WORTH_A_HULL:  # so memory follows the vertices
            points = PointSet.for_hull(np.vstack(found))
            found[:] = [finish(answer_one(vertices, points), progress=False)]
            waiting = 0
        return True

    for tick in walk(add_ends):
        yield from (tick, *unpaid)
        unpaid.clear()
    return np.vstack(found)


def _by_caps(bounded: BoundedSystem) -> Task[Array]:
    """Grow a hull until no lattice point lies in the *cap* beyond any of its planes.

    Each cap that is not empty gives a point on a face of the integer hull that had none before.
    """
    found = yield from listing.list_by_vertices(bounded, "auto", 1)
    final: set[tuple[int, ...]] = set()
    while len(found):
        polytope = Polytope.fitted(narrowed(found), Frame.of_axes(found.shape[1]))
        hull = yield from polytope.facets()
        found = known = polytope.frame.outer(hull.vertices)
        equations = polytope.frame.equations()
        planes = np.vstack([polytope.frame.outer_planes(hull.planes), equations, -equations])
        for plane in exact(planes):
            is_passed = (multiply(with_ones(found[len(known) :]), plane[:, None]) > 0).any()
            if tuple(plane) in final or is_passed:
                continue
            highest = yield from _highest_beyond(bounded, plane)
            found = np.vstack([found, highest])
            if not len(highest):
                final.add(tuple(plane))
        if len(found) == len(known):
            break
    return found


def _highest_beyond(bounded: BoundedSystem, plane: Array) -> Task[Array]:
    """Return some lattice points beyond a plane, if there are any, with one of the highest.

    Caps are measured by their *depth*: the number of whole heights that they span, from the top of
    the real solutions down. The highest point is seldom deep, so we bisect the depth's logarithm.
    """

    def cap_from(height: int) -> BoundedSystem:
        return bounded.with_plane(exact([*-plane[:-1], height - plane[-1]]))

    highest = bounded.system.nothing()
    if not (tableau := (yield from Tableau.of(*cap_from(1).system))):
        return highest
    # A cap of depth n starts at the height `too_high` − n. The new plane's slack is height − 1.
    too_high = 2 + (yield from tableau.greatest_slack(len(bounded.system.planes)))
    empty = 0  # the greatest depth that is known to have no point
    full = depth = too_high - 1  # the least that may have one
    while True:
        cap = cap_from(too_high - depth)
        points = yield from listing.list_by_vertices(cap, "auto", _FEW_POINTS)
        yield Tick(Unit.CALL, _CALLS_PER_CAP)
        if 0 < len(points) < _FEW_POINTS:
            return points
        if len(points):
            highest = points
            full = too_high - int(multiply(with_ones(points), plane[:, None]).max())
        else:
            empty = depth
        if full <= empty + 1:
            return highest
        depth = min(math.isqrt((empty + 1) * full), full - 1)
