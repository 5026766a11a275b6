"""Faces as bit sets of vertices: tangent cones, triangulations and volume."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce
from operator import and_, or_

import numpy as np

from .._kernels.policy import Array
from .arrays import exact
from .facets import Facets
from .frames import to_flint
from .tasks import Task, Tick


class FaceLattice:
    """A polytope's vertices, as homogeneous rows, and which of them each facet holds."""

    def __init__(self, vertices: Array, incidences: Iterable[tuple[int, int]]) -> None:
        """Take (facet, vertex) pairs. Smaller faces may pose as facets."""
        self.vertices, self.dimension = exact(vertices), vertices.shape[1] - 1
        pairs = list(incidences)
        masks: dict[int, int] = {}
        for facet, vertex in pairs:
            masks[facet] = masks.get(facet, 0) | 1 << vertex
        self._around: list[list[int]] = [[] for _ in vertices]
        for facet, vertex in pairs:
            self._around[vertex].append(masks[facet])

    @classmethod
    def of_rows(cls, rows: Array, facets: Facets) -> "FaceLattice":
        indices = facets.vertex_indices()
        renumbered = np.full(len(rows), -1)
        renumbered[indices] = np.arange(len(indices))
        pairs = np.column_stack([facets.owners(), renumbered[facets.members]])
        return cls(rows[indices], map(tuple, pairs[pairs[:, 1] >= 0].tolist()))

    def tangent_cone(self, vertex: int) -> tuple[list[int], Iterator[list[int]]]:
        """Return a vertex's neighbours, and the groups of them that triangulate its cone."""
        around, everything = self._around[vertex], (1 << len(self.vertices)) - 1
        nearby = reduce(or_, around) if self.dimension > 1 else everything
        neighbours = 0
        for other in _members(nearby & ~(1 << vertex)):
            shared = [facet for facet in around if facet >> other & 1]
            if len(shared) >= self.dimension - 1:
                neighbours |= (reduce(and_, shared, everything).bit_count() == 2) << other
        cones = _triangulate(neighbours, self.dimension, around)
        return _members(neighbours), map(_members, cones)

    def volume(self) -> Task[Fraction]:
        """Sum pyramids over faces, each measured once against a simplex of its own."""
        known: dict[int, tuple[list[int], int, Fraction]] = {}

        def measure(face: int, rank: int) -> Task[tuple[list[int], int, Fraction]]:
            """Return a simplex of the face, its Gram determinant, and the face's volume in it."""
            if face in known:
                return known[face]
            apex, *others = _members(face)
            simplex, gram, total = [apex, *others], 0, Fraction(0)
            if len(simplex) == rank:
                gram, total = self._gram(simplex), Fraction(1)
            else:
                for side in _sides(face, {cut for other in others for cut in self._around[other]}):
                    base, _, ratio = yield from measure(side, rank - 1)
                    pyramid = self._gram([apex, *base])
                    if not gram:
                        simplex, gram = [apex, *base], pyramid
                    total += ratio * Fraction(math.isqrt(pyramid * gram), gram)
                    yield Tick(30)
            known[face] = simplex, gram, total
            return known[face]

        _, gram, ratio = yield from measure((1 << len(self.vertices)) - 1, self.dimension + 1)
        return ratio * math.isqrt(gram) / math.factorial(self.dimension)

    def _gram(self, simplex: list[int]) -> int:
        rows = to_flint(self.vertices[simplex])
        return int((rows * rows.transpose()).det())


def _members(face: int) -> list[int]:
    members = []
    while face:
        members.append((face & -face).bit_length() - 1)
        face &= face - 1
    return members


def _sides(face: int, cuts: Iterable[int]) -> list[int]:
    """Return the facets of a face that miss its first vertex."""
    largest: dict[int, list[int]] = {}  # the facets so far, under each of their vertices
    sides = []
    for piece in sorted({face & cut for cut in cuts} - {face, 0}, key=int.bit_count, reverse=True):
        if all(piece & ~side for side in largest.get(piece.bit_length() - 1, ())):
            sides.append(piece)
            for vertex in _members(piece):
                largest.setdefault(vertex, []).append(piece)
    return [side for side in sides if not side & face & -face]


def _triangulate(face: int, rank: int, cuts: list[int]) -> Iterator[int]:
    """Yield the cones of the triangulation that pulls each face's first ray."""
    if face.bit_count() == rank:
        yield face
        return
    for side in _sides(face, cuts):
        for cone in _triangulate(side, rank - 1, cuts):
            yield cone | face & -face
