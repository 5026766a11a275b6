"""What an experiment found."""

import math
from dataclasses import dataclass, field
from decimal import MAX_EMAX, Context, Decimal, localcontext
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from .._integers.arrays import as_result, exact
from .._questions.columns import STATISTICS
from .._runtime.kernel import Array
from ..plot._canvas import HULL_COLOUR, MISSING_COLOUR, SET_COLOUR, new_axes
from ._chunks import MISSING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = ("trials", "n_convex", "fraction", "low", "high", "mean_missing")
_MEANS = ("mean", "mean_low", "mean_high")
_DIGITS = Context(prec=40, Emax=MAX_EMAX)  # for figures that may pass the range of floats


def column_name(described: Any) -> str:
    """Name a statistic after its function, if that makes a name of its own in a table."""
    name = str(described).rpartition(".")[2]
    is_own = name.isidentifier() and name not in ("n_sets", "fraction", *_MEANS)
    return name if is_own else "statistic"


def _moment(tally: dict[int, int], power: int) -> int:
    return sum(value**power * sets for value, sets in tally.items())


def _mean(tally: dict[int, int]) -> Decimal:
    trials = sum(tally.values())
    return _DIGITS.divide(_moment(tally, 1), trials) if trials else Decimal("NaN")


def _short(value: float | Decimal) -> str:
    is_past_floats = math.isinf(value) and Decimal(value).is_finite()
    return format(value if is_past_floats else float(value), ".4g")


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
    statistic : str
        The name of what `distribution` and `mean` are about.
    distribution : dict
        For each value of the statistic, ascending, how many sets had it.

    Examples
    --------
    >>> Result({0: 3, 2: 1}, 0.95, seed=0).fraction
    0.75
    """

    missing: dict[int, int]
    confidence: float
    seed: int
    statistic: str = MISSING
    distribution: dict[int, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.statistic == MISSING and not self.distribution:
            object.__setattr__(self, "distribution", self.missing)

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
        return self._wilson(self.n_convex)

    def _wilson(self, hits: int) -> tuple[float, float]:
        z = self._quantile()
        trials = self.trials
        centre = (hits + z * z / 2) / (trials + z * z)
        half = z * math.sqrt(hits * (trials - hits) / max(trials, 1) + z * z / 4) / (trials + z * z)
        return centre - half if hits else 0.0, centre + half if hits < trials else 1.0

    @property
    def mean_missing(self) -> float:
        return float(_mean(self.missing))

    @property
    def mean(self) -> float:
        """The mean of the statistic; infinite if it is past the range of floats."""
        return float(_mean(self.distribution))

    @property
    def mean_interval(self) -> tuple[float, float]:
        """The interval for `mean`: Wilson's for booleans, and else the normal one.

        That comes from the sample's variance, so it is unbounded for one set.
        """
        low, high = self._mean_bounds()
        return float(low), float(high)

    def _mean_bounds(self) -> tuple[Decimal, Decimal]:
        # Checkpoints do not tell booleans from the integers 0 and 1, but no column is boolean.
        if self.statistic not in STATISTICS and self.distribution.keys() <= {0, 1}:
            low, high = self._wilson(self.distribution.get(1, 0))
            return Decimal(low), Decimal(high)
        if (trials := self.trials) < 2:
            return Decimal("-Infinity"), Decimal("Infinity")
        spread = trials * _moment(self.distribution, 2) - _moment(self.distribution, 1) ** 2
        with localcontext(_DIGITS):
            half = Decimal(self._quantile()) * (Decimal(spread) / (trials**2 * (trials - 1))).sqrt()
            return _mean(self.distribution) - half, _mean(self.distribution) + half

    def _quantile(self) -> float:
        return NormalDist().inv_cdf((1 + self.confidence) / 2)

    def table(self) -> dict[str, Array]:
        """Return the distribution: a column named after the statistic, ``n_sets`` and ``fraction``.

        A statistic other than ``n_missing`` adds ``mean``, ``mean_low`` and ``mean_high``.

        Returns
        -------
        dict of ndarray

        Examples
        --------
        >>> Result({0: 3, 2: 1}, 0.95, seed=0).table()["n_sets"].tolist()
        [3, 1]
        """
        sets = np.array(list(self.distribution.values()), np.int64)
        values = as_result(exact(list(self.distribution)))
        table = {self.statistic: values, "n_sets": sets, "fraction": sets / max(self.trials, 1)}
        return table | {name: np.full(len(sets), value) for name, value in self._means().items()}

    def _means(self) -> dict[str, float]:
        if self.statistic == MISSING:
            return {}
        return dict(zip(_MEANS, (self.mean, *self.mean_interval), strict=True))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution of the statistic, with its mean and interval; return the axes.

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
        self._require_drawable()
        ax = ax or new_axes()
        table = self.table()
        values = table[self.statistic].astype(float)
        of_missing = self.statistic == MISSING
        colour = MISSING_COLOUR if of_missing else SET_COLOUR
        if not len(values) or np.ptp(values) <= 200:
            ax.bar(values, table["fraction"], color=np.where(values, colour, SET_COLOUR))
            ax.locator_params("x", integer=True)
        else:
            ax.hist(values, 100, weights=table["fraction"], color=colour)
        if self.trials > 1:
            for end in self.mean_interval:
                ax.axvline(end, color=HULL_COLOUR, linewidth=1, linestyle=":")
            ax.axvline(self.mean, color=HULL_COLOUR, linewidth=1, label=self._mean_summary())
            ax.legend(frameon=False)
        name = "missing points" if of_missing else self.statistic
        ax.set(xlabel=name, ylabel="share of sets", title=self._convex_summary())
        return ax

    def _require_drawable(self) -> None:
        if max(map(abs, self.distribution), default=0) > 1e300:
            raise ValueError(f"{self.statistic} is too large to draw with floating-point numbers")

    def _row(self) -> dict[str, float]:
        row = (self.trials, self.n_convex, self.fraction, *self.interval, self.mean_missing)
        return dict(zip(_COLUMNS, row, strict=True)) | self._means()

    def _spelled(self, low: float | Decimal, high: float | Decimal) -> str:
        return f"({100 * self.confidence:g}% interval {_short(low)} to {_short(high)})"

    def _convex_summary(self) -> str:
        return f"{self.fraction:.4g} convex {self._spelled(*self.interval)}"

    def _mean_summary(self) -> str:
        mean = _short(_mean(self.distribution))
        return f"mean {self.statistic} {mean} {self._spelled(*self._mean_bounds())}"

    def _summary(self) -> str:
        return self._convex_summary() + (f", {self._mean_summary()}" if self._means() else "")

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

        A statistic other than ``n_missing`` adds ``mean``, ``mean_low`` and ``mean_high``.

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
        rows = [result._row() for result in self.results]
        columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        return {self.parameter: values, **columns}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the convex fraction and its interval against the parameter; return the axes.

        For a statistic other than ``n_missing``, it draws the mean and its interval.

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
        for result in self.results:
            if result._means():
                result._require_drawable()
        ax = ax or new_axes()
        table = self.table()
        values = table[self.parameter]
        first = self.results[0]
        middle, *ends = (table[name] for name in first._means() or ("fraction", "low", "high"))
        places = values if values.dtype.kind in "iuf" else list(map(str, values))
        errors = abs(np.array(ends) - middle)
        ax.errorbar(places, middle, errors, marker="o", markersize=4, capsize=3)
        name = f"mean {first.statistic}" if first._means() else "share of sets that are convex"
        ax.set(xlabel=self.parameter, ylabel=name)
        return ax

    def __repr__(self) -> str:
        pairs = zip(self.values, self.results, strict=True)
        lines = [f"  {value!s:<10}{result._summary()}" for value, result in pairs]
        return "\n".join([f"Sweep of {self.parameter}:", *lines])
