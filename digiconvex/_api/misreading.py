"""Warnings about input that is valid as rows of points, but was probably meant otherwise."""

from typing import Any

import numpy as np

from .._runtime.kernel import Array
from .._runtime.warning import warn_caller

ONLY_0_AND_1 = "this array holds only 0 and 1 (or 255)"
_LEAST_MASK_WIDTH = 3  # two columns of 0 and 1 are more often the corners of a square


def warn_if_misread(given: Any, points: Array) -> None:
    """Compare what the user gave with the mask or the points that it became."""
    if points.dtype.kind == "b" or not points.size:
        return
    if is_index_tuple(given):
        warn_caller(
            "each array of this tuple is read as one point; for the result of np.nonzero, pass "
            "np.column_stack(indices) or the mask itself"
        )
    elif may_be_mask(points) and not lists_tuples(given):
        warn_of_mask()


def warn_of_mask() -> None:
    warn_caller(
        f"{ONLY_0_AND_1} and each row is read as one point; if it is a mask, pass `image > 0`, "
        "and if they are points, a list of tuples gives no warning"
    )


def is_index_tuple(given: Any) -> bool:
    """Tell whether this looks like the result of np.nonzero."""
    return (
        type(given) is tuple
        and len(given) > 0
        and all(type(axis) is np.ndarray and axis.ndim == 1 for axis in given)
        and all(axis.dtype == np.intp and (axis >= 0).all() for axis in given)
        and bool((np.diff(given[0]) >= 0).all())
    )


def may_be_mask(points: Array) -> bool:
    if points.shape[1] < _LEAST_MASK_WIDTH or not len(points):
        return False
    # Nearly all true points fail in their first rows, which spares a pass over them all.
    if not {value for row in points[:8].tolist() for value in row} <= {0, 1, 255}:
        return False
    return any(((points == 0) | (points == on)).all() for on in (1, 255))


def lists_tuples(given: Any) -> bool:
    """Tell whether the first row is a tuple, as that of a mask never is.

    A set's rows must be tuples, and those of an iterator can no longer be seen.
    """
    if isinstance(given, list | tuple):
        return all(isinstance(row, tuple) for row in given[:1])
    return isinstance(given, set | frozenset) or hasattr(given, "__next__")
