"""Sets that have been read and have their bases, and what is then made of them."""

from collections.abc import Callable, Iterator

import numpy as np

from .._frames.bases import chosen_bases, outer_planes
from .._frames.basis_kernels import KEPT, Bases, find_bases, to_outer, to_own
from .._frames.frame import Frame
from .._hull.hulls import candidates_of, hulls_of
from .._hull.padding import Padding, grown
from .._hull.record import HullRecord
from .._integers.arrays import NOTHING
from .._measures.pick import pick
from .._reading.sets import read_all
from .._rows import staged as rows
from .._runtime.kernel import Array
from .._runtime.status import DONE, WAITING, WIDE
from .._runtime.tasks import Task
from .._tables.ragged import Ragged
from .._thresholds import CUBES_FROM, FEW_LINES
from .small_kernels import COUNT, HULL, Made, run_stages


class Group:
    """Sets that span the same number of dimensions. It is what a staged question is given.

    The hulls and runs that it returns are in each set's *own* coordinates, in which the set spans
    its space. `to_outer` takes points back to the user's, the *outer* ones.
    """

    _hulls: HullRecord | None = None
    _counts: tuple[Array, Array] | None = None
    _hull_runs: tuple[Ragged, Array] | None = None

    def __init__(self, lines: Ragged, bases: Bases | None, frame: Frame | None) -> None:
        """`lines` are in the local coordinates of `frame`, which only a batch of one can have.

        `bases` go from there to the own coordinates. They are all of one kind, as in `groups_of`.
        """
        self.count = lines.count
        self.outer_dimension = len(frame.origin) if frame else lines.dimension
        self.dimension = lines.dimension
        self.is_in_unit_cubes = False  # which makes the sets convex
        self.keeps_rows = frame is None  # so that runs can be mapped back as they are
        self._lines = lines
        self._frame = frame
        self._padded_hulls: dict[Padding, HullRecord] = {}
        self._widths = NOTHING.reshape(0, 1)
        self._bases: Bases | None = None
        if bases is not None and self.count:
            self._widths = bases.widths
            self.is_in_unit_cubes = bool(bases.is_in_cube[0])
            if frame and self.outer_dimension >= CUBES_FROM:  # a reader may have dropped axes
                self.is_in_unit_cubes |= bool(bases.widths.max() <= 2)
            if bases.dimensions[0] != KEPT:
                self._bases = bases
                self.dimension = int(bases.dimensions[0])
                self.keeps_rows &= bool(bases.keeps_rows[0])

    @classmethod
    def of_one(cls, lines: Ragged, frame: Frame | None, goal: int) -> "Group | None":
        """Return the group of one set that is not empty, unless it is too wide."""
        made = None
        if len(lines.table) < FEW_LINES:
            made = run_stages(lines.table, lines.dimension, goal)
            bases = made.bases
        else:
            bases = find_bases(lines.table, lines.offsets, lines.dimension, always_reduces=False)
        if bases.dimensions[0] == WIDE:
            return None
        group = cls(lines, bases, frame)
        if made:
            group._keep(made, goal)
        return group

    @classmethod
    def of_hull(cls, hull: HullRecord, frame: Frame) -> "Group":
        """Return a group for one hull of any width. It can only be asked about that hull."""
        group = cls(hull.vertex_sets(), None, frame)
        group._hulls = hull
        return group

    def _keep(self, made: Made, goal: int) -> None:
        if made.hull.statuses[0] != WAITING:
            self._hulls = made.hull
        if goal == HULL or made.status == WAITING:
            return
        statuses = np.array([made.status])
        if goal == COUNT:
            self._counts = np.array([made.total]), statuses
        else:
            self._hull_runs = Ragged.of_one(made.runs[:, 1:], self.dimension), statuses

    @property
    def is_flat(self) -> bool:
        """Whether the own coordinates are fewer than the outer ones. A point keeps one."""
        return self.dimension < self.outer_dimension

    @property
    def has_own_bases(self) -> bool:
        return self._bases is not None

    @property
    def is_counted(self) -> bool:
        """Whether `counts` has nothing left to do, and turns no set down."""
        return self.is_in_unit_cubes or (self._counts is not None and not self._counts[1].any())

    @property
    def built_hulls(self) -> HullRecord | None:
        return self._hulls

    def all_done(self) -> Array:
        """Return the statuses of a question that cannot turn a set down."""
        return np.full(self.count, DONE)

    def sizes(self) -> Array:
        """Return the number of distinct points in each set."""
        return read_all(self._lines)[0].sizes()

    def affine_dimensions(self) -> Array:
        """An empty set has a box of width 0, and a point one of width 1."""
        widest = self._widths.max(axis=1)
        return np.where(widest <= 1, widest - 1, self.dimension)

    def runs(self) -> Ragged:
        """Return the sets themselves."""
        lines = self._lines
        if self._bases is not None and self._bases.keeps_rows[0] and lines.has_runs:
            return _with_first_points(lines, self._to_own)
        return read_all(lines if self._bases is None else self._to_own(lines.points()))[0]

    def hulls(self) -> Task[HullRecord]:
        if self._hulls is None:
            lines = self._lines
            if self._bases is not None:
                lines = self._to_own(candidates_of(lines))
                # Points that were sparse are often dense now, and can be pruned.
                lines = read_all(lines)[0] if self.dimension > 2 else lines
            self._hulls = yield from hulls_of(lines, has_budget=True)
        return self._hulls

    def padded_hulls(self, padded: Padding) -> Task[HullRecord]:
        """Return them at twice their size, and in outer coordinates.

        The sets must be regions of an image, whose doubled coordinates are far under SAFE.
        """
        if padded not in self._padded_hulls:
            hulls = yield from self.hulls()
            vertices, offsets, dimension = self.to_outer(hulls.vertex_sets())
            doubled = grown(vertices, 2, padded)
            each = len(doubled) // max(len(vertices), 1)
            found = yield from hulls_of(Ragged(doubled, offsets * each, dimension), has_budget=True)
            statuses = np.where(hulls.statuses == DONE, found.statuses, hulls.statuses)
            self._padded_hulls[padded] = found._replace(statuses=statuses)
        return self._padded_hulls[padded]

    def counts(self) -> Task[tuple[Array, Array]]:
        """Return the number of lattice points in each hull, and the statuses."""
        if self._counts is None:
            if self.is_in_unit_cubes:
                self._counts = self.sizes(), self.all_done()
            elif self.dimension <= 2:
                hulls = yield from self.hulls()
                self._counts = pick(hulls.vertices, hulls.vertex_offsets).totals, hulls.statuses
            else:
                self._counts = yield from rows.count_points((yield from self.hulls()))
        return self._counts

    def hull_runs(self) -> Task[tuple[Ragged, Array]]:
        """Return the lattice points of each hull, one run to a row, and the statuses."""
        if self._hull_runs is not None:
            return self._hull_runs
        if self.is_in_unit_cubes:
            return self.runs(), self.all_done()
        return (yield from rows.list_runs((yield from self.hulls())))

    def _to_own(self, points: Ragged) -> Ragged:
        table = to_own(points.table, points.offsets, self._bases, self.dimension)
        return Ragged(table, points.offsets, self.dimension)

    def to_outer(self, points: Ragged) -> Ragged:
        """Take some points of each set's hull back to the outer coordinates."""
        table = points.table
        if self._bases is not None:
            table = to_outer(table, points.offsets, self._bases)
        if self._frame is not None:
            table = self._frame.outer(table)
        return Ragged(table, points.offsets, self.outer_dimension)

    def to_outer_runs(self, runs: Ragged) -> Ragged:
        """Do the same for runs, if the group `keeps_rows`."""
        return runs if self._bases is None else _with_first_points(runs, self.to_outer)

    def to_outer_planes(self, planes: Array, offsets: Array) -> Array:
        """Do the same for some planes of each set. Primitive planes stay primitive."""
        if self._bases is not None:
            planes = outer_planes(Ragged(planes, offsets, self.dimension + 1), self._bases)
        return planes if self._frame is None else self._frame.outer_planes(planes)


