"""Counting the lattice points of a system."""

from .._barvinok import pivoting
from .._integers.arrays import shape_of
from .._methods import costs
from .._methods.counting import count_points
from .._runtime.tasks import Entry, Task
from .._search import search
from .choice import first_home
from .system import BoundedSystem, System


def count(system: System, method: str, *, interior: bool = False) -> Task[int]:
    bounded = yield from system.bounded()
    if bounded and interior:
        bounded = yield from bounded.interior()
    return (yield from count_bounded(bounded, method)) if bounded else 0


def count_bounded(bounded: BoundedSystem, method: str) -> Task[int]:
    if min(shape_of(bounded.box)) <= 0:
        return 0
    total = 1
    for part in bounded.parts():
        total *= yield from _count_part(part, method)
        if not total:
            break
    return total


def _count_part(part: BoundedSystem, method: str) -> Task[int]:
    if method == "rows":
        return (yield from _by_vertices(part, method))
    planes = part.system.half_spaces()
    by_pivoting = pivoting.count(planes, part.box)
    if method == "barvinok":
        by_planes = {"pivoting": Entry(by_pivoting)}
    else:
        plan = search.plan_for(planes, part.box)
        if method == "search":
            return (yield from search.count(plan))
        by_planes = {
            "search": Entry(search.count(plan), costs.of_search(plan)),
            "pivoting": Entry(by_pivoting, costs.PIVOTING_DELAY),
        }
    return (yield from first_home(part.system, _by_vertices(part, method), **by_planes))


def _by_vertices(part: BoundedSystem, method: str) -> Task[int]:
    polytope = yield from part.polytope()
    return (yield from count_points(polytope, method)).total if polytope else 0
