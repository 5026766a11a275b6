"""What is kept of the sets. All sums are exact, so the order of adding cannot change them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from .._runtime.kernel import Array

_MANTISSA_BITS = 53


class Moments(NamedTuple):
    """The tally of some floats, of which there is at least one."""

    n_values: int
    total: Fraction
    squares: Fraction  # their sum
    least: Fraction
    greatest: Fraction


# The tally of integers has the number of sets for each value.
Tally: TypeAlias = Counter[int] | Moments


class Tallies(NamedTuple):
    """All that is kept of some sets. It is never changed once it is made."""

    trials: int
    n_convex: int
    missing: Counter[int]  # empty if the plan does not count
    statistics: tuple[Tally, ...]  # in the plan's order

    @classmethod
    def of_nothing(cls, n_statistics: int) -> "Tallies":
        return cls(0, 0, Counter(), tuple(Counter() for _ in range(n_statistics)))

    @property
    def entries(self) -> int:
        return sum(map(len, (self.missing, *self.statistics)))


def tally_of(values: Array) -> Tally:
    return _moments_of_floats(values) if values.dtype.kind == "f" else counted(values)


def counted(values: Array) -> Counter[int]:
    is_dense = len(values) and values.min() >= 0 and values.max() < len(values)
    if is_dense and values.dtype != object:  # no need to sort
        times = np.bincount(values)
        distinct = np.flatnonzero(times)
        times = times[times > 0]
    else:
        distinct, times = np.unique(values, return_counts=True)
    return Counter(dict(zip(distinct.tolist(), times.tolist(), strict=True)))


def _moments_of_floats(values: Array) -> Tally:
    """Finite floats are all whole multiples of one power of two, so they add up as integers."""
    if not len(values):
        return Counter()
    distinct, times = np.unique(values, return_counts=True)
    mantissas, exponents = np.frexp(distinct)
    lowest = int(exponents.min())
    unit = Fraction(2) ** (lowest - _MANTISSA_BITS)
    digits = np.ldexp(mantissas, _MANTISSA_BITS).astype(np.int64)
    multiples = digits.astype(object) << (exponents - lowest).astype(object)
    terms = multiples * times.astype(object)
    total = terms.sum() * unit
    squares = terms.dot(multiples) * unit**2
    return Moments(len(values), total, squares, Fraction(distinct[0]), Fraction(distinct[-1]))


def moments_of(tally: Mapping[int, int] | Moments) -> Moments:
    """Return those of a tally that is not empty."""
    if isinstance(tally, Moments):
        return tally
    total = sum(value * sets for value, sets in tally.items())
    squares = sum(value * value * sets for value, sets in tally.items())
    return Moments(sum(tally.values()), *map(Fraction, (total, squares, min(tally), max(tally))))


def added(many: Sequence[Tallies]) -> Tallies:
    """Return the tallies of all their sets together. There is at least one."""
    if len(many) == 1:
        return many[0]
    by_statistic = zip(*(own.statistics for own in many), strict=True)
    return Tallies(
        sum(own.trials for own in many),
        sum(own.n_convex for own in many),
        _added_counters([own.missing for own in many]),
        tuple(map(_added_tallies, by_statistic)),
    )


def _added_counters(counters: Sequence[Counter[int]]) -> Counter[int]:
    total: Counter[int] = Counter()
    for counter in counters:
        total.update(counter)
    return total


def _added_tallies(tallies: Sequence[Tally]) -> Tally:
    """One value that is no integer turns the whole tally into moments."""
    counters = [tally for tally in tallies if isinstance(tally, Counter)]
    if len(counters) == len(tallies):
        return _added_counters(counters)
    parts = [moments_of(tally) for tally in tallies if tally]
    return Moments(
        sum(part.n_values for part in parts),
        sum((part.total for part in parts), Fraction()),
        sum((part.squares for part in parts), Fraction()),
        min(part.least for part in parts),
        max(part.greatest for part in parts),
    )
