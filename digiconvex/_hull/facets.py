"""The facets of a pointed cone, or of the polytope that its rows stand for."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._lattice.arrays import (
    box_of,
    compact,
    distinct_keys,
    exact,
    multiply,
    shape_of,
    spread_sample,
    with_ones,
)
from .._lattice.frames import first_simplex
from .._lattice.plane_kernels import Planes, Rows
from .._lattice.planes import Space, as_integers, select
from .._lattice.simplex import fat_simplex, start_simplex
from .._runtime import memory
from .._runtime.kernel import FULL, PAUSED, SLICE, Array
from .._runtime.lazy import lazy
from .._runtime.tasks import Entry, Task, Tick, TooLargeError, Unit, race, unmeasured
from . import triangle_kernels as triangles
from . import workspace as fields
from .facet_kernels import Options, grow_hull
from .programming import Oracle
from .vertex_kernels import Incidences, mark_vertices

_FIRST_SLICE = 50_000  # products; so few that a small hull needs no compilation
_LEAST_ROOM = 256  # facets, which hold any first simplex
_MOST_INDICES = 2**31 - 1  # points or facets, as int32 numbers them
# From this dimension on, the search from outside joins in after so many products.
_OUTSIDE_FROM, _OUTSIDE_DELAY = 5, 100_000_000
# Where many points share each facet, sorted points leave far fewer facets on the way than the
# farthest do. From this dimension on, in a box this narrow, they join in after so many products.
_ORDER_FROM, _CROWDED_SIDE, _ORDER_DELAY = 7, 32, 20_000_000
_TOO_MANY = "the hull has too many facets to list; in_convex_hull and method='lp' do without them"


@dataclass
class Facets:
    """Facet i has planes[i] and holds the rows members[starts[i]:starts[i + 1]].

    Every vertex is listed on all its facets; other rows may be. `equations` vanish on all rows.
    """

    find_planes: Callable[[], Array]  # vertices and volumes do without them
    starts: Array
    members: Array
    equations: Array
    simplices: Array | None = None  # a triangulation of the boundary, where one is at hand
    simplex_facets: Array | None = None  # in 3D, the facet of each of those

    @classmethod
    def of_planes(cls, planes: Array, starts: Array, members: Array) -> "Facets":
        return cls(planes.view, starts, members, planes[:0])

    @lazy
    def planes(self) -> Array:
        return self.find_planes()

    def __len__(self) -> int:
        return len(self.starts) - 1

    def renumbered(self, numbers: Array) -> "Facets":
        """Return the same facets for rows that have these numbers."""
        simplices = None if self.simplices is None else numbers[self.simplices]
        return replace(self, members=numbers[self.members], simplices=simplices)

    def walls(self) -> Array:
        """Return inequalities that describe the hull, flat or not."""
        return np.vstack([self.planes, self.equations, -self.equations])

    def owners(self) -> Array:
        """Return the facet of each entry of `members`."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    def vertex_indices(self) -> Task[Array]:
        degrees = np.bincount(self.members)
        rank = self.equations.shape[1] - len(self.equations)
        if rank <= 4:  # up to three dimensions, only vertices lie on that many facets
            return np.flatnonzero(degrees >= rank - 1)
        sizes, vertex = np.diff(self.starts), np.zeros(len(degrees), bool)
        on_simplex = np.repeat(sizes == rank - 1, sizes)
        vertex[self.members[on_simplex]] = True
        doubtful = np.flatnonzero(~vertex & (degrees > 0))
        if len(doubtful):
            sizes, members = sizes[sizes != rank - 1], self.members[~on_simplex]
            owners, signatures = np.repeat(np.arange(len(sizes)), sizes), np.zeros_like(degrees)
            np.bitwise_or.at(signatures, members, 1 << (owners & 63))
            incidences = Incidences(
                np.append(0, np.cumsum(sizes)),
                members[np.argsort(owners * (len(self) + 1) - degrees[members])],
                np.append(0, np.cumsum(np.bincount(members, minlength=len(degrees)))),
                owners[np.argsort(members, kind="stable")],
                degrees,
                signatures,
            )
        while len(doubtful):
            done, work = mark_vertices(
                doubtful, incidences, vertex, steps=50 * len(doubtful) * rank
            )
            doubtful = doubtful[done:]
            yield Tick(Unit.PRODUCT, work)
        return np.flatnonzero(vertex)

    def edges(self) -> tuple[Array, Array]:
        """Return the two ends and the two facets of segments that make up a 3D polytope's edges."""
        assert self.simplices is not None
        assert self.simplex_facets is not None
        sides = np.sort(self.simplices[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
        twins = np.lexsort(sides.T).reshape(-1, 2)  # each side belongs to two triangles
        facets = self.simplex_facets[twins // 3]
        bent = facets[:, 0] != facets[:, 1]
        return sides[twins[bent, 0]], facets[bent]


def polytope_facets(points: Array) -> Task[Facets]:
    """Find the facets of full-dimensional points, from the inside or the outside."""
    dimension = points.shape[1]
    if dimension == 3:
        space = Space.of(values := with_ones(points))
        search, guess = partial(_triangulate, values, space), min(3 * len(points), 1 << 21)
        each = space.plane_bytes(not space.is_small) + triangles.TRIANGLE_BYTES
        return (yield from _with_room(search, len(points), guess, each))
    inside = cone_facets(with_ones(points), of_points=True)
    if dimension < _OUTSIDE_FROM:
        return (yield from inside)
    outside = Entry(_from_outside(points), _OUTSIDE_DELAY, handicap=3 if dimension < 8 else 1)
    entries = {"inside": Entry(inside), "outside": outside}
    if dimension >= _ORDER_FROM and max(shape_of(box_of(points))) <= _CROWDED_SIDE:
        in_order = cone_facets(with_ones(points), of_points=True, in_order=True)
        entries = {
            "in order": Entry(in_order, _ORDER_DELAY),
            "inside": Entry(inside, handicap=4),
            "outside": outside._replace(handicap=3),
        }
    return (yield from race(entries, lambda tick: tick.amount))[1]


def cone_facets(
    values: Array, of_points: bool = False, merges: bool = True, in_order: bool = False
) -> Task[Facets]:
    """Insert rows one by one. They are points with a 1 appended, or else any rays."""
    space, size = Space.of(values), values.shape[1]
    search = partial(_insert_all, values, space, Options(of_points, merges, in_order))
    guess = min(len(values) * max(2 * (size - 3) ** 4, 3), 1 << (21 if size <= 4 else 17))
    each = space.plane_bytes() + fields.facet_bytes(size)
    return (yield from _with_room(search, len(values), guess, each))


def _with_room(
    search: Callable[[int], Task[Facets | int]], rows: int, guess: int, facet_bytes: int
) -> Task[Facets]:
    """Search with room for more and more facets.

    Room that is not touched costs only address space. That can be capped, so a first guess takes
    at most an eighth of what is left, and no try over half.
    """
    if rows > _MOST_INDICES:
        raise TooLargeError(f"a hull takes at most {_MOST_INDICES:,} points; thin them out first")

    def capped(room: int, share: int) -> int:
        if memory.fits(share * room * facet_bytes):
            return min(room, _MOST_INDICES)
        return max(memory.available() // (share * facet_bytes), _LEAST_ROOM)

    room = capped(_LEAST_ROOM + guess, 8)
    while not isinstance(result := (yield from search(room)), Facets):
        tried, room = room, capped(4 * room, 2)
        if result != FULL or room < 1.2 * tried:  # so little more is not worth starting again
            raise TooLargeError(_TOO_MANY)
    return result


def _in_slices(grow: Callable[..., int], counters: Array, work: int, first: int) -> Task[int]:
    """Call a kernel with ever larger budgets while it pauses. Beginning takes `first` steps."""
    status, length = PAUSED, _FIRST_SLICE
    while status == PAUSED:
        spent = int(counters[work])
        status = grow(spent + length, steps=length + first * (not spent))
        yield Tick(Unit.PRODUCT, int(counters[work]) - spent + 10_000)
        length = min(2 * length, SLICE)
    return status


def _triangulate(values: Array, space: Space, room: int) -> Task[Facets | int]:
    wide = not space.is_small
    rows, planes = space.rows(values, wide), space.planes(room, wide)
    mesh = triangles.new_mesh(len(values), room)
    owners = np.full(room, -1, np.int32)
    grow = partial(triangles.grow_mesh, mesh, planes, rows, _first_corners(values), owners)
    if status := (yield from _in_slices(grow, mesh.counters, triangles.WORK, 12 * len(values))):
        return status
    owners = owners[: mesh.counters[triangles.SLOTS]]
    alive, firsts = np.flatnonzero(owners >= 0), np.flatnonzero(owners == np.arange(len(owners)))
    simplices = planes.corners.take(alive, axis=0).astype(np.int64)
    keys = distinct_keys((owners[alive, None].astype(np.int64) << 32 | simplices).ravel())
    starts = np.append(np.searchsorted(keys, firsts << 32), len(keys))
    find_planes, no_equations = _later(planes, firsts, rows), np.empty((0, 4), np.int64)
    facets = np.searchsorted(firsts, owners[alive])
    return Facets(find_planes, starts, keys & (2**32 - 1), no_equations, simplices, facets)


def _first_corners(values: Array) -> Array:
    """Index a fat tetrahedron, among a few rows if they hold one."""
    lowest = [column.argmin() for column in values.T[:3]]
    some = np.append(lowest, spread_sample(np.arange(len(values)), 24))
    corners = some[fat_simplex(values[some])]
    return corners if len(corners) == 4 else fat_simplex(values)


def _later(planes: Planes, which: Array, rows: Rows) -> Callable[[], Array]:
    return partial(as_integers, select(planes, slice(which.max(initial=0) + 1)), rows, which)


def _insert_all(values: Array, space: Space, options: Options, room: int) -> Task[Facets | int]:
    size, rows, planes = values.shape[1], space.rows(values), space.planes(room)
    hull = fields.new_workspace(len(values), size, room)
    if options.in_order:
        first = first_simplex(values)
        corners = first[start_simplex(planes, space.rows(values[first]))]
    else:
        corners = start_simplex(planes, rows)
    grow = partial(grow_hull, hull, planes, rows, corners, options)
    if status := (yield from _in_slices(grow, hull.counters, fields.WORK, 3 * values.size)):
        return status
    table = hull.table[: hull.counters[fields.SLOTS]]
    alive = np.flatnonzero(table[:, fields.ALIVE])
    firsts, counts = table[alive, fields.POINTS], table[alive, fields.POINTS + 1]
    starts = np.append(0, np.cumsum(counts, dtype=np.int64))
    members = hull.pool[np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], counts)]
    members = members.astype(np.int64)
    equations = _later(planes, np.arange(len(corners), size), rows)()
    simplices = members.reshape(len(alive), -1) if (counts == size - 1).all() else None
    return Facets(_later(planes, alive, rows), starts, members, equations, simplices)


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
        yield Tick(Unit.PRODUCT, 200 * corners.size)
        if not strays:
            break
        queries = compact(exact(strays[:: len(strays) // (len(found) + 4) + 1]))
        # A corner of an enclosing polytope that lay in the hull would be one of its points.
        cuts = (yield from unmeasured(oracle.separate(queries)))[1]
        found.update(dict.fromkeys(map(tuple, cuts.tolist())))
    planes, members = compact(exact(list(found))), []
    for plane in planes:
        members.append(np.flatnonzero(multiply(rows, plane[:, None]) == 0))
        yield Tick(Unit.PRODUCT, 20_000 + 3 * rows.size)
    return Facets.of_planes(planes, np.cumsum([0, *map(len, members)]), np.concatenate(members))
