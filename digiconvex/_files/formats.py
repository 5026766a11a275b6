"""Choosing a reader by a file's content."""

import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import numpy as np

from . import arrays, digital, fields, hdf5, matlab, pictures, tiff, volumes, zarrs
from .arrays import Source
from .layout import lines_of
from .options import Options, guarded
from .polytopes import cdd, normaliz, sized
from .polytopes.rows import Polytope
from .raster import Raster, loaded
from .refusals import refuse_known, refuse_octave
from .text import as_lines, parse_table

Sets: TypeAlias = Sequence[Polytope]
_HEAD = 4096
_PICTURE = (
    rb"\x89PNG|GIF8[79]a|BM.{8}.{2}\0\0.\0\0\0|P[1-6]\s+(#[^\n]*\n\s*)*\d+\s+(#[^\n]*\n\s*)*\d"
)
_READERS: dict[bytes, Callable[[Source, Options], Raster]] = {
    rb"\x93NUMPY": arrays.read_npy,
    rb"NRRD000\d": volumes.read_nrrd,
    b"|".join([b"\x1f\x8b", volumes.NIFTI, volumes.NIFTI_PAIR, volumes.MGH]): volumes.read_scan,
    _PICTURE: lambda source, options: pictures.read_picture(source.file, options),
}
_CONTAINERS: dict[bytes, Callable[[Source, Options], Raster]] = {
    rb"II[*+]\0|MM\0[*+]": lambda source, options: tiff.read_tiff(source.file, options),
    rb"PK\x03\x04": lambda source, options: _read_zip(source, options),
    rb"MATLAB \d\.\d MAT-file": matlab.read_matlab,
    rb"(.{512}|.{1024}|.{2048})?\x89HDF\r\n": hdf5.read_hdf5,
}


def read_folder(path: Path, options: Options) -> Raster | Sets:
    if not any((path / name).exists() for name in zarrs.MARKS):
        raise IsADirectoryError(21, "Is a directory", str(path))
    return _chosen(guarded(lambda: zarrs.read_folder(path, options)), options)


def read_file(source: Source, name: str, options: Options) -> Raster | Sets:
    """Return an array that may be an image, or the sets that it lists. `name` is in lower case."""
    head = source.file.read(_HEAD)
    source.file.seek(0)
    readers = {} if options.format else _CONTAINERS | _READERS
    signature = next((mark for mark in readers if re.match(mark, head, re.DOTALL)), None)
    if options.columns and re.match(rb"P[1-6][ \t]", head):  # rows named P1, P2 and so on
        signature = None
    if options.dataset is not None and signature not in _CONTAINERS:
        refuse_octave(head)
        raise ValueError(arrays.ONE_ARRAY)
    if signature:
        return _chosen(guarded(lambda: readers[signature](source, options)), options)
    if digital.is_vol(head) and not options.format:
        return _chosen(digital.read_vol(source.file.read()), options)
    refuse_known(head, bool(options.format or options.columns))
    data = as_lines(source.file.read())
    refuse_octave(data)
    is_table = options.format == "table" or options.columns or options.wants_image
    if not is_table and (sets := _listed_sets(data, name, options.format)):
        return sets
    table = parse_table(data, options.columns)
    if options.columns and not options.wants_image:
        return [table]
    return Raster(table, may_be_points=not options.columns)


def _read_zip(source: Source, options: Options) -> Raster:
    if not zipfile.is_zipfile(source.file):
        raise ValueError(f"it is cut short, or {arrays.ARCHIVE}")
    with zipfile.ZipFile(source.file) as archive:
        if (root := zarrs.root_in(archive)) is not None:
            return zarrs.read_zip(source, archive, root, options)
        return arrays.read_npz(archive, options)


def _chosen(raster: Raster, options: Options) -> Raster | Sets:
    """Keep the columns that were asked for."""
    if (columns := options.columns) is None:
        return raster
    if not raster.may_be_points:
        raise ValueError("an image has no columns to choose")
    array = loaded(raster.values)
    width = array.shape[1] if array.ndim == 2 and array.dtype != bool else 0
    if not all(not isinstance(column, str) and -width <= column < width for column in columns):
        raise ValueError(f"its array has {width} unnamed columns, so {list(columns)} is no choice")
    array = array[:, np.array(columns)]
    return Raster(array) if options.wants_image else [array]


def _listed_sets(data: bytes, name: str, format: str | None) -> Sets | None:
    """Read the formats of programs for polytopes and contours; return None for a plain table."""
    if not format:
        head, tail = data[: 16 * _HEAD], data[-16 * _HEAD :]
        is_normaliz = re.search(normaliz.SIGNATURE, head)
        if not is_normaliz and re.search(cdd.SIGNATURE, head):
            return [cdd.read_cdd(fields.decoded(data))]
        is_old_normaliz = re.match(normaliz.OLD_START, head) and re.search(normaliz.OLD_TYPE, tail)
        if is_normaliz or is_old_normaliz:
            return [normaliz.read_normaliz(fields.decoded(data))]
        is_qhull = re.match(rb"\d+ rbox |\d+[ \t]*\n\d+[ \t]*\n[ \t]*\S+[ \t]+\S", head)
        if is_qhull and not name.endswith(sized.LATTE_ENDINGS):
            raise ValueError("it is input for Qhull; remove its first two lines")
    is_chain = format == "freeman" or (not format and name.endswith(".fc"))
    if is_chain or (
        not format and digital.read_chains(list(islice(_filled(data), 2)), certain=False)
    ):
        return digital.read_chains(list(_filled(data)), is_chain)
    return sized.read_sized(_filled(data), name, format)


def _filled(data: bytes) -> Iterator[str]:
    """Yield the lines that hold more than a comment, without it."""
    lines = (line.text.partition("#")[0] for line in lines_of(data))
    return filter(str.strip, lines)
