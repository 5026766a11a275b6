"""PNG and TIFF files as label images, in which 0 is the background."""

from typing import BinaryIO

import numpy as np

from .._runtime.kernel import Array
from .._runtime.lazy import require


def read_png(file: BinaryIO, labels: bool) -> Array:
    with require("PIL.Image", "images").open(file) as image:
        if image.mode == "P" and not labels:  # a palette's indices are labels, but not shades
            return _merge_channels(np.asarray(image.convert("RGBA")))
        pixels = np.asarray(image)
    return _merge_channels(pixels) if pixels.ndim == 3 else pixels


def read_tiff(file: BinaryIO, labels: bool) -> Array:
    with require("tifffile", "images").TiffFile(file) as tiff:
        # Pages that were appended one by one come as a series each.
        planes = [
            _merge_channels(np.moveaxis(series.asarray(), series.axes.index("S"), -1))
            if "S" in series.axes and not _is_stack_saved_as_colour(series)
            else series.asarray()
            for series in tiff.series
        ]
    if len({plane.shape for plane in planes}) != 1:
        raise ValueError("its pages differ in size, or it has none")
    return planes[0] if len(planes) == 1 else np.stack(planes)


def _is_stack_saved_as_colour(series: object) -> bool:
    """tifffile stores a stack of three or four slices as separate colour planes."""
    return series.kind == "shaped" and series.axes[0] == "S"  # type: ignore[attr-defined]


def _merge_channels(pixels: Array) -> Array:
    """Return one value per pixel: 0 if black or fully transparent, and equal for equal colours."""
    has_alpha = pixels.shape[-1] in (2, 4)
    colours = pixels[..., :-1] if has_alpha else pixels
    if (colours == colours[..., :1]).all():
        merged = colours[..., 0]
    elif colours.dtype.kind == "u" and colours.itemsize * colours.shape[-1] < 8:
        weights = 256 ** (colours.itemsize * np.arange(colours.shape[-1])[::-1])
        merged = colours.astype(np.int64) @ weights
    else:
        raise ValueError(f"its {colours.dtype} colours are not labels; save it in grey")
    if not has_alpha:
        return merged
    visible = pixels[..., -1] > 0
    # Black on transparent is a drawing too.
    return merged * visible if visible.all() or merged[visible].any() else visible
