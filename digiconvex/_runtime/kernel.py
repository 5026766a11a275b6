"""Kernels: plain Python functions that Numba compiles, and the helpers that they call.

A kernel runs as the Python that it is written in when it is given an object array, and for a first
few small calls if no build of it is on the disk. Both ways give the same result.
"""

import time
from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Annotated, Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from . import compiler, progress
from .threads import numba_pool, run_aside, run_parts
from .warning import warn_caller

Array = NDArray[Any]
# Annotations that spare a kernel further builds: for read-only arrays, and for each layout too.
ReadOnly = Annotated[Array, "read-only"]
AnyLayout = Annotated[Array, "any layout"]
Function = TypeVar("Function", bound=Callable[..., Any])

# An index known not to be negative, which spares compiled code the test for counting from the end.
unsigned: Callable[[Any], int] = np.uint64  # type: ignore[assignment]

# The products, of a nanosecond or two each, after which a kernel hands back to hear Ctrl-C.
SLICE = 20_000_000

# A kernel that would have to be compiled is interpreted instead for this many seconds in all, on
# arrays of up to this many entries.
_INTERPRETED_SECONDS = 0.6
_MOST_INTERPRETED_ENTRIES = 1 << 15
_FALLBACK = (
    f"digiconvex does not know the internals of Numba {numba.__version__}, so its kernels take "
    "longer to compile and to run; answers are the same. Update digiconvex, or use an older Numba"
)


def _marker(**traits: Any) -> Callable[[Function], Function]:
    def mark(function: Function) -> Function:
        compiler.unregistered.append(compiler.Helper(function, function, **traits))
        if traits.get("is_linked") and not traits.get("allocates"):
            compiler.only_linked.add(function)
        return function

    return mark


# These make a function callable from kernels, and leave it plain Python elsewhere.
helper = _marker()  # it may make no array, and in return counts no references
inlined = _marker(inline=True)  # for the few lines that sit in an inner loop
not_unrolled = _marker(has_short_loops=True)  # for loops that unrolling would only slow
allocating = _marker(allocates=True)
linked = _marker(is_linked=True)  # compiled and cached on its own, once for all its callers


def compiled_as(
    source: Callable[..., Any], *, inline: bool = False
) -> Callable[[Function], Function]:
    """Give a definition on Python integers the machine-word form that kernels use in its place."""

    def mark(definition: Function) -> Function:
        compiler.unregistered.append(compiler.Helper(definition, source, inline=inline))
        return definition

    return mark


