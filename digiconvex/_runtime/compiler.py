"""Helper builds and the disk cache, which both reach below Numba's public interface."""

import os
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.core import compiler
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

# Read at import, so that an upgrade under a running process cannot pass its code off as new.
_SOURCE_DIGEST = zlib.crc32(
    b"".join(map(Path.read_bytes, sorted(Path(__file__).parents[1].rglob("*.py"))))
)

# A child forked while another thread compiles would find this lock taken for ever, so forks wait.
no_fork = global_compiler_lock
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=no_fork.acquire, after_in_parent=no_fork.release, after_in_child=no_fork.release
    )


class _Ingredient(JITCodeLibrary):
    """Code that is only ever linked into a kernel, and is optimised and assembled there.

    `register_jitable` would do both again at every level of nesting, which doubles the wait.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def register_helper(function: Callable[..., Any], allocates: bool, inline: bool) -> None:
    """Make a function callable from compiled code."""

    @cache
    def build(arguments: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.forceinline, flags.error_model = allocates, inline, "numpy"
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = _Ingredient(target.codegen(), function.__qualname__)
        return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)

    class Typing(AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
            return build(tuple(map(types.unliteral, arguments))).signature

    infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = build(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, values)


def cache_on_disk(dispatcher: Any, parallel: bool) -> None:
    with suppress(RuntimeError, OSError):  # no folder is writable
        dispatcher._cache = _DiskCache(dispatcher.py_func, parallel)


class _DiskCache(FunctionCache):
    """Numba's cache, also keyed on callees in other files and on the kind of build."""

    def __init__(self, source: Callable[..., Any], parallel: bool) -> None:
        super().__init__(source)
        self._build = (parallel, _SOURCE_DIGEST, numba.config.BOUNDSCHECK)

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
        entry = (key, self._impl.reduce(result))
        with suppress(OSError):
            self._impl.locator.ensure_cache_path()
            try:
                self._cache_file.save(key, entry)
            except Exception:  # a damaged index: start a new one
                self._cache_file.flush()
                self._cache_file.save(key, entry)
