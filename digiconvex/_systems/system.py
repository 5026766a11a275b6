"""A system of planes and equations, and what its real solutions are like."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._integers.arrays import Box, exact, multiply, narrowed, spread_sample
from .._polytopes import rational
from .._polytopes.rational import RationalPolytope
from .._programming.tableau import Tableau, UnboundedError
from .._runtime.digits import spelled
from .._runtime.kernel import Array
from .._runtime.tasks import Task, unmeasured
from .._search.box_kernels import propagate

_SAMPLED_PER_AXIS = 8


class System(NamedTuple):
    """The points x with plane·(x, 1) ≤ 0 and equation·(x, 1) = 0. Both tables are `narrowed`."""

    planes: Array
    equations: Array

    @property
    def dimension(self) -> int:
        return self.planes.shape[1] - 1

    def half_spaces(self) -> Array:
        """Return the planes, and two for each equation."""
        return np.concatenate([self.planes, self.equations, -self.equations])

    def nothing(self) -> Array:
        return np.empty((0, self.dimension), np.int64)

    def bounded(self) -> Task["BoundedSystem | None"]:
        """Return it with a box, or None if that work shows that it has no real solution.

        Raise UnboundedError if its real solutions are, even if none is a lattice point.
        """
        box = _box_by_propagation(self.half_spaces()) or (yield from _box_by_programs(*self))
        return BoundedSystem(self, box) if box else None

    def is_solvable(self) -> Task[bool]:
        return (yield from Tableau.of(*self)) is not None

    def is_polytope(self) -> Task[bool]:
        """Tell whether it has real solutions, and they are bounded."""
        try:
            return (yield from self.bounded()) is not None and (yield from self.is_solvable())
        except UnboundedError:
            return False

    def vertices(self) -> Task[Array]:
        """Return them as primitive homogeneous vectors."""
        bounded = yield from self.bounded()
        return (yield from bounded.solutions()).vertices if bounded else self.planes[:0]

    def lattice_vertices(self) -> Task[Array]:
        found = yield from self.vertices()
        if len(others := found[found[:, -1] > 1]):
            *numerators, denominator = map(spelled, others[0].tolist())
            raise ValueError(
                f"the vertex ({', '.join(numerators)})/{denominator} is not a lattice point, so "
                "no polynomial need count the dilates; for the integer hull, pass "
                "convex_hull(…).vertices"
            )
        return found[:, :-1]


class BoundedSystem(NamedTuple):
    """A system whose real solutions are bounded, and a box that holds its lattice points.

    It may have none. The box may be far too large, or have a low end above its high one.
    """

    system: System
    box: Box

    def solutions(self) -> Task[rational.Solutions]:
        return (yield from unmeasured(rational.solve(*map(exact, self.system))))

    def polytope(self) -> Task[RationalPolytope | None]:
        return (yield from rational.fitted((yield from self.solutions())))

    def with_plane(self, plane: Array) -> "BoundedSystem":
        planes = narrowed(np.vstack([self.system.planes, plane]))
        return BoundedSystem(System(planes, self.system.equations), self.box)

    def tightened(self) -> Task["BoundedSystem"]:
        """Return it with the box of its real solutions, which takes 2·d linear programs."""
        tableau = yield from Tableau.of(*self.system)
        if not tableau:
            return self._replace(box=([1] * self.system.dimension, [0] * self.system.dimension))
        return self._replace(box=(yield from tableau.extent())[0])

    def parts(self) -> Iterator["BoundedSystem"]:
        """Yield the systems that it is the product of, those with fewer axes first."""
        groups = _linked_axes(self.system.half_spaces())
        if len(groups) == 1:
            yield self
            return
        for axes in sorted(groups, key=len):
            low, high = ([corner[axis] for axis in axes] for corner in self.box)
            yield BoundedSystem(System(*(_only(own, axes) for own in self.system)), (low, high))


def _box_by_propagation(planes: Array) -> Box | None:
    if planes.dtype.hasobject:
        return None
    corners, is_found = propagate(planes)
    return tuple(corners.tolist()) if is_found else None


def _box_by_programs(planes: Array, equations: Array) -> Task[Box | None]:
    """Of many planes, take a sample, and more while it is unbounded.

    The simplex method would walk along them all: for 3,000 planes in 2D, 6 s in place of 2 ms.
    """
    sample_size = _SAMPLED_PER_AXIS * planes.shape[1]
    chosen = spread_sample(planes, sample_size)
    while tableau := (yield from Tableau.of(chosen, equations)):
        try:
            return (yield from tableau.extent())[0]
        except UnboundedError as error:
            is_ending = multiply(planes[:, :-1], error.direction[:, None])[:, 0] > 0
            if is_ending.any():
                chosen = np.vstack([chosen, spread_sample(planes[is_ending], sample_size)])
            elif (yield from Tableau.of(planes, equations)):
                raise
            else:
                break
    return None


def _linked_axes(planes: Array) -> list[list[int]]:
    """Group the axes so that each plane slopes within one group. Sets of axes are bits here."""
    size = planes.shape[1] - 1
    groups = [1 << axis for axis in range(size)]
    for used in set((planes[:, :-1] != 0).dot(groups).tolist()):
        if used.bit_count() > 1:
            joined = sum(group for group in groups if group & used)
            groups = [group for group in groups if not group & used] + [joined]
    return [[axis for axis in range(size) if group >> axis & 1] for group in groups]


def _only(planes: Array, axes: list[int]) -> Array:
    """Keep the planes that slope along no other axis, and drop the other columns."""
    own = planes[:, [*axes, -1]]
    return narrowed(own[(own != 0).sum(axis=1) == (planes != 0).sum(axis=1)])
