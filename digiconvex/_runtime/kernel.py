"""Kernels: plain Python functions that are compiled once that is worth the wait.

A kernel runs as the Python it is written in while its input is small and it has not been used much,
and always when it is given an object array. Both ways give the same result.
"""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from . import compiler, progress
from .threads import numba_pool, run_parts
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

# A kernel is interpreted for this many seconds in all, at about a microsecond for each step.
_PATIENCE, _STEP = 0.6, 1e-6
_NOTICE_DELAY = 1.0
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
terse = _marker(has_short_loops=True)  # for loops that unrolling would only slow
allocating = _marker(allocates=True)
# These two are compiled and cached on their own, once for all the kernels that call them.
linked = _marker(is_linked=True)
stage = _marker(is_linked=True, allocates=True)


def compiled_as(source: Callable[..., Any], inline: bool = False) -> Callable[[Function], Function]:
    """Give a definition on Python integers the machine-word form that kernels use in its place."""

    def mark(definition: Function) -> Function:
        compiler.unregistered.append(compiler.Helper(definition, source, inline=inline))
        return definition

    return mark


class Kernel:
    """An entry point from Python. It has one build per dtype and layout of its first array."""

    eager = False  # whether to compile even for the smallest input
    _has_warned = False

    def __init__(
        self, source: Callable[..., Any], weight: float = 1, parallel: bool = False
    ) -> None:
        """Interpreted, it takes about `weight` steps for each entry of its first array."""
        self._source, self._weight, self._parallel = source, weight, parallel
        kinds = list(source.__annotations__.values())[: source.__code__.co_argcount]
        self._kinds = kinds
        arrays = (i for i, kind in enumerate(kinds) if kind in (Array, ReadOnly, AnyLayout))
        self._first = next(arrays, None)
        self._layouts = 3 * (self._first is not None and kinds[self._first] != AnyLayout)
        self._builds: dict[Any, Any] = {}
        self._threaded: Kernel | None = None
        self._interpreted, self._cached = 0.0, None
        self.latest: Any = None  # the build last made, for callers that cannot spare 300 ns

    @classmethod
    def weighing(cls, weight: float) -> Callable[[Callable[..., Any]], "Kernel"]:
        return partial(cls, weight=weight)

    def __call__(self, *arguments: Any, steps: float | None = None) -> Any:
        """Run the kernel. Pass its `steps` where the size of its first array misjudges them."""
        if build := self._builds.get(self._key(arguments)):
            try:
                return build(*arguments)
            except TypeError:  # some other argument has a new type
                pass
        if not self._wants_interpreter(arguments, steps):
            return self.build_for(*arguments)(*arguments)
        start = time.perf_counter()
        with np.errstate(all="ignore"):  # unsigned words wrap on purpose
            result = self._source(*arguments)
        if not any(map(_holds_objects, arguments)):
            self._interpreted += time.perf_counter() - start
        return result

    def on_each(self, calls: list[tuple[Any, ...]], steps: float | None = None) -> list[Any]:
        """Run the kernel on each list of arguments, on threads. `steps` are those of all."""
        if len(calls) == 1:
            return [self(*calls[0], steps=steps)]
        if self._wants_interpreter(calls[0], steps):
            return [self(*call, steps=steps and steps / len(calls)) for call in calls]
        if self._key(calls[0]) not in self._builds:
            self.build_for(*calls[0])
        return run_parts(lambda i: self(*calls[i], steps=np.inf), len(calls))

    def in_parts(self, parts: int, *arguments: Any, steps: float | None = None) -> list[Any]:
        """Run kernel(part, parts, *arguments) for each part."""
        return self.on_each([(part, parts, *arguments) for part in range(parts)], steps)

    def in_prange(self, parts: int, *arguments: Any, steps: float | None = None) -> Any:
        """Run the kernel, with its `prange` on threads if `parts` > 1 and that is safe."""
        if parts > 1 and not self._wants_interpreter(arguments, steps):
            with numba_pool() as safe:
                if safe:
                    self._threaded = self._threaded or Kernel(self._source, parallel=True)
                    return self._threaded(*arguments, steps=np.inf)
        return self(*arguments, steps=steps)

    def _key(self, arguments: tuple[Any, ...]) -> Any:
        if self._first is None:
            return None
        array = arguments[self._first]
        if not self._layouts:
            return array.dtype
        layout = array.flags.num & self._layouts
        return array.dtype, layout & 1 or layout

    def _wants_interpreter(self, arguments: tuple[Any, ...], steps: float | None) -> bool:
        if numba.config.DISABLE_JIT or any(map(_holds_objects, arguments)):
            return True
        if Kernel.eager or self._key(arguments) in self._builds:
            return False
        if self._cached is None:
            self._cached = compiler.is_cached(self._source, self._parallel)  # type: ignore
        if steps is None:
            steps = 0 if self._first is None else self._weight * arguments[self._first].size
        return not self._cached and self._interpreted + steps * _STEP < _PATIENCE

    def build_for(self, *arguments: Any) -> Any:
        """Load or compile the kernel for arguments of these types."""
        key = self._key(arguments)
        known = self._builds[key].signatures if key in self._builds else []
        signature = tuple(map(_type_of, arguments, self._kinds))
        build = _patiently(compiler.build, self._source, self._parallel, [*known, signature])
        self._builds[key] = self.latest = build
        if compiler.has_fallen_back() and not Kernel._has_warned:
            Kernel._has_warned = True
            warn_caller(_FALLBACK)
        return build


def _type_of(argument: Any, kind: Any) -> Any:
    found = numba.typeof(argument)
    if kind == AnyLayout:
        return found.copy(layout="A", readonly=True)
    return found.copy(readonly=True) if kind == ReadOnly else found


def _patiently(build: Callable[..., Any], *arguments: Any) -> Any:
    """Build on another thread, where Ctrl-C cannot leave Numba half set up, and tell of a wait."""
    results, errors, running = [], [], threading.Lock()
    running.acquire()

    def work() -> None:
        try:
            results.append(build(*arguments))
        except BaseException as error:
            errors.append(error)
        running.release()

    try:
        threading.Thread(target=work, name="digiconvex-compiler").start()
    except RuntimeError:  # no thread can start
        work()
    while not running.acquire(timeout=_NOTICE_DELAY):
        if compiler.has_begun():  # the first load from the cache can take a second too
            progress.announce_compiling()
    if errors:
        raise errors[0]
    return results[0]


@inlined
def share(total: int, part: int, parts: int) -> tuple[int, int]:
    """Return the bounds of one of `parts` even slices of range(total)."""
    return total * part // parts, total * (part + 1) // parts


def _holds_objects(argument: Any) -> bool:
    return type(argument) is np.ndarray and argument.dtype.hasobject
