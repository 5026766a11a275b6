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
    if _may_be_a_whole_stack(bare):
        return False
    try:
        if _loses_pages(described.series, bare):
            return True
        if described.is_ome:  # the planes that it lacks may belong in other files
            return False
        is_misread = any(_misreads_planes(series, bare) for series in described.series)
    except IndexError:  # tifffile looked for a page that is not there
        return True
    return is_misread or _lacks_pages(described)


def are_joined(described: Any, bare: Any) -> bool:
    """Tell whether stacks of different depths follow each other, each with its own description."""
    if not described.is_shaped or len(bare.series) > 1 or len(bare.pages) == 1:
        return False
    stacks = described.series
    are_plain = all(not stack.name and stack.axes in ("YX", "QYX", "ZYX") for stack in stacks)
    is_all = sum(stack.size for stack in stacks) == bare.series[0].size
    return are_plain and is_all and len({stack.shape for stack in stacks}) > 1


def _may_be_a_whole_stack(bare: Any) -> bool:
    """Tell whether there is one directory, and more follows it than its own raw plane."""
    page = bare.pages.first
    if len(bare.pages) > 1 or not page.is_final:
        return False
    start = page.dataoffsets[0]
    return page.offset < start and start + page.nbytes != bare.filehandle.size


def _loses_pages(described: list[Any], bare: Any) -> bool:
    """Tell whether some page that is no mask or preview belongs to no described series."""
    levels = (level for series in described for level in series.levels)
    known = set().union(*map(_data_offsets, levels))
    for series in bare.series:
        page = series.keyframe
        begins_stack = page.is_shaped or page.is_imagej or page.is_ome
        is_other_size = page.shape != bare.pages.first.shape and not begins_stack
        is_aside = page.is_mask or page.is_reduced or is_other_size
        if not is_aside and not _data_offsets(series) <= known:
            return True
    return False


def _misreads_planes(series: Any, bare: Any) -> bool:
    """Tell whether a described series has other planes than its pages hold."""
    page = series.keyframe
    if page.is_subifd or '"truncated": true' in page.description:  # the list has no pages for these
        return False
    if series.dataoffset is None:
        return len(series.pages) * page.size != series.size
    # tifffile takes the planes to follow each other, where directories may lie between them.
    levels = (level for own in bare.series for level in own.levels)
    return not _data_offsets(series) <= set().union(*map(_data_offsets, levels))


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
