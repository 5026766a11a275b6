"""Pictures: PNG, BMP, GIF and Netpbm through Pillow, and TIFF through tifffile."""

import math
from typing import Any, BinaryIO

import numpy as np

from .._runtime.kernel import Array
from .._runtime.lazy import require
from .options import Options, choose_dataset, doubt
from .raster import SPACE, UNNAMED, Raster, require_room, space_last

# Pillow's `open` guards against size by a fixed number of pixels; its plugins leave that to us.
_PLUGINS = {b"\x89": "Png", b"B": "Bmp", b"G": "Gif", b"P": "Ppm"}
_PNG_DEPTH, _PNG_COLOUR = 24, 25  # places in the header
_WHITE_IS_ZERO, _RGB, _PALETTE, _CMYK, _YCBCR = 0, 2, 3, 5, 6
_TIFF_AXES = {
    "T": "time",
    "C": "channel",
    "S": "channel",
    "E": "channel",
    "R": "scene",
    "M": "scene",
}
_PREVIEWS = ("thumbnail", "macro", "overview")


def read_picture(file: BinaryIO, options: Options) -> Raster:
    require("PIL.Image", "images")
    head = file.read(32)
    file.seek(0)
    name = _PLUGINS[head[:1]]
    with getattr(require(f"PIL.{name}ImagePlugin", "images"), f"{name}ImageFile")(file) as image:
        frames, bands = getattr(image, "n_frames", 1), len(image.getbands())
        wide = image.mode[0] in "IF" or bands > 1
        require_room((frames,) * (frames > 1) + image.size[::-1], 8 if wide or frames > 1 else 1)
        if frames > 1:
            pictures = [image.seek(i) or np.asarray(image.convert("RGBA")) for i in range(frames)]
            return _merged(np.stack(pictures), True)._replace(axes=("time", SPACE, SPACE))
        if name == "Png" and head[_PNG_DEPTH] == 16 and head[_PNG_COLOUR]:  # Pillow keeps 8 bits
            file.seek(0)
            pixels = require("imagecodecs", "images").png_decode(file.read())
            return _merged(pixels, pixels.shape[-1] in (2, 4))
        pixels, key = np.asarray(image), image.info.get("transparency")
        if image.mode == "P":
            shades = image.crop((0, 0, 256, 1))
            shades.putdata(range(256))
            return _indexed(pixels, np.asarray(shades.convert("RGBA"))[0], options.labels)
    if pixels.dtype == bool:
        pixels = pixels.view(np.uint8) != 0  # Pillow's true is 255
    if key is not None:
        if name == "Png" and head[_PNG_DEPTH] in (2, 4):  # the pixels are scaled, the key is not
            key *= 255 // (2 ** head[_PNG_DEPTH] - 1)
        pixels = np.atleast_3d(pixels)
        visible = (pixels != (bool(key) if pixels.dtype == bool else key)).any(axis=-1)
        return _merged(np.dstack([pixels, visible]), True)
    if pixels.ndim == 3:
        return _merged(pixels, bands in (2, 4))
    # In a PBM file the bits that are set are black.
    return Raster(pixels, backgrounds=[[0], [1]] if head[:2] in (b"P1", b"P4") else [[0]])


def _indexed(indices: Array, palette: Array, labels: bool) -> Raster:
    """A palette's indices are labels, but a mask goes by the colours."""
    clear, black = palette[:, 3] == 0, palette[:, :3].max(axis=1) == 0
    hidden = clear[indices] if clear.any() else None
    is_clear = hidden is not None and hidden.any()
    if is_clear and (labels or (black | clear)[indices].all()):  # a black drawing counts too
        return Raster(indices, backgrounds=[np.flatnonzero(clear).tolist()], hidden=hidden)
    choices = [np.flatnonzero(black | clear).tolist(), [0]]
    return Raster(indices, backgrounds=choices[:: -1 if labels else 1], hidden=hidden)


