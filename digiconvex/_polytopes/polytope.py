"""The hull of a set, full-dimensional in coordinates of its own."""

from .._frames.cubes import fits_unit_cube
from .._frames.fitting import fit_frame, sampled_frame
from .._frames.frame import Frame
from .._hull.hulls import hulls_of
from .._hull.primitive import with_primitive_planes
from .._hull.record import HullRecord
from .._integers.arrays import NOTHING, Box, box_of, exact, narrowed, with_ones
from .._measures.pulling import Triangulation
from .._measures.volumes import volumes_of
from .._programming.extremes import extreme_points
from .._runtime.kernel import Array
from .._runtime.lazy import lazy
from .._runtime.status import DONE
from .._runtime.tasks import Entry, Task, finish, race
from .._tables.offsets import one_set
from .._tables.ragged import Ragged
from .._tables.sorting import sorted_points
from .._thresholds import MOST_FACET_DIMENSIONS, VERTICES_DELAY
from .faces import FaceLattice
from .searches import search_for_hull

_WORTH_SAMPLING = 2048  # points, for finding their frame


class Polytope:
    """The hull of `points`, which span Z^dimension affinely, in the local coordinates of `frame`.

    Its record is built on first use, unless it is given. Up to 2D it is built at once, and the
    points are its vertices.
    """

    def __init__(self, points: Array, frame: Frame, hull: HullRecord | None = None) -> None:
        self.frame = frame
        self.dimension = points.shape[1]
        if self.dimension == 0:
            hull = HullRecord.of_one(
                points[:1], with_ones(points[:0]), NOTHING, one_set(NOTHING)[:1]
            )
        elif hull is None and self.dimension <= 2:
            hull = finish(hulls_of(Ragged.of_one(narrowed(points), self.dimension)), progress=False)
        if hull is not None:
            points = hull.vertices
        # Repeats only cost time, and sorting them out pays from five dimensions on.
        self.points = points if self.dimension <= 4 else sorted_points(points)
        self._hull = hull
        self._search: Task[HullRecord] | None = None
        self._facets: HullRecord | None = None
        self._faces: FaceLattice | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_search": None, "_faces": None}

    @classmethod
    def fitted(cls, points: Array, frame: Frame, least_count: int = 0) -> "Polytope":
        """Return the hull of points in any position, given in the local coordinates of `frame`.

        Knowing that the hull has `least_count` lattice points can spare the search for a basis.
        """
        inner = frame_for(points, least_count)
        return cls(inner.local(points), frame.then(inner))

    @property
    def has_hull(self) -> bool:
        return self._hull is not None

    @lazy
    def box(self) -> Box:
        return box_of(self.points)

    @lazy
    def is_in_unit_cube(self) -> bool:
        return self.dimension == 0 or fits_unit_cube(self.points)

    def rounded(self, vertices: Array, divisor: int) -> tuple[Array, Array]:
        """Return the record's vertices over a whole divisor, rounded up and rounded down."""
        if divisor == 1:
            return vertices, vertices
        return narrowed(-(-exact(vertices) // divisor)), narrowed(exact(vertices) // divisor)

    def hull(self) -> Task[HullRecord]:
        """Racing tasks share one search for it, and whichever is running pushes that on."""
        while self._hull is None:
            search = self._search or search_for_hull(self.points)
            self._search = None  # until it has yielded, as one that raised cannot be resumed
            try:
                tick = next(search)
            except StopIteration as finished:
                self._hull = finished.value
            else:
                self._search = search
                yield tick
        return self._hull

    def facets(self) -> Task[HullRecord]:
        """Return the record with all its planes, in lowest terms."""
        if self._facets is None:
            self._facets = yield from with_primitive_planes((yield from self.hull()))
        return self._facets

    def vertices(self) -> Task[Array]:
        """In many dimensions, linear programming may find them before the facets are known."""
        if self._hull is None and self.dimension > MOST_FACET_DIMENSIONS:
            by_programming = Entry(extreme_points(self.points), VERTICES_DELAY)
            entries = {"facets": Entry(self.hull()), "lp": by_programming}
            winner, found = yield from race(entries, lambda tick: tick.amount)
            if winner == "lp":
                return found
        return (yield from self.hull()).vertices

    def normalized_volume(self) -> Task[int]:
        """Return d! times the volume in the polytope's own lattice. It has a dimension or more."""
        volumes, statuses = yield from volumes_of((yield from self.hull()))
        if statuses[0] == DONE:
            return int(volumes[0])
        return (yield from (yield from self.triangulation()).volume())

    def triangulation(self) -> Task[Triangulation]:
        return (yield from Triangulation.of((yield from self.hull())))

    def faces(self) -> Task[FaceLattice]:
        if self._faces is None:
            hull = yield from self.facets()
            self._faces = yield from FaceLattice.of(hull, with_ones(hull.vertices))
        return self._faces

    def projection(self) -> "Polytope":
        """Return the projection along the last axis."""
        points = self.points if self._hull is None else self._hull.vertices
        return Polytope(points[:, :-1], Frame.of_axes(self.dimension - 1))


def frame_for(points: Array, least_count: int) -> Frame:
    is_many = len(points) > _WORTH_SAMPLING and not least_count
    return sampled_frame(points) if is_many else fit_frame(points, least_count)
