"""The figures of one statistic, from its tally."""

import math
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from statistics import NormalDist

from ._tallies import Moments, moments_of

_DIGITS = Context(prec=40, Emin=MIN_EMIN, Emax=MAX_EMAX)  # for figures past the range of floats


def require_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must lie strictly between 0 and 1, not {confidence}")


def _quantile(confidence: float) -> float:
    return NormalDist().inv_cdf((1 + confidence) / 2)


def wilson(hits: int, trials: int, confidence: float) -> tuple[float, float]:
    """Return Wilson's score interval for a share."""
    z = _quantile(confidence)
    centre = (hits + z * z / 2) / (trials + z * z)
    half = z * math.sqrt(hits * (trials - hits) / max(trials, 1) + z * z / 4) / (trials + z * z)
    return centre - half if hits else 0.0, centre + half if hits < trials else 1.0


def _decimal(value: Fraction) -> Decimal:
    return _DIGITS.divide(value.numerator, value.denominator)


def _short(value: float | Decimal) -> str:
    is_past_floats = math.isinf(value) and Decimal(value).is_finite()
    return format(value if is_past_floats else float(value), ".4g")


def spelled_interval(low: float | Decimal, high: float | Decimal, confidence: float) -> str:
    return f"({100 * float(confidence):g}% interval {_short(low)} to {_short(high)})"


@dataclass(frozen=True)
class Summary:
    """One statistic of a run. A figure that its sets are too few for is NaN.

    Attributes
    ----------
    name : str
    confidence : float
        The level of `interval`.

    Examples
    --------
    >>> from digiconvex.experiment import Result
    >>> summary = Result({0: 3, 2: 1}, 0.95, seed=0).statistics["n_missing"]
    >>> summary.mean, summary.std, summary.max
    (0.5, 1.0, 2)
    """

    name: str
    confidence: float
    _tally: dict[int, int] | Moments
    # Tallies do not tell booleans from the integers 0 and 1, but no column is boolean.
    _may_be_boolean: bool

    @property
    def distribution(self) -> dict[int, int] | None:
        """For each value, ascending, how many sets had it; None if the values are floats."""
        return None if isinstance(self._tally, Moments) else self._tally

    @property
    def mean(self) -> float:
        """Infinite if it is past the range of floats."""
        return float(self._mean())

    @property
    def std(self) -> float:
        """The sample's standard deviation, as ``numpy.std`` gives it with ``ddof=1``."""
        return float(_DIGITS.sqrt(self._variance()))

    @property
    def min(self) -> int | float:
        if isinstance(self._tally, Moments):
            return float(_decimal(self._tally.least))
        return min(self._tally, default=math.nan)

    @property
    def max(self) -> int | float:
        if isinstance(self._tally, Moments):
            return float(_decimal(self._tally.greatest))
        return max(self._tally, default=math.nan)

    @property
    def interval(self) -> tuple[float, float]:
        """The interval for `mean`: Wilson's for booleans, and else the normal one.

        That comes from the sample's variance, so it is unbounded for one set.
        """
        low, high = self._bounds()
        return float(low), float(high)

    def _trials(self) -> int:
        tally = self._tally
        return tally.n_values if isinstance(tally, Moments) else sum(tally.values())

    def _mean(self) -> Decimal:
        if not self._tally:
            return Decimal("NaN")
        return _decimal(moments_of(self._tally).total / self._trials())

    def _variance(self) -> Decimal:
        if (trials := self._trials()) < 2:
            return Decimal("NaN")
        moments = moments_of(self._tally)
        return _decimal((moments.squares - moments.total**2 / trials) / (trials - 1))

    def _bounds(self) -> tuple[Decimal, Decimal]:
        sets = self.distribution
        if self._may_be_boolean and sets is not None and sets.keys() <= {0, 1}:
            low, high = wilson(sets.get(1, 0), self._trials(), self.confidence)
            return Decimal(low), Decimal(high)
        if self._trials() < 2:
            return Decimal("-Infinity"), Decimal("Infinity")
        with localcontext(_DIGITS):
            half = Decimal(_quantile(self.confidence)) * (self._variance() / self._trials()).sqrt()
            mean = self._mean()
            return mean - half, mean + half

    def __repr__(self) -> str:
        interval = spelled_interval(*self._bounds(), self.confidence)
        return f"mean {self.name} {_short(self._mean())} {interval}"
