"""Exact linear algebra on matrices of any width, through FLINT."""

from typing import Any

from .._runtime.kernel import Array
from .._runtime.lazy import late_import
from .arrays import exact


def to_flint(matrix: Array) -> Any:
    # Most calls never need FLINT, and it is slow to import.
    return late_import("flint").fmpz_mat(matrix.tolist())


def from_flint(matrix: Any) -> Array:
    return exact(list(map(int, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def first_simplex(values: Array) -> Array:
    """Index the vectors that are independent of those before them."""
    echelon, _, rank = to_flint(values.T).rref()
    return (from_flint(echelon)[:rank] != 0).argmax(axis=1)
