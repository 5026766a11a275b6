"""A lattice polytope's volume and h*-vector, from its pulling triangulation."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .._hull.record import HullRecord
from .._integers.arrays import SAFE, exact, magnitude, narrowed, with_ones
from .._integers.matrices import to_flint
from .._runtime import memory
from .._runtime.kernel import SLICE, Array
from .._runtime.status import DONE, FULL
from .._runtime.tasks import Task, Tick, TooLargeError, Unit
from .._runtime.threads import parts_for, run_parts
from . import pulling_kernels as kernels
from .exchange_kernels import LIMIT, add_cells, find_determinants
from .pulling_kernels import COUNTS, FACE, NO_SIDE, SIDE, Diagram

_SIMPLICES_AT_ONCE = 1 << 14
_MOST_SMALL_VOLUME = 1 << 14
_WIDE_AT_ONCE = 1 << 10
_SIMPLICES_PER_THREAD = 1 << 10
_FIRST_SLICE = 50_000  # products; so few that even the interpreter soon hands back
# Guesses, which only set how the memory is shared
_SIDES_PER_FACE = 2
_CUTS_PER_FACE = 8


class Triangulation:
    """The simplices of a full-dimensional polytope, whose vertices are homogeneous `vectors`."""

    def __init__(self, vectors: Array, diagram: Diagram) -> None:
        self._vectors = vectors
        self._diagram = diagram
        self.rank = vectors.shape[1]
        # Whether `exchange_kernels` can take it, as far as is known: `volume` may find otherwise.
        self.is_narrow = magnitude(vectors) * self.rank <= LIMIT
        self._floats = vectors.astype(float) if self.is_narrow else vectors[:0]
        counts = np.ones(len(diagram.face_bits))
        for faces, starts, sides in self._ranks():
            counts[faces] = np.add.reduceat(counts[diagram.sides["below"][sides]], starts)
        self.count = float(counts[0])  # exact wherever they could be listed
        self._counts = np.minimum(counts, SAFE).astype(np.int64)

    @classmethod
    def of(cls, hull: HullRecord) -> Task["Triangulation"]:
        vectors = with_ones(hull.vertices)
        owners = hull.member_facets()
        members = hull.members
        words = len(vectors) // 64 + 1
        _require(2 * 8 * words * len(hull.planes))
        bits = np.zeros((len(hull.planes), words), np.int64)
        np.bitwise_or.at(bits.reshape(-1), owners * words + (members >> 6), 1 << (members & 63))
        diagram = _first_diagram(bits, vectors.shape[1])
        pieces = np.empty_like(bits)
        budget = _FIRST_SLICE
        while True:
            status, work = kernels.split_faces(pieces, diagram, budget)
            yield Tick(Unit.PRODUCT, work)
            if status == DONE:
                break
            diagram = _doubled(diagram) if status == FULL else diagram
            budget = min(8 * budget, SLICE)
        found = diagram.counts["found"][0]
        faces = diagram.faces[: found + 1]
        filled = diagram._replace(
            face_bits=diagram.face_bits[:found],
            faces=faces,
            sides=diagram.sides[: faces["first_side"][-1]],
            cuts=diagram.cuts[:0],
            slots=diagram.slots[:0],
        )
        return cls(vectors, filled)

    def _ranks(self) -> Iterator[tuple[Array, Array, slice]]:
        """For each rank, rising: the faces that have sides, where those start, and all of them."""
        ranks = self._diagram.faces["rank"][:-1]
        starts = self._diagram.faces["first_side"]
        split = np.flatnonzero(np.diff(starts))
        ends = [0, *(np.flatnonzero(np.diff(ranks[split])) + 1), len(split)]
        for after, first in pairwise(reversed(ends)):
            if len(faces := split[first:after]):
                sides = slice(starts[faces[0]], starts[faces[-1] + 1])
                yield faces, starts[faces] - sides.start, sides

    def _simplices(self, first: int, after: int, *, by_side: bool) -> Array:
        corners = np.empty((after - first, self.rank), np.int32)
        kernels.write_simplices(corners, self._diagram, self._counts, first, by_side)
        return corners

    def _listed(self, shares: list[tuple[int, int]]) -> list[Array]:
        return run_parts(lambda i: self._simplices(*shares[i], by_side=False), len(shares))

    def volume(self) -> Task[int]:
        """Return d! times the volume, from one determinant for each side.

        A face is measured under the apexes by which it was first found. Under others, all its
        simplices grow by the same factor, which its first one tells.
        """
        diagram = self._diagram
        if not len(diagram.sides):
            return abs(int(to_flint(self._vectors).det()))
        determinants = yield from self._determinants()
        firsts = determinants[np.append(0, diagram.faces["found_as"][1:-1])]  # the whole needs none
        volumes = firsts.copy()
        most = magnitude(determinants)
        for faces, starts, sides in self._ranks():
            below = diagram.sides["below"][sides]
            if magnitude(volumes[below]) * most * len(below) >= SAFE:  # over any product or sum
                volumes = exact(volumes)
            pyramids = volumes[below] * determinants[sides] // firsts[below]
            volumes[faces] = np.add.reduceat(pyramids, starts)
        return int(volumes[0])

    def _determinants(self) -> Task[Array]:
        """Take them in floats while they are narrow, and then by FLINT."""

        def in_floats(part: int) -> Array:
            return find_determinants(self._simplices(*shares[part], by_side=True), self._floats)

        found = []
        done = 0
        total = len(self._diagram.sides)
        while done < total:
            shares = _shares(done, total)
            if self.is_narrow:
                some = np.concatenate(run_parts(in_floats, len(shares)))
                self.is_narrow = bool(some.all())
                yield Tick(Unit.PRODUCT, 4 * len(some) * self.rank**2, done / total)
            if not self.is_narrow:
                after = min(done + _WIDE_AT_ONCE, total)
                simplices = self._vectors[self._simplices(done, after, by_side=True)]
                some = narrowed(exact([abs(to_flint(corners).det()) for corners in simplices]))
                yield Tick(Unit.OBJECT, 5 * len(some) * self.rank**2, done / total)
            found.append(some)
            done += len(some)
        return np.concatenate(found)

    def products(self, volume: int) -> float:
        """Estimate the work of `h_star`: exchanges, Hermite forms, and the points of the cells."""
        others = volume - self.count
        exchanges = 3 * self.rank * self.count
        forms = self.rank**2 * min(others, self.count)
        return self.rank * (exchanges + forms + others / 2)

    def h_star(self, volume: int) -> Task[list[int] | None]:
        """Add up those of the half-open simplices, unless one turns out not to be narrow."""
        inner = self._floats[self._simplices(0, 1, by_side=False)[0]].sum(axis=0)
        total = int(self.count)
        heights = np.zeros(self.rank, object)
        waiting: list[Array] = []
        listed = done = 0
        while done < total:
            if not waiting:
                shares = _shares(listed, total)
                waiting = self._listed(shares)
                listed = shares[-1][1]
            calls = [(simplices, self._floats, inner) for simplices in waiting]
            parts, taken = zip(*add_cells.on_each(calls), strict=True)
            if min(taken) < 0:
                return None
            waiting = [rest[count:] for rest, count in zip(waiting, taken, strict=True)]
            waiting = [rest for rest in waiting if len(rest)]
            heights = heights + exact(sum(parts))
            done = done + sum(taken)
            yield Tick(Unit.PRODUCT, SLICE, done / total)
        return heights.tolist()


def h_star_of_small_simplex(corners: Array) -> tuple[int, ...] | None:
    """Return None if it is not narrow, or if its cell has so many points that cones may win."""
    size = len(corners)
    vectors = np.ones((size, size))
    vectors[:, :-1] = corners
    simplex = np.arange(size, dtype=np.int32)[None]
    if abs(vectors).max() * size > LIMIT:
        return None
    if not 0 < find_determinants(simplex, vectors)[0] <= _MOST_SMALL_VOLUME:
        return None
    heights, taken = add_cells(simplex, vectors, vectors.sum(axis=0))
    return tuple(heights.tolist()) if taken == 1 else None


def _shares(first: int, total: int) -> list[tuple[int, int]]:
    """Return the next range of simplices for each thread."""
    parts = parts_for(total - first, _SIMPLICES_PER_THREAD)
    size = min(total - first, parts * _SIMPLICES_AT_ONCE)
    return list(pairwise(first + size * part // parts for part in range(parts + 1)))


def _require(size: int) -> None:
    if not memory.fits(size):
        raise TooLargeError("the polytope has too many faces to triangulate in this much memory")


def _new_diagram(facet_bits: Array, capacity: int) -> Diagram:
    """`capacity` is in faces, and a power of 2."""
    _require(
        capacity * (8 * (facet_bits.shape[1] + _SIDES_PER_FACE + _CUTS_PER_FACE) + FACE.itemsize)
    )
    if _CUTS_PER_FACE * capacity >= 2**31:
        raise TooLargeError("the polytope has too many faces to triangulate")
    return Diagram(
        facet_bits=facet_bits,
        face_bits=np.empty((capacity, facet_bits.shape[1]), np.int64),
        faces=np.empty(capacity + 1, FACE),
        sides=np.empty(_SIDES_PER_FACE * capacity, SIDE),
        cuts=np.empty(_CUTS_PER_FACE * capacity, np.int32),
        slots=np.zeros(2 * capacity, np.int32),
        counts=np.zeros(1, COUNTS),
    )


def _first_diagram(facet_bits: Array, rank: int) -> Diagram:
    """Return the diagram whose only face is the whole polytope."""
    diagram = _new_diagram(facet_bits, 1 << max(len(facet_bits).bit_length(), 10))
    diagram.face_bits[0] = np.bitwise_or.reduce(facet_bits)
    diagram.cuts[: len(facet_bits)] = np.arange(len(facet_bits))
    whole = diagram.faces[0]
    whole.found_as = NO_SIDE
    whole.rank = rank
    whole.apex = whole.first_side = whole.first_cut = 0
    diagram.counts["found"] = 1
    return diagram


def _doubled(diagram: Diagram) -> Diagram:
    larger = _new_diagram(diagram.facet_bits, 2 * len(diagram.face_bits))
    for name in ("face_bits", "faces", "sides", "cuts", "counts"):
        old = getattr(diagram, name)
        getattr(larger, name)[: len(old)] = old
    larger.counts["hashed"] = 0
    return larger
