"""The one form in which hulls are kept, whatever built them."""

from typing import NamedTuple

import numpy as np

from .._runtime.kernel import Array, allocating
from .._tables.ragged import Ragged


class HullRecord(NamedTuple):
    """The hulls of some sets, end to end. Each spans its space, unless it is a point or empty.

    Hull i has the vertices from vertex_offsets[i] up to vertex_offsets[i + 1], and the facets from
    facet_offsets[i] on likewise. Facet f has planes[f], and its vertices are the lines of
    `vertices` that members[member_offsets[f]:member_offsets[f + 1]] name.

    Coplanar pieces are one facet. In the plane, the vertices come in their order round the polygon.
    In 3D, so do the members of each facet. A change of basis can reverse these orders.
    """

    vertices: Array  # true ones only; for a rational polytope or a cone, homogeneous vectors
    vertex_offsets: Array
    # [a, c] for a·x + c ≤ 0. They need not be primitive, and one that int64 does not hold may be
    # all 0. `primitive_planes` gives them all, in lowest terms.
    planes: Array
    facet_offsets: Array
    members: Array
    member_offsets: Array
    statuses: Array  # a hull that is not DONE has no vertices and no facets

    @classmethod
    def of_one(
        cls, vertices: Array, planes: Array, members: Array, member_offsets: Array
    ) -> "HullRecord":
        vertex_offsets = np.array([0, len(vertices)])
        facet_offsets = np.array([0, len(planes)])
        statuses = np.zeros(1, np.int64)
        return cls(
            vertices, vertex_offsets, planes, facet_offsets, members, member_offsets, statuses
        )

    @property
    def dimension(self) -> int:
        return self.planes.shape[1] - 1

    def vertex_sets(self) -> Ragged:
        return Ragged(self.vertices, self.vertex_offsets, self.vertices.shape[1])

    def n_vertices(self) -> Array:
        return self.vertex_offsets[1:] - self.vertex_offsets[:-1]

    def n_facets(self) -> Array:
        return self.facet_offsets[1:] - self.facet_offsets[:-1]

    def n_members(self) -> Array:
        """Return the number of vertices on each facet."""
        return self.member_offsets[1:] - self.member_offsets[:-1]

    def member_facets(self) -> Array:
        """Return the facet that each entry of `members` belongs to."""
        return np.repeat(np.arange(len(self.planes)), self.n_members())

    def following_members(self) -> Array:
        """In 3D, return for each entry of `members` the next vertex round the same facet."""
        following = np.roll(self.members, -1)
        following[self.member_offsets[1:] - 1] = self.members[self.member_offsets[:-1]]
        return following

    def edges_in_3d(self) -> tuple[Array, Array]:
        """Return the two vertices of each edge, and the two facets that meet there."""
        sides = np.sort(np.column_stack([self.members, self.following_members()]), axis=1)
        twins = np.lexsort(sides.T).reshape(-1, 2)  # each edge is a side of two facets
        return sides[twins[:, 0]], self.member_facets()[twins]


@allocating
def without_hulls(count: int, dimension: int, status: int) -> HullRecord:
    """Return a record in which each of `count` sets has this status, and no hull."""
    statuses = np.empty(count, np.int64)
    for number in range(count):
        statuses[number] = status
    offsets = np.zeros(count + 1, np.int64)
    vertices = np.empty((0, dimension), np.int64)
    planes = np.empty((0, dimension + 1), np.int64)
    return HullRecord(vertices, offsets, planes, offsets, offsets[:0], offsets[:1], statuses)
