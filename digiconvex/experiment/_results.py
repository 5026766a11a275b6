"""What an experiment found."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from .._lattice.arrays import as_result, exact
from .._runtime.kernel import Array
from ..plot._canvas import MISSING_COLOUR, SET_COLOUR, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = ("trials", "n_convex", "fraction", "low", "high", "mean_missing")


@dataclass(frozen=True)
class Result:
    """The outcome of a run.

    Attributes
    ----------
    missing : dict
        For each number of missing points, ascending, how many sets lacked that many.
    confidence : float
        The level of `interval`.
    seed : int
        Passing it as `rng` repeats the run.

    Examples
    --------
    >>> Result({0: 3, 2: 1}, 0.95, seed=0).fraction
    0.75
    """

    missing: dict[int, int]
    confidence: float
    seed: int

    @property
    def trials(self) -> int:
        return sum(self.missing.values())

    @property
    def n_convex(self) -> int:
        return self.missing.get(0, 0)

    @property
    def fraction(self) -> float:
        """The share of the sets that were convex."""
        return self.n_convex / self.trials if self.trials else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's score interval for `fraction`."""
        z = NormalDist().inv_cdf((1 + self.confidence) / 2)
        hits, trials = self.n_convex, self.trials
        centre = (hits + z * z / 2) / (trials + z * z)
        half = z * math.sqrt(hits * (trials - hits) / max(trials, 1) + z * z / 4) / (trials + z * z)
        return centre - half if hits else 0.0, centre + half if hits < trials else 1.0

    @property
    def mean_missing(self) -> float:
        total = sum(count * sets for count, sets in self.missing.items())
        return total / self.trials if self.trials else math.nan

    def table(self) -> dict[str, Array]:
        """Return the columns ``n_missing``, ``n_sets`` and ``fraction``.

        Returns
        -------
        dict of ndarray

        Examples
        --------
        >>> Result({0: 3, 2: 1}, 0.95, seed=0).table()["n_sets"].tolist()
        [3, 1]
        """
        sets = np.array(list(self.missing.values()), np.int64)
        counts = as_result(exact(list(self.missing)))
        return {"n_missing": counts, "n_sets": sets, "fraction": sets / max(self.trials, 1)}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution of the number of missing points, and return the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> Result({0: 3, 2: 1}, 0.95, seed=0).plot().get_ylabel()
        'share of sets'
        """
        ax, table = ax or new_axes(), self.table()
        counts = table["n_missing"].astype(float)
        if counts.max(initial=0) <= 200:
            ax.bar(counts, table["fraction"], color=np.where(counts, MISSING_COLOUR, SET_COLOUR))
            ax.locator_params("x", integer=True)
        else:
            ax.hist(counts, 100, weights=table["fraction"], color=MISSING_COLOUR)
        ax.set(xlabel="missing points", ylabel="share of sets", title=self._summary())
        return ax

    def _row(self) -> tuple[float, ...]:
        return (self.trials, self.n_convex, self.fraction, *self.interval, self.mean_missing)

    def _summary(self) -> str:
        low, high = self.interval
        interval = f"{100 * self.confidence:g}% interval {low:.4g} to {high:.4g}"
        return f"{self.fraction:.4g} convex ({interval})"

    def __repr__(self) -> str:
        return f"Result: {self.trials:,} trials, {self._summary()}"


@dataclass(frozen=True)
class Sweep:
    """One `Result` for each of the `values` of a `parameter`.

    Attributes
    ----------
    parameter : str
    values : tuple
    results : tuple of Result

    Examples
    --------
    >>> Sweep("density", (0.5,), (Result({0: 3, 2: 1}, 0.95, seed=0),)).results[0].trials
    4
    """

    parameter: str
    values: tuple[Any, ...]
    results: tuple[Result, ...]

    def table(self) -> dict[str, Array]:
        """Return the parameter, trials, n_convex, fraction, low, high and mean_missing columns.

        Returns
        -------
        dict of ndarray

        Examples
        --------
        >>> result = Result({0: 3, 2: 1}, 0.95, seed=0)
        >>> Sweep("density", (0.5,), (result,)).table()["trials"].tolist()
        [4]
        """
        scalars = all(map(np.isscalar, self.values))
        values = np.array(self.values) if scalars else np.fromiter(self.values, object)
        columns = map(np.array, zip(*(result._row() for result in self.results), strict=True))
        return {self.parameter: values, **dict(zip(_COLUMNS, columns, strict=True))}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the convex fraction and its interval against the parameter; return the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> Sweep("density", (0.5,), (Result({0: 3, 2: 1}, 0.95, seed=0),)).plot().get_xlabel()
        'density'
        """
        ax, table = ax or new_axes(), self.table()
        values, fraction = table[self.parameter], table["fraction"]
        places = values if values.dtype.kind in "iuf" else list(map(str, values))
        errors = abs(np.array([table["low"], table["high"]]) - fraction)
        ax.errorbar(places, fraction, errors, marker="o", markersize=4, capsize=3)
        ax.set(xlabel=self.parameter, ylabel="share of sets that are convex")
        return ax

    def __repr__(self) -> str:
        pairs = zip(self.values, self.results, strict=True)
        lines = [f"  {value!s:<10}{result._summary()}" for value, result in pairs]
        return "\n".join([f"Sweep of {self.parameter}:", *lines])
