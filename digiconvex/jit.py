"""The convexity test for use inside your own ``@njit`` code."""

import numpy as _np
from numba import types as _types
from numba.core.errors import TypingError as _TypingError
from numba.extending import overload as _overload

from ._kernels import embedded as _kernels
from ._kernels.policy import Array as _Array

__all__ = ["is_digital_convex"]

_EXPECTED = "digiconvex.jit.is_digital_convex takes an (n, d) array of integers"


def is_digital_convex(points: _Array) -> bool:
    """Tell whether the rows of an (n, d) integer array are digital convex.

    It works in nopython mode, within ``prange`` too, and from plain Python.

    Raises
    ------
    OverflowError
        If the answer needs wider numbers than machine integers.
        ``digiconvex.is_digital_convex`` takes such sets.

    Examples
    --------
    >>> import numba, numpy as np
    >>> @numba.njit
    ... def convex_prefixes(points):
    ...     return sum([is_digital_convex(points[:n]) for n in range(1, len(points) + 1)])
    >>> convex_prefixes(np.array([(0, 0), (1, 0), (3, 0), (2, 0)]))
    3
    """
    if not (isinstance(points, _np.ndarray) and points.ndim == 2 and points.dtype.kind in "iu"):
        raise TypeError(_EXPECTED)
    native = _np.asarray(points, points.dtype.newbyteorder("="))
    return bool(_kernels.decide_from_python(native))


@_overload(is_digital_convex, strict=False)
def _compile(points: _types.Type) -> object:
    is_table = isinstance(points, _types.Array) and points.ndim == 2
    if not (is_table and isinstance(points.dtype, _types.Integer)):
        raise _TypingError(_EXPECTED)
    return _kernels.decide
