"""Attributes and modules that wait for their first use, with no lock for others to wait on."""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any, Generic, TypeVar

from .compiler import no_fork

Value = TypeVar("Value")


class lazy(Generic[Value]):
    """Like `functools.cached_property`, which on Python 3.11 has one lock for all instances.

    Threads that ask at once may each compute the value; all get the one that was stored first.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute
        self._name = compute.__name__
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Value:
        if instance is None:
            return self  # type: ignore[return-value]
        return instance.__dict__.setdefault(self._name, self._compute(instance))


def late_import(name: str) -> Any:
    """Import a module. A child forked halfway through that would wait for it for ever."""
    if sys.modules.get(name) is not None:
        return import_module(name)
    with no_fork:
        return import_module(name)


def require(module: str, extra: str) -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return late_import(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.partition('.')[0]}, from the '{extra}' extra: run "
            f'`pip install ".[{extra}]"` in your clone of digiconvex'
        ) from error
