"""The facets of a pointed cone, or of the polytope that its rows stand for."""

from typing import NamedTuple

import numpy as np

from .._lattice.arrays import box_of, compact, exact, multiply, slowdown, with_ones
from .._lattice.simplex import arithmetics, limits_for
from .._runtime import memory
from .._runtime.kernel import FULL, PAUSED, WIDE, Array
from .._runtime.tasks import Entry, Task, Tick, TooLargeError, race, unmeasured
from . import facet_kernels as kernels
from .programming import Oracle
from .vertex_kernels import mark_vertices

_SLICE = 20_000_000  # kernel work, of about a nanosecond each, between two ticks
_TOO_MANY = "the hull has too many facets to list; in_convex_hull and method='lp' do without them"


class Facets(NamedTuple):
    """Facet i has planes[i] and holds the rows members[starts[i]:starts[i + 1]].

    Every vertex is listed on all its facets; other rows may be. `equations` vanish on all rows.
    """

    planes: Array
    starts: Array
    members: Array
    equations: Array

    def walls(self) -> Array:
        """Return inequalities that describe the hull, flat or not."""
        return np.vstack([self.planes, self.equations, -self.equations])

    def owners(self) -> Array:
        """Return the facet of each entry of `members`."""
        return np.repeat(np.arange(len(self.planes)), np.diff(self.starts))

    def vertex_indices(self) -> Task[Array]:
        degrees = np.bincount(self.members)
        rank = self.planes.shape[1] - len(self.equations)
        if rank <= 4:  # up to three dimensions, only vertices lie on that many facets
            return np.flatnonzero(degrees >= rank - 1)
        owners, signatures = self.owners(), np.zeros_like(degrees)
        np.bitwise_or.at(signatures, self.members, 1 << (owners & 63))
        facets = owners[np.argsort(self.members, kind="stable")]
        members = self.members[np.lexsort((-degrees[self.members], owners))]
        firsts, vertex = np.append(0, np.cumsum(degrees)), np.empty(len(degrees), bool)
        done, arguments = 0, (self.starts, members, firsts, facets, signatures, vertex)
        while done < len(vertex):
            done, work = mark_vertices(*arguments, done)
            yield Tick(work / 500)
        return np.flatnonzero(vertex)


def polytope_facets(points: Array) -> Task[Facets]:
    """Find the facets of full-dimensional points, from the inside or the outside."""
    inside = cone_facets(with_ones(points))
    if points.shape[1] < 5:
        return (yield from inside)
    outside = Entry(_from_outside(points), delay=200_000, handicap=3 if points.shape[1] < 8 else 1)
    return (yield from race({"inside": Entry(inside), "outside": outside}))[1]


def cone_facets(rows: Array) -> Task[Facets]:
    """Insert rows one by one, in the narrowest arithmetic and the least room that will do."""
    size = rows.shape[1]
    room = 256 + min(len(rows) * (2 if size <= 4 else (size - 2) ** 2), 1 << 18)
    dtypes = list(arithmetics(rows))
    while True:
        if not memory.fits(room * size * 200):
            raise TooLargeError(_TOO_MANY)
        result = yield from _insert_all(rows.astype(dtypes[0], copy=False), room)
        if isinstance(result, Facets):
            return result
        if result == WIDE:
            dtypes.pop(0)
        elif result == FULL:
            room *= 4
        else:
            raise TooLargeError(_TOO_MANY)


def _insert_all(rows: Array, room: int) -> Task[Facets | int]:
    size, factor = rows.shape[1], slowdown(rows)
    planes = np.empty((room, size + 2), rows.dtype)
    table = np.empty((room, kernels.TABLE_FIELDS), np.int64)
    marks = np.empty((len(rows), kernels.MARK_FIELDS), np.int64)
    pool = np.empty(room * 8 * size, np.int64)
    workspace = (rows, limits_for(rows), planes, table, marks, pool)
    status, spent = kernels.begin_hull(*workspace) or PAUSED, 0
    while status == PAUSED:
        status = kernels.grow_hull(*workspace, spent + _SLICE // factor)
        work, spent = int(pool[kernels.WORK]) - spent, int(pool[kernels.WORK])
        yield Tick(50 + work * factor / 500)
    if status:
        return status
    alive = np.flatnonzero(table[: pool[kernels.SLOTS], kernels.ALIVE])
    firsts, counts = table[alive, kernels.POINTS], table[alive, kernels.POINTS + 1]
    starts = np.append(0, np.cumsum(counts))
    members = pool[np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], counts)]
    equations = compact(planes[pool[kernels.RANK] : size, :size])
    return Facets(compact(planes.take(alive, axis=0)[:, :size]), starts, members, equations)


def _from_outside(points: Array) -> Task[Facets]:
    """Cut an enclosing simplex with facets found by linear programming, until nothing sticks out.

    Products of simplices, such as tables and flows, have few facets, but the hulls of their
    subsets have too many to build on the way.
    """
    rows, oracle = with_ones(points), Oracle(points)
    known = set(map(tuple, rows.tolist()))
    low, high = box_of(points)
    floors = np.column_stack([-np.eye(len(low), dtype=object), exact(low) - 1])
    enclosure = [*floors.tolist(), [1] * len(low) + [-sum(high) - 1]]
    found: dict[tuple[int, ...], None] = {}
    while True:
        corners = (yield from cone_facets(compact(exact([*found, *enclosure])))).planes
        strays = [corner for corner in corners.tolist() if tuple(corner) not in known]
        if not strays:
            break
        queries = compact(exact(strays[:: len(strays) // (len(found) + 4) + 1]))
        # A corner of an enclosing polytope that lay in the hull would be one of its points.
        cuts = (yield from unmeasured(oracle.separate(queries)))[1]
        found.update(dict.fromkeys(map(tuple, cuts.tolist())))
    planes = compact(exact(list(found)))
    members = []
    for plane in planes:
        members.append(np.flatnonzero(multiply(rows, plane[:, None]) == 0))
        yield Tick(50 + rows.size / 200)
    starts = np.cumsum([0, *map(len, members)])
    return Facets(planes, starts, np.concatenate(members), planes[:0])
