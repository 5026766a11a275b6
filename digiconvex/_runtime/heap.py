"""Letting a loop reuse the memory of its temporary arrays where malloc is told not to keep any.

Dask starts its workers with MALLOC_TRIM_THRESHOLD_=65536. glibc then hands every larger block back
to the system as it is freed, and each chunk of an experiment faults all its pages in again.
"""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

# mallopt's names for the two thresholds
_TRIM = -1
_MMAP = -3
_VARIABLES = {_TRIM: b"MALLOC_TRIM_THRESHOLD_", _MMAP: b"MALLOC_MMAP_THRESHOLD_"}
_GENEROUS = {_TRIM: 64 << 20, _MMAP: 32 << 20}  # as far as glibc would go by itself
_DEFAULT = 128 << 10
_users: list[None] = []


@cache
def _glibc() -> tuple[Any, dict[int, int]] | None:
    """Return the library and its thresholds, if the process began with either fixed.

    `os.environ` does not tell: starting a cluster leaves Dask's setting in the client's too.
    """
    try:
        entries = Path("/proc/self/environ").read_bytes().split(b"\0")
        settings = dict(entry.partition(b"=")[::2] for entry in entries)
        if not any(name in settings for name in _VARIABLES.values()):
            return None
        own = {key: int(settings.get(name, _DEFAULT)) for key, name in _VARIABLES.items()}
        library = ctypes.CDLL(None)
    except (OSError, ValueError):
        return None
    can_restore = all(0 <= size < 2**31 for size in own.values())  # mallopt takes an int
    return (library, own) if can_restore and hasattr(library, "gnu_get_libc_version") else None


@contextmanager
def reusing_memory() -> Iterator[None]:
    """Keep freed blocks within. The last thread to leave gives them and the thresholds back."""
    if not (found := _glibc()):
        yield
        return
    library, own = found
    _users.append(None)
    try:
        for key, size in own.items():
            library.mallopt(key, max(size, _GENEROUS[key]))
        yield
    finally:
        _users.pop()
        if not _users:
            for key, size in own.items():
                library.mallopt(key, size)
            library.malloc_trim(0)
