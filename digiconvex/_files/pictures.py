"""Pictures: PNG, BMP, GIF and Netpbm through Pillow."""

import io
import math
import re
from typing import Any, BinaryIO

import numpy as np

from .._api.axes import SPACE
from .._runtime.kernel import Array
from .._runtime.lazy import require
from .options import Options, doubt
from .raster import Raster, require_memory

# Pillow's `open` guards against size by a fixed number of pixels; its plugins leave that to us.
_PLUGINS = {b"\x89": "Png", b"B": "Bmp", b"G": "Gif", b"P": "Ppm"}
# Places in the header
_PNG_DEPTH = 24
_PNG_COLOUR = 25
_BMP_HEADER = 14  # the place of its size


class _Gif(io.BytesIO):
    """Pillow reads each block's first byte alone, and takes the end of the data for the last."""

    def read(self, size: int | None = -1) -> bytes:
        if not (data := super().read(size)) and size == 1:
            raise ValueError("it is cut short, as it lacks a GIF's end; copy or save it again")
        return data


def read_picture(file: BinaryIO, options: Options) -> Raster:
    require("PIL.Image", "images")
    data = file.read()
    name = _PLUGINS[data[:1]]
    opener = getattr(require(f"PIL.{name}ImagePlugin", "images"), f"{name}ImageFile")
    with opener((_Gif if name == "Gif" else io.BytesIO)(data)) as image:
        frames = getattr(image, "n_frames", 1)
        bands = len(image.getbands())
        wide = image.mode[0] in "IF" or bands > 1
        require_memory((frames,) * (frames > 1) + image.size[::-1], 8 if wide or frames > 1 else 1)
        if name == "Png":
            return _read_png(image, data, options.labels)
        if name == "Ppm":
            return _read_netpbm(image, data)
        if name == "Bmp" and image.mode in ("1", "L"):
            return Raster(np.asarray(opener(io.BytesIO(_tinted(data)))))
        return _decoded(image, options.labels)


def _tinted(bmp: bytes) -> bytes:
    """Make a palette's black a little blue. Pillow drops a grey one, and with it the true depth."""
    palette = _BMP_HEADER + int.from_bytes(bmp[_BMP_HEADER:][:4], "little")
    return bmp[:palette] + b"\1" + bmp[palette + 1 :]


def _read_png(image: Any, data: bytes, labels: bool) -> Raster:
    """Pillow stretches 2 and 4 bits to 8, cuts colours of 16, and skips checksums unless asked."""
    depth = data[_PNG_DEPTH]
    frames = getattr(image, "n_frames", 1)
    if frames > 1 and depth == 16:
        raise ValueError("it is an animation of 16 bits; save it as a TIFF stack")
    type(image)(io.BytesIO(data)).verify()
    if depth == 16 and data[_PNG_COLOUR]:
        pixels = require("imagecodecs", "images").png_decode(data)
        return merged_colours(pixels, pixels.shape[-1] in (2, 4))
    if depth not in (2, 4) or image.mode != "L":
        return _decoded(image, labels)
    key = image.info.pop("transparency", None)
    raster = _decoded(image, labels)
    pixels = raster.values // (255 // (2**depth - 1))
    return (Raster(pixels) if key is None else _keyed(pixels[..., None], key))._replace(
        axes=raster.axes
    )


def _read_netpbm(image: Any, data: bytes) -> Raster:
    """Pillow reads the header. It would stretch the values, so NumPy takes those."""
    decoder, _, start, details = image.tile[0]
    if image.mode == "1":  # the bits that are set are black
        return Raster(np.asarray(image).view(np.uint8) != 0, backgrounds=[[0], [1]])
    most = details[1] if decoder != "raw" else 255 if image.mode != "I" else 65535
    shape = (*image.size[::-1], len(image.getbands()))
    dtype = np.dtype(np.uint8 if most < 256 else np.uint16)
    size = math.prod(shape)
    if decoder == "ppm_plain":
        words = re.sub(rb"#[^\r\n]*", b" ", data[start:]).split()
        values = np.fromiter(map(int, words[:size]), np.int64)
        has_more = len(words) > size
    else:
        count = min(size, (len(data) - start) // dtype.itemsize)
        values = np.frombuffer(data, dtype.newbyteorder(">"), count, start)
        has_more = bool(data[start + values.nbytes :].strip())
    if len(values) < size or values.min() < 0 or values.max() > most:
        raise ValueError(
            f"it is cut short, or has values past its maximum of {most}; save it again"
        )
    if has_more:
        doubt("only its first picture is read; save the others by themselves")
    return merged_colours(values.astype(dtype).reshape(shape), has_alpha=False)


def _decoded(image: Any, labels: bool) -> Raster:
    if (frames := getattr(image, "n_frames", 1)) > 1:
        pictures = [image.seek(i) or np.asarray(image.convert("RGBA")) for i in range(frames)]
        return merged_colours(np.stack(pictures), has_alpha=True)._replace(
            axes=("time", SPACE, SPACE)
        )
    pixels = np.asarray(image)
    key = image.info.get("transparency")
    if image.mode == "P":
        shades = image.crop((0, 0, 256, 1))
        shades.putdata(range(256))
        return _indexed(pixels, np.asarray(shades.convert("RGBA"))[0], labels)
    if pixels.dtype == bool:
        pixels = pixels.view(np.uint8) != 0
        key = key and True  # Pillow's true is 255
    if key is not None:
        return _keyed(pixels.reshape(*pixels.shape[:2], -1), key)
    return merged_colours(pixels, pixels.shape[2] in (2, 4)) if pixels.ndim == 3 else Raster(pixels)


def _keyed(pixels: Array, key: Any) -> Raster:
    """Make one colour transparent. The last axis runs over the channels."""
    visible = (pixels != key).any(axis=-1, keepdims=True)
    return merged_colours(np.concatenate([pixels, visible], axis=-1), has_alpha=True)


def _indexed(indices: Array, palette: Array, labels: bool) -> Raster:
    """A palette's indices are labels, but a mask goes by the colours."""
    clear = palette[:, 3] == 0
    black = palette[:, :3].max(axis=1) == 0
    hidden = clear[indices] if clear.any() else None
    is_clear = hidden is not None and hidden.any()
    if is_clear and (labels or (black | clear)[indices].all()):  # a black drawing counts too
        return Raster(indices, backgrounds=[np.flatnonzero(clear).tolist()], hidden=hidden)
    choices = [np.flatnonzero(black | clear).tolist(), [0]]
    return Raster(indices, backgrounds=choices[:: -1 if labels else 1], hidden=hidden)


def merged_colours(pixels: Array, has_alpha: bool) -> Raster:
    """Give each pixel one value: 0 for black, the level for grey, and else 0xRRGGBB."""
    colours = pixels[..., :-1] if has_alpha else pixels
    merged = colours[..., 0] if (colours == colours[..., :1]).all() else packed(colours)
    if not has_alpha or (visible := pixels[..., -1] > 0).all():
        return Raster(merged)
    return Raster(merged if merged[visible].any() else visible, hidden=~visible)


def packed(colours: Array) -> Array:
    if colours.dtype.kind != "u" or colours.itemsize * colours.shape[-1] > 8:
        raise ValueError(f"its {colours.dtype} colours are not labels; save it in grey")
    merged = np.zeros(colours.shape[:-1], np.uint64)
    for channel in np.moveaxis(colours, -1, 0):
        merged <<= 8 * colours.itemsize
        merged |= channel
    return merged if colours.itemsize * colours.shape[-1] == 8 else merged.view(np.int64)
