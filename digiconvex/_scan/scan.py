"""Section 3.2 of the paper: grow the surrounding set S′ from S, one layer of neighbours at a time.

S′ holds the points whose unit cube meets the hull. It is connected, and holds the hull's points.
"""

import math
from collections.abc import Callable
from itertools import combinations

import numpy as np

from .._frames.frame import Frame
from .._integers.arrays import (
    box_of,
    decode,
    encode,
    exact,
    multiply,
    narrowed,
    reach_of,
    shape_of,
    strides_of,
    with_ones,
)
from .._integers.matrices import to_flint
from .._planes.half_spaces import HalfSpaces
from .._planes.simplex import fat_simplex
from .._polytopes.membership import contains
from .._polytopes.polytope import Polytope
from .._programming.oracle import Oracle
from .._runtime import memory
from .._runtime.digits import spelled
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, TooLargeError, Unit, unmeasured
from .._runtime.threads import parts_for
from .._tables import runs as run_tables
from .._tables.sorting import distinct_keys
from .._thresholds import MOST_FACET_DIMENSIONS
from .kernels import find_neighbours

# A scan that must visit more points, or grow more layers, than this would take hours.
_MAX_POINTS = 10**11
_MAX_LAYERS = 10**8
# An early exit gets this long, in microseconds, to end such a scan.
_GRACE = 500_000

Test = Callable[[Array], Task[Array]]


