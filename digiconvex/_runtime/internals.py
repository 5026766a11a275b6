"""The faster builds and the safer cache, which reach below Numba's public interface.

`compiler` does without this module if it fails to import or to work.
"""

import gc
import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar

import numba
from llvmlite import binding
from numba import types
from numba.core import boxing, compiler, serialize
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.lowering import Lower
from numba.core.pythonapi import _boxers
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from . import storage
from .processors import Processor, runnable_on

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
                function.attributes.add("noinline")  # or the caller's loops would decide
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _optimize_privately(library: Any) -> None:
    """Tell LLVM that no one else calls the helpers, so that it passes only the fields they use.

    Numba would optimise twice, for the sake of references that the helpers do not count.
    """
    for function in library._final_module.functions:
        if function.linkage.name == "linkonce_odr" and "digiconvex" in function.name:
            # Its arguments change, and the loader would bind a later copy of its name to it.
            function.linkage = "internal"
            function.name = f"{function.name}.private"
    passes, builder = library._codegen._module_pass_manager()
    passes.run(library._final_module, builder)


class Linking:
    """Calls between our own kernels go by symbol, so that a large callee is compiled only once.

    Users' code may be cached where we cannot define those symbols first, so it gets copies.
    """

    is_on = False
    callees: ClassVar[dict[str, tuple[str, str, tuple[Any, ...]]]] = {}  # module, name, types
    compile: Callable[[Callable[..., Any], tuple[Any, ...]], Any]


