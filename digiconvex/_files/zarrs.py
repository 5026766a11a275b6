"""Zarr stores and OME-Zarr pyramids, in a folder or a zip. A large array stays on disk."""

import asyncio
import base64
import json
import math
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._api.input import stored_chunks
from .._runtime.lazy import require
from .arrays import (
    ONE_ARRAY,
    PICKLED,
    Source,
    choose_array,
    coordinates_named,
    require_few,
    stored,
    without_coordinates,
)
from .inflating import require_within
from .lengths import in_one_unit
from .options import Options
from .raster import Raster, require_memory

MARKS = ("zarr.json", ".zarray", ".zgroup")
_SPARE_BYTES = 1 << 16  # for the headers that one codec leaves to the next


class _Level(NamedTuple):
    """What a pyramid says of one of its arrays."""

    axes: list[str]
    spacing: list[float]
    unit: str
    directions: list[list[float]]


def read_folder(path: Path, options: Options) -> Raster:
    store = require("zarr.storage", "volumes").LocalStore(path, read_only=True)
    path = path.resolve()
    levels: dict[Path, _Level] = {}
    for parent in path.parents[:2]:  # it may be one level of a pyramid
        levels |= {parent / name: level for name, level in _levels_at(parent).items()}
    return _read(store, "", options, levels.get(path))


def root_in(archive: zipfile.ZipFile) -> str | None:
    """Return the folder of a zip that holds a store, if it has one."""
    names = (name.rpartition("/") for name in archive.namelist())
    roots = {folder for folder, _, name in names if name in MARKS}
    root = min(roots, key=len, default=None)
    if root and not all(f"{other}/".startswith(f"{root}/") for other in roots):
        raise ValueError("it holds several Zarr stores; unpack it")
    return root


def read_zip(source: Source, archive: zipfile.ZipFile, root: str, options: Options) -> Raster:
    require_memory([max(member.file_size for member in archive.infolist())], 1)
    store = require("zarr.storage", "volumes").ZipStore(source.on_disk(), mode="r")
    source.cleanup.callback(store.close)
    return _read(store, root, options, None)


def _read(store: Any, path: str, options: Options, level: _Level | None) -> Raster:
    array = require("zarr", "volumes").open(store, path=path, mode="r")
    if options.dataset and hasattr(array, "shape"):
        raise ValueError(ONE_ARRAY)
    if not hasattr(array, "shape"):
        array, level = _chosen(array, options)
    if "pickle" in repr((*array.filters, *array.compressors, array.serializer)).lower():
        raise ValueError(PICKLED)
    array = _with_true_separator(array)
    _bound_codecs(array)
    if array.shards:
        _require_filled_shards(array)
    names = level.axes if level else _axis_names(array)
    raster = stored(array, names, _filler(array), array.nbytes_stored)
    if not level:
        return raster
    return raster._replace(spacing=level.spacing, unit=level.unit, directions=level.directions)


def _axis_names(array: Any) -> list[str]:
    """xarray keeps each axis's coordinates beside the array, and gives dates "days since …"."""
    names = getattr(array.metadata, "dimension_names", None) or array.attrs.get("_ARRAY_DIMENSIONS")

    def is_time(name: str) -> bool:
        path = f"{array.path.rpartition('/')[0]}/{name}"
        try:
            beside = require("zarr", "volumes").open_array(array.store, path=path, mode="r")
        except (OSError, ValueError):
            return False
        return " since " in str(beside.attrs.get("units"))

    return ["time" if name and is_time(name) else name for name in names or ()]


def _filler(array: Any) -> Any:
    """xarray declares it as the fill value in version 2, and a float in base 64 in version 3."""
    is_xarrays = array.metadata.zarr_format == 2 and "_ARRAY_DIMENSIONS" in array.attrs
    declared = array.attrs.get("_FillValue", (array.fill_value or None) if is_xarrays else None)
    if isinstance(declared, str) and len(declared) == 12 and declared.endswith("="):
        return np.frombuffer(base64.b64decode(declared), "<f8")
    return declared


def _require_filled_shards(array: Any) -> None:
    """Zarr would take a shard of no bytes for one that was never written."""

    async def check() -> None:
        async for key in array.store.list_prefix(f"{array.path}/".lstrip("/")):
            if key[-1].isdigit() and not await array.store.getsize(key):
                raise ValueError(f"its shard {key} is cut short; copy or save it again")

    require("zarr.core.sync", "volumes").sync(check())


def _chosen(root: Any, options: Options) -> tuple[Any, _Level | None]:
    """A name may be that of an array, or of a group that holds one or a pyramid."""
    node = root
    path = ""
    levels: dict[str, _Level] = {}
    for key in filter(None, (options.dataset or "").split("/")):
        if hasattr(node, "shape") or key not in node:
            node = root
            path = ""  # so that the error lists all there is
            break
        levels |= {f"{path}/{name}": level for name, level in _levels(node.attrs).items()}
        node = node[key]
        path = f"{path}/{key}"
    found = {}
    coordinates = set() if hasattr(node, "shape") else coordinates_named(path, node.attrs)
    for name, array, level in _arrays(node, path, levels.get(path)):
        found[name] = array, level
        coordinates |= coordinates_named(name.rpartition("/")[0], array.attrs)
        require_few(0, len(found))
    shapes = without_coordinates({name: own.shape for name, (own, _) in found.items()}, coordinates)
    return found[choose_array(shapes, options._replace(dataset=None) if path else options)]


