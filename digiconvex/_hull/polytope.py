"""The hull of a set, full-dimensional in coordinates of its own."""

import numpy as np

from .._lattice.arrays import box_of, compact, exact, sorted_points, with_ones
from .._lattice.frames import Frame, fit_frame, sampled_frame
from .._plane import polygon
from .._runtime.kernel import Array
from .._runtime.lazy import lazy
from .._runtime.tasks import Task
from .faces import FaceLattice
from .facets import Facets, polytope_facets
from .shedding import outer_points

_WORTH_SAMPLING = 2048  # points, for finding their frame


class Polytope:
    """The hull of `points`, which span Z^dimension affinely. Facets are found on demand."""

    def __init__(self, points: Array, frame: Frame) -> None:
        self.frame = frame
        self.dimension = points.shape[1]
        if self.dimension == 0:
            self.points = points[:1]
        elif self.dimension == 1:
            self.points = points[[points.argmin(), points.argmax()]]
        elif self.dimension == 2:
            self.points = polygon.vertices_of_sorted(sorted_points(points))
        else:  # repeats only cost time, and sorting them out pays from five dimensions on
            self.points = points if self.dimension <= 4 else sorted_points(points)
        self._facets: Facets | None = None
        self._faces: FaceLattice | None = None
        self._search: Task[Facets] | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_search": None, "_faces": None}  # a generator cannot be pickled

    @classmethod
    def fitted(cls, points: Array, frame: Frame, least_count: int) -> "Polytope":
        """Return the hull of points in any position, given in the local coordinates of `frame`."""
        many = len(points) > _WORTH_SAMPLING and not least_count
        inner = sampled_frame(points) if many else fit_frame(points, least_count)
        return cls(inner.local(points), frame.then(inner))

    @lazy
    def box(self) -> tuple[list[int], list[int]]:
        return box_of(self.points)

    def facets(self) -> Task[Facets]:
        """Find the facets. Tasks in a race share one search, and whoever runs pushes it on."""
        if self._facets is None and self.dimension <= 2:
            self._facets = self._planar_facets()
        while self._facets is None:
            search, self._search = self._search or self._find_facets(), None
            try:
                tick = next(search)
            except StopIteration as finished:
                self._facets = finished.value
            else:
                self._search = search  # one that raised is never resumed
                yield tick
        return self._facets

    def _find_facets(self) -> Task[Facets]:
        outer = yield from outer_points(self.points)
        if len(outer) == len(self.points):
            return (yield from polytope_facets(self.points))
        return (yield from polytope_facets(self.points.take(outer, axis=0))).renumbered(outer)

    def vertices(self) -> Task[Array]:
        if self.dimension <= 2:
            return self.points
        facets = yield from self.facets()
        return self.points[(yield from facets.vertex_indices())]

    def faces(self) -> Task[FaceLattice]:
        if self._faces is None:
            facets = yield from self.facets()
            self._faces = yield from FaceLattice.of_rows(with_ones(self.points), facets)
        return self._faces

    def _planar_facets(self) -> Facets:
        index = np.arange(len(self.points))
        if self.dimension == 2:
            planes = polygon.edge_planes(self.points)
            ends = np.column_stack([index, np.roll(index, -1)]).ravel()
            return Facets.of_planes(planes, 2 * np.append(index, len(index)), ends)
        (low,), (high,) = self.points.tolist()
        planes = compact(exact([[-1, low], [1, -high]]))
        return Facets.of_planes(planes, np.arange(3), index)

    def shadow(self) -> "Polytope":
        """Return the projection along the last axis."""
        points = self.points
        if self._facets is not None:
            points = points.take(np.flatnonzero(np.bincount(self._facets.members)), axis=0)
        return Polytope(points[:, :-1], Frame.of_axes(self.dimension - 1))
