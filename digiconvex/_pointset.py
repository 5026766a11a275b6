"""A normalised set, and what is learnt about it on the way to an answer."""

from itertools import combinations, islice

import numpy as np

from ._hull.membership import contains
from ._hull.polytope import Polytope
from ._hull.thinning import drop_deep_points
from ._lattice.arrays import box_of, compact, exact, shape_of, sorted_points, spread_sample
from ._lattice.frames import Frame, fits_unit_cube
from ._plane import polygon, quickhull
from ._runs import tables
from ._runs.reading import Runs, dense_runs, mask_runs
from ._runs.table_kernels import first_gap
from ._runtime.kernel import Array
from ._runtime.lazy import lazy
from ._runtime.tasks import Task

# Smaller sets are sorted by NumPy, which needs no compilation.
_WORTH_KERNELS = 512
_MIDPOINTS_TRIED = 4
# In fewer dimensions, counting a sheared cube's points is as quick as recognising it.
_SHEARED_CUBES_FROM = 6


class PointSet:
    """A mask, or an (n, d) array of int32, int64 or Python integers, which is only ever read."""

    def __init__(self, source: Array) -> None:
        self.is_mask = source.dtype == bool
        self.dimension = source.ndim if self.is_mask else source.shape[1]
        self._source: Array | None = source  # None once the runs stand in for it
        self.is_empty = not len(self.runs.table if self.is_mask and source.size else source.flat)

    def detach(self) -> None:
        """Stop depending on the caller's array. No cached attribute may be a view of it."""
        self._source = None if self.dense else self.points().copy()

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
        return self.dense or Runs(sorted_points(self.points()), Frame.at([0] * self.dimension))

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
    def _pruned(self) -> Array | None:
        """Fewer points with the same hull, if they come cheaply. In the plane, its vertices."""
        if self.dense:
            corners = tables.likely_vertices(self.dense.table)
            return polygon.vertices_of_sorted(corners) if self.dense.last == 1 else corners
        if self.dimension != 2:
            return None
        points = self.points()
        return quickhull.hull_vertices(
            drop_deep_points(points) if points.dtype == object else points
        )

    @property
    def _corners(self) -> Array:
        """Points with the same hull, in the frame of the dense runs if there are any."""
        return self.points() if self._pruned is None else self._pruned

    @lazy
    def polytope(self) -> Polytope:
        if self.dense:
            return Polytope.fitted(self._corners, self.dense.frame, self.size)
        return Polytope.fitted(self._corners, Frame.at([0] * self.dimension), 0)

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
        """Return a missing point halfway between two of a sparse set, if a few tries find one."""
        if self.dense:
            return None
        sample = set(map(tuple, spread_sample(self.points(), 64).tolist()))
        classes: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
        for point in sorted(sample):
            classes.setdefault(tuple(value & 1 for value in point), []).append(point)
        pairs = (pair for members in classes.values() for pair in combinations(members, 2))
        middles = (tuple((a + b) // 2 for a, b in zip(*pair, strict=True)) for pair in pairs)
        unseen = (middle for middle in middles if middle not in sample)
        return next(filter(self._lacks, islice(unseen, _MIDPOINTS_TRIED)), None)

    def centre(self) -> Task[tuple[int, ...] | None]:
        """Return the rounded mean of a sparse set if that is missing.

        In many dimensions midpoints are rarely lattice points, and facets are too many.
        """
        if self.dense or self.dimension < 8:
            return None
        sample = exact(spread_sample(self.points(), 1024))
        mean = (2 * sample.sum(axis=0) + len(sample)) // (2 * len(sample))
        if not self._lacks(tuple(mean)):
            return None
        inside = yield from contains(self.polytope, compact(mean[None]), programming=True)
        return tuple(mean) if inside[0] else None

    def _lacks(self, point: tuple[int, ...]) -> bool:
        points = self.points()
        matches = points[:, 0] == point[0]
        for axis in range(1, self.dimension):
            matches &= points[:, axis] == point[axis]
        return not matches.any()
