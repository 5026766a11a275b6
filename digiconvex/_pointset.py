"""A normalised set, and what is learnt about it on the way to an answer."""

from itertools import combinations, islice

import numpy as np

from ._hull.facets import cone_facets
from ._hull.membership import contains
from ._hull.polytope import Polytope
from ._lattice.arrays import (
    box_of,
    compact,
    exact,
    multiply,
    shape_of,
    sorted_points,
    spread_sample,
    translate,
    with_ones,
)
from ._lattice.frames import Frame, fits_unit_cube
from ._plane import polygon, quickhull
from ._runs import tables
from ._runs.reading import Runs, dense_runs, mask_runs
from ._runs.table_kernels import first_gap
from ._runtime.kernel import Array
from ._runtime.lazy import lazy
from ._runtime.tasks import Task, finish
from ._whole.jobs import CORNERS
from ._whole.solve import solve_one

# Smaller sets are sorted by NumPy, or go to a whole-set kernel as they are.
_WORTH_KERNELS = 512
_MOST_WHOLE_POINTS = 16_384
_MIDPOINTS_TRIED, _MIDPOINTS_FROM = 4, 6
# In fewer dimensions, counting a sheared cube's points is as quick as recognising it.
_SHEARED_CUBES_FROM = 6


class PointSet:
    """A mask, or an (n, d) array of int32, int64 or Python integers, which is only ever read."""

    def __init__(self, source: Array) -> None:
        self.is_mask = source.dtype == bool
        self.dimension = source.ndim if self.is_mask else source.shape[1]
        self._source: Array | None = source  # None once the runs stand in for it

    @lazy
    def is_empty(self) -> bool:
        if self.is_mask or self._source is None:
            return not (self.dense and len(self.dense.table))
        return not self._source.size

    @classmethod
    def of_runs(cls, table: Array) -> "PointSet":
        points = cls(table[:, :-1])
        points.dense, points._source = Runs(compact(table), Frame.of_axes(points.dimension)), None
        return points

    def for_hull(self) -> "PointSet":
        """Return a set with the same hull that does not depend on the caller's array."""
        if self.dimension == 2 and not self.is_mask and not self.is_empty:
            vertices = self.vertices_in_plane
            hull = PointSet(vertices)
            hull.dense, hull.vertices_in_plane = None, vertices
            return hull
        self.detach()
        return self

    def detach(self) -> None:
        """Stop depending on the caller's array. No cached attribute may be a view of it."""
        self._source = None if self.dense or self.is_empty else self.points().copy()

    @lazy
    def dense(self) -> Runs | None:
        """The set's runs, if they can be had in linear time."""
        if self._source is None or not self._source.size:
            return None
        if self.is_mask:
            return mask_runs(self._source)
        return dense_runs(self._source) if len(self._source) >= _WORTH_KERNELS else None

    @lazy
    def runs(self) -> Runs:
        return self.dense or Runs(sorted_points(self.points()), Frame.of_axes(self.dimension))

    @lazy
    def size(self) -> int:
        return 0 if self.is_empty else self.runs.size()

    def points(self) -> Array:
        """Return the points in the user's coordinates, in any order and perhaps repeated."""
        if self.is_empty:
            return np.empty((0, self.dimension), np.int64)
        if self.is_mask or self._source is None:
            return self.runs.frame.outer(tables.expand(self.runs.table, self.runs.last))
        return self._source

    @lazy
    def vertices_in_plane(self) -> Array:
        """The hull's vertices, counter-clockwise from the first, if there are two coordinates."""
        given = None if self.is_mask else self._source
        is_few = given is not None and len(given) <= _MOST_WHOLE_POINTS
        if is_few and (vertices := _whole_vertices(self.points())) is not None:
            return vertices
        corners = self._corners
        if self.dense and self.dense.frame is Frame.of_axes(2):
            return corners
        corners = self.dense.frame.outer(corners) if self.dense else corners
        return polygon.vertices_of_sorted(sorted_points(corners))

    @lazy
    def _pruned(self) -> Array | None:
        """Fewer points with the same hull, if they come cheaply. In the plane, its vertices."""
        if self.dense and self.dense.last != 1:
            return tables.likely_vertices(self.dense.table)
        if self.dense:
            vertices = _whole_vertices(self.dense.table)
            return (
                polygon.vertices_of_sorted(tables.run_ends(self.dense.table))
                if vertices is None
                else vertices
            )
        if self.dimension != 2:
            return _pruned_on_a_grid(self.points())
        points = self.points()
        if points.dtype == object and len(points) >= _WORTH_KERNELS:  # quickhull stops at 64 bits
            members = finish(cone_facets(with_ones(points), of_points=True), False).members
            points = points[np.unique(members)] if len(members) else points[:1]
        return quickhull.hull_vertices(points)

    @property
    def _corners(self) -> Array:
        """Points with the same hull, in the frame of the dense runs if there are any."""
        return self.points() if self._pruned is None else self._pruned

    @lazy
    def polytope(self) -> Polytope:
        if self.dense:
            return Polytope.fitted(self._corners, self.dense.frame, self.size)
        return Polytope.fitted(self._corners, Frame.of_axes(self.dimension), 0)

    def polygon(self) -> Array | None:
        """Return the hull's vertices in a planar lattice, if the hull is flat enough for one."""
        if self._corners.shape[1] == 2:
            return self._corners
        return polygon.as_planar(self.polytope.points) if self.polytope.dimension <= 2 else None

    @lazy
    def in_unit_cube(self) -> bool:
        """Whether a unit cube of some lattice basis holds the set, which makes it convex."""
        if self._corners.shape[1] < _SHEARED_CUBES_FROM:
            return max(shape_of(box_of(self._corners))) <= 2
        return fits_unit_cube(self._corners)

    def table_in(self, frame: Frame) -> Array:
        """Return the set's run table in a frame that holds it."""
        table, own = self.runs
        if np.array_equal(own.backward, frame.backward):
            return tables.shifted(table, frame.local(own.origin[None])[0])
        return sorted_points(frame.local(self.points()))

    def gap(self) -> tuple[int, ...] | None:
        """Return a missing point between two runs of one row, if the runs come cheaply."""
        if not self.dense or (run := first_gap(self.dense.table, self.dense.last)) < 0:
            return None
        *row, _, end = self.dense.table[run].tolist()
        return tuple(self.dense.frame.outer(exact([[*row, end + 1]]))[0].tolist())

    def midpoint(self) -> tuple[int, ...] | None:
        """Return a missing point halfway between two of the set, if a few tries find one.

        A dense set is tried only in many dimensions, where its hull costs far more than this.
        """
        if self.dense and (self.dimension < _MIDPOINTS_FROM or self.size > _MOST_WHOLE_POINTS):
            return None
        points = self.points()
        sample = set(map(tuple, spread_sample(points, 64).tolist()))
        classes: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
        for point in sorted(sample):
            classes.setdefault(tuple(value & 1 for value in point), []).append(point)
        pairs = (pair for members in classes.values() for pair in combinations(members, 2))
        middles = (tuple((a + b) // 2 for a, b in zip(*pair, strict=True)) for pair in pairs)
        unseen = islice((middle for middle in middles if middle not in sample), _MIDPOINTS_TRIED)
        return next((middle for middle in unseen if _lacks(points, middle)), None)

    def centre(self) -> Task[tuple[int, ...] | None]:
        """Return the rounded mean of a sparse set if that is missing.

        In many dimensions midpoints are rarely lattice points, and facets are too many.
        """
        if self.dense or self.dimension < 8:
            return None
        sample = exact(spread_sample(self.points(), 1024))
        mean = (2 * sample.sum(axis=0) + len(sample)) // (2 * len(sample))
        if not _lacks(self.points(), tuple(mean)):
            return None
        inside = yield from contains(self.polytope, compact(mean[None]), programming=True)
        return tuple(mean) if inside[0] else None


def _whole_vertices(table: Array) -> Array | None:
    out = np.empty((2 * len(table), 2), np.int64)  # as `jobs` asks
    count = solve_one(table, 2, CORNERS, out)[1]
    return out[:count].copy() if count > 0 else None


def _pruned_on_a_grid(points: Array) -> Array | None:
    """Prune points that are dense but for a spacing along each axis, as voxels with a size are."""
    if len(points) <= _MOST_WHOLE_POINTS:
        return None
    sample = exact(spread_sample(points, 16))
    spacing = np.maximum(np.gcd.reduce(sample - sample[0], axis=0), 1)
    if spacing.max() == 1:
        return None
    spacing = compact(spacing)
    moved = translate(points, -sample[0])
    cells = moved // spacing
    if (cells * spacing != moved).any() or not (grid := PointSet(compact(cells))).dense:
        return None
    return translate(multiply(grid.dense.frame.outer(grid._corners), np.diag(spacing)), sample[0])


def _lacks(points: Array, point: tuple[int, ...]) -> bool:
    matches = points[:, 0] == point[0]
    for axis in range(1, len(point)):
        matches &= points[:, axis] == point[axis]
    return not matches.any()