def _arrays(node: Any, name: str, level: _Level | None) -> Iterator[tuple[str, Any, _Level | None]]:
    """Yield each array with its name. Of a pyramid, only the finest counts."""
    require_few(name.count("/"), 0)
    if hasattr(node, "shape"):
        yield name.strip("/"), node, level
        return
    levels = _levels(node.attrs)
    for path, finest in list(levels.items())[:1]:
        if path not in node:
            raise ValueError(
                f"its pyramid's level {path!r} is gone; put that back, or name another"
            )
        yield from _arrays(node[path], f"{name}/{path}", finest)
    for key, child in sorted(node.members()):
        if key not in (path.partition("/")[0] for path in levels):
            yield from _arrays(child, f"{name}/{key}", None)


def _levels_at(folder: Path) -> dict[str, _Level]:
    if (file := folder / "zarr.json").is_file():
        return _levels(json.loads(file.read_bytes()).get("attributes", {}))
    return _levels(json.loads(file.read_bytes())) if (file := folder / ".zattrs").is_file() else {}


def _levels(notes: Any) -> dict[str, _Level]:
    """Return a pyramid's levels by path, the finest first, for OME-Zarr 0.1 to 0.6."""
    notes = notes["ome"] if isinstance(notes.get("ome"), Mapping) else notes
    if not (pyramids := notes.get("multiscales")):
        return {}
    pyramid = pyramids[0]
    levels = {}
    for dataset in pyramid["datasets"]:
        steps = dataset.get("coordinateTransformations", [])
        axes = pyramid.get("axes", "tczyx")
        if systems := pyramid.get("coordinateSystems"):  # the others lead on from the level's own
            output = steps[0].get("output") if steps else None
            name = output.get("name") if isinstance(output, dict) else output
            axes = next((own for own in systems if own["name"] == name), systems[0])["axes"]
        else:
            steps = steps + pyramid.get("coordinateTransformations", [])
        axes = [axis if isinstance(axis, dict) else {"name": axis} for axis in axes]
        steps = [part for step in steps for part in step.get("transformations", [step])]
        scales = [step["scale"] for step in steps if "scale" in step]
        units = [axis.get("unit") if axis.get("type") == "space" else None for axis in axes]
        has_size = scales and any(axis.get("type") == "space" for axis in axes)
        spacing, unit = in_one_unit(np.prod(scales, axis=0) if has_size else (), units)
        names = [axis.get("type") or axis["name"] for axis in axes]
        levels[dataset["path"]] = _Level(names, spacing, unit, _directions(pyramid, len(axes)))
    return levels


def _directions(pyramid: Any, dimension: int) -> list[list[float]]:
    """Return where each axis points, if the pyramid has an affine map into another system."""
    for step in pyramid.get("coordinateTransformations", []):
        for part in step.get("transformations", [step]):
            if np.shape(matrix := part.get("affine", ()))[1:] == (dimension + 1,):
                return np.array(matrix, float)[:, :-1].T.tolist()
    return []


def _with_true_separator(array: Any) -> Any:
    """Old stores do not record that their chunks lie in folders, so all would seem missing."""
    if array.metadata.zarr_format != 2 or array.ndim < 2:
        return array

    async def first_chunk() -> str:
        async for key in array.store.list_dir(array.path):
            if key[:1].isdigit():
                return str(key)
        return ""

    key = require("zarr.core.sync", "volumes").sync(first_chunk())
    metadata = replace(array.metadata, dimension_separator="/" if key.isdigit() else ".")
    zarr = require("zarr", "volumes")
    return zarr.Array(zarr.AsyncArray(metadata, array.store_path))


def _bound_codecs(array: Any) -> None:
    """Make each compressor check a chunk first, as Zarr inflates whatever it is given.

    For a sharded array, `compressors` are the very codecs inside the shards.
    """
    size = math.prod(stored_chunks(array)) * (8 if array.filters else array.dtype.itemsize)
    for codec in (*array.compressors, *array.filters):
        if array.metadata.zarr_format == 2 or codec in array.compressors:
            object.__setattr__(codec, "decode", _checked(codec, size + _SPARE_BYTES))


def _checked(codec: Any, most: int) -> Any:
    decode = codec.decode

    def in_version_2(data: Any, out: Any = None) -> Any:
        require_within(codec.codec_id, data, most)
        return decode(data, out)

    async def in_version_3(pairs: Any) -> Any:
        pairs = list(pairs)
        name = codec.to_dict()["name"].removeprefix("numcodecs.")
        for data in (data for data, _ in pairs if data is not None):
            await asyncio.to_thread(require_within, name, data.as_numpy_array(), most)
        return await decode(pairs)

    return in_version_2 if hasattr(codec, "codec_id") else in_version_3
