"""The convexity test for use inside your own ``@njit`` code.

A caller holds no copy of the kernel. It reads the kernel's address from a variable of this module,
so it also works when a later process loads it from Numba's cache.
"""

import ctypes
from contextlib import suppress
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.extending import intrinsic, overload, register_jitable

from ._api.input import as_integers
from ._driver.pointset import PointSet
from ._questions.convexity import is_convex
from ._questions.verdict_kernels import decide_points
from ._runtime.kernel import Array
from ._runtime.tasks import finish

__all__ = ["is_digital_convex"]

_EXPECTED = "digiconvex.jit.is_digital_convex takes an (n, d) array of integers"
# Users' caches hold these symbols and this signature, so none may change.
_ADDRESS_SYMBOL, _LOADER_SYMBOL = "digiconvex_jit_kernel", "digiconvex_jit_loader"
_POINTS = types.Array(types.int64, 2, "A", readonly=True)
_OUTCOME = types.UniTuple(types.boolean, 2)  # whether the set is decided, and the verdict
_address = ctypes.c_void_p()  # null until the kernel is loaded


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
    return finish(is_convex(PointSet(as_integers(points, "points"))), progress=False)


@ctypes.CFUNCTYPE(None)
def _load_kernel() -> None:
    """Compiled callers call this, with ctypes taking the GIL, while the address is null.

    It cannot be done while a caller compiles, as the kernel would inherit flags such as fastmath.
    Nor can object mode do it, which Numba fails to restore in a cached gufunc.
    """
    build = decide_points.build_for(np.empty((0, 0), np.int64)).overloads[_POINTS,]
    with suppress(AttributeError):  # a Numba that hides the address leaves all sets to Python
        _address.value = build.library.get_pointer_to_function(build.fndesc.llvm_func_name)


binding.add_symbol(_ADDRESS_SYMBOL, ctypes.addressof(_address))
binding.add_symbol(_LOADER_SYMBOL, ctypes.cast(_load_kernel, ctypes.c_void_p).value)


@intrinsic
def _call_kernel(typing_context: Any, points: Any) -> Any:
    """A kernel that cannot be loaded, or runs out of memory, leaves the set undecided."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        module = builder.module
        pointer = context.call_conv.get_function_type(_OUTCOME, [_POINTS]).as_pointer()
        address = module.globals.get(_ADDRESS_SYMBOL)
        address = address or ir.GlobalVariable(module, pointer, _ADDRESS_SYMBOL)
        with builder.if_then(cgutils.is_null(builder, builder.load(address)), likely=False):
            procedure = ir.FunctionType(ir.VoidType(), [])
            builder.call(cgutils.get_or_insert_function(module, procedure, _LOADER_SYMBOL), [])
        kernel = builder.load(address)
        outcome = cgutils.alloca_once(builder, context.get_value_type(_OUTCOME), zfill=True)
        with builder.if_then(cgutils.is_not_null(builder, kernel), likely=True):
            call = builder, kernel, _OUTCOME, [_POINTS], arguments
            status, result = context.call_conv.call_function(*call)
            with builder.if_then(status.is_ok, likely=True):
                builder.store(result, outcome)
        return builder.load(outcome)

    return _OUTCOME(_POINTS), lower


@overload(is_digital_convex, strict=False)
def _compile(points: types.Type) -> object:
    is_table = isinstance(points, types.Array) and points.ndim == 2
    if not (is_table and isinstance(points.dtype, types.Integer)):
        raise TypingError(_EXPECTED)

    def from_int64(points: Array) -> bool:
        is_decided, convex = _call_kernel(points)
        return convex if is_decided else _with_the_gil(points)

    def from_other_integers(points: Array) -> bool:
        words = np.empty(points.shape, np.int64)
        for i in range(len(points)):
            for axis in range(points.shape[1]):
                words[i, axis] = points[i, axis]
                if words[i, axis] < 0 < points[i, axis]:  # a uint64 past int64
                    return _with_the_gil(points)
        is_decided, convex = _call_kernel(words)
        return convex if is_decided else _with_the_gil(points)

    return from_int64 if points.dtype == types.int64 and points.aligned else from_other_integers


@register_jitable
def _with_the_gil(points: Array) -> bool:
    """Raising would be no option, as Numba drops what is raised on its pool's threads."""
    with numba.objmode(convex="boolean"):
        convex = is_digital_convex(points)
    return convex