@cache
def _link(source: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[str, Any]:
    """Load or compile a callee, and return the symbol that now stands for it, and its build."""
    result = Linking.compile(source, arguments).overloads[arguments]
    symbol = f"digiconvex.{source.__name__}.{_hashed(source.__module__, arguments)}"
    binding.add_symbol(symbol, result.library.get_pointer_to_function(result.fndesc.llvm_func_name))
    Linking.callees[symbol] = source.__module__, source.__name__, arguments
    return symbol, result


def register_helper(helper: Any) -> None:
    """Make calls of a `compiler.Helper`'s name from compiled code run its source."""
    source = helper.source
    annotations = [kind for name, kind in source.__annotations__.items() if name != "return"]

    @cache
    def build(arguments: tuple[Any, ...], links: bool) -> Any:
        if links and helper.is_linked:
            return _link(source, arguments)[1]
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt = helper.allocates
        flags.forceinline = helper.inline
        flags.error_model = "numpy"
        flags.no_rewrites = types.none not in arguments  # of the rewrites, only pruning is needed
        typing = cpu_target.typing_context
        target = cpu_target.target_context
        library = _Ingredient(target.codegen(), source.__qualname__)
        library.has_short_loops = helper.has_short_loops
        return compiler.compile_extra(typing, target, source, arguments, None, flags, {}, library)

    class Typing(AbstractTemplate):
        key = helper.name

        def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
            parameters = inspect.signature(source)
            kinds = zip(parameters.bind(*arguments, **keywords).args, annotations, strict=True)
            widened = (_widened(given, kind, helper.inline) for given, kind in kinds)
            result = build(tuple(map(types.unliteral, widened)), Linking.is_on)
            return result.signature.replace(pysig=parameters)

    infer_global(helper.name, types.Function(Typing))

    @lower_builtin(helper.name, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = build(signature.args, Linking.is_on)
        callee = result.fndesc
        if Linking.is_on and helper.is_linked:
            callee = copy(callee)
            callee.mangled_name = _link(source, signature.args)[0]
        else:
            context.add_linking_libs([result.library])
        return context.call_internal(builder, callee, signature, values)


def _widened(given: Any, annotation: Any, inline: bool) -> Any:
    """One build serves every kind of integer, unless being unsigned speeds up an inner loop."""
    if annotation is int and (given != types.uint64 or not inline):
        return types.int64
    if annotation is float:
        return types.float64
    notes = getattr(annotation, "__metadata__", ())
    if "any layout" in notes:
        return given.copy(layout="A", readonly=True)
    return given.copy(readonly=True) if "read-only" in notes else given


@contextmanager
def _replaced(owner: Any, name: str, value: Any) -> Iterator[None]:
    """Hide an attribute that the owner inherits."""
    setattr(owner, name, value)
    try:
        yield
    finally:
        delattr(owner, name)


def _boxer_for(kind: type, default: Any = None) -> Any:
    """Hand results to Python without running any.

    Numba calls Python for the class of each array and named tuple. A Ctrl-C that came during the
    kernel is raised there, and Numba goes on without the class, to a SystemError or a crash.
    """
    if issubclass(kind, types.BaseNamedTuple):
        return _box_named_tuple
    return _box_array if kind is types.Array else type(_boxers).lookup(_boxers, kind, default)


def _constant(boxer: Any, value: Any) -> Any:
    return boxer.env_manager.read_const(boxer.env_manager.add_const(value))


def _box_array(kind: Any, value: Any, boxer: Any) -> Any:
    """The array's class is all that Numba unserialises here."""
    with _replaced(boxer.pyapi, "unserialize", lambda _: _constant(boxer, kind.box_type)):
        return boxing.box_array(kind, value, boxer)


def _box_named_tuple(kind: Any, value: Any, boxer: Any) -> Any:
    make = _constant(boxer, partial(tuple.__new__, kind.instance_class))
    fields = boxing.box_tuple(kind, value, boxer)
    result = boxer.pyapi.call_function_objargs(make, [fields])
    boxer.pyapi.decref(fields)
    return result


@contextmanager
def hurried() -> Iterator[None]:
    """Spare Numba typing and optimising the same over again, and Python searching for garbage."""
    if Linking.is_on:  # this is the callee of another build
        yield
        return
    typing = cpu_target.typing_context
    collecting = gc.isenabled()
    resolve = typing.resolve_function_type

    def remembered(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or isinstance(function, str):  # as for a constant slice, which has no hash
            return resolve(function, arguments, keywords)
        key = (function, *arguments)
        if _RESOLVED.get(key) is None:
            _RESOLVED[key] = resolve(function, arguments, keywords)
        return _RESOLVED[key]

    with (
        _replaced(typing, "resolve_function_type", remembered),
        _replaced(JITCodeLibrary, "_optimize_functions", _Ingredient._optimize_functions),
        _replaced(JITCodeLibrary, "_optimize_final_module", _optimize_privately),
        _replaced(Lower, "create_cfunc_wrapper", lambda _: None),
        _replaced(_boxers, "lookup", _boxer_for),
    ):
        Linking.is_on = True
        gc.disable()
        try:
            yield
        finally:
            Linking.is_on = False
            if collecting:
                gc.enable()


def usable_versions(version: str) -> list[str]:
    """Name the kinds of build that this process can run. The first is the kind that it makes.

    A name covers the source, Python, Numba and the processor, so no other build is ever found.
    """
    own = Processor(*cpu_target.target_context.codegen().magic_tuple())
    return [_hashed(version, sys.version, numba.__version__, each) for each in runnable_on(own)]


class DiskCache(NullCache):
    """One file per build and no index, so that processes can fill the cache together."""

    def __init__(self, source: Callable[..., Any], version: str, on_miss: Callable[[], None]):
        module = source.__module__.removeprefix("digiconvex.")  # Windows limits a path's length
        self._stem = f"{module}.{source.__qualname__}-"
        self._versions = usable_versions(version)
        self._on_miss = on_miss

    def holds_a_build(self) -> bool:
        return any(self._files("*"))

    def _files(self, signature_pattern: str) -> Iterator[Path]:
        for version in self._versions:
            yield from storage.folders().find(f"{self._stem}{version}-{signature_pattern}.nbc")

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for file in self._files(_hashed(signature)):
            try:
                callees, stored = pickle.loads(file.read_bytes())
            except Exception:  # damaged
                continue
            for module, name, arguments in callees:
                _link(inspect.unwrap(getattr(import_module(module), name)), arguments)
            return compiler.CompileResult._rebuild(context, *stored)
        return self._on_miss()

    def save_overload(self, signature: Any, result: Any) -> None:
        if not (folder := storage.folders().writable):
            return
        file = folder / f"{self._stem}{self._versions[0]}-{_hashed(signature)}.nbc"
        names = (function.name for function in result.library._final_module.functions)
        callees = [Linking.callees[name] for name in names if name in Linking.callees]
        draft = file.with_suffix(f".{os.urandom(6).hex()}")
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(serialize.dumps((callees, result._reduce())))
            os.replace(draft, file)
            builds = folder.glob(f"{self._stem}*.nbc")
            others = [other for other in builds if self._versions[0] not in other.name]
            # Environments can share a cache, so a few other versions stay.
            for stale in sorted(others, key=os.path.getmtime)[:-16]:
                stale.unlink()


def _hashed(*facts: Any) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
