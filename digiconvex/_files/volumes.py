"""Medical volumes: NIfTI and FreeSurfer's MGH through nibabel, and NRRD through pynrrd."""

import gzip
import io
import math
import re
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._api.axes import SPACE, UNNAMED, letters_of
from .._runtime.kernel import Array
from .._runtime.lazy import require
from . import fields
from .arrays import ARCHIVE, Source
from .inflating import OPENERS, OVERSIZED
from .lengths import in_one_unit
from .options import Options, guarded
from .raster import Raster, require_memory

NIFTI = rb".{344}n\+1\0|.{4}n\+2\0"
MGH = rb"\0\0\0\x01(\0\0..){4}\0\0\0[\0-\x0a]"
NIFTI_PAIR = rb".{344}ni1\0|.{4}ni2\0"  # the header, whose voxels are in a file beside it
_AXES = (SPACE, SPACE, SPACE, "time", "channel", UNNAMED, UNNAMED)
_MOST_NOTES = 1 << 28  # bytes before the voxels
_NRRD_KINDS = {"domain": SPACE, "space": SPACE, "???": SPACE, "none": SPACE, "time": "time"}


def read_scan(source: Source, options: Options) -> Raster:
    """Read NIfTI or MGH, packed by gzip or not."""
    stream, head = _unpacked(source.file)
    if re.match(NIFTI_PAIR, head, re.DOTALL):
        stream = source.cleanup.enter_context(_open_voxels(source.path))
        raster = _read_nifti(stream, head, is_pair=True)
    elif re.match(NIFTI, head, re.DOTALL):
        raster = _read_nifti(stream, head, is_pair=False)
    elif re.match(MGH, head, re.DOTALL):
        raster = _read_mgh(stream, head)
    else:
        raise ValueError(f"it is {ARCHIVE}")
    stream.read(1 << 20)  # gzip tests its checksum only at the end
    return raster


def _unpacked(file: BinaryIO) -> tuple[Any, bytes]:
    """Return the file's content as a stream, and enough of its start for any header."""
    is_packed = file.read(2) == b"\x1f\x8b"
    file.seek(0)
    stream: Any = gzip.GzipFile(fileobj=file) if is_packed else file
    head = stream.read(540)
    stream.seek(0)
    return stream, head


def _partner(path: Path, own: str, other: str) -> Path | None:
    """Return the file that has the ending `other` where this has `own`, packed alike if it can."""
    if not (parts := re.fullmatch(rf"(.*)\.{own}(\.gz)?", path.name, re.IGNORECASE | re.DOTALL)):
        return None
    endings = (other + (parts[2] or ""), other, f"{other}.gz", other.upper())
    return next(
        filter(Path.is_file, (path.with_name(f"{parts[1]}.{end}") for end in endings)), None
    )


def header_beside(path: Path) -> Path | None:
    """Return the header that these voxels belong to, if they are half of a pair.

    Analyze's pairs are found too, to be refused by name.
    """
    if not (header := _partner(path, "img", "hdr")):
        return None
    with header.open("rb") as file:
        size = guarded(lambda: _unpacked(file))[1][:4]
    is_header = any(int.from_bytes(size, order) in (348, 540) for order in ("little", "big"))
    return header if is_header else None


def _open_voxels(named: Path | None) -> Any:
    """Open the voxels of a pair, given the one of its files that the user has named."""
    if not (path := named and (_partner(named, "hdr", "img") or _partner(named, "img", "img"))):
        raise ValueError("it is the header of a NIfTI pair; give its path, with its .img beside it")
    return gzip.open(path) if path.suffix == ".gz" else path.open("rb")


def _read_nifti(stream: Any, head: bytes, *, is_pair: bool) -> Raster:
    """The header alone leads to the voxels, so that no extension is ever loaded."""
    nibabel = require("nibabel", "volumes")
    version = nibabel.Nifti2Header if head[4:8] in (b"n+2\0", b"ni2\0") else nibabel.Nifti1Header
    header = version(head[: version.sizeof_hdr])
    if header.get_data_offset() > _MOST_NOTES:
        raise ValueError(f"its extensions take over {_MOST_NOTES >> 20} MiB; save it without them")
    if not is_pair:
        header.set_data_offset(header.get_data_offset() or header.single_vox_offset)
    voxels = nibabel.arrayproxy.ArrayProxy(stream, header, mmap=False)
    is_scaled = (voxels.slope, voxels.inter) != (1, 0)
    require_memory(voxels.shape, 16 if is_scaled else voxels.dtype.itemsize)
    values = np.asarray(voxels.get_unscaled())
    values = _scaled(values, float(voxels.slope), float(voxels.inter)) if is_scaled else values
    unit = {1: "m", 2: "mm", 3: "um"}.get(int(header["xyzt_units"]) & 7, "")
    spacing = version(head[: version.sizeof_hdr], check=False).get_zooms()  # a check turns 0 into 1
    # The other transform, the qform, can only turn the axes.
    directions = header.get_sform()[:3, :3].T.tolist() if header["sform_code"] else ()
    return Raster(
        values, _AXES[: values.ndim], names="xyz", spacing=spacing, unit=unit, directions=directions
    )


