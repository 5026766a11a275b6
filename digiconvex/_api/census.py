"""How many subsets of a box are convex."""

from collections.abc import Sequence
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, overload

from .._census import boxes
from .._runtime.tasks import finish
from .input import as_count, as_shape


def require_density(density: Any) -> None:
    if not isinstance(density, Real):
        raise TypeError(f"density must be one number, not {type(density).__name__}")
    if not 0 <= density <= 1:  # type: ignore[operator]
        raise ValueError(f"density must lie between 0 and 1, not {density}")


def count_convex_sets(
    shape: Sequence[int], n_points: int | None = None, *, progress: bool | None = None
) -> int:
    """Count the digital convex subsets of a box, the empty set included.

    Parameters
    ----------
    shape : sequence of int
        The box may have up to 16,384 cells or, with `n_points`, 1,024. If three of its sides are
        over 2, they must be 3, 3 and at most 4.
    n_points : int, optional
        Count only the sets of this size.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    int

    Examples
    --------
    >>> count_convex_sets((5, 5)), count_convex_sets((1, 4), n_points=2)
    (33367, 3)
    """
    sides = as_shape(shape, least=0)
    if n_points is None:
        return finish(boxes.total(sides, "count_convex_sets"), progress)
    n_points = as_count(n_points, "n_points")
    counts = finish(boxes.by_size(sides, "count_convex_sets with n_points"), progress)
    return counts[n_points] if n_points < len(counts) else 0


@overload
def convex_probability(
    shape: Sequence[int], density: Fraction, *, progress: bool | None = ...
) -> Fraction: ...
@overload
def convex_probability(
    shape: Sequence[int], density: float, *, progress: bool | None = ...
) -> float: ...
def convex_probability(
    shape: Sequence[int], density: Fraction | float, *, progress: bool | None = None
) -> Fraction | float:
    """Return the probability that ``random.subset(shape, density)`` is digital convex.

    Parameters
    ----------
    shape : sequence of int
        As for `count_convex_sets` with `n_points`. Further calls for one box reuse its counts.
    density : Fraction or float
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    Fraction or float
        Exact for a Fraction; otherwise the float nearest to the exact value.

    Examples
    --------
    >>> convex_probability((1, 3), Fraction(1, 2)), convex_probability((4, 4), 0.5) * 2**16
    (Fraction(7, 8), 2856.0)
    """
    require_density(density)
    chance = Fraction(density if isinstance(density, Rational) else float(density))
    kept = int(chance.numerator)
    whole = int(chance.denominator)
    total = 0
    dropped = 1
    counts = finish(boxes.by_size(as_shape(shape, least=0), "convex_probability"), progress)
    for sets in reversed(counts):
        total = total * kept + sets * dropped
        dropped = dropped * (whole - kept)
    cases = whole ** (len(counts) - 1)
    return Fraction(total, cases) if isinstance(density, Fraction) else total / cases
