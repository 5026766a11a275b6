"""Rows for one polytope of any size and width, by its facets or by linear programming."""

import numpy as np

from .._integers.arrays import Box, exact, narrowed
from .._polytopes.rational import Body
from .._runtime.kernel import Array
from .._runtime.status import DONE
from .._runtime.tasks import Task, Tick, Unit
from .._tables import runs as run_tables
from .bound_kernels import find_bounds
from .levels import FacetLevel, ProgrammingLevel, WideFacetLevel, shrunk
from .walk import Level, RowWalk


def walk_of(
    polytope: Body, *, programming: bool = False, interior: bool = False, divisor: int = 1
) -> Task[RowWalk]:
    """Prepare for a polytope or, by facets only, for its interior or its quotient by `divisor`."""
    levels: list[Level] = []
    (low, *_), (high, *_) = _divided(polytope.box, divisor)
    while polytope.dimension > 1:
        if programming:
            levels.append(ProgrammingLevel(polytope.points, polytope.box))
            yield Tick(Unit.CALL, 5 + polytope.points.size / 1000)
        else:
            levels.append((yield from _facet_level(polytope, interior=interior, divisor=divisor)))
        polytope = polytope.projection()
    first = narrowed(exact([[0, low + interior, high - interior]]))
    return RowWalk(first[first[:, 1] <= first[:, 2]], levels[::-1])


def count(
    polytope: Body, *, programming: bool = False, interior: bool = False, enough: int | None = None
) -> Task[int]:
    """Count the lattice points, stopping early once they are more than `enough`."""
    walk = yield from walk_of(polytope, programming=programming, interior=interior)
    return (yield from count_along(walk, enough))


def count_along(walk: RowWalk, enough: int | None = None) -> Task[int]:
    total = 0

    def add(runs: Array) -> bool:
        nonlocal total
        total += run_tables.size(runs)
        return enough is None or total <= enough

    yield from walk.run(add)
    return total


def missing(
    polytope: Body, table: Array, wanted: int, *, programming: bool = False
) -> Task[list[Array]]:
    """Return run tables of the polytope's points outside `table`: all, or at least `wanted`."""
    found: list[Array] = []
    cursor = 0

    def subtract(runs: Array) -> bool:
        nonlocal cursor, wanted
        rest, cursor = run_tables.difference(runs[:, 1:], table, cursor)
        found.append(rest)
        wanted -= run_tables.size(rest)
        return wanted > 0

    walk = yield from walk_of(polytope, programming=programming)
    yield from walk.run(subtract)
    return found


def _divided(box: Box, divisor: int) -> Box:
    return [-(-low // divisor) for low in box[0]], [high // divisor for high in box[1]]


def _facet_level(polytope: Body, *, interior: bool, divisor: int) -> Task[Level]:
    hull = shrunk((yield from polytope.facets()), interior=interior, divisor=divisor)
    ceilings, floors = polytope.rounded(hull.vertices, divisor)
    hull = hull._replace(vertices=floors, planes=narrowed(hull.planes))
    if object not in (hull.planes.dtype, ceilings.dtype, floors.dtype):
        statuses = np.zeros(1, np.int64)
        bounds = find_bounds(hull, ceilings, floors, statuses)
        if statuses[0] == DONE:
            return FacetLevel(bounds)
    return WideFacetLevel(hull, ceilings, floors, _divided(polytope.box, divisor))