def _scaled(stored: Array, slope: float, intercept: float) -> Array:
    """Apply a scaling, and give back the integers that it cannot tell its results from.

    A stored integer is off by up to half a step, but a step of 1 or more would excuse any value.
    The slope and the intercept are rounded to 24 bits, twice at most, hence 2^-22. For huge values
    that too would excuse any, so it counts for a quarter at most.
    """
    values = stored * np.float64(slope) + intercept
    step = abs(slope) if stored.dtype.kind in "iu" and abs(slope) < 1 else 0
    error = step / 2 + np.minimum((abs(values - intercept) + abs(intercept)) * 2.0**-22, 0.25)
    whole = np.rint(values)
    return np.where(abs(values - whole) <= error, whole, values)


def _read_mgh(stream: Any, head: bytes) -> Raster:
    require_memory(struct.unpack(">4i", head[4:20]), 4)
    image = require("nibabel", "volumes").MGHImage.from_stream(stream)
    values = np.asarray(image.dataobj).copy("K")
    spacing = image.header.get_zooms()
    directions = image.affine[:3, :3].T.tolist()
    return Raster(
        values, _AXES[: values.ndim], names="xyz", spacing=spacing, unit="mm", directions=directions
    )


def read_nrrd(source: Source, options: Options) -> Raster:
    nrrd = require("nrrd", "volumes")
    header = nrrd.read_header(map(fields.decoded, source.file))  # of bytes it keeps only ASCII
    size = len(header["sizes"])
    for field in ("kinds", "space directions", "spacings"):
        if len(header.get(field, range(size))) != size:
            raise ValueError(
                f"its header has {len(header[field])} {field} for {size} axes; mend it"
            )
    item_size = 1 if re.search("char|8", header["type"]) else 8
    require_memory(header["sizes"], item_size)
    data = _nrrd_data(header, source, item_size * math.prod(map(int, header["sizes"])))
    values = nrrd.read_data(header, data)
    if data.read(1):
        raise ValueError(OVERSIZED)
    axes = _nrrd_axes(header)
    spacing, unit = _nrrd_spacing(header)
    directions = _directions(header) if "space directions" in header else ()
    return Raster(
        values,
        axes,
        names=letters_of(axes[::-1])[::-1],  # x comes first
        spacing=spacing,
        unit=unit,
        directions=directions,
        segments=_segments(header),
    )


def _nrrd_data(header: dict[str, Any], source: Source, most: int) -> io.BytesIO:
    """Take the data out of its file and its compression, and the header's word of those with it.

    pynrrd would inflate any amount.
    """
    file = source.file
    encoding = header["encoding"]
    if name := header.pop("data file", header.pop("datafile", None)):
        if not (path := Path(source.path or "").parent / name).is_file():
            raise ValueError(f"its data is in {name}, which is gone; put that back beside it")
        file = source.cleanup.enter_context(path.open("rb"))
    for _ in range(header.pop("line skip", header.pop("lineskip", 0))):
        if not file.readline():
            break
    if encoding not in OPENERS:
        return io.BytesIO(file.read())
    skipped = header.get("byte skip", header.get("byteskip", 0))
    most += _MOST_NOTES if skipped < 0 else min(skipped, _MOST_NOTES)
    header["encoding"] = "raw"
    data = io.BytesIO()
    stream = OPENERS[encoding](file)
    try:
        while data.write(stream.read1(1 << 24)):
            if data.tell() > most:
                raise ValueError(OVERSIZED)
    except EOFError:
        raise ValueError("it is cut short; copy or save it again") from None
    except gzip.BadGzipFile as error:
        if not (data.tell() and "Not a gzipped file" in str(error)):  # bytes may follow the end
            raise
    data.seek(0)
    return data


def _nrrd_spacing(header: dict[str, Any]) -> tuple[list[float], str]:
    units = header.get("space units", header.get("units", ()))
    if "space directions" not in header:
        return in_one_unit(header.get("spacings", ()), units)
    spacing = []
    unit = ""
    for row in _directions(header):
        parts, unit = in_one_unit(row, units)
        spacing.append(math.hypot(*(part for part, own in zip(parts, row, strict=False) if own)))
    return spacing, unit


def _directions(header: dict[str, Any]) -> list[Sequence[float]]:
    """An axis whose direction is `none` gets NaN."""
    return [[math.nan] if row is None else row for row in header["space directions"]]


def _nrrd_axes(header: dict[str, Any]) -> list[str]:
    size = len(header["sizes"])
    kinds = [_NRRD_KINDS.get(kind.lower(), "channel") for kind in header.get("kinds", ())]
    if "space directions" not in header:
        return kinds or ([SPACE] * 3 + ["time"] * size)[:size]
    pairs = zip(kinds or [SPACE] * size, _directions(header), strict=True)
    kinds = ["channel" if kind == SPACE and math.isnan(row[0]) else kind for kind, row in pairs]
    if not header.get("kinds") and kinds.count(SPACE) > 3:  # a space whose last axis is time
        kinds[-1] = "time"
    return kinds


def _segments(header: dict[str, Any]) -> dict[tuple[int, int], str]:
    """Return the names of Slicer's segments by layer and label. Old files have a layer each."""
    names = {}
    for key, name in header.items():
        if match := re.fullmatch(r"(Segment(\d+))_Name", key):
            layer: Any = header.get(f"{match[1]}_Layer", match[2])
            names[int(layer), int(header.get(f"{match[1]}_LabelValue", 1))] = name
    return names
