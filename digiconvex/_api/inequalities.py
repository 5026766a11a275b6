"""Polytopes that are given by inequalities."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from numbers import Rational
from typing import Any, NoReturn, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._integers.arrays import as_result, exact, narrowed
from .._polytopes.rational import bounding
from .._runtime.kernel import Array
from .._runtime.tasks import finish
from .._systems.system import System
from .._tables.sorting import sorted_points
from .input import MAX_DIMENSION, as_integer

Rows: TypeAlias = ArrayLike | Iterable[Iterable[int | Fraction]]


class Inequalities:
    """The lattice points x with a·x ≤ b for each row ``[a, b]``, and a·x = b for each equation.

    `count_lattice_points`, `lattice_points`, `convex_hull`, `ehrhart_polynomial` and
    `h_star_vector` take one in place of points. They refuse it if it is unbounded.

    Parameters
    ----------
    rows : array_like of shape (m, d + 1)
        Integers, whole floats or fractions, laid out as `Hull.inequalities` is. Rows may be
        redundant.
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

    @classmethod
    def from_vertices(cls, vertices: Rows, *, progress: bool | None = None) -> Self:
        """Return the inequalities of the hull of some points, which may hold a `Fraction`.

        Parameters
        ----------
        vertices : array_like of shape (n, d)
            Integers, whole floats or fractions. Points that are not vertices do no harm.
        progress : bool, optional
            Whether long work shows a bar. By default it does in a terminal or a notebook.

        Returns
        -------
        Inequalities

        Examples
        --------
        >>> from fractions import Fraction
        >>> Inequalities.from_vertices([[Fraction(1, 2)], [Fraction(10, 3)]]).rows.tolist()
        [[-2, -1], [3, 10]]
        """
        table = _as_table(vertices, "vertices", "points")
        if not 1 <= table.shape[1] <= MAX_DIMENSION:
            raise ValueError(
                f"each vertex must have 1 to {MAX_DIMENSION} coordinates; "
                + (f"these have {table.shape[1]}" if table.shape[1] else "there is no vertex")
            )
        if not len(table):
            return cls([[0] * table.shape[1] + [-1]])
        vectors = np.column_stack([table, np.ones(len(table), object)])
        return cls(*map(sorted_points, bounding_rows(vectors, progress)))

    def __repr__(self) -> str:
        sizes = f"{len(self.rows):,} rows and {len(self.equations):,} equations"
        return f"<Inequalities in Z^{self.dimension}: {sizes}>"

    def __array__(self, dtype: Any = None, copy: Any = None) -> NoReturn:
        raise TypeError("this takes points, not Inequalities; lattice_points lists theirs")


def as_system(body: Inequalities) -> System:
    return System(_flipped(body.rows), _flipped(body.equations))


def _flipped(table: Array) -> Array:
    """Turn rows [a, b] into planes [a, −b], or back."""
    table = narrowed(table).copy()
    table[:, -1] = -table[:, -1]
    return table


def bounding_rows(vertices: Array, progress: bool | None = None) -> tuple[Array, Array]:
    """Return the rows and the equations of the hull of vertices that end in their denominators."""
    planes, equations = finish(bounding(as_rows(vertices, "vertices")), progress)
    return _flipped(planes), _flipped(equations)


def as_rows(rows: Any, name: str) -> Array:
    """Return rows of Python integers. An empty list has no columns."""
    table = _as_table(rows, name, "rows [a, b]")
    if set(map(type, table.flat)) <= {int}:
        return table
    return exact([_whole(row, name) for row in table.tolist()])


def _as_table(rows: Any, name: str, lines: str) -> Array:
    if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
        raise TypeError(f"{name} must be a table of numbers, not {type(rows).__name__}")
    if hasattr(rows, "iloc"):  # as one array, pandas could turn its columns into floats
        parts = [np.asarray(column) for _, column in rows.items()]  # type: ignore[attr-defined]
        rows = rows.astype(object)  # type: ignore[attr-defined]
    elif hasattr(rows, "__array__"):
        parts = [np.asanyarray(rows)]
    else:
        rows = [row if type(row) is list else _as_row(row) for row in rows]
        parts = [row for row in rows if isinstance(row, np.ndarray)]
    for part in parts:
        _check_dtype(part, name)
    table = np.array(rows, object)
    if table.shape == (0,):
        return table.reshape(0, 0)
    if table.ndim != 2 or (len(table) and not table.size):
        raise ValueError(f"{name} must be a table of {lines}, all of one length")
    return table


def _as_row(row: Any) -> Any:
    if hasattr(row, "__array__"):
        return np.asanyarray(row)
    return list(row) if isinstance(row, Iterator) else row


def _check_dtype(part: Array, name: str) -> None:
    """Refuse what its entries would hide once they are Python's numbers."""
    if np.ma.is_masked(part):
        raise ValueError(f"{name} has masked entries; drop or fill them first")
    if part.dtype.kind in "mM":
        raise TypeError(f"{name} has dtype {part.dtype}; pass integers or Fractions")
    if part.dtype.kind == "f" and part.size:
        _as_rational(part.flat[abs(part).argmax()], name)  # it may be past a narrow float's range


def _as_rational(value: Any, name: str) -> Any:
    if isinstance(value, float | np.floating):
        if np.isfinite(value) and value % 1:
            raise TypeError(
                f"{name} holds the float {value}, which need not be exact; pass "
                "integers, or fractions such as Fraction(1, 10) or Fraction('0.1')"
            )
        return as_integer(value, name)
    if not isinstance(value, Rational):
        raise TypeError(f"{name} holds {value!r}; pass integers or Fractions")
    return value


def _whole(row: list[Any], name: str) -> list[int]:
    row = [_as_rational(value, name) for value in row]
    scale = math.lcm(*(int(value.denominator) for value in row))
    return [int(value.numerator) * (scale // int(value.denominator)) for value in row]