def _with_first_points(runs: Ragged, move: Callable[[Ragged], Ragged]) -> Ragged:
    """Move the first point of each run, and keep its length."""
    firsts = move(runs._replace(table=runs.table[:, :-1]))
    lasts = firsts.table[:, -1] + (runs.table[:, -1] - runs.table[:, -2])
    return firsts._replace(table=np.column_stack([firsts.table, lasts]))


def groups_of(runs: Ragged, is_wanted: Array) -> Iterator[tuple[Array, Group]]:
    """Sort the wanted sets into groups, and yield the numbers of each group's sets with it.

    A set that is too wide is left out. The first group always comes, though it may have no sets.
    """
    numbers = np.flatnonzero(is_wanted)
    if len(numbers) < runs.count:
        runs = runs.chosen(numbers)
    bases = find_bases(runs.table, runs.offsets, runs.dimension, always_reduces=False)
    kinds = 4 * bases.dimensions + 2 * bases.keeps_rows + bases.is_in_cube  # 0 for most sets
    if not kinds.any():
        yield numbers, Group(runs, bases, None)
        return
    is_taken = bases.dimensions != WIDE
    for kind in np.flatnonzero(np.bincount(np.append(0, kinds[is_taken]))).tolist():
        chosen = np.flatnonzero((kinds == kind) & is_taken)
        yield numbers[chosen], Group(runs.chosen(chosen), chosen_bases(bases, chosen), None)
