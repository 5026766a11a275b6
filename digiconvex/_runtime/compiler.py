"""Building kernels: by way of `internals` where that works, else by Numba's public interface."""

import os
import threading
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import wraps
from types import FunctionType
from typing import Any, NamedTuple

import numba
from numba.extending import overload

from . import storage

try:
    from . import internals
except Exception:
    internals = None  # type: ignore[assignment]
try:
    from numba.core.compiler_lock import global_compiler_lock as no_fork
except ImportError:
    no_fork = threading.RLock()

# A child forked while another thread compiles would find this lock taken for ever, so forks wait.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=no_fork.acquire, after_in_parent=no_fork.release, after_in_child=no_fork.release
    )


class Helper(NamedTuple):
    name: Callable[..., Any]  # what kernels call
    source: Callable[..., Any]  # what is compiled in its place
    allocates: bool = False
    inline: bool = False
    has_short_loops: bool = False
    is_linked: bool = False


unregistered: list[Helper] = []
only_linked: set[Callable[..., Any]] = set()  # Python never calls these, and they make no array


class _Works:
    helpers: bool | None = None if internals else False
    cache = internals is not None
    so_far = True  # no kernel has needed the public interface


def register_helpers() -> None:
    """Make the helpers callable from compiled code. Loading from the cache does not need them."""
    with no_fork:
        if _Works.helpers is None:
            _Works.helpers = _helpers_work()
        while unregistered:
            (internals.register_helper if _Works.helpers else _register_publicly)(unregistered[-1])
            unregistered.pop()


def has_begun() -> bool:
    """Tell whether this process has had to compile anything."""
    return _Works.helpers is not None


def has_fallen_back() -> bool:
    return not _Works.so_far or _Works.helpers is False


def _helpers_work() -> bool:
    def successor(value: int) -> int:
        return value + 1

    try:
        internals.register_helper(Helper(successor, successor, has_short_loops=True))
        return numba.njit(lambda value: successor(value), no_cfunc_wrapper=True)(1) == 2
    except Exception:
        return False


def _register_publicly(helper: Helper) -> None:
    options = {"error_model": "numpy", "forceinline": helper.inline, "_nrt": helper.allocates}

    @wraps(helper.source)  # which shows Numba the names that keywords go by
    def choose(*arguments: Any, **keywords: Any) -> Callable[..., Any]:
        return helper.source

    overload(helper.name, jit_options=options, strict=False)(choose)


def is_cached(source: Callable[..., Any], *, parallel: bool) -> bool:
    """Tell whether the disk holds some build of a kernel, as far as that can be known."""
    with suppress(Exception):
        return _Works.cache and _disk_cache(source, parallel).holds_a_build()
    return False


def cache_markers() -> list[str]:
    """Name the files that would say that a full set of usable builds lies beside them.

    The first is the one for builds that this process makes.
    """
    with suppress(Exception):
        return [
            f"precompiled-{name}" for name in internals.usable_versions(_version(parallel=False))
        ]
    return [f"precompiled-{_version(parallel=False)}-{numba.__version__}"]


def build(source: Callable[..., Any], signatures: list[tuple[Any, ...]], *, parallel: bool) -> Any:
    """Return a dispatcher for these signatures alone. For others it raises TypeError."""
    with no_fork:
        if _Works.cache:
            with suppress(Exception):
                dispatcher = _dispatcher(source, parallel)
                dispatcher._cache = _disk_cache(source, parallel)
                with nullcontext() if parallel else internals.hurried():
                    return _compiled(dispatcher, signatures)
        register_helpers()
        # Numba names its cache files after the function, and would not notice a changed helper.
        twin = FunctionType(source.__code__, source.__globals__, closure=source.__closure__)
        twin.__qualname__ = f"{source.__qualname__}_{_version(parallel)}"
        try:
            dispatcher = _dispatcher(twin, parallel, cache=bool(storage.DIGEST))
        except RuntimeError:  # no folder is writable
            dispatcher = _dispatcher(twin, parallel)
        dispatcher = _compiled(dispatcher, signatures)
        _Works.so_far = False  # only now, as an error in the kernel itself fails both ways
        return dispatcher


if internals:
    internals.Linking.compile = lambda source, arguments: build(source, [arguments], parallel=False)


def _version(parallel: bool) -> str:
    return f"{storage.DIGEST}_{int(parallel)}{int(bool(numba.config.BOUNDSCHECK))}"


def _disk_cache(source: Callable[..., Any], parallel: bool) -> Any:
    return internals.DiskCache(source, _version(parallel), on_miss=register_helpers)


def _dispatcher(source: Callable[..., Any], parallel: bool, cache: bool = False) -> Any:
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    if source in only_linked:
        options |= {"_nrt": False, "no_cpython_wrapper": True}
    return numba.njit(source, parallel=parallel, cache=cache, **options)


def _compiled(dispatcher: Any, signatures: list[tuple[Any, ...]]) -> Any:
    for signature in signatures:
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher
