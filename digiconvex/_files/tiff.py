"""TIFF files, through tifffile."""

import math
from contextlib import ExitStack, suppress
from typing import Any, BinaryIO
from xml.etree import ElementTree

import numpy as np

from .._api.axes import SPACE, UNNAMED
from .._runtime.kernel import Array
from .._runtime.lazy import require
from . import tiff_pages
from .lengths import as_unit, converted, in_one_unit, is_metric
from .options import Options, choose_dataset, doubt
from .pictures import merged_colours, packed
from .raster import Raster, require_memory, space_last

_WHITE_IS_ZERO = 0
_RGB = 2
_PALETTE = 3
_CMYK = 5
_YCBCR = 6
_TIFF_AXES = {
    "T": "time",
    "C": "channel",
    "S": "channel",
    "E": "channel",
    "R": "scene",
    "M": "scene",
}
_PREVIEWS = ("thumbnail", "macro", "overview")
_LOSSY = ("JPEG", "JP2000", "WEBP", "JXR")  # in the names of compressions that can be
_UNITS = {3: "cm", 4: "mm", 5: "um"}  # an inch is what programs write when they do not know
_WITHOUT_DESCRIPTION = {"is_shaped": False, "is_imagej": False, "is_ome": False}
_OUTDATED = (
    "its description does not fit its {} pages, so those are read as slices, without its axes and "
    "voxel size; axes='tyx' (--axes tyx) makes them times, and --spacing gives a size"
)
_JOINED = "its stacks are read as one; dataset= (--dataset) takes one of them, by its number from 0"
_IMAGEJ_ZERO = 32768  # what ImageJ adds to signed values of 16 bits, to store them unsigned


def read_tiff(file: BinaryIO, options: Options) -> Raster:
    open_tiff = require("tifffile", "images").TiffFile
    with ExitStack() as cleanup:
        tiff = cleanup.enter_context(open_tiff(file))
        tiff_pages.require_all_directories(tiff)
        is_described = tiff.is_shaped or tiff.is_imagej or tiff.is_ome
        calibration = tiff.imagej_metadata or {}
        if is_described:
            file.seek(0)
            bare = cleanup.enter_context(open_tiff(file, **_WITHOUT_DESCRIPTION))
            if options.dataset is None and tiff_pages.are_joined(tiff, bare):
                doubt(_JOINED)
                tiff = bare
            elif tiff_pages.is_outdated(tiff, bare):
                doubt(_OUTDATED.format(len(bare.pages)))
                tiff = bare
        every = [series for series in tiff.series if not series.keyframe.is_mask]
        chosen = _chosen_series(every, options.dataset)
        shape = (len(chosen),) * (len(chosen) > 1) + chosen[0].shape
        require_memory(shape, chosen[0].dtype.itemsize * (3 if "S" in chosen[0].axes else 1))
        tiff_pages.require_whole(tiff, chosen)
        rasters = [_from_series(series, is_described=is_described) for series in chosen]
        rasters = [_calibrated(raster, calibration, options) for raster in rasters]
        (sizes, unit), *others = _voxel_sizes(tiff, chosen)
    if any(repr(other) != repr((sizes, unit)) for other in others):  # as NaN equals nothing
        sizes = []
    raster = rasters[0] if len(rasters) == 1 else _stacked(rasters, chosen[0].kind)
    steps = iter(sizes)  # along x, y and z
    spacing = [next(steps, math.nan) if kind == SPACE else math.nan for kind in raster.axes[::-1]]
    return raster._replace(spacing=spacing[::-1], unit=unit)


def _voxel_sizes(tiff: Any, chosen: list[Any]) -> list[tuple[list[float], str]]:
    """Return the lengths along x, y and z that the file records for each series, and their unit."""
    if chosen[0].kind != "ome":
        return [_page_size(series.keyframe, tiff.imagej_metadata or {}) for series in chosen]
    images = ElementTree.fromstring(tiff.ome_metadata).findall(".//{*}Pixels")
    places = (min(tiff.series.index(series), len(images) - 1) for series in chosen)
    return [_ome_size(images[place].attrib) for place in places]


def _ome_size(notes: dict[str, str]) -> tuple[list[float], str]:
    keys = [f"PhysicalSize{axis}" for axis in "XYZ"]
    units = [notes.get(f"{key}Unit", "um" * (key in notes)) for key in keys]
    return in_one_unit([notes.get(key) for key in keys], units)


def _page_size(page: Any, notes: dict[str, Any]) -> tuple[list[float], str]:
    resolution_unit = _UNITS.get(page.resolutionunit, "")
    unit = as_unit(notes.get("unit") or resolution_unit)
    ratios = [page.tags.valueof(f"{axis}Resolution", (0, 0)) for axis in "XY"]
    if not (unit or "spacing" in notes) or not all(pixels for pixels, _ in ratios):
        return [], ""
    depth = notes.get("spacing", 1 if notes else None)  # ImageJ leaves out a 1
    units = [as_unit(notes.get(f"{axis}unit", unit)) for axis in "xyz"]
    sides = []
    for (pixels, length), own in zip(ratios, units, strict=False):
        # In ImageJ's own files the resolution has no other unit, and is per that of its axis.
        is_converted = resolution_unit not in ("", unit) and is_metric(own)
        sides.append((converted(length, resolution_unit, own) if is_converted else length) / pixels)
    return in_one_unit([*sides, depth], units)


