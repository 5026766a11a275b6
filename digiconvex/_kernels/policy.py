"""How kernels are compiled, cached and launched.

One source serves three arithmetics. Given machine integers a kernel runs compiled; given an object
array it runs as the plain Python it is written in, on integers of any size.
"""

import os
import sys
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import register_jitable
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# What a kernel returns in place of a result.
WIDE = -1  # a number would outgrow its proven bound
FULL = -2  # the workspace is too small
PAUSED = -3  # the work budget is spent

# Roughly how many times slower a kernel runs on Python integers.
INTERPRETER_COST = 150


def allocating(function: Function, **options: bool) -> Function:
    """Make a function callable from kernels, and leave it plain Python elsewhere."""
    return register_jitable(error_model="numpy", no_cfunc_wrapper=True, **options)(function)


def helper(function: Function) -> Function:
    """Like `allocating`, for a function that makes no array and so need count no references."""
    return allocating(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Like `helper`, for the few lines that sit in an inner loop."""
    return allocating(function, _nrt=False, forceinline=True)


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
        with suppress(RuntimeError, OSError):  # no folder is writable
            dispatcher._cache = _DiskCache(self._source, parallel)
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


@cache
def _source_digest() -> int:
    return zlib.crc32(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))


class _DiskCache(FunctionCache):
    """Numba's cache, also keyed on callees in other files and on the kind of build."""

    def __init__(self, source: Callable[..., Any], parallel: bool) -> None:
        super().__init__(source)
        self._build = (parallel, _source_digest(), numba.config.BOUNDSCHECK)

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        return (*super()._index_key(signature, codegen), self._build)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Processes that fill an empty cache together can overwrite each other's numbered files,
        # so every file carries its own key.
        context.refresh()
        key = self._index_key(signature, context.codegen())
        try:
            stored_key, data = self._cache_file.load(key)
        except Exception:  # absent or damaged: compile again
            return None
        return self._impl.rebuild(context, data) if stored_key == key else None

    def save_overload(self, signature: Any, result: Any) -> None:
        key = self._index_key(signature, result.codegen)
        with suppress(OSError):
            self._impl.locator.ensure_cache_path()
            self._cache_file.save(key, (key, self._impl.reduce(result)))
