"""What the readers of arrays share: the source, the choice of an array, and NumPy's own files."""

import math
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from .._api.axes import axis_kinds
from .._api.input import stored_chunks
from .options import Options, choose_dataset, doubt, guarded, listed
from .raster import Raster, require_memory

Shape = tuple[int, ...]
PICKLED = (
    "it holds a pickle, which is never loaded since that can run code; load it yourself if you "
    "trust it, and save the array alone with np.save (for Cellpose, its 'masks')"
)
ARCHIVE = "a workbook or an archive; unpack it, or save it as CSV or .npy"
ONE_ARRAY = "it holds one array, so there is no dataset to choose"
MOST_DEPTH = 64
MOST_MEMBERS = 10_000
_SLOW_TO_STREAM = 10**11
_MOST_CELLS_PER_BYTE = 10**5


class Source(NamedTuple):
    file: BinaryIO
    path: Path | None  # of a regular file
    cleanup: ExitStack  # closes what must stay open until the last block is read

    def on_disk(self) -> Path:
        if self.path:
            return self.path
        self.file.seek(0)
        folder = self.cleanup.enter_context(tempfile.TemporaryDirectory())
        with (path := Path(folder, "input")).open("wb") as copy:
            shutil.copyfileobj(self.file, copy)
        return path


def require_few(depth: int, members: int) -> None:
    """Refuse to search on through a container."""
    if depth > MOST_DEPTH or members > MOST_MEMBERS:
        size = f"{MOST_DEPTH} levels" if depth > MOST_DEPTH else f"{MOST_MEMBERS:,} members"
        raise ValueError(f"it has over {size}; name the array with dataset= (--dataset)")


def choose_array(
    shapes: Mapping[str, Shape],
    options: Options,
    aside: Collection[str] = (),
    unread: Collection[str] = (),
) -> str:
    """Choose the one table or image. Numbers and lists beside it are only its notes.

    Arrays that are `aside`, as in a struct, give way to it with a warning. What is `unread` may
    hold the image, so a note is never taken in its place. A group's name narrows the choice.
    """
    if options.dataset is not None:
        group = f"{options.dataset.strip('/')}/"
        inside = {name: shape for name, shape in shapes.items() if name.startswith(group)}
        if group[:-1] in shapes or not inside:
            return choose_dataset(shapes, options.dataset)
        shapes = inside
        aside = ()
        unread = [name for name in unread if name.startswith(group)]
    likely = [name for name, shape in shapes.items() if sum(side > 1 for side in shape) > 1]
    if unread and not likely:
        raise ValueError(
            f"it holds no table or image, unless in {listed(unread)}, which cannot be read; save "
            "that as a plain array, or choose another with dataset= (--dataset)"
        )
    if len(plain := [name for name in likely if name not in aside]) == 1 < len(likely):
        likely.remove(plain[0])
        doubt(f"{plain[0]!r} is read, and not {listed(likely)}; choose with dataset= (--dataset)")
        return plain[0]
    return choose_dataset(likely or shapes, None)


def coordinates_named(group: str, notes: Mapping[str, Any]) -> set[str]:
    """Return the paths of the arrays that, by the notes of netCDF or xarray, only place others."""
    names = (name for key in ("coordinates", "bounds") for name in text(notes.get(key)).split())
    return {f"{group}/{name}".strip("/") for name in names}


def without_coordinates(shapes: dict[str, Shape], coordinates: set[str]) -> dict[str, Shape]:
    return {name: shape for name, shape in shapes.items() if name not in coordinates} or shapes


def _npy_header(file: Any) -> tuple[Shape, np.dtype[Any]]:
    old = np.lib.format.read_magic(file) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(file)
    file.seek(0)
    return shape, dtype


def _read_array(file: Any, path: Path | None = None) -> Raster:
    shape, dtype = _npy_header(file)
    if dtype.hasobject:
        raise ValueError(PICKLED)
    if path and 0 not in shape:
        return Raster(np.load(path, mmap_mode="r"), may_be_points=True)
    require_memory(shape, dtype.itemsize)
    return Raster(np.lib.format.read_array(file, allow_pickle=False), may_be_points=True)


def read_npy(source: Source, options: Options) -> Raster:
    return _read_array(source.file, source.path)


def read_npz(archive: zipfile.ZipFile, options: Options) -> Raster:
    if not all(member.endswith(".npy") for member in archive.namelist()):
        raise ValueError(f"it is {ARCHIVE}")
    headers = {member[:-4]: _npy_header(archive.open(member)) for member in archive.namelist()}
    shapes = {name: shape for name, (shape, _) in headers.items()}
    pickles = [name for name, (_, dtype) in headers.items() if dtype.hasobject]
    if pickles and options.dataset is None and all(len(shape) < 2 for shape in shapes.values()):
        raise ValueError(PICKLED)
    return _read_array(archive.open(choose_array(shapes, options, unread=pickles) + ".npy"))


class _Stored:
    """An array on disk, whose damage may show only as it is sliced."""

    def __init__(self, array: Any) -> None:
        self._array = array
        self.shape = array.shape
        self.ndim = array.ndim
        self.dtype = array.dtype
        self.chunks = stored_chunks(array)

    def __getitem__(self, index: Any) -> Any:
        return guarded(lambda: self._array[index])


def text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None else str(value)


def stored(array: Any, names: Any, filler: Any, bytes_stored: Callable[[], int]) -> Raster:
    """Return an array of HDF5 or Zarr, given any names of its axes and value for no data."""
    values = _Stored(array)
    cells = math.prod(array.shape)
    notes = array.attrs
    if cells > _SLOW_TO_STREAM and cells > _MOST_CELLS_PER_BYTE * bytes_stored():
        raise ValueError(
            f"its {cells:,} values do not fit in memory, and nearly all are filler that would take "
            "long to stream; crop it, or open it yourself and pass the array"
        )
    if np.any(notes.get("scale_factor", 1) != 1) or np.any(notes.get("add_offset", 0) != 0):
        doubt("its scale_factor and add_offset are not applied; xarray applies them")
    if not (names and any(names)) and isinstance(letters := notes.get("axes"), str | bytes):
        names = text(letters)
    declared = map(np.ravel, (filler, notes.get("missing_value")))
    fillers = [value for own in declared if own.dtype.kind in "iuf" for value in own.tolist()]
    raster = Raster(values, may_be_points=True, fillers=fillers)
    if not (names and any(names) and len(names) == values.ndim):
        return raster
    return raster._replace(axes=axis_kinds(names), names=names, may_be_points=values.ndim == 2)
