"""Exact linear algebra on matrices of any width, through FLINT."""

from typing import Any

import numpy as np

from .._runtime.kernel import Array
from .._runtime.lazy import late_import
from .arrays import exact

_AT_ONCE = 1024  # vectors, as FLINT does not hear Ctrl-C


def to_flint(matrix: Array) -> Any:
    # Most calls never need FLINT, and it is slow to import.
    return late_import("flint").fmpz_mat(matrix.tolist())


def from_flint(matrix: Any) -> Array:
    return exact(list(map(int, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def inverse_of_unimodular(matrix: Array) -> Array:
    return from_flint(to_flint(matrix).inv().numer_denom()[0])


def first_simplex(values: Array) -> Array:
    """Index the vectors that are independent of those before them."""
    chosen = np.empty(0, np.intp)
    for start in range(0, len(values), _AT_ONCE):
        numbers = np.append(chosen, np.arange(start, min(start + _AT_ONCE, len(values))))
        echelon, _, rank = to_flint(values[numbers].T).rref()
        chosen = numbers[(from_flint(echelon)[:rank] != 0).argmax(axis=1)]
        if rank == values.shape[1]:
            break
    return chosen