def _stacked(rasters: list[Raster], kind: str) -> Raster:
    values = np.stack([raster.values for raster in rasters])
    hidden = None
    if any(raster.hidden is not None for raster in rasters):
        shown = np.zeros(values.shape[1:], bool)
        hidden = np.stack([shown if each.hidden is None else each.hidden for each in rasters])
    # Pages that were appended one by one come as a series each.
    outer = "scene" if kind == "ome" else SPACE if values.ndim == 3 else UNNAMED
    return rasters[0]._replace(values=values, axes=(outer, *rasters[0].axes), hidden=hidden)


def _chosen_series(every: list[Any], wanted: str | None) -> list[Any]:
    if not every:
        raise ValueError("it has no pages")
    names = [series.name for series in every]
    names = [name if name and names.count(name) == 1 else str(i) for i, name in enumerate(names)]
    by_name = dict(zip(names, every, strict=True))
    largest = max(math.prod(series.shape) for series in every)
    full = [
        series
        for name, series in by_name.items()
        if math.prod(series.shape) == largest
        or not (series.keyframe.is_reduced or name.lower() in _PREVIEWS)
    ]
    if wanted is None and len({series.shape for series in full}) == 1:
        return full
    try:
        return [by_name[choose_dataset(by_name, wanted)]]
    except ValueError as error:
        raise ValueError(
            f"its images differ in size, so {error}" if wanted is None else error
        ) from None


def _calibrated(raster: Raster, notes: dict[str, Any], options: Options) -> Raster:
    """Undo ImageJ's storing of signed values, which it records as the line c0 + c1·x."""
    line = notes.get("cf"), notes.get("c0", 0), notes.get("c1", 1)
    if line == (0, -_IMAGEJ_ZERO, 1) and raster.values.dtype == np.uint16:
        if (options.background or 0) >= _IMAGEJ_ZERO:  # no signed value, so a stored one is meant
            return raster
        return raster._replace(values=(raster.values ^ _IMAGEJ_ZERO).view(np.int16))
    if "c0" in notes and line != (0, 0, 1):
        doubt("its values are read as stored, without ImageJ's calibration")
    return raster


def _from_series(series: Any, *, is_described: bool) -> Raster:
    page = series.keyframe
    letters = series.axes
    try:
        values = series.asarray()
    except (ValueError, ImportError):
        if page.compression != 1:
            require("imagecodecs", "images")
        raise
    if any(word in getattr(page.compression, "name", "") for word in _LOSSY):
        doubt(
            f"its {page.compression.name} compression can blur a mask; save it with Deflate or LZW"
        )
    alphas = [i - len(page.extrasamples) for i, kind in enumerate(page.extrasamples) if kind]
    if "S" in letters:
        in_planes = letters[-1] != "S"
        is_colour = page.photometric in (_RGB, _CMYK, _YCBCR)
        # tifffile stores a stack of three or four slices as separate colour planes.
        if series.kind == "shaped" and in_planes and page.photometric != _CMYK:
            letters = letters.replace("S", "Q")
        elif is_colour or alphas:
            pixels = np.moveaxis(values, letters.index("S"), -1)
            axes = _tiff_axes(letters.replace("S", ""))
            if page.photometric == _CMYK:
                return _inked(pixels)._replace(axes=axes)
            pixels = pixels[..., [*range(3 if is_colour else 1), *alphas[:1]]]
            if in_planes and is_colour and (pixels != pixels[..., :1]).any():
                doubt("its planes are read as colours; if they are slices, save it as a grey stack")
            return merged_colours(pixels, bool(alphas))._replace(axes=axes)
    backgrounds = [[0]]
    # tifffile and ImageJ mean the stored values, however they have them shown.
    if not is_described:
        if page.photometric == _WHITE_IS_ZERO and values.dtype.kind in "bu":
            backgrounds.append([2**page.bitspersample - 1])
        elif page.photometric == _PALETTE and page.colormap is not None:
            backgrounds.append(np.flatnonzero(~page.colormap.any(axis=0)).tolist())
    return Raster(values, _tiff_axes(letters), backgrounds, fillers=_no_data(page))


def _no_data(page: Any) -> list[float]:
    if (text := page.tags.valueof("GDAL_NODATA")) is None:
        return []
    if page.dtype.kind == "f":  # tifffile gives 0 for the least float32, which GDAL often uses
        with suppress(ValueError):
            return [float(text)]
    return [page.nodata]


def _tiff_axes(letters: str) -> list[str]:
    kinds = [_TIFF_AXES.get(letter, SPACE if letter in "XYZ" else UNNAMED) for letter in letters]
    free = [i for i, kind in enumerate(kinds) if kind in (SPACE, UNNAMED)]
    for i, kind in zip(free, space_last(len(free)), strict=True):
        kinds[i] = SPACE if kinds[i] == SPACE else kind
    return kinds


def _inked(pixels: Array) -> Raster:
    """Give black the value 0, as in any other picture. Blank paper may be the background too."""
    light = ~pixels[..., :4]
    light[~light[..., :3].any(axis=-1) | (light[..., 3] == 0)] = 0
    return Raster(packed(light), backgrounds=[[0], [256 ** (4 * pixels.itemsize) - 1]])
