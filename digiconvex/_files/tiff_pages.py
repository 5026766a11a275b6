"""Whether a TIFF has the pages that its directories and its description promise."""

import math
import re
from typing import Any

import numpy as np

_CUT_SHORT = "it is cut short or damaged: {}; copy or save it again"


def require_all_directories(tiff: Any) -> None:
    """tifffile only logs this, and gives the pages that it found."""
    count = len(tiff.pages)
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    if count and tiff.filehandle.read(tiff.tiff.offsetsize) != bytes(tiff.tiff.offsetsize):
        raise ValueError(_CUT_SHORT.format(f"page {count + 1} is missing"))


def is_outdated(described: Any, bare: Any) -> bool:
    """Compare a file as its description gives it with the same file as a bare list of pages.

    Programs that cut or join stacks keep the first one's description.
    """
    first = bare.pages.first
    if len(bare.pages) == 1 and first.offset < min(first.dataoffsets, default=0):
        return False  # one directory may stand for a whole stack that follows it
    levels = [level for series in described.series for level in series.levels]
    is_known = set().union(*map(_data_offsets, levels)).issuperset
    for series in bare.series:
        page = series.keyframe
        is_plane = page.shape == first.shape or page.is_shaped or page.is_imagej or page.is_ome
        if is_plane and not (page.is_mask or page.is_reduced or is_known(_data_offsets(series))):
            return True
    if described.is_ome:  # its other planes may be in other files
        return False
    exist = set().union(*(_data_offsets(level) for own in bare.series for level in own.levels))
    for series in described.series:
        if series.dataoffset is None and len(series.pages) * series.keyframe.size < series.size:
            return True
        is_one_directory = '"truncated": true' in series.keyframe.description
        if not (is_one_directory or series.keyframe.is_subifd or _data_offsets(series) <= exist):
            return True
    return _lacks_pages(described)


def _data_offsets(series: Any) -> set[int]:
    """Return where tifffile would begin to read each plane."""
    if series.dataoffset is not None and series.keyframe.nbytes:
        return set(
            range(series.dataoffset, series.dataoffset + series.nbytes, series.keyframe.nbytes)
        )
    return {offset for page in series.pages if page for offset in page.dataoffsets[:1]}


def require_whole(tiff: Any, chosen: list[Any]) -> None:
    """tifffile only logs these, and gives the pages that it found, or zeros."""
    if _lacks_pages(tiff):
        raise ValueError(_CUT_SHORT.format("it has fewer values than its description gives"))
    for page in (page for series in chosen for page in series.pages):
        if page is None:
            raise ValueError(_CUT_SHORT.format("some planes, or the files with them, are missing"))
        ends = np.add(page.dataoffsets, page.databytecounts[: len(page.dataoffsets)], dtype=float)
        if page.keyframe.compression != 1 and ends.max() > page.parent.filehandle.size:
            raise ValueError(_CUT_SHORT.format("a page ends after the file does"))


def _lacks_pages(tiff: Any) -> bool:
    declared = (tiff.imagej_metadata or {}).get("images", 1)
    if declared > len(tiff.pages) and tiff.series[0].kind != "imagej":
        return True
    return tiff.is_shaped and any(_is_under_its_shape(tiff, series) for series in tiff.series)


def _is_under_its_shape(tiff: Any, series: Any) -> bool:
    """Compare with tifffile's note of the shape, unless an editor has resized the pages since."""
    page = series.keyframe
    if not (note := re.search(r"shape\W+([\d, ]+)", page.shaped_description or "")):
        return False
    shape = list(map(int, re.findall(r"\d+", note[1])))
    size = sum(own.size for own in ([series] if series.kind == "shaped" else tiff.series))
    return {page.imagelength, page.imagewidth} <= set(shape) and math.prod(shape) > size
