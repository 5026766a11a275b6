"""The convexity test for use inside your own ``@njit`` code."""

import numba
import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.extending import overload

from ._api.input import as_integers
from ._route import ladder
from ._route.small_kernels import judge
from ._runtime.compiler import register_helpers
from ._runtime.kernel import Array
from ._runtime.tasks import finish

__all__ = ["is_digital_convex"]

_EXPECTED = "digiconvex.jit.is_digital_convex takes an (n, d) array of integers"


def __dir__() -> list[str]:
    return __all__


def is_digital_convex(points: Array) -> bool:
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
    if not (isinstance(points, np.ndarray) and points.ndim == 2 and points.dtype.kind in "iu"):
        raise TypeError(_EXPECTED)
    return finish(ladder.is_convex(as_integers(points, "points")), progress=False)


def _in_python(points: Array) -> bool:
    return is_digital_convex(points)


@overload(is_digital_convex, strict=False)
def _compile(points: types.Type) -> object:
    is_table = isinstance(points, types.Array) and points.ndim == 2
    if not (is_table and isinstance(points.dtype, types.Integer)):
        raise TypingError(_EXPECTED)

    register_helpers()

    # Raising is no option, as Numba drops what is raised on its pool's threads.
    def decide(points: Array) -> bool:
        is_decided, convex = judge(points)
        if is_decided:
            return convex
        with numba.objmode(convex="boolean"):
            convex = _in_python(points)
        return convex

    return decide
