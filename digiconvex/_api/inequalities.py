"""Polytopes that are given by inequalities."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from numbers import Rational
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._integers.arrays import as_result, exact
from .._runtime.kernel import Array
from .._systems.systems import System
from .input import MAX_DIMENSION, check_method

Rows: TypeAlias = ArrayLike | Iterable[Iterable[int | Fraction]]


class Inequalities:
    """The lattice points x with a·x ≤ b for each row ``[a, b]``, and a·x = b for each equation.

    `count_lattice_points`, `lattice_points`, `convex_hull`, `ehrhart_polynomial` and
    `h_star_vector` take one in place of points. They refuse it if it is unbounded.

    Parameters
    ----------
    rows : array_like of shape (m, d + 1)
        Integers or `Fraction`s, laid out as `Hull.inequalities` is. Rows may be redundant.
    equations : array_like of shape (k, d + 1), optional

    Attributes
    ----------
    rows, equations : ndarray
        Read-only copies, in which each row is multiplied by the denominator of its fractions.
    dimension : int

    Examples
    --------
    >>> from fractions import Fraction
    >>> from digiconvex import convex_hull, count_lattice_points
    >>> triangle = Inequalities([[-1, 0, 0], [0, -1, 0], [1, 1, Fraction(7, 2)]])
    >>> count_lattice_points(triangle), convex_hull(triangle).vertices.tolist()
    (10, [[0, 0], [3, 0], [0, 3]])
    """

    def __init__(self, rows: Rows, equations: Rows | None = None) -> None:
        both = as_rows(rows, "rows"), as_rows([] if equations is None else equations, "equations")
        widths = sorted({table.shape[1] for table in both} - {0})
        if len(widths) > 1:
            sizes = (table.shape[1] for table in both)
            raise ValueError("rows have {} entries each, but equations have {}".format(*sizes))
        if not widths or not 2 <= widths[0] <= MAX_DIMENSION + 1:
            raise ValueError(
                f"each row must be [a, b], with 1 to {MAX_DIMENSION} coefficients and a bound; "
                + (f"these have {widths[0]} entries" if widths else "there is no row")
            )
        self.dimension = widths[0] - 1
        self.rows, self.equations = (as_result(table.reshape(-1, widths[0])) for table in both)
        self.rows.flags.writeable = self.equations.flags.writeable = False

    def __repr__(self) -> str:
        sizes = f"{len(self.rows):,} rows and {len(self.equations):,} equations"
        return f"<Inequalities in Z^{self.dimension}: {sizes}>"

    def __array__(self, dtype: Any = None, copy: Any = None) -> NoReturn:
        raise TypeError("this takes points, not Inequalities; lattice_points lists theirs")


def as_system(body: Inequalities, method: str = "auto") -> System:
    check_method(method, ("auto", "rows", "barvinok"))  # the others start from lattice vertices
    signs = exact([1] * body.dimension + [-1])
    return System(exact(body.rows) * signs, exact(body.equations) * signs)


def as_rows(rows: Any, name: str) -> Array:
    """Return rows of Python integers. An empty list has no columns."""
    if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
        raise TypeError(f"{name} must be a table of numbers, not {type(rows).__name__}")
    if hasattr(rows, "iloc"):  # as one array, pandas could turn its columns into floats
        rows = rows.astype(object)  # type: ignore[attr-defined]
    if not hasattr(rows, "__array__"):
        rows = [list(row) if isinstance(row, Iterator) else row for row in rows]
    for part in rows if isinstance(rows, list) else [rows]:
        if np.ma.is_masked(part):
            raise ValueError(f"{name} has masked entries; drop or fill them first")
        if isinstance(part, np.ndarray) and part.dtype.kind in "mM":
            raise TypeError(f"{name} has dtype {part.dtype}; pass integers or Fractions")
    table = np.array(rows, object)
    if table.shape == (0,):
        return table.reshape(0, 0)
    if table.ndim != 2 or (len(table) and not table.size):
        raise ValueError(f"{name} must be a table of rows [a, b], all of one length")
    return exact([_whole(row, name) for row in table.tolist()]).reshape(table.shape)


def _whole(row: list[Any], name: str) -> list[int]:
    for value in row:
        if isinstance(value, float | np.floating):
            raise TypeError(
                f"{name} holds the float {value}, which need not be exact; pass "
                "integers, or fractions such as Fraction(1, 10) or Fraction('0.1')"
            )
        if not isinstance(value, Rational):
            raise TypeError(f"{name} holds {value!r}; pass integers or Fractions")
    scale = math.lcm(*(int(value.denominator) for value in row))
    return [int(value.numerator) * (scale // int(value.denominator)) for value in row]
