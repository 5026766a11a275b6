"""HDF5 files, and so netCDF-4. A large array stays on disk."""

import json
import math
import operator
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .._api.axes import SPACE, axis_kinds
from .._runtime.lazy import require
from .arrays import (
    Source,
    choose_array,
    coordinates_named,
    require_few,
    stored,
    text,
    without_coordinates,
)
from .options import Options
from .raster import Raster

_DEFLATE = 1  # the number of that filter


def members(group: Any) -> Iterator[tuple[str, Any, bool]]:
    """Yield each object below a group once, with its path and whether a link leads there.

    A broken link gives None.
    """
    h5py = require("h5py", "volumes")
    seen = {group.id}
    count = 0
    direct: list[tuple[str, Any, str]] = [(key, group, key) for key in reversed(list(group))]
    linked: list[tuple[str, Any, str]] = []  # these wait, so that objects go by their own paths
    for waiting in (direct, linked):
        while waiting:
            path, parent, key = waiting.pop()
            if waiting is direct and not isinstance(parent.get(key, getlink=True), h5py.HardLink):
                linked.append((path, parent, key))
                continue
            require_few(path.count("/"), count := count + 1)
            if (item := _opened(parent, key)) is not None:
                if item.id in seen or path == "#refs#":  # MATLAB reaches those through its cells
                    continue
                seen.add(item.id)
            yield path, item, waiting is linked
            if isinstance(item, h5py.Group):
                waiting += [(f"{path}/{name}", item, name) for name in reversed(list(item))]


def _opened(group: Any, path: str) -> Any:
    try:
        return group.get(path)
    except RuntimeError:  # links that go in a circle
        return None


def _holds_numbers(item: Any) -> bool:
    return bool(getattr(item, "shape", None)) and item.dtype.kind in "biuf"


def read_hdf5(source: Source, options: Options) -> Raster:
    file = source.cleanup.enter_context(require("h5py", "volumes").File(source.on_disk(), "r"))
    dataset = _chosen(file, options)
    require_whole(dataset)
    names = list(map(_axis_name, dataset.dims))
    if "axistags" in dataset.attrs:  # ilastik's
        names = [axis["key"] for axis in json.loads(dataset.attrs["axistags"])["axes"]]
    raster = stored(dataset, names, _filler(dataset), dataset.id.get_storage_size)
    if "element_size_um" not in dataset.attrs:  # Fiji's, by z, y, x
        return raster
    sizes = list(np.ravel(dataset.attrs["element_size_um"]))
    kinds = raster.axes or [SPACE] * dataset.ndim
    spacing = [sizes.pop() if kind == SPACE and sizes else math.nan for kind in reversed(kinds)]
    return raster._replace(spacing=spacing[::-1], unit="um")


def _chosen(file: Any, options: Options) -> Any:
    if options.dataset and _holds_numbers(dataset := _opened(file, options.dataset)):
        return dataset
    shapes = {}
    linked = set()
    unread = []
    is_netcdf = False  # other files may mean something else by "coordinates"
    coordinates = coordinates_named("", file.attrs)
    for path, item, is_linked in members(file):
        if item is not None:
            group = path.rpartition("/")[0] if hasattr(item, "shape") else path
            coordinates |= coordinates_named(group, item.attrs)
            is_netcdf |= "DIMENSION_LIST" in item.attrs
        if _holds_numbers(item):
            shapes[path] = item.shape
            linked |= {path} if is_linked else set()
        elif item is None or (hasattr(item, "shape") and item.dtype.kind == "V"):
            unread.append(path)
    if options.dataset and options.dataset.strip("/") in unread:
        raise ValueError(f"its {options.dataset!r} is a broken link, or no array of numbers")
    shapes = without_coordinates(shapes, coordinates) if is_netcdf else shapes
    return file[choose_array(shapes, options, linked, unread)]


