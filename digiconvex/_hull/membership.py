"""Whether points lie in a hull, by its facets or by linear programming."""

from .._lattice.arrays import compact, exact, reach_of, with_ones
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .polytope import Polytope
from .programming import Oracle
from .walls import Walls


def contains(polytope: Polytope, queries: Array, programming: bool) -> Task[Array]:
    """Mark the queries, in outer coordinates, that lie in the polytope."""
    inside = polytope.frame.holds(queries)
    if polytope.dimension == 0:
        return inside
    local = polytope.frame.local(queries)
    low, high = (compact(exact(corner)) for corner in polytope.box)
    inside &= ((local >= low) & (local <= high)).all(axis=1)
    local = compact(local[inside])
    if programming:
        inside[inside] = (yield from Oracle(polytope.points).separate(with_ones(local)))[0]
    else:
        walls = Walls((yield from polytope.facets()).planes, reach_of(polytope.box))
        inside[inside] = yield from walls.test(local)
    return inside
