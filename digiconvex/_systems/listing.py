"""Listing the lattice points of a system."""

from .._frames.frame import Frame
from .._integers.arrays import SAFE, Box, as_result, cells_of, reach_of, shape_of
from .._methods import costs
from .._methods.counting import LIMIT_ADVICE, find_runs, first_points
from .._programming.tableau import Tableau
from .._runtime import memory
from .._runtime.kernel import Array
from .._runtime.tasks import Entry, Task
from .._search import search
from .._tables import runs as run_tables
from .choice import race_with_vertices
from .counting import count_bounded, emptiness
from .interior import interior_of
from .system import BoundedSystem, System


def list_points(system: System, method: str, limit: int | None, *, interior: bool) -> Task[Array]:
    bounded = yield from system.bounded()
    if bounded and interior:
        bounded = yield from interior_of(bounded)
    return (yield from list_bounded(bounded, method, limit)) if bounded else system.nothing()


def list_bounded(bounded: BoundedSystem, method: str, limit: int | None) -> Task[Array]:
    system = bounded.system
    if method == "search":
        bounded = yield from bounded.tightened()
    if min(shape_of(bounded.box)) <= 0:
        return system.nothing()
    wanted = yield from _bound_on_length(bounded, limit)
    if not wanted:
        return system.nothing()
    if method not in ("auto", "search"):
        return (yield from list_by_vertices(bounded, method, wanted))
    planes = system.half_spaces()
    if method == "search":
        return (yield from _by_search(planes, bounded.box, wanted))
    by_planes = {
        "search": Entry(_by_search(planes, bounded.box, wanted)),
        "count": emptiness(bounded),
    }
    if wanted == limit:  # so some points will do
        by_planes["middle"] = Entry(_from_the_middle(planes, wanted), costs.PIVOTING_DELAY)
    return (
        yield from race_with_vertices(
            system, list_by_vertices(bounded, method, wanted), **by_planes
        )
    )


def _bound_on_length(bounded: BoundedSystem, limit: int | None) -> Task[int]:
    """Return a bound on the length of the list, having made sure that it fits in memory."""
    size = bounded.system.dimension
    is_wide = max(reach_of(bounded.box)) >= SAFE
    bound = cells_of(bounded.box) if limit is None else min(cells_of(bounded.box), limit)
    if not memory.list_fits(bound, size, wide=is_wide):
        bound = min((yield from count_bounded(bounded, "auto")), bound)
        if is_wide:  # as a loose box may be, where the points are not
            is_wide = max(reach_of((yield from bounded.tightened()).box)) >= SAFE
        memory.require_list(bound, size, LIMIT_ADVICE, wide=is_wide)
    return bound


def list_by_vertices(bounded: BoundedSystem, method: str, wanted: int) -> Task[Array]:
    if not (polytope := (yield from bounded.polytope())):
        return bounded.system.nothing()
    if not polytope.dimension:
        return as_result(polytope.frame.origin[None])
    return first_points((yield from find_runs(polytope, method, wanted)), polytope.frame, wanted)


def _by_search(planes: Array, box: Box, wanted: int) -> Task[Array]:
    plan = search.plan_for(planes, box)
    found = []
    left = wanted

    def keep(runs: Array) -> bool:
        nonlocal left
        found.append(runs)
        left -= run_tables.size(runs)
        return left > 0

    yield from search.walk(plan, keep)
    return first_points(found, Frame.of_axes(len(plan.order), tuple(plan.order.tolist())), wanted)


def _from_the_middle(planes: Array, wanted: int) -> Task[Array]:
    """Search ever larger windows. In a corner of the box, a search can meet only dead ends."""
    if not (tableau := (yield from Tableau.of(planes))):
        return planes[:0, :-1].astype(int)
    box, middle = yield from tableau.extent()
    radius = 1
    while True:
        low = [max(end, centre - radius) for end, centre in zip(box[0], middle, strict=True)]
        high = [min(end, centre + radius) for end, centre in zip(box[1], middle, strict=True)]
        is_whole = (low, high) == box
        if is_whole or cells_of((low, high)) >= wanted:
            points = yield from _by_search(planes, (low, high), wanted)
            if is_whole or len(points) == wanted:
                return points
        radius *= 2