def _axis_name(dimension: Any) -> str:
    """Return an axis's label, or else what its scale says of it, as netCDF has it."""
    for scale in () if dimension.label else dimension.values():
        notes = {key: text(scale.attrs.get(key)) for key in ("axis", "units", "NAME")}
        if notes["axis"].lower() == "t" or " since " in notes["units"]:
            return "time"
        names = (notes["axis"], scale.name.rpartition("/")[2], notes["NAME"])
        return next((name for name in names if axis_kinds([name]) != [SPACE]), names[0] or names[1])
    return str(dimension.label)


def _filler(dataset: Any) -> Any:
    """Without a declared one netCDF has a default, for all but bytes."""
    is_netcdf = "_NCProperties" in dataset.file.attrs or "_Netcdf4Coordinates" in dataset.attrs
    has_default = is_netcdf and dataset.dtype.itemsize > 1 and dataset.fillvalue
    return dataset.attrs.get("_FillValue", dataset.fillvalue if has_default else None)


def require_whole(dataset: Any, depth: int = 0) -> None:
    """Refuse what HDF5 would fill in without a word, or could not unpack within bounds."""
    h5py = require("h5py", "volumes")
    layout = dataset.id.get_create_plist()
    filters = [layout.get_filter(i) for i in range(layout.get_nfilters())]
    for number, _, _, name in filters:
        if not h5py.h5z.filter_avail(number):
            require("hdf5plugin", "blosc")
        if not h5py.h5z.filter_avail(number):
            raise ValueError(f"its filter {number} ({text(name)}) is unknown; save it with gzip")
    if any(number == _DEFLATE for number, *_ in filters):
        declared = dataset.id.get_num_chunks() * math.prod(dataset.chunks) * dataset.dtype.itemsize
        if dataset.id.get_storage_size() > 2 * declared + 256 * dataset.id.get_num_chunks():
            raise ValueError("its chunks hold more than their declared size, so it is damaged")
    left = dataset.nbytes
    for name, start, size in dataset.external or ():
        if os.path.isfile(name) and os.path.getsize(name) < start + min(size, left):
            raise ValueError(f"its data in {name} is cut short; copy that file again")
        left -= min(size, left)
    if dataset.is_virtual:
        _require_sources(dataset, depth + 1)


def _require_sources(dataset: Any, depth: int) -> None:
    """Past a source's end, HDF5 would read zeros or other data."""
    shapes = {}
    home = Path(dataset.file.filename)
    layout = dataset.id.get_create_plist()
    for i in range(layout.get_virtual_count()):
        name = layout.get_virtual_filename(i)
        path = layout.get_virtual_dsetname(i)
        if (name, path) not in shapes:
            shapes[name, path] = _source_shape(home, name, path, depth)
        try:
            needed = layout.get_virtual_vspace(i).get_select_npoints()
            shape = shapes[name, path]
            there = layout.get_virtual_srcspace(i)
            last = there.get_select_bounds()[1] if there.shape else ()  # else all of it is taken
        except (RuntimeError, ValueError):  # it is empty, or ends wherever its source does
            continue
        if needed > math.prod(shape) or any(map(operator.ge, last, shape)):
            raise ValueError(f"its data in {path!r} of {name} is cut short; copy that file again")


def _source_shape(home: Path, name: str, path: str, depth: int) -> tuple[int, ...]:
    """Look for a virtual dataset's source in the places where HDF5 does."""
    if depth > 8:
        raise ValueError("its virtual datasets go in a circle, or over 8 deep")
    # Of a numbered series, which ends wherever the files do, there must be a first.
    name, path = (text.replace("%b", "0").replace("%%", "%") for text in (name, path))
    short = Path(name).name if Path(name).is_absolute() else name
    prefixes = os.environ.get("HDF5_VDS_PREFIX", "").replace("${ORIGIN}", str(home.parent))
    folders = [*filter(None, prefixes.split(os.pathsep)), str(home.parent), "."]
    places = (Path(folder, own) for own in (name, short) for folder in folders)
    if found := next(filter(Path.is_file, [home] if name == "." else places), None):
        with require("h5py", "volumes").File(found, "r") as file:
            if _holds_numbers(dataset := _opened(file, path)):
                require_whole(dataset, depth)
                return tuple(dataset.shape)
    raise ValueError(f"its data is in {path!r} of {name}, which is gone; put that back beside it")
