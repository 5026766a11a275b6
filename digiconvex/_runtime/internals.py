"""The faster builds and the safer cache, which reach below Numba's public interface.

`compiler` does without this module if it fails to import or to work.
"""

import gc
import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import numba
from numba import types
from numba.core import compiler, serialize
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from . import storage

_RESOLVED: dict[tuple[Any, ...], Any] = {}


class _Ingredient(JITCodeLibrary):
    """Code that is only ever linked into a kernel, and is optimised and assembled there.

    `register_jitable` would do both again at every level of nesting, which doubles the wait.
    """

    has_short_loops = False

    def add_ir_module(self, module: Any) -> None:
        # Once the module is parsed, older llvmlites would give this to the return value.
        for function in module.functions:
            if self.has_short_loops and not function.is_declaration:
                function.attributes.add("optsize")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def register_helper(
    name: Callable[..., Any],
    source: Callable[..., Any],
    allocates: bool,
    inline: bool | None,
    has_short_loops: bool = False,
) -> None:
    """Make calls of `name` from compiled code run `source`."""

    @cache
    def build(arguments: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.forceinline, flags.error_model = allocates, bool(inline), "numpy"
        flags.no_rewrites = types.none not in arguments  # of the rewrites, only pruning is needed
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = _Ingredient(target.codegen(), source.__qualname__)
        library.has_short_loops = has_short_loops
        return compiler.compile_extra(typing, target, source, arguments, None, flags, {}, library)

    class Typing(AbstractTemplate):
        key = name

        def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
            kinds = zip(arguments, source.__annotations__.values(), strict=False)
            widened = (_widened(given, kind, bool(inline)) for given, kind in kinds)
            return build(tuple(map(types.unliteral, widened))).signature

    infer_global(name, types.Function(Typing))

    @lower_builtin(name, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = build(signature.args)
        context.add_linking_libs([result.library])
        if inline is False:
            context.declare_function(builder.module, result.fndesc).attributes.add("noinline")
        return context.call_internal(builder, result.fndesc, signature, values)


def _widened(given: Any, annotation: Any, inline: bool) -> Any:
    """One build serves every kind of integer, unless being unsigned speeds up an inner loop."""
    if annotation is int and (given != types.uint64 or not inline):
        return types.int64
    if annotation is float:
        return types.float64
    if "any layout" in getattr(annotation, "__metadata__", ()):
        return given.copy(layout="A", readonly=True)
    return given


@contextmanager
def hurried() -> Iterator[None]:
    """Spare Numba typing the same call over and over, and Python searching its work for garbage."""
    typing = cpu_target.typing_context
    resolve = typing.resolve_function_type

    def remembered(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords:
            return resolve(function, arguments, keywords)
        key = (function, *arguments)
        if _RESOLVED.get(key) is None:
            _RESOLVED[key] = resolve(function, arguments, keywords)
        return _RESOLVED[key]

    typing.resolve_function_type = remembered
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        del typing.resolve_function_type
        if collecting:
            gc.enable()


class DiskCache(NullCache):
    """One file per build and no index, so that processes can fill the cache together."""

    def __init__(self, source: Callable[..., Any], version: str, on_miss: Callable[[], None]):
        self._stem = f"{source.__module__}.{source.__qualname__}-"
        self._version = _hashed(version, sys.version, numba.__version__)
        self._on_miss = on_miss

    def holds_a_build(self) -> bool:
        return any(storage.folders().find(f"{self._stem}{self._version}-*.nbc"))

    def _name(self, signature: Any, codegen: Any) -> str:
        return f"{self._stem}{self._version}-{_hashed(signature, codegen.magic_tuple())}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for file in storage.folders().find(self._name(signature, context.codegen())):
            try:
                stored = pickle.loads(file.read_bytes())
            except Exception:  # damaged
                continue
            return compiler.CompileResult._rebuild(context, *stored)
        return self._on_miss()

    def save_overload(self, signature: Any, result: Any) -> None:
        if not (folder := storage.folders().writable):
            return
        file = folder / self._name(signature, result.codegen)
        draft = file.with_suffix(f".{os.urandom(6).hex()}")
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(serialize.dumps(result._reduce()))
            os.replace(draft, file)
            builds = folder.glob(f"{self._stem}*.nbc")
            others = [other for other in builds if self._version not in other.name]
            # Environments can share a cache, so a few other versions stay.
            for stale in sorted(others, key=os.path.getmtime)[:-16]:
                stale.unlink()


def _hashed(*facts: Any) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
