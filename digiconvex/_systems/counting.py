"""Counting the lattice points of a system."""

from .._barvinok import pivoting
from .._integers.arrays import shape_of
from .._methods import costs
from .._methods.counting import count_points
from .._runtime.kernel import Array
from .._runtime.tasks import Entry, Task, Tick, Unit, unmeasured
from .._search import search
from .choice import race_with_vertices
from .interior import interior_of
from .system import BoundedSystem, System


def count(system: System, method: str, *, interior: bool = False) -> Task[int]:
    bounded = yield from system.bounded()
    if bounded and interior:
        bounded = yield from interior_of(bounded)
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


def emptiness(bounded: BoundedSystem) -> Entry:
    """Return a contender for a list, which wins if a count finds no point, and else drops out."""
    totals = []

    def count_first() -> Task[Array]:
        totals.append((yield from unmeasured(count_bounded(bounded, "auto"))))
        yield Tick(Unit.CALL, 0)  # at which the race asks whether it is hopeless
        return bounded.system.nothing()

    delay, cost_factor = costs.VERTICES_DELAY, costs.OUTSIDER_COST_FACTOR
    return Entry(count_first(), delay, cost_factor, is_hopeless=lambda: any(totals))


def _count_part(part: BoundedSystem, method: str) -> Task[int]:
    if method == "rows":
        return (yield from _count_by_vertices(part, method))
    if method == "search":
        part = yield from part.tightened()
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
    return (
        yield from race_with_vertices(part.system, _count_by_vertices(part, method), **by_planes)
    )


def _count_by_vertices(part: BoundedSystem, method: str) -> Task[int]:
    polytope = yield from part.polytope()
    return (yield from count_points(polytope, method)).total if polytope else 0
