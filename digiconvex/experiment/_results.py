"""What an experiment found."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._integers.arrays import as_result, exact
from .._questions.columns import STATISTICS
from .._runtime.kernel import Array
from ..plot._canvas import new_axes
from ._drawing import draw_curves, draw_summary, require_drawable
from ._plan import MISSING
from ._summary import Summary, spelled_interval, wilson
from ._tallies import Moments, Tallies, Tally

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_VERDICTS = "convex"  # the default statistic where nothing is counted
_MEANS = ("mean", "mean_low", "mean_high")


@dataclass(frozen=True)
class Result:
    """The outcome of a run.

    Attributes
    ----------
    missing : dict, or None with ``count=False``
        For each number of missing points, ascending, how many sets lacked that many.
    confidence : float
        The level of `interval`.
    seed : int, or None for several runs that were merged
        Passing it as `rng` repeats the run.
    statistic : str
        The name of the first statistic, which `distribution` and `mean` are about.
    distribution : dict, or None for floats
        For each value of that statistic, ascending, how many sets had it.

    Examples
    --------
    >>> Result({0: 3, 2: 1}, 0.95, seed=0).fraction
    0.75
    """

    missing: dict[int, int] | None
    confidence: float
    seed: int | None
    statistic: str = MISSING
    distribution: dict[int, int] | None = field(default_factory=dict)
    # These hold only what the fields above do not tell.
    _verdicts: tuple[int, int] = (0, 0)  # the trials and the convex sets, if `missing` is None
    _moments: Moments | None = None  # of the first statistic, if `distribution` is None
    _named: tuple[Summary, ...] = ()  # all the statistics, if they came as a mapping

    def __post_init__(self) -> None:
        if self.statistic == MISSING and self.distribution == {} and self.missing is not None:
            object.__setattr__(self, "distribution", self.missing)

    @property
    def trials(self) -> int:
        return self._verdicts[0] if self.missing is None else sum(self.missing.values())

    @property
    def n_convex(self) -> int:
        return self._verdicts[1] if self.missing is None else self.missing.get(0, 0)

    @property
    def fraction(self) -> float:
        """The share of the sets that were convex."""
        return self.n_convex / self.trials if self.trials else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's score interval for `fraction`."""
        return wilson(self.n_convex, self.trials, self.confidence)

    @property
    def mean_missing(self) -> float:
        """NaN with ``count=False``."""
        return Summary(MISSING, self.confidence, self.missing or {}, _may_be_boolean=False).mean

    @property
    def statistics(self) -> dict[str, Summary]:
        """The `Summary` of each statistic, by its name."""
        if self._named:
            return {own.name: replace(own, confidence=self.confidence) for own in self._named}
        tally = self._moments or self.distribution or {}
        summary = Summary(self.statistic, self.confidence, tally, _may_be_function(self.statistic))
        return {self.statistic: summary}

    @property
    def _first(self) -> Summary:
        return self.statistics[self.statistic]

    @property
    def mean(self) -> float:
        """The `Summary.mean` of the first statistic."""
        return self._first.mean

    @property
    def mean_interval(self) -> tuple[float, float]:
        """The `Summary.interval` of the first statistic."""
        return self._first.interval

    @property
    def _has_statistic(self) -> bool:
        """Whether it has one other than the default."""
        default = _VERDICTS if self.missing is None else MISSING
        return bool(self._named) or self.statistic != default

    def table(self) -> dict[str, Array]:
        """Return the distribution: a column named after the statistic, ``n_sets`` and ``fraction``.

        Statistics add their means, as in `Sweep.table`. If the first gives floats, the table is
        one row, as a sweep has for each value.

        Returns
        -------
        dict of ndarray

        Examples
        --------
        >>> Result({0: 3, 2: 1}, 0.95, seed=0).table()["n_sets"].tolist()
        [3, 1]
        """
        if self.distribution is None:
            return _with_rows({}, [self])
        sets = np.array(list(self.distribution.values()), np.int64)
        values = as_result(exact(list(self.distribution)))
        shares = {"n_sets": sets, "fraction": sets / max(self.trials, 1)}
        is_taken = self.statistic in (*shares, *_MEANS)
        table = {"statistic" if is_taken else self.statistic: values, **shares}
        means = self._means(taken=set(table))
        return table | {name: np.full(len(sets), value) for name, value in means.items()}

    def _means(self, taken: set[str]) -> dict[str, float]:
        """Return each mean and its interval, under names that are not `taken`."""
        if not self._has_statistic:
            return {}
        means = dict(zip(_MEANS, (self.mean, *self.mean_interval), strict=True))
        for name, summary in self.statistics.items() if self._named else ():
            names = [name, f"{name}_low", f"{name}_high"]
            while any(own in taken or own in means for own in names):
                names = [f"mean_{own}" for own in names]
            means |= zip(names, (summary.mean, *summary.interval), strict=True)
        return means

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution of the first statistic, with its mean and interval.

        Of floats, it draws the range and the standard deviation in place of the distribution.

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
        require_drawable(self._first)
        ax = ax or new_axes()
        draw_summary(ax, self._first, self.trials)
        ax.set(title=self._convex_in_words())
        return ax

    def _row(self, taken: set[str]) -> dict[str, float]:
        low, high = self.interval
        row = {"trials": self.trials, "n_convex": self.n_convex, "fraction": self.fraction}
        row |= {"low": low, "high": high}
        if self.missing is not None:
            row["mean_missing"] = self.mean_missing
        return row | self._means(taken | set(row))

    def _convex_in_words(self) -> str:
        return f"{self.fraction:.4g} convex {spelled_interval(*self.interval, self.confidence)}"

    def _in_words(self) -> str:
        means = map(repr, self.statistics.values()) if self._has_statistic else ()
        return ", ".join([self._convex_in_words(), *means])

    def __repr__(self) -> str:
        return f"Result: {self.trials:,} trials, {self._in_words()}"


