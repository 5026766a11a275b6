"""The convexity test for use inside your own ``@njit`` code."""

import numba as _numba
import numpy as _np
from numba import types as _types
from numba.core.errors import TypingError as _TypingError
from numba.extending import overload as _overload

from ._drivers import methods as _methods
from ._drivers.pointset import PointSet as _PointSet
from ._drivers.small import count_small as _count_small
from ._drivers.tasks import finish as _finish
from ._input import as_integers as _as_integers
from ._kernels.embedded import verdict as _verdict
from ._kernels.policy import Array as _Array

__all__ = ["is_digital_convex"]

_EXPECTED = "digiconvex.jit.is_digital_convex takes an (n, d) array of integers"


def is_digital_convex(points: _Array) -> bool:
    """Tell whether the rows of an (n, d) integer array are digital convex.

    It works in nopython mode, within ``prange`` too, and from plain Python. It answers every
    integer array: a set that is too wide or too large for the compiled path takes the GIL and goes
    the way of `digiconvex.is_digital_convex`.

    Parameters
    ----------
    points : ndarray of integers, of shape (n, d)

    Returns
    -------
    bool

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
    source = _as_integers(points, "points")
    if counts := _count_small(source, test_only=True):
        return counts[0] == counts[1]
    return _finish(_methods.decide(_PointSet(source), "auto"), progress=False)[1]


def _in_python(points: _Array) -> bool:
    return is_digital_convex(points)


@_overload(is_digital_convex, strict=False)
def _compile(points: _types.Type) -> object:
    is_table = isinstance(points, _types.Array) and points.ndim == 2
    if not (is_table and isinstance(points.dtype, _types.Integer)):
        raise _TypingError(_EXPECTED)

    # Raising is no option, as Numba drops what is raised on its pool's threads.
    def decide(points: _Array) -> bool:
        status = _verdict(points)
        if status >= 0:
            return status == 1
        with _numba.objmode(convex="boolean"):
            convex = _in_python(points)
        return convex

    return decide