class Kernel:
    """A function that both Python and other kernels can call. It may make arrays.

    It has one build for each dtype and layout of its first array.
    """

    eager = False  # whether to compile even for the smallest input
    _has_warned = False

    def __init__(self, source: Callable[..., Any], *, parallel: bool = False) -> None:
        update_wrapper(self, source)
        self.source = source
        self._parallel = parallel
        self._names = source.__code__.co_varnames[: source.__code__.co_argcount]
        self._kinds = [source.__annotations__[name] for name in self._names]
        arrays = (i for i, kind in enumerate(self._kinds) if kind in (Array, ReadOnly, AnyLayout))
        self._first_array = next(arrays, None)
        self._has_layouts = (
            self._first_array is not None and self._kinds[self._first_array] != AnyLayout
        )
        self.builds: dict[Any, Any] = {}
        self._threaded: Kernel | None = None
        self._seconds_interpreted = 0.0
        self._is_on_disk: bool | None = None
        if not parallel:
            compiler.unregistered.append(
                compiler.Helper(self, source, allocates=True, is_linked=True)
            )

    def __reduce__(self) -> str:
        return self.source.__qualname__

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if keywords:
            arguments += tuple([keywords[name] for name in self._names[len(arguments) :]])
        if build := self.builds.get(self._key(arguments)):
            try:
                return build(*arguments)
            except TypeError:  # some other argument has a new type
                pass
        if not self._wants_interpreter(arguments):
            return self.build_for(*arguments)(*arguments)
        start = time.perf_counter()
        with np.errstate(all="ignore"):  # unsigned words wrap on purpose
            result = self.source(*arguments)
        if not any(array.dtype.hasobject for array in _arrays_in(arguments)):
            self._seconds_interpreted += time.perf_counter() - start
        return result

    def aside(self, *arguments: Any) -> Any:
        """Run a step that can take seconds on another thread, so that Ctrl-C need not wait."""
        if self._wants_interpreter(arguments):
            return self(*arguments)
        return run_aside(partial(self, *arguments))

    def on_each(self, calls: list[tuple[Any, ...]]) -> list[Any]:
        """Run the kernel on each list of arguments, on threads."""
        if len(calls) == 1 or self._wants_interpreter(calls[0]):
            return [self(*call) for call in calls]
        if self._key(calls[0]) not in self.builds:
            self.build_for(*calls[0])
        return run_parts(lambda i: self(*calls[i]), len(calls))

    def in_parts(self, parts: int, *arguments: Any) -> list[Any]:
        """Run kernel(part, parts, *arguments) for each part."""
        return self.on_each([(part, parts, *arguments) for part in range(parts)])

    def in_prange(self, parts: int, *arguments: Any) -> Any:
        """Run the kernel, with its `prange` on threads if `parts` > 1 and that is safe."""
        if parts > 1 and not self._wants_interpreter(arguments):
            with numba_pool() as is_safe:
                if is_safe:
                    self._threaded = self._threaded or Kernel(self.source, parallel=True)
                    return self._threaded(*arguments)
        return self(*arguments)

    def _key(self, arguments: tuple[Any, ...]) -> Any:
        if self._first_array is None:
            return None
        array = arguments[self._first_array]
        if not self._has_layouts:
            return array.dtype
        flags = array.flags
        return array.dtype, "C" if flags.c_contiguous else flags.f_contiguous

    def _wants_interpreter(self, arguments: tuple[Any, ...]) -> bool:
        arrays = _arrays_in(arguments)
        if numba.config.DISABLE_JIT or any(array.dtype.hasobject for array in arrays):
            return True
        if Kernel.eager or self._parallel or self._key(arguments) in self.builds:
            return False
        if self._is_on_disk is None:
            self._is_on_disk = compiler.is_cached(self.source, parallel=False)
        is_small = all(array.size <= _MOST_INTERPRETED_ENTRIES for array in arrays)
        has_time = self._seconds_interpreted < _INTERPRETED_SECONDS
        return is_small and has_time and not self._is_on_disk

    def build_for(self, *arguments: Any) -> Any:
        """Load or compile the kernel for arguments of these types."""
        key = self._key(arguments)
        known = self.builds[key].signatures if key in self.builds else []
        signatures = [*known, tuple(map(_type_of, arguments, self._kinds))]
        # On another thread, Ctrl-C cannot leave Numba half set up.
        compiling = partial(compiler.build, self.source, signatures, parallel=self._parallel)
        build = run_aside(compiling, now_and_then=_tell_of_compiling)
        self.builds[key] = build
        if compiler.has_fallen_back() and not Kernel._has_warned:
            Kernel._has_warned = True
            warn_caller(_FALLBACK)
        return build


def _arrays_in(arguments: tuple[Any, ...]) -> list[Array]:
    """Return the arrays among the arguments, and those within their tuples."""
    arrays = [argument for argument in arguments if isinstance(argument, np.ndarray)]
    for argument in arguments:
        if isinstance(argument, tuple):
            arrays += _arrays_in(argument)
    return arrays


def _type_of(argument: Any, kind: Any) -> Any:
    found = numba.typeof(argument)
    if kind == AnyLayout:
        return found.copy(layout="A", readonly=True)
    return found.copy(readonly=True) if kind == ReadOnly else found


def _tell_of_compiling() -> None:
    if compiler.has_begun():  # the first load from the cache can take a second too
        progress.announce_compiling()


@inlined
def share(total: int, part: int, parts: int) -> tuple[int, int]:
    """Return the bounds of one of `parts` even slices of range(total)."""
    return total * part // parts, total * (part + 1) // parts
