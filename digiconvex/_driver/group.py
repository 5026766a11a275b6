"""Sets that have been read and have their bases, and what is then made of them."""

from collections.abc import Iterator

import numpy as np

from .._frames.bases import chosen_bases, outer_planes
from .._frames.basis_kernels import KEPT, Bases, find_bases, to_outer, to_own
from .._frames.frame import Frame
from .._hull.hulls import candidates_of, hulls_of
from .._hull.record import HullRecord
from .._measures.pick import pick
from .._reading.sets import read_all
from .._rows import staged as rows
from .._runtime.kernel import Array
from .._runtime.status import DONE, WAITING, WIDE
from .._runtime.tasks import Task
from .._tables.ragged import Ragged
from .._tables.run_kernels import grow_points
from .._thresholds import CUBES_FROM, FEW_LINES
from .small_kernels import COUNT, HULL, Made, run_stages


class Group:
    """Sets that span the same number of dimensions. It is what a staged question is given.

    The hulls and runs that it returns are in each set's *own* coordinates, in which the set spans
    its space. `to_outer` takes points back to the user's, the *outer* ones.
    """

    _hulls: HullRecord | None = None
    _padded_hulls: HullRecord | None = None
    _counts: tuple[Array, Array] | None = None
    _hull_runs: tuple[Ragged, Array] | None = None

    def __init__(
        self, lines: Ragged, dimension: int, widths: Array, bases: Bases | None, frame: Frame | None
    ) -> None:
        """`lines` are in the local coordinates of `frame`, which only a batch of one can have.

        `bases` go from there to the own coordinates. Either is None where nothing changes.
        """
        self.dimension = dimension
        self.outer_dimension = len(frame.origin) if frame else lines.dimension
        self.count = len(widths)
        self.widths = widths  # of each set's box, in its own coordinates
        self.has_own_bases = bases is not None
        self.keeps_coordinates = bases is None and frame is None
        self._lines = lines
        self._bases = bases
        self._frame = frame

    @classmethod
    def of_one(cls, lines: Ragged, frame: Frame | None, goal: int) -> "Group | None":
        """Return the group of one set that is not empty, unless it is too wide."""
        made = None
        if len(lines.table) < FEW_LINES:
            made = run_stages(lines.table, lines.dimension, goal)
            bases = made.bases
        else:
            bases = find_bases(lines.table, lines.offsets, lines.dimension, always_reduces=False)
        dimension = int(bases.dimensions[0])
        if dimension == WIDE:
            return None
        if dimension == KEPT:
            group = cls(lines, lines.dimension, bases.widths, None, frame)
        else:
            group = cls(lines, dimension, bases.widths, bases, frame)
        if made:
            group._keep(made, goal)
        return group

    @classmethod
    def of_hull(cls, hull: HullRecord, frame: Frame) -> "Group":
        """Return a group for one hull of any width. It can only be asked about that hull."""
        group = cls(hull.vertex_sets(), hull.dimension, np.full((1, 1), 3), None, frame)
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
        """Whether the sets span less than their outer space. On a line, a point is not flat."""
        return self.dimension < self.outer_dimension

    @property
    def is_in_unit_cubes(self) -> bool:
        """Whether they are known to be convex, as each lies in a unit cube of its own basis."""
        return self.outer_dimension >= CUBES_FROM and bool((self.widths <= 2).all())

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

    def runs(self) -> Ragged:
        """Return the sets themselves."""
        lines = self._lines if self._bases is None else self._to_own(self._lines.points())
        return read_all(lines)[0]

    def hulls(self) -> Task[HullRecord]:
        if self._hulls is None:
            lines = self._lines
            if self._bases is not None:
                lines = self._to_own(candidates_of(lines))
                # Points that were sparse are often dense now, and can be pruned.
                lines = read_all(lines)[0] if self.dimension > 2 else lines
            self._hulls = yield from hulls_of(lines, has_budget=True)
        return self._hulls

    def padded_hulls(self) -> Task[HullRecord]:
        """Return the hulls of the points p ± eᵢ/2, at twice their size and in outer coordinates.

        The sets must be regions of an image, whose doubled coordinates are far under SAFE.
        """
        if self._padded_hulls is None:
            hulls = yield from self.hulls()
            vertices, offsets, dimension = self.to_outer(hulls.vertex_sets())
            doubled = Ragged(grow_points(vertices, 2), offsets * (2 * dimension), dimension)
            padded = yield from hulls_of(doubled, has_budget=True)
            statuses = np.where(hulls.statuses == DONE, padded.statuses, hulls.statuses)
            self._padded_hulls = padded._replace(statuses=statuses)
        return self._padded_hulls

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

    def to_outer_planes(self, planes: Array, offsets: Array) -> Array:
        """Do the same for some planes of each set. Primitive planes stay primitive."""
        if self._bases is not None:
            planes = outer_planes(Ragged(planes, offsets, self.dimension + 1), self._bases)
        return planes if self._frame is None else self._frame.outer_planes(planes)


def groups_of(runs: Ragged, is_wanted: Array) -> Iterator[tuple[Array, Group]]:
    """Sort the wanted sets into groups, and yield the numbers of each group's sets with it.

    A set that is too wide is left out. The first group always comes, though it may have no sets.
    """
    numbers = np.flatnonzero(is_wanted)
    if len(numbers) < runs.count:
        runs = runs.chosen(numbers)
    bases = find_bases(runs.table, runs.offsets, runs.dimension, always_reduces=False)
    keys = 2 * bases.dimensions  # and 1 more for a set in a unit cube
    if runs.dimension >= CUBES_FROM:
        keys += (bases.widths <= 2).all(axis=1)
    if not keys.any():
        yield numbers, Group(runs, runs.dimension, bases.widths, None, None)
        return
    for key in np.flatnonzero(np.bincount(np.append(0, keys[keys > 0]))).tolist():
        chosen = np.flatnonzero(keys == key)
        dimension = key // 2
        own_bases = None if dimension == KEPT else chosen_bases(bases, chosen)
        widths = bases.widths[chosen]
        group = Group(runs.chosen(chosen), dimension or runs.dimension, widths, own_bases, None)
        yield numbers[chosen], group
