"""Faces as sets of vertices: tangent cones, triangulations and volume."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain

import numpy as np

from .._exact.arrays import exact
from .._exact.frames import to_flint
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit
from .facets import Facets

Face = frozenset[int]


class FaceLattice:
    """A polytope's vertices, as homogeneous rows, and which of them each facet holds.

    Faces are made when asked for, so that setting up costs no more than sorting the incidences.
    """

    def __init__(self, vertices: Array, facets: Array, members: Array) -> None:
        """Take the facet and the vertex of each incidence. Smaller faces may pose as facets."""
        self.vertices, self.dimension = exact(vertices), vertices.shape[1] - 1
        self._members, self._around = _Groups(facets, members), _Groups(members, facets)

    @classmethod
    def of_rows(cls, rows: Array, facets: Facets) -> Task["FaceLattice"]:
        indices = facets.vertices
        renumbered = np.full(len(rows), -1)
        renumbered[indices] = np.arange(len(indices))
        members = renumbered[facets.members]
        yield Tick(Unit.OBJECT, 2 * len(members))
        return cls(rows[indices], facets.owners()[members >= 0], members[members >= 0])

    def tangent_cone(self, vertex: int) -> tuple[list[int], Iterator[Face]]:
        """Return a vertex's neighbours, and the groups of them that triangulate its cone."""
        if self.dimension == 1:
            return [1 - vertex], iter([frozenset([1 - vertex])])
        # A neighbour shares d − 1 facets, so the d − 2 largest need not be searched.
        own = self._around[vertex]
        around = sorted((self._members[facet] for facet in own), key=len)
        nearby = frozenset().union(*around[: len(around) - self.dimension + 2]) - {vertex}
        neighbours = []
        for other in sorted(nearby):
            shared = sorted((self._members[facet] for facet in own & self._around[other]), key=len)
            if len(shared) >= self.dimension - 1 and len(shared[0].intersection(*shared[1:])) == 2:
                neighbours.append(other)
        rays = frozenset(neighbours)
        return neighbours, _triangulate(rays, self.dimension, [rays & facet for facet in around])

    def normalized_volume(self) -> Task[int]:
        """Return d! times the volume, from pyramids over faces that are each measured once."""
        known: dict[Face, tuple[list[int], int, Fraction]] = {}

        def measure(face: Face, rank: int) -> Task[tuple[list[int], int, Fraction]]:
            """Return a simplex of the face, its Gram determinant, and the face's volume in it."""
            if len(face) == rank:
                return list(face), self._gram(list(face)), Fraction(1)
            if face not in known:
                apex, simplex, gram, total = min(face), [], 0, Fraction(0)
                for side in _sides(face, self._cuts(face, rank)):
                    base, _, ratio = yield from measure(side, rank - 1)
                    pyramid = self._gram([apex, *base])
                    if not gram:
                        simplex, gram = [apex, *base], pyramid
                    total += ratio * Fraction(math.isqrt(pyramid * gram), gram)
                    yield Tick(Unit.OBJECT, 600)
                known[face] = simplex, gram, total
            return known[face]

        whole = frozenset(range(len(self.vertices)))
        _, gram, ratio = yield from measure(whole, self.dimension + 1)
        return int(ratio * math.isqrt(gram))

    def _cuts(self, face: Face, rank: int) -> Iterator[Face]:
        """Yield the facets that share enough vertices with a face to hold one of its sides."""
        shared = Counter(chain.from_iterable(self._around[vertex] for vertex in face))
        return (self._members[facet] for facet, count in shared.items() if count >= rank - 1)

    def _gram(self, simplex: list[int]) -> int:
        rows = to_flint(self.vertices[simplex])
        return int((rows * rows.transpose()).det())


class _Groups(dict[int, Face]):
    """For each key, the values that are paired with it."""

    def __init__(self, keys: Array, values: Array) -> None:
        self._values = values[np.argsort(keys, kind="stable")]
        self._starts = np.append(0, np.cumsum(np.bincount(keys)))

    def __missing__(self, key: int) -> Face:
        self[key] = frozenset(self._values[self._starts[key] : self._starts[key + 1]].tolist())
        return self[key]


def _sides(face: Face, cuts: Iterable[Face]) -> list[Face]:
    """Return the facets of a face that miss its first vertex."""
    around: dict[int, list[Face]] = {}  # the facets so far, under each of their vertices
    sides, apex = [], min(face)
    for piece in sorted({face & cut for cut in cuts} - {face, frozenset()}, key=len, reverse=True):
        rivals = min((around.get(vertex, ()) for vertex in piece), key=len)
        if not any(map(piece.issubset, rivals)):
            sides.append(piece)
            for vertex in piece:
                around.setdefault(vertex, []).append(piece)
    return [side for side in sides if apex not in side]


def _triangulate(face: Face, rank: int, cuts: list[Face]) -> Iterator[Face]:
    """Yield the cones of the triangulation that pulls each face's first ray."""
    if len(face) == rank:
        yield face
        return
    cuts, first = [cut for cut in cuts if len(cut & face) >= rank - 1], {min(face)}
    for side in _sides(face, cuts):
        for cone in _triangulate(side, rank - 1, cuts):
            yield cone | first