def _may_be_function(described: Any) -> bool:
    """A plan names functions and columns alike. The column of solidities is never integers."""
    return described not in STATISTICS or described == "solidity"


def _with_rows(table: dict[str, Array], results: Sequence[Result]) -> dict[str, Array]:
    """Add a row for each result to the columns of the parameters, without losing any."""
    rows = [result._row(taken=set(table)) for result in results]
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    parameters = {}
    for name, values in table.items():
        own = name
        while own in columns or (own != name and own in table):
            own = f"parameter_{own}"
        parameters[own] = values
    return parameters | columns


@dataclass(frozen=True)
class Sweep:
    """One `Result` for each of the `values` of a `parameter`.

    Attributes
    ----------
    parameter : str, or a tuple of them
    values : tuple
        For several parameters, each value is a tuple.
    results : tuple of Result

    Examples
    --------
    >>> Sweep("density", (0.5,), (Result({0: 3, 2: 1}, 0.95, seed=0),)).results[0].trials
    4
    """

    parameter: str | tuple[str, ...]
    values: tuple[Any, ...]
    results: tuple[Result, ...]

    def table(self) -> dict[str, Array]:
        """Return each parameter, and trials, n_convex, fraction, low, high and mean_missing.

        A statistic other than ``n_missing`` adds ``mean``, ``mean_low`` and ``mean_high``. Those
        of a mapping also add ``NAME``, ``NAME_low`` and ``NAME_high``, with ``mean_`` in front if
        the table has such a column already. Likewise a parameter gets ``parameter_`` in front.

        Returns
        -------
        dict of ndarray

        Examples
        --------
        >>> result = Result({0: 3, 2: 1}, 0.95, seed=0)
        >>> Sweep("density", (0.5,), (result,)).table()["trials"].tolist()
        [4]
        """
        return _with_rows(self._parameters(), self.results)

    def _parameters(self) -> dict[str, Array]:
        if isinstance(self.parameter, str):
            return {self.parameter: _as_column(self.values)}
        columns = map(_as_column, zip(*self.values, strict=True))
        return dict(zip(self.parameter, columns, strict=True))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the convex fraction and its interval against the first parameter.

        Each value of the other parameters gets a curve. With a statistic other than ``n_missing``,
        it draws the mean of the first.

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
        first = self.results[0]
        if first._has_statistic:
            for result in self.results:
                require_drawable(result._first)
        ax = ax or new_axes()
        table = self.table()
        parameters = self._parameters()
        along, *others = parameters
        labels = [
            ", ".join(f"{name} = {parameters[name][row]}" for name in others)
            for row in range(len(self.values))
        ]
        names = _MEANS if first._has_statistic else ("fraction", "low", "high")
        middle, *ends = (table[name] for name in names)
        draw_curves(ax, parameters[along], labels, middle, ends)
        name = (
            f"mean {first.statistic}" if first._has_statistic else "share of sets that are convex"
        )
        ax.set(xlabel=along, ylabel=name)
        return ax

    def __repr__(self) -> str:
        pairs = zip(self.values, self.results, strict=True)
        lines = [f"  {value!s:<9} {result._in_words()}" for value, result in pairs]
        return "\n".join([f"Sweep of {', '.join(self._parameters())}:", *lines])


def _as_column(values: Sequence[Any]) -> Array:
    return np.array(values) if all(map(np.isscalar, values)) else np.fromiter(values, object)


def result_of(tallies: Tallies, plan: dict[str, Any], confidence: float) -> Result:
    """Return what the tallies of one value mean, given the plan as a checkpoint describes it."""
    statistic = plan["statistic"]
    own = list(map(_ascending, tallies.statistics))
    named: tuple[Summary, ...] = ()
    if isinstance(statistic, dict):
        named = tuple(
            Summary(name, confidence, tally, _may_be_function(described))
            for (name, described), tally in zip(statistic["named"], own, strict=True)
        )
        name, first = named[0].name, own[0]
    elif own:
        name, first = _column_name(statistic), own[0]
        if name == _VERDICTS and not plan["count"]:  # which would pass for the default
            name = "statistic"
    elif plan["count"]:
        name, first = MISSING, {}
    else:
        verdicts = {0: tallies.trials - tallies.n_convex, 1: tallies.n_convex}
        name, first = _VERDICTS, {verdict: sets for verdict, sets in verdicts.items() if sets}
    return Result(
        missing=dict(sorted(tallies.missing.items())) if plan["count"] else None,
        confidence=confidence,
        seed=plan["seed"],
        statistic=name,
        distribution=None if isinstance(first, Moments) else first,
        _verdicts=(0, 0) if plan["count"] else (tallies.trials, tallies.n_convex),
        _moments=first if isinstance(first, Moments) else None,
        _named=named,
    )


def _ascending(tally: Tally) -> dict[int, int] | Moments:
    return tally if isinstance(tally, Moments) else dict(sorted(tally.items()))


def _column_name(described: Any) -> str:
    """Name a statistic after its function, if that makes a name of its own in a table."""
    name = str(described).rpartition(".")[2]
    is_own = name.isidentifier() and name not in ("n_sets", "fraction", *_MEANS)
    return name if is_own else "statistic"
