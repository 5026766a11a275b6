"""How kernels are compiled, cached and launched.

One source serves three arithmetics. Given machine integers a kernel runs compiled; given an object
array it runs as the plain Python it is written in, on integers of any size.
"""

import os
import sys
import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from .compiler import cache_on_disk, register_helper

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

    def __call__(self, *arguments: Any, parts: int = 1) -> Any:
        """Run the kernel, with its `prange` on threads if `parts` > 1 and threads are safe."""
        if numba.config.DISABLE_JIT or any(map(_holds_objects, arguments)):
            with np.errstate(over="ignore"):  # unsigned words wrap on purpose
                return self._source(*arguments)
        if parts > 1 and _Threads.usable and _Threads.free.acquire(blocking=False):
            try:
                return self.parallel(*arguments)
            finally:
                _Threads.free.release()
        return self.serial(*arguments)

    @cached_property
    def serial(self) -> Callable[..., Any]:
        return self._dispatcher(parallel=False)

    @cached_property
    def parallel(self) -> Callable[..., Any]:
        return self._dispatcher(parallel=True)

    def _dispatcher(self, parallel: bool) -> Callable[..., Any]:
        if numba.config.DISABLE_JIT:
            return self
        dispatcher = numba.njit(
            self._source, nogil=True, parallel=parallel, error_model="numpy", no_cfunc_wrapper=True
        )
        cache_on_disk(dispatcher, parallel)
        return dispatcher


def parts_for(work: float, grain: float) -> int:
    """Return how many threads to split `work` over, each getting at least `grain` of it."""
    if work < 2 * grain or not _Threads.usable or numba.config.NUMBA_NUM_THREADS == 1:
        return 1
    return int(min(numba.get_num_threads(), work // grain))


@inlined
def share(total: int, part: int, parts: int) -> tuple[int, int]:
    """Return the bounds of one of `parts` even slices of range(total)."""
    part = int(np.int64(part))  # prange counts in unsigned words
    return total * part // parts, total * (part + 1) // parts


def _holds_objects(argument: Any) -> bool:
    return type(argument) is np.ndarray and argument.dtype.hasobject


def _pool_started() -> bool:
    return getattr(sys.modules.get("numba.np.ufunc.parallel"), "_is_initialized", False)


def _is_forked_worker() -> bool:
    processes = sys.modules.get("multiprocessing")
    return bool(
        processes and processes.parent_process() and processes.get_start_method(True) != "spawn"
    )


class _Threads:
    """The workqueue layer aborts on two launches at once; GNU OpenMP kills a forked child."""

    free = threading.Lock()
    usable = not (_pool_started() and _is_forked_worker())

    @classmethod
    def after_fork(cls) -> None:
        cls.free = threading.Lock()
        cls.usable = not _pool_started()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_Threads.after_fork)
