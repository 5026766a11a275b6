"""Linear programs on the real solutions of some inequalities."""

import math
from typing import NamedTuple

import numpy as np

from .._integers.arrays import Box, dtype_for, exact, magnitude, primitive
from .._runtime.digits import spelled_point
from .._runtime.kernel import SLICE, Array
from .._runtime.status import PAUSED, UNBOUNDED
from .._runtime.tasks import Task, Tick, Unit
from .tableau_kernels import climb, determinant, meet_planes, pivot, rising_column

_PRODUCTS_PER_CALL = 4000
_OBJECTS_PER_ENTRY = 6
_PRODUCTS_PER_ENTRY = 3
_WIDE_SLICE = 200_000  # entries that are Python integers


class UnboundedError(ValueError):
    """Some real solutions go on without end."""

    direction: Array


class Tableau(NamedTuple):
    """A vertex of the solutions, as `tableau_kernels` describes it. It moves in place."""

    table: Array
    tight: Array

    @classmethod
    def of(cls, planes: Array, equations: Array | None = None) -> Task["Tableau | None"]:
        """Return it at some solution, or None if there is none. Equations' lines follow planes'."""
        size = planes.shape[1] - 1
        given = planes if equations is None else np.concatenate([planes, equations])
        lines = np.vstack([-given, np.eye(size, size + 1, dtype=given.dtype)])
        # Sums of d lines must fit too.
        table: Array = lines.astype(dtype_for(size * _greatest_minor(lines)))
        tableau = cls(table, np.arange(len(given), len(lines)))
        for column in range(size):
            # If no line slopes along a column, a coordinate stays tight there for good.
            sloping = table[: len(given), column].nonzero()[0]
            if not len(sloping):
                continue
            is_equation = sloping[-1] >= len(planes)
            line = sloping[-1 if is_equation else 0]
            pivot(*tableau, line, column)
            if is_equation:  # which stays 0, so no other line need depend on it
                table[:line, column] = table[line + 1 :, column] = 0
            yield tableau.tick(1)
        if tableau.slacks[len(planes) :].any():  # the equations contradict each other
            return None
        goals = tableau.tight.copy()
        status = PAUSED
        while status == PAUSED:
            status, pivots = meet_planes(*tableau, goals, tableau.most_pivots)
            yield tableau.tick(pivots)
        return tableau if (tableau.slacks >= 0).all() else None

    @property
    def slacks(self) -> Array:
        return self.table[: -len(self.tight), -1]

    @property
    def coordinates(self) -> Array:
        return self.table[-len(self.tight) :]

    @property
    def most_pivots(self) -> int:
        """As many as make a slice of work."""
        entries = _WIDE_SLICE if self.table.dtype.hasobject else SLICE // _PRODUCTS_PER_ENTRY
        return entries // self.table.size + 1

    def copy(self) -> "Tableau":
        return Tableau(self.table.copy(), self.tight.copy())

    def tick(self, pivots: int) -> Tick:
        entries = (pivots + 1) * self.table.size
        if self.table.dtype.hasobject:
            return Tick(Unit.OBJECT, _OBJECTS_PER_ENTRY * entries)
        return Tick(Unit.PRODUCT, _PRODUCTS_PER_CALL + _PRODUCTS_PER_ENTRY * entries)

    def _climb(self, line: int, sign: int, *, stops_past_0: bool) -> Task[bool]:
        """Raise sign·line, and tell whether it could rise without end."""
        status = PAUSED
        while status == PAUSED:
            status, pivots = climb(*self, line, sign, stops_past_0, self.most_pivots)
            yield self.tick(pivots)
        return status == UNBOUNDED

    def extent(self) -> Task[tuple[Box, list[int]]]:
        """Return the box of the lattice points that could be solutions, and one near the middle.

        Raise UnboundedError if there is no such box.
        """
        first = len(self.slacks)
        if self.tight.max() >= first:  # a coordinate that no plane has displaced
            raise self._unbounded(int(self.tight.argmax()))
        ends: dict[int, list[int]] = {-1: [], 1: []}
        visited = []
        for sign, found in ends.items():
            for line in range(first, len(self.table)):
                if (yield from self._climb(line, sign, stops_past_0=False)):
                    raise self._unbounded(rising_column(*self, line, sign))
                divisor = determinant(*self)
                found.append(sign * int(sign * self.table[line, -1] // divisor))
                visited.append(self.coordinates[:, -1] // divisor)
        middle = (exact(np.array(visited)).sum(axis=0) + len(self.tight)) // len(visited)
        return (ends[-1], ends[1]), middle.tolist()

    def greatest_slack(self, line: int) -> Task[int]:
        """Return it rounded down. The solutions must be bounded."""
        yield from self._climb(line, 1, stops_past_0=False)
        return int(self.slacks[line] // determinant(*self))

    def _unbounded(self, column: int) -> UnboundedError:
        direction = primitive(self.coordinates[None, :, column])[0]
        spelled = spelled_point(tuple(direction.tolist()))
        error = UnboundedError(f"the inequalities are unbounded in the direction {spelled}")
        error.direction = direction
        return error

    def equations(self, count: int) -> Task[Array]:
        """Mark which of the `count` planes hold all the solutions. Those must be bounded."""
        is_equation = self.slacks[:count] == 0
        for line in is_equation.nonzero()[0]:
            if is_equation[line]:
                yield from self._climb(line, 1, stops_past_0=True)
                is_equation &= self.slacks[:count] == 0
        return is_equation

    def drop_redundant(self) -> Task[None]:
        """Clear the line of each plane that the others imply."""
        for line in range(len(self.slacks)):
            trial = self.copy()
            is_endless = yield from trial._climb(line, -1, stops_past_0=True)
            if not is_endless and trial.slacks[line] >= 0:
                self.table[:], self.tight[:] = trial  # where the line is not tight
                self.table[line] = 0


def _greatest_minor(lines: Array) -> int:
    """Bound the minors: expand along the constants, and take Hadamard's bound for the rest."""
    size = lines.shape[1] - 1
    normals: Array = lines[:, :-1].astype(dtype_for(size * magnitude(lines[:, :-1]) ** 2))
    squares = np.sort((normals * normals).sum(axis=1))[-size:].tolist()  # none is under an axis's 1
    return (size + 1) * (magnitude(lines[:, -1]) + 1) * (math.isqrt(math.prod(squares)) + 1)