def _merged(pixels: Array, has_alpha: bool) -> Raster:
    """Give each pixel one value: 0 for black, the level for grey, and else 0xRRGGBB."""
    colours = pixels[..., :-1] if has_alpha else pixels
    merged = colours[..., 0] if (colours == colours[..., :1]).all() else _packed(colours)
    if not has_alpha or (visible := pixels[..., -1] > 0).all():
        return Raster(merged)
    return Raster(merged if merged[visible].any() else visible, hidden=~visible)


def _packed(colours: Array) -> Array:
    if colours.dtype.kind != "u" or colours.itemsize * colours.shape[-1] > 8:
        raise ValueError(f"its {colours.dtype} colours are not labels; save it in grey")
    merged = np.zeros(colours.shape[:-1], np.uint64)
    for channel in np.moveaxis(colours, -1, 0):
        merged <<= 8 * colours.itemsize
        merged |= channel
    return merged if colours.itemsize * colours.shape[-1] == 8 else merged.view(np.int64)


def read_tiff(file: BinaryIO, options: Options) -> Raster:
    with require("tifffile", "images").TiffFile(file) as tiff:
        chosen = _chosen_series(tiff.series, options.dataset)
        shape = (len(chosen),) * (len(chosen) > 1) + chosen[0].shape
        require_room(shape, chosen[0].dtype.itemsize * (3 if "S" in chosen[0].axes else 1))
        rasters = [_from_series(series) for series in chosen]
    if len(rasters) == 1:
        return rasters[0]
    values = np.stack([raster.values for raster in rasters])
    hidden = None
    if any(raster.hidden is not None for raster in rasters):
        shown = np.zeros(values.shape[1:], bool)
        hidden = np.stack([shown if each.hidden is None else each.hidden for each in rasters])
    # Pages that were appended one by one come as a series each.
    outer = "scene" if chosen[0].kind == "ome" else SPACE if values.ndim == 3 else UNNAMED
    return Raster(values, (outer, *rasters[0].axes), rasters[0].backgrounds, hidden)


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
            f"its pages differ in size, so {error}" if wanted is None else error
        ) from None


def _from_series(series: Any) -> Raster:
    page, letters = series.keyframe, series.axes
    try:
        values = series.asarray()
    except (ValueError, ImportError):
        if page.compression != 1:
            require("imagecodecs", "images")
        raise
    has_alpha = any(kind in (1, 2) for kind in page.extrasamples)
    if "S" in letters:
        in_planes, is_colour = letters[-1] != "S", page.photometric in (_RGB, _CMYK, _YCBCR)
        # tifffile stores a stack of three or four slices as separate colour planes.
        if series.kind == "shaped" and in_planes and page.photometric != _CMYK:
            letters = letters.replace("S", "Q")
        elif is_colour or has_alpha:
            pixels = np.moveaxis(values, letters.index("S"), -1)
            axes = _tiff_axes(letters.replace("S", ""))
            if page.photometric == _CMYK:
                return _inked(pixels)._replace(axes=axes)
            if in_planes and is_colour and (pixels != pixels[..., :1]).any():
                doubt("its planes are read as colours; if they are slices, save it as a grey stack")
            return _merged(pixels, pixels.shape[-1] in (2, 4))._replace(axes=axes)
    backgrounds = [[0]]
    # tifffile and ImageJ mean the stored values, however they have them shown.
    if series.kind not in ("shaped", "imagej", "ome"):
        if page.photometric == _WHITE_IS_ZERO and values.dtype.kind in "bu":
            backgrounds.append([2**page.bitspersample - 1])
        elif page.photometric == _PALETTE and page.colormap is not None:
            backgrounds.append(np.flatnonzero(~page.colormap.any(axis=0)).tolist())
    return Raster(values, _tiff_axes(letters), backgrounds)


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
    return Raster(_packed(light), backgrounds=[[0], [256 ** (4 * pixels.itemsize) - 1]])