class Scan:
    """The scan of one non-empty set, in its reduced frame or in the user's coordinates."""

    def __init__(
        self, polytope: Polytope, runs_in: Callable[[Frame], Array], *, reduce: bool
    ) -> None:
        self._polytope = polytope
        self._reduced = reduce and polytope.dimension > 0
        self.frame = polytope.frame if self._reduced else Frame.of_axes(len(polytope.frame.origin))
        self._points = polytope.points if self._reduced else polytope.frame.outer(polytope.points)
        self._table = runs_in(self.frame)
        box = box_of(self._points)
        self._low = [low - 2 for low in box[0]]  # S′ stays in the box; its neighbours nearly do
        self._shape = [width + 4 for width in shape_of(box)]
        self._reach = [reach + 2 for reach in reach_of(box)]

    def count(self, interior: bool = False) -> Task[int]:
        """Variant 1: count the points of S′ in the hull."""
        total = 0

        def visit(layer: Array, is_set: bool) -> Task[bool]:
            nonlocal total
            known = is_set and not interior
            total += len(layer) if known else int((yield from in_hull(self._decode(layer))).sum())
            return True

        in_hull = yield from self._hull_test(interior)
        yield from self._grow(visit, may_stop=False)
        return total

    def missing(self, wanted: int, may_stop: bool) -> Task[list[Array]]:
        """Variant 2: return run tables of the hull's points outside S, all or at least `wanted`."""
        found: list[Array] = []

        def visit(layer: Array, is_set: bool) -> Task[bool]:
            nonlocal wanted
            if not is_set:
                points = self._decode(layer)
                found.append(run_tables.as_runs(points[(yield from in_hull(points))]))
                wanted -= len(found[-1])
            return wanted > 0

        in_hull = yield from self._hull_test(interior=False)
        yield from self._grow(visit, may_stop)
        return found

    def surrounding_set(self) -> Task[Array]:
        layers: list[Array] = []
        advice = "S′ is at least that large; count_lattice_points does not list it"
        memory.require_list(self._least_size(), len(self._shape), advice)
        total = 0

        def visit(layer: Array, is_set: bool) -> Task[bool]:
            nonlocal total
            layers.append(layer)
            total += len(layer)
            memory.require_list(total, len(self._shape), advice)
            yield Tick(Unit.CALL, 0)
            return True

        yield from self._grow(visit, may_stop=False)
        return self._decode(distinct_keys(np.concatenate(layers)))

    def _grow(self, visit: Callable[[Array, bool], Task[bool]], may_stop: bool) -> Task[None]:
        """Hand the keys of S, then of each further layer, to `visit` while it returns True."""
        size = run_tables.size(self._table)
        least = self._least_size()
        hopeless = least > _MAX_POINTS or max(self._shape) > _MAX_LAYERS * size
        firsts = encode(self._table, self._low, self._shape)
        ranges = np.column_stack([firsts, firsts + run_tables.lengths(self._table) - 1])
        layer = run_tables.expand(ranges).ravel()
        previous = firsts[:0]
        steps = exact([sign * step for step in strides_of(self._shape) for sign in (1, -1)])
        steps = steps.astype(layer.dtype)
        near_hull = yield from self._surround_test()
        visited = 0
        spent = 0.0
        while len(layer):
            done = min(visited / max(least, 1.2 * size), 0.99)
            if not (yield from unmeasured(visit(layer, visited == 0), done)):
                return
            visited = visited + len(layer)
            spent = spent + 200 + len(layer)
            if hopeless and (spent > _GRACE or not may_stop):
                raise TooLargeError(
                    f"S′ has at least {spelled(least)} points, too many to scan; a test, a count "
                    "or a list of the hull's points does without it, by method='auto'"
                )
            fresh = _neighbours(layer, previous, steps)
            kept = yield from unmeasured(near_hull(self._decode(fresh)), done)
            previous = layer
            layer = fresh[kept]

    def _decode(self, keys: Array) -> Array:
        return decode(keys, self._shape, self._low)

    def _least_size(self) -> int:
        """Bound |S′| from below: it is connected, and its cubes cover the hull."""
        vectors = with_ones(self._points)
        corners = fat_simplex(vectors)
        determinant = (
            int(to_flint(vectors[corners]).det()) if len(corners) == vectors.shape[1] else 0
        )
        return max(max(self._shape) - 4, abs(determinant) // math.factorial(len(self._shape)))

    def _hull_test(self, interior: bool) -> Task[Test]:
        polytope = self._polytope
        programming = polytope.dimension > MOST_FACET_DIMENSIONS and not interior
        if polytope.dimension and not programming:
            found = (_local_planes if self._reduced else _outer_planes)(polytope, interior=interior)
            return HalfSpaces((yield from found), self._reach).test
        return lambda points: contains(polytope, self.frame.outer(points), programming)

    def _surround_test(self) -> Task[Test]:
        dimension = len(self._shape)
        if dimension > MOST_FACET_DIMENSIONS:
            doubling = 2 * np.eye(dimension, dtype=object)
            oracle = Oracle(multiply(self._points, doubling), pad=1)

            def test(points: Array) -> Task[Array]:
                return (yield from oracle.separate(with_ones(multiply(points, doubling))))[0]

            return test
        planes = yield from self._projection_planes()
        # x + cube meets a·x + c ≤ 0 when a·x + c ≤ |a|₁ / 2, and the left side is an integer.
        planes[:, -1] -= abs(planes[:, :-1]).sum(axis=1) // 2
        return HalfSpaces(planes, self._reach).test

    def _projection_planes(self) -> Task[Array]:
        """Return the planes of the hull's projection on each set of axes.

        Every facet of hull + cube is parallel to one of them.
        """
        dimension = len(self._shape)
        points = self._points
        tables = []
        for count in range(dimension, 0, -1):
            for axes in map(list, combinations(range(dimension), count)):
                if count == dimension and self._reduced:
                    found = (yield from self._polytope.facets()).planes
                    points = yield from self._polytope.vertices()
                elif count == dimension:
                    found = yield from _outer_planes(self._polytope, interior=False)
                elif self._reduced:  # so every projection has full dimension
                    projection = Polytope(points[:, axes], Frame.of_axes(count))
                    found = (yield from projection.facets()).planes
                else:
                    projection = Polytope.fitted(points[:, axes], Frame.of_axes(count))
                    found = yield from _outer_planes(projection, interior=False)
                tables.append(np.zeros((len(found), dimension + 1), found.dtype))
                tables[-1][:, [*axes, -1]] = found
        planes = narrowed(np.vstack(tables))
        return planes if abs(planes).max() < 2**55 else exact(planes)


def _local_planes(polytope: Polytope, interior: bool) -> Task[Array]:
    planes = (yield from polytope.facets()).planes.copy()
    planes[:, -1] += int(interior)
    return planes


def _outer_planes(polytope: Polytope, interior: bool) -> Task[Array]:
    """Return inequalities that describe a hull, flat or not, in its outer coordinates."""
    equations = polytope.frame.equations()
    found = [equations, -equations]
    if polytope.dimension:
        found.append(
            polytope.frame.outer_planes((yield from _local_planes(polytope, interior=interior)))
        )
    return np.vstack(found)


def _neighbours(layer: Array, previous: Array, steps: Array) -> Array:
    """Return the keys next to a layer that no layer holds yet."""
    parts = parts_for(len(layer) * len(steps), 20_000)
    beyond = layer[-1:] + steps[:1] + 1
    cuts = layer[np.arange(1, parts) * len(layer) // parts]
    starts = np.append(layer[:1] - steps[:1], cuts)
    stops = np.append(cuts, beyond)
    places = np.searchsorted(layer, starts[:, None] - np.append(steps, steps[:1] * 0))
    cursors = np.column_stack([places, np.searchsorted(previous, starts)])
    layers = (np.append(keys, beyond + steps[0]) for keys in (layer, previous))
    # No copy of the frontier gives a range more keys than its own share of the frontier.
    capacity = np.diff(places, axis=0, append=len(layer)).sum(axis=1).max() + 1
    out = np.empty((parts, capacity), layer.dtype)
    found = np.empty(parts, np.int64)
    find_neighbours.in_prange(parts, *layers, steps, cursors, stops, out, found)
    return np.concatenate([keys[:count] for keys, count in zip(out, found, strict=True)])
