"""Whether points lie in a hull, by its facets or by linear programming."""

from .._integers.arrays import exact, narrowed, reach_of, with_ones
from .._planes.half_spaces import HalfSpaces
from .._programming.oracle import Oracle
from .._runtime.kernel import Array
from .._runtime.tasks import Entry, Task, race
from .polytope import Polytope


def contains(polytope: Polytope, queries: Array, programming: bool | None) -> Task[Array]:
    """Mark the queries, in outer coordinates, that lie in the polytope.

    If `programming` is None, facets get as long as the programs should take, and then they race.
    """
    inside = polytope.frame.holds(queries)
    if polytope.dimension == 0:
        return inside
    local = polytope.frame.local(queries)
    low, high = (narrowed(exact(corner)) for corner in polytope.box)
    inside &= ((local >= low) & (local <= high)).all(axis=1)
    local = narrowed(local[inside])
    if programming is None:
        pivots = len(local) * polytope.dimension
        delay = 500_000 + pivots * (polytope.points.size / 3 + 15 * polytope.dimension**2)
        entries = {
            "facets": Entry(_by_facets(polytope, local), cost_factor=2),
            "lp": Entry(_by_programming(polytope, local), 2 * delay),
        }
        inside[inside] = (yield from race(entries, lambda tick: tick.amount))[1]
    else:
        test = _by_programming if programming else _by_facets
        inside[inside] = yield from test(polytope, local)
    return inside


def _by_programming(polytope: Polytope, queries: Array) -> Task[Array]:
    return (yield from Oracle(polytope.points).separate(with_ones(queries)))[0]


def _by_facets(polytope: Polytope, queries: Array) -> Task[Array]:
    half_spaces = HalfSpaces((yield from polytope.facets()).planes, reach_of(polytope.box))
    return (yield from half_spaces.test(queries))
