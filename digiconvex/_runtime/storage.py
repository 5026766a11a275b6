"""Where compiled kernels are kept, and the digest of the source that they were compiled from."""

import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import NamedTuple

import numba

_SHIPPED = "_compiled"  # the folder of the package that the build of a wheel fills


def _code_in(folder: Traversable) -> Iterator[bytes]:
    """Yield each module, from a folder or a zip, which may hold bytecode alone."""
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.name.endswith((".py", ".pyc")):
            yield entry.read_bytes()
        elif entry.name not in ("__pycache__", _SHIPPED) and entry.is_dir():
            yield from _code_in(entry)


def source_digest() -> str | None:
    """Return None where the code cannot be read, as in a frozen program: nothing is cached then."""
    with suppress(OSError, ValueError):
        if code := b"".join(_code_in(files("digiconvex"))):
            return f"{zlib.crc32(code):x}"
    return None


# Read at import, so that an upgrade under a running process cannot pass its code off as new.
DIGEST = source_digest()


class Folders(NamedTuple):
    readable: tuple[Path, ...]
    writable: Path | None

    def find(self, pattern: str) -> Iterator[Path]:
        for folder in self.readable:
            with suppress(OSError):
                yield from folder.glob(pattern)


@cache
def folders() -> Folders:
    """Go through the wheel's own, then Numba's places up to the first that can be written."""
    tried = [Path(__file__).parents[1] / _SHIPPED] if DIGEST else []
    for folder in _places() if DIGEST else ():
        tried.append(folder)
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return Folders(tuple(tried), folder)
    return Folders(tuple(tried), None)


def _places() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "digiconvex").absolute()
    yield Path(__file__).parents[1] / "__pycache__"
    with suppress(RuntimeError):  # a user with no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "digiconvex")
