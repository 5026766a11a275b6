"""Choosing a reader by a file's first bytes."""

import io
import os
from collections.abc import Sequence
from typing import IO, Any, BinaryIO

import numpy as np

from .._input import as_integers, as_source
from .._lattice.arrays import as_result
from .._runtime.kernel import Array
from .images import read_png, read_tiff
from .text import parse_table

_IMAGE_READERS = {
    (b"\x89PNG",): read_png,
    (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): read_tiff,
}


def read_points(
    path: str | os.PathLike[str] | IO[Any],
    *,
    columns: Sequence[int | str] | None = None,
    labels: bool = False,
) -> Array:
    """Read a set from a text table, a .npy file, or a PNG or TIFF image.

    Parameters
    ----------
    path : path or open file
        The format is told from the content, not the name.
    columns : sequence of int or str, optional
        The columns that hold the coordinates, by position from 0 or by header name.
    labels : bool
        Return an image's own values, for `check_regions`.

    Returns
    -------
    ndarray
        The (n, d) points, in the file's order. An image gives the mask of its non-zero pixels.

    Examples
    --------
    >>> read_points(io.StringIO("x;y\\n1;2\\n3,0;4e+00\\n")).tolist()
    [[1, 2], [3, 4]]
    """
    if columns is not None and (isinstance(columns, str) or not len(columns)):
        raise TypeError(f"columns must be a list of positions or names, not {columns!r}")
    if hasattr(path, "read"):
        data = path.read()
        file: BinaryIO = io.BytesIO(data.encode() if isinstance(data, str) else data)
        name = getattr(path, "name", "input")
    else:
        file = open(name := os.fspath(path), "rb")  # noqa: SIM115
    try:
        with file:
            return _read(file if file.seekable() else io.BytesIO(file.read()), columns, labels)
    except (ValueError, TypeError) as error:
        raise ValueError(f"{name}: {error}") from None


def _read(file: BinaryIO, columns: Sequence[int | str] | None, labels: bool) -> Array:
    head = file.read(8)
    file.seek(0)
    for marks, reader in _IMAGE_READERS.items():
        if head.startswith(marks):
            if columns is not None:
                raise ValueError("an image has no columns to choose")
            image = _guarded(lambda: reader(file, labels))  # noqa: B023
            image = as_integers(image, "the image") if image.dtype.kind == "f" else image
            return image if labels else image != 0
    if head.startswith((b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")):
        raise ValueError("it is a workbook or an archive; unpack it, or save it as CSV or .npy")
    if head.startswith(b"\x93NUMPY"):
        array = _select(_guarded(lambda: np.load(file, allow_pickle=False)), columns)
    else:
        array = parse_table(file.read(), columns)
    if labels:
        return array
    source = as_source(array)
    return source if source.dtype == bool else as_result(source)


def _guarded(load: Any) -> Array:
    """Run another library's reader, which can fail in any way on a damaged file."""
    try:
        return load()
    except (ImportError, MemoryError):
        raise
    except Exception as error:
        raise ValueError(f"it cannot be read: {error}") from None


def _select(array: Array, columns: Sequence[int | str] | None) -> Array:
    if columns is None:
        return array
    width = array.shape[1] if array.ndim == 2 and array.dtype != bool else 0
    if not all(not isinstance(column, str) and -width <= column < width for column in columns):
        raise ValueError(f"its array has {width} unnamed columns, so {list(columns)} is no choice")
    return array[:, np.array(columns)]
