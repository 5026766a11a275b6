"""How kernels are compiled, cached and launched.

One source serves three arithmetics. Given machine integers a kernel runs compiled; given an object
array it runs as the plain Python it is written in, on integers of any size.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from .compiler import cache_on_disk, no_fork, register_helper
from .lazy import lazy
from .threads import numba_pool, run_parts

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# What a kernel returns in place of a result.
WIDE = -1  # a number would outgrow its proven bound
FULL = -2  # the workspace is too small
PAUSED = -3  # the work budget is spent

# Roughly how many times slower a kernel runs on Python integers.
INTERPRETER_COST = 150


def helper(function: Function) -> Function:
    """Make a function callable from kernels, and leave it plain Python elsewhere.

    It may make no array, and in return counts no references.
    """
    register_helper(function, allocates=False, inline=False)
    return function


def inlined(function: Function) -> Function:
    """Like `helper`, for the few lines that sit in an inner loop."""
    register_helper(function, allocates=False, inline=True)
    return function


def allocating(function: Function) -> Function:
    """Like `helper`, for a function that makes arrays."""
    register_helper(function, allocates=True, inline=False)
    return function


class Kernel:
    """An entry point from Python, compiled on first use."""

    def __init__(self, source: Callable[..., Any]) -> None:
        self._source = source

    def __call__(self, *arguments: Any) -> Any:
        if numba.config.DISABLE_JIT or any(map(_holds_objects, arguments)):
            with np.errstate(over="ignore"):  # unsigned words wrap on purpose
                return self._source(*arguments)
        return self.serial(*arguments)

    def in_parts(self, parts: int, *arguments: Any) -> list[Any]:
        """Run kernel(part, parts, *arguments) for each part, on threads; return the results."""
        if parts == 1 or numba.config.DISABLE_JIT or any(map(_holds_objects, arguments)):
            return [self(part, parts, *arguments) for part in range(parts)]
        return run_parts(lambda part: self.serial(part, parts, *arguments), parts)

    def in_prange(self, parts: int, *arguments: Any) -> Any:
        """Run the kernel, with its `prange` on threads if `parts` > 1 and that is safe."""
        if parts > 1 and not (numba.config.DISABLE_JIT or any(map(_holds_objects, arguments))):
            with numba_pool() as safe:
                if safe:
                    return self.parallel(*arguments)
        return self(*arguments)

    @lazy
    def serial(self) -> Callable[..., Any]:
        return self._dispatcher(parallel=False)

    @lazy
    def parallel(self) -> Callable[..., Any]:
        return self._dispatcher(parallel=True)

    def _dispatcher(self, parallel: bool) -> Callable[..., Any]:
        if numba.config.DISABLE_JIT:
            return self
        with no_fork:
            dispatcher = numba.njit(
                self._source,
                nogil=True,
                parallel=parallel,
                error_model="numpy",
                no_cfunc_wrapper=True,
            )
        cache_on_disk(dispatcher, parallel)
        return dispatcher


@inlined
def share(total: int, part: int, parts: int) -> tuple[int, int]:
    """Return the bounds of one of `parts` even slices of range(total)."""
    return total * part // parts, total * (part + 1) // parts


def _holds_objects(argument: Any) -> bool:
    return type(argument) is np.ndarray and argument.dtype.hasobject
