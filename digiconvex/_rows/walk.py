"""The driver for rows: it lifts runs from the first axis to the last, a slice at a time."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from .._integers.arrays import NOTHING, Box
from .._runtime.kernel import Array
from .._runtime.tasks import Task, unmeasured
from .._tables import runs as run_tables


class Level(Protocol):
    """What bounds one coordinate, given those before it."""

    @property
    def rows_at_once(self) -> int:
        """The rows to bound in one go."""

    def admitted(self, parents: Array) -> Array:
        """Return those of some runs whose hulls can pay for the rows above them."""

    def lift(self, parents: Array, totals: Array) -> Task[Array]:
        """Return the runs above the points of some runs, or add their points to `totals`."""

    def within(self, window: Box) -> "Level":
        """Return a level that is as good for the rows that pass through a box."""


class RowWalk(NamedTuple):
    first: Array  # the run of each hull on the first axis
    levels: list[Level]  # one for each further axis

    def run(
        self, visit: Callable[[Array], bool], window: Box | None = None, totals: Array = NOTHING
    ) -> Task[None]:
        """Hand the hulls' runs to `visit`, in order and in bounded slices, while it returns True.

        With a `window`, only the points in that box are taken. With `totals`, the last level only
        adds up each hull's points there.
        """
        levels = [level.within(window) for level in self.levels] if window else self.levels
        done = 0.0
        fresh = self.first.copy()  # what a level has just made
        waiting: list[Array] = []  # the rest of each table that is being lifted, the deepest last
        while True:
            depth = fresh.shape[1] - 3
            if window:
                fresh = _clipped(fresh, window[0][depth], window[1][depth])
            if depth < len(levels):
                waiting.append(levels[depth].admitted(fresh))
            elif len(fresh) and not visit(fresh):
                return
            while waiting and not len(waiting[-1]):
                waiting.pop()
            if not waiting:
                return
            depth = waiting[-1].shape[1] - 3
            parents, waiting[-1] = run_tables.cut(waiting[-1], levels[depth].rows_at_once)
            done = max(done, self._share_before(parents[0]))
            lifting = levels[depth].lift(parents, totals if depth == len(levels) - 1 else NOTHING)
            fresh = yield from unmeasured(lifting, done)

    def table(self, window: Box | None = None) -> Task[Array]:
        """Return all the runs."""
        found = [np.empty((0, len(self.levels) + 3), np.int64)]

        def keep(runs: Array) -> bool:
            found.append(runs)
            return True

        yield from self.run(keep, window)
        return found[1] if len(found) == 2 else np.concatenate(found)

    def _share_before(self, run: Array) -> float:
        """Estimate how much of the walk is done when it comes to a run."""
        number, low, high = self.first[-1].tolist()
        if len(self.first) > 1:
            return int(run[0]) / (number + 1)
        return (int(run[1]) - low) / (high - low + 1)


def _clipped(runs: Array, low: int, high: int) -> Array:
    runs[:, -2] = np.maximum(runs[:, -2], low)
    runs[:, -1] = np.minimum(runs[:, -1], high)
    return runs.compress(runs[:, -2] <= runs[:, -1], axis=0)
