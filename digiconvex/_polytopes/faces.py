"""Faces as sets of vertices: the cones at a vertex, and their triangulations."""

from collections.abc import Iterable, Iterator

import numpy as np

from .._hull.record import HullRecord
from .._integers.arrays import exact
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit

Face = frozenset[int]


class FaceLattice:
    """A polytope's vertices, as homogeneous vectors, and which of them each facet holds.

    Faces are made when asked for, so that setting up costs no more than sorting the incidences.
    """

    def __init__(self, vertices: Array, planes: Array, facets: Array, members: Array) -> None:
        """Take the facets' planes, and the facet and the vertex of each incidence."""
        self.vertices = exact(vertices)
        self.dimension = vertices.shape[1] - 1
        self.planes = planes
        self._members = _Groups(facets, members)
        self._around = _Groups(members, facets)

    @classmethod
    def of(cls, hull: HullRecord, vertices: Array) -> Task["FaceLattice"]:
        """Take a hull with all its planes, and its vertices as homogeneous vectors."""
        yield Tick(Unit.OBJECT, 2 * len(hull.members))
        return cls(vertices, hull.planes, hull.member_facets(), hull.members)

    def facets_at(self, vertex: int) -> Face:
        return self._around[vertex]

    def neighbours(self, vertex: int) -> list[int]:
        """Return the other ends of a vertex's edges, ascending."""
        if self.dimension == 1:
            return [1 - vertex]
        # A neighbour shares d − 1 facets, so the d − 2 largest need not be searched.
        own = self._around[vertex]
        around = sorted((self._members[facet] for facet in own), key=len)
        nearby = frozenset().union(*around[: len(around) - self.dimension + 2]) - {vertex}
        neighbours = []
        for other in sorted(nearby):
            shared = sorted((self._members[facet] for facet in own & self._around[other]), key=len)
            if len(shared) >= self.dimension - 1 and len(shared[0].intersection(*shared[1:])) == 2:
                neighbours.append(other)
        return neighbours

    def tangent_pieces(self, vertex: int, neighbours: list[int]) -> Iterator[Face]:
        """Yield the groups of neighbours that triangulate the cone of a vertex's edges."""
        rays = frozenset(neighbours)
        cuts = [rays & self._members[facet] for facet in self._around[vertex]]
        return _triangulate(rays, self.dimension, cuts)

    def normal_pieces(self, vertex: int, neighbours: list[int]) -> Iterator[Face]:
        """Yield the groups of facets that triangulate the cone of the normals at a vertex."""
        own = self._around[vertex]
        return _triangulate(own, self.dimension, [own & self._around[end] for end in neighbours])


class _Groups(dict[int, Face]):
    """For each key, the values that are paired with it."""

    def __init__(self, keys: Array, values: Array) -> None:
        self._values = values[np.argsort(keys, kind="stable")]
        self._starts = np.append(0, np.cumsum(np.bincount(keys)))

    def __missing__(self, key: int) -> Face:
        self[key] = frozenset(self._values[self._starts[key] : self._starts[key + 1]].tolist())
        return self[key]


def maximal(faces: Iterable[Face]) -> Iterator[Face]:
    """Yield those of some distinct faces, none of them empty, that no other holds."""
    around: dict[int, list[Face]] = {}  # those so far, under each of their vertices
    for face in sorted(faces, key=len, reverse=True):
        rivals = min((around.get(vertex, ()) for vertex in face), key=len)
        if not any(map(face.issubset, rivals)):
            yield face
            for vertex in face:
                around.setdefault(vertex, []).append(face)


def _sides(face: Face, cuts: Iterable[Face]) -> list[Face]:
    """Return the facets of a face that miss its first vertex."""
    pieces = {face & cut for cut in cuts} - {face, frozenset()}
    apex = min(face)
    return [side for side in maximal(pieces) if apex not in side]


def _triangulate(face: Face, rank: int, cuts: list[Face]) -> Iterator[Face]:
    """Yield the cones of the triangulation that pulls each face's first ray."""
    if len(face) == rank:
        yield face
        return
    cuts = [cut for cut in cuts if len(cut & face) >= rank - 1]
    first = {min(face)}
    for side in _sides(face, cuts):
        for cone in _triangulate(side, rank - 1, cuts):
            yield cone | first
