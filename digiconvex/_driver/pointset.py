"""One set, and what has been made of it."""

import numpy as np

from .._frames.frame import Frame
from .._hull.hulls import candidates_of
from .._integers.arrays import as_result, narrowed
from .._polytopes.polytope import Polytope, frame_for
from .._quickhull import quickhull
from .._reading.masks import mask_runs
from .._reading.points import point_runs, sheared_runs
from .._reading.result import Runs
from .._runtime.kernel import Array
from .._runtime.lazy import lazy
from .._runtime.status import DONE
from .._runtime.tasks import Task
from .._tables import runs as run_tables
from .._tables.ragged import Ragged
from .._tables.sorting import sorted_points
from .._thresholds import FEW_LINES, QUICKHULL_FROM
from .group import Group
from .small_kernels import HULL


class PointSet:
    """A mask, or an (n, d) array of int32, int64 or Python integers, which is only ever read.

    The set is read once and its hull is built once, whatever is asked and in whatever order. That
    hull is built by the group or by the polytope, and the other then takes it over.
    """

    is_whole = True  # or else only some points with the same hull are kept
    _group: Group | None = None
    _has_tried_a_group = False
    _polytope: Polytope | None = None

    def __init__(self, source: Array) -> None:
        self.is_mask = source.dtype.kind == "b"
        self.dimension = source.ndim if self.is_mask else source.shape[1]
        self._source: Array | None = source  # None once the runs stand in for it

    @classmethod
    def of_lines(cls, lines: Ragged) -> "PointSet":
        """Take the points or the runs of one set."""
        table = as_result(lines.table)
        if not lines.has_runs:
            return cls(table)
        points = cls(table[:0, :-1])
        points.axis_runs = Runs(table, Frame.of_axes(lines.dimension))
        points._source = None
        return points

    @classmethod
    def for_hull(cls, source: Array) -> "PointSet":
        """Return a set that will only be asked about its hull, and does not depend on `source`."""
        points = cls(source)
        points.is_whole = False
        is_large_cloud = len(source) >= QUICKHULL_FROM and not points.dense_runs
        if is_large_cloud and source.shape[1:] == (2,) and source.dtype.kind == "i":
            points._source = quickhull.candidates_of(source)
        points.detach()
        return points

    @classmethod
    def of_summary(cls, candidates: Array, size: int) -> "PointSet":
        """Stand in for a set of this size, of which only some points with its hull are known."""
        points = cls.for_hull(candidates)
        points.size = size
        return points

    def detach(self) -> None:
        """Stop depending on the caller's array. A group never does, as `_lines` copies it."""
        if self._source is not None:
            self._source = None if self.dense_runs else self.points().copy()

    # Reading

    @lazy
    def axis_runs(self) -> Runs | None:
        """The set's runs along one of its axes, if those can be had in linear time."""
        if self._source is None or not self._source.size:
            return None
        return mask_runs(self._source) if self.is_mask else point_runs(self._source)

    @lazy
    def dense_runs(self) -> Runs | None:
        """Likewise, or else along the axis of a basis in which many points are dense."""
        if self.axis_runs or self.is_empty or self._source is None or len(self._source) < FEW_LINES:
            return self.axis_runs
        return sheared_runs(self._source)

    @lazy
    def runs(self) -> Runs:
        """Likewise, or else by sorting."""
        if self.dense_runs:
            return self.dense_runs
        return Runs(run_tables.as_runs(sorted_points(self.points())), Frame.of_axes(self.dimension))

    @lazy
    def is_empty(self) -> bool:
        if self.is_mask or self._source is None:
            return not (self.axis_runs and len(self.axis_runs.table))
        return not self._source.size

    @lazy
    def size(self) -> int:
        """The number of distinct points."""
        return 0 if self.is_empty else run_tables.size(self.runs.table)

    @property
    def most_size(self) -> int:
        """A bound on the size that takes no sorting."""
        return self.size if self.dense_runs or "size" in vars(self) else len(self.points())

    def points(self) -> Array:
        """Return the points in the user's coordinates, in any order and perhaps repeated."""
        if self.is_empty:
            return np.empty((0, self.dimension), np.int64)
        if self.is_mask or self._source is None:
            return self.runs.frame.outer(run_tables.expand(self.runs.table))
        return self._source

    def runs_in(self, frame: Frame) -> Array:
        """Return the set's run table in a frame that holds it."""
        table, own = self.runs
        if np.array_equal(own.backward, frame.backward):
            return run_tables.shifted(table, frame.local(own.origin[None])[0])
        return run_tables.as_runs(sorted_points(frame.local(self.points())))

    def _lines(self) -> tuple[Ragged, Frame]:
        """Return the runs if they come in linear time, and else a copy of the points."""
        if runs := self.dense_runs:
            return Ragged.of_one(runs.table, runs.frame.dimension), runs.frame
        points = as_result(self.points())
        points = points.copy() if points is self._source and self.is_whole else points
        return Ragged.of_one(points, self.dimension), Frame.of_axes(self.dimension)

    # The two ways on

    def group(self, goal: int = HULL) -> Group | None:
        """Return the set as the stages take it, or None if it must go the general way.

        `goal` lets the fused kernel go on past the hull, if this is the first call.
        """
        if self._polytope and self._polytope.has_hull and not self._has_staged_hull:
            return None
        if not self._has_tried_a_group:
            lines, frame = self._lines()
            if not (self.is_empty or lines.table.dtype.hasobject):
                self._group = Group.of_one(lines, None if frame.is_identity else frame, goal)
            self._has_tried_a_group = True
        return self._group

    @property
    def _has_staged_hull(self) -> bool:
        hull = self._group and self._group.built_hulls
        return bool(hull and hull.statuses[0] == DONE)

    @property
    def polytope(self) -> Polytope:
        """The hull as the general methods take it. The set must not be empty."""
        if not self._polytope or (self._has_staged_hull and not self._polytope.has_hull):
            self._polytope = self._new_polytope()
        return self._polytope

    def _new_polytope(self) -> Polytope:
        """Its frame depends on the set alone, and not on whether a hull has been built."""
        lines, frame = self._lines()
        candidates = narrowed(candidates_of(lines).table)
        inner = frame_for(candidates, self.size if self.dense_runs else 0)
        frame = frame.then(inner)
        group = self._group
        if not (group and group.built_hulls and self._has_staged_hull):
            return Polytope(inner.local(candidates), frame)
        hull = group.built_hulls
        vertices = frame.local(group.to_outer(hull.vertex_sets()).table)
        planes = frame.local_planes(group.to_outer_planes(hull.planes, hull.facet_offsets))
        return Polytope(vertices, frame, hull._replace(vertices=vertices, planes=planes))

    def general_group(self) -> Task[Group]:
        """Return the polytope as a group, for a question that needs only the hull."""
        polytope = self.polytope
        return Group.of_hull((yield from polytope.hull()), polytope.frame)

    def candidates(self) -> Array:
        """Return points with the same hull, in the user's coordinates."""
        return self.polytope.frame.outer(self.polytope.points)
