"""How many subsets of a planar box are convex."""

from collections.abc import Sequence
from fractions import Fraction
from numbers import Rational, Real
from typing import overload

from .._census import counting, program
from .._runtime.tasks import finish
from .input import as_count, as_shape


def planar_box(shape: Sequence[int], most: int, what: str) -> tuple[int, int]:
    """Return the longer and the shorter side."""
    sides = as_shape(shape, least=0)
    program.require_size(sides, most, what)
    return max((*sides, 1)[:2]), min((*sides, 1)[:2])


def count_convex_sets(
    shape: Sequence[int], n_points: int | None = None, *, progress: bool | None = None
) -> int:
    """Count the digital convex subsets of a planar box, the empty set included.

    Parameters
    ----------
    shape : sequence of int
        The box may have up to 16,384 cells or, with `n_points`, 1,024.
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
    if n_points is None:
        box = planar_box(shape, program.MOST_CELLS, "count_convex_sets")
        return finish(counting.census(*box), progress).total if box[1] else 1
    n_points = as_count(n_points, "n_points")
    counts = _by_size(shape, "count_convex_sets with n_points", progress)
    return counts[n_points] if n_points < len(counts) else 0


def _by_size(shape: Sequence[int], what: str, progress: bool | None) -> list[int]:
    box = planar_box(shape, program.MOST_CELLS_BY_SIZE, what)
    return finish(counting.by_size(*box), progress) if box[1] else [1]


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
        A planar box of up to 1,024 cells. Further calls for one box reuse its counts.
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
    if not isinstance(density, Real):
        raise TypeError(f"density must be one number, not {type(density).__name__}")
    if not 0 <= density <= 1:
        raise ValueError(f"density must lie between 0 and 1, not {density}")
    chance = Fraction(density if isinstance(density, Rational) else float(density))
    kept = int(chance.numerator)
    whole = int(chance.denominator)
    total = 0
    dropped = 1
    counts = _by_size(shape, "convex_probability", progress)
    for sets in reversed(counts):
        total = total * kept + sets * dropped
        dropped = dropped * (whole - kept)
    cases = whole ** (len(counts) - 1)
    return Fraction(total, cases) if isinstance(density, Fraction) else total / cases
