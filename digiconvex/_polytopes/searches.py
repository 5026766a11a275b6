"""Searches for the facets of one polytope or cone, with no budget. In many dimensions they race."""

import numpy as np

from .._hull.facet_kernels import Insertion
from .._hull.polyhedra import TOO_MANY, cone_of, polyhedra_of
from .._hull.primitive import with_primitive_planes
from .._hull.record import HullRecord
from .._integers.arrays import box_of, exact, multiply, narrowed, shape_of, with_ones
from .._integers.matrices import first_simplex
from .._programming.oracle import Oracle
from .._runtime.kernel import Array
from .._runtime.status import DONE
from .._runtime.tasks import Entry, Task, Tick, TooLargeError, Unit, race, unmeasured
from .._tables.ragged import Ragged
from .._thresholds import CROWDED_SIDE, NO_BUDGET, ORDER_FROM, OUTSIDE_DELAY, OUTSIDE_FROM


def cone_facets(rays: Array) -> Task[HullRecord]:
    """Find the facets of a pointed cone of full dimension, with their primitive planes."""
    return (yield from with_primitive_planes((yield from _complete(cone_of(rays)))))


def search_for_hull(points: Array) -> Task[HullRecord]:
    """Find the hull of full-dimensional points, in three or more dimensions."""
    dimension = points.shape[1]
    from_inside = _complete(polyhedra_of(Ragged.of_one(points, dimension), NO_BUDGET))
    if dimension < OUTSIDE_FROM:
        return (yield from from_inside)
    if dimension >= ORDER_FROM and max(shape_of(box_of(points))) <= CROWDED_SIDE:
        entries = {
            "in order": Entry(_in_order(points)),
            "inside": Entry(from_inside, cost_factor=4),
            "outside": Entry(_from_outside(points), OUTSIDE_DELAY, cost_factor=3),
        }
    else:
        cost_factor = 3 if dimension < 8 else 1
        entries = {
            "inside": Entry(from_inside),
            "outside": Entry(_from_outside(points), OUTSIDE_DELAY, cost_factor),
        }
    _, hull = yield from race(entries, lambda tick: tick.amount)
    return hull


def _complete(search: Task[HullRecord]) -> Task[HullRecord]:
    hull = yield from search
    if hull.statuses[0] != DONE:
        raise TooLargeError(TOO_MANY)
    return hull


def _in_order(points: Array) -> Task[HullRecord]:
    """Insert sorted points in their order, from the first simplex among them."""
    first = first_simplex(with_ones(points))
    order = np.append(first, np.delete(np.arange(len(points)), first))
    ordered = Ragged.of_one(points[order], points.shape[1])
    return (yield from _complete(polyhedra_of(ordered, NO_BUDGET, Insertion(in_order=True))))


def _from_outside(points: Array) -> Task[HullRecord]:
    """Cut an enclosing simplex with facets found by linear programming, until nothing sticks out.

    Products of simplices, such as tables and flows, have few facets, but the hulls of their
    subsets have too many to build on the way.
    """
    oracle = Oracle(points)
    known = set(map(tuple, with_ones(points).tolist()))
    low, high = box_of(points)
    floors = np.column_stack([-np.eye(len(low), dtype=object), exact(low) - 1])
    enclosure = [*floors.tolist(), [1] * len(low) + [-sum(high) - 1]]
    found: dict[tuple[int, ...], None] = {}  # the planes of the facets, in the order of finding
    while True:
        # By duality, the vertices of what is left are the facets of the cone of its planes.
        vertices = (yield from cone_facets(narrowed(exact([*found, *enclosure])))).planes
        outside = [vertex for vertex in vertices.tolist() if tuple(vertex) not in known]
        yield Tick(Unit.PRODUCT, 200 * vertices.size)
        if not outside:
            break
        # A vertex of an enclosing polytope that lay in the hull would be one of its points.
        queries = narrowed(exact(outside[:: len(outside) // (len(found) + 4) + 1]))
        _, cuts = yield from unmeasured(oracle.separate(queries))
        found.update(dict.fromkeys(map(tuple, cuts.tolist())))
    planes = narrowed(exact(list(found)))
    members = []
    for plane in planes:
        members.append(np.flatnonzero(multiply(vertices, plane[:, None]) == 0))
        yield Tick(Unit.PRODUCT, 20_000 + 3 * vertices.size)
    member_offsets = np.cumsum([0, *map(len, members)])
    return HullRecord.of_one(
        narrowed(vertices[:, :-1]), planes, np.concatenate(members), member_offsets
    )
