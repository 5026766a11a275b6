"""DGtal's own formats: .vol volumes and Freeman chains."""

import re
import zlib

import numpy as np

from .._integers.arrays import as_result, translate
from .._runtime.digits import parsed
from .._runtime.kernel import Array
from .fields import short
from .raster import Raster, require_memory

_VOL_HEADER = re.compile(rb"((?:[A-Za-z][\w-]*: .*\n){3,64})\.\r?\n")
_CHAIN = re.compile(r"([+-]?\d+)[ \t]+([+-]?\d+)[ \t]+(\d+)", re.ASCII)
_MOVES = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
# So many digits from 0 to 3 are no coordinate.
_LONG_CHAIN = 40


def is_vol(head: bytes) -> bool:
    header = _VOL_HEADER.match(head)
    return bool(header and re.search(rb"^X: ", header[1], re.MULTILINE))


def read_vol(data: bytes) -> Raster:
    """Return the voxels, indexed by x, y and z from 0."""
    header = _VOL_HEADER.match(data)
    assert header
    lines = (line.decode("latin-1").strip() for line in header[1].splitlines())
    fields = dict(line.partition(": ")[::2] for line in lines)
    if not all(re.fullmatch(r"[0-9]{1,18}", fields.get(axis, "")) for axis in "XYZ"):
        raise ValueError("its .vol header lacks a size X, Y or Z")
    x, y, z = (int(fields[axis]) for axis in "XYZ")
    dtype = np.dtype("<u8" if "Lvoxel-Size" in fields else "u1")
    require_memory((x, y, z), dtype.itemsize)
    size = x * y * z * dtype.itemsize
    voxels = data[header.end() :]
    if fields.get("Version") == "3":
        try:
            unpacker = zlib.decompressobj()
            voxels = unpacker.decompress(voxels, size + 2)
        except zlib.error as error:
            raise ValueError(f"its voxels are damaged: {error}") from None
        if not unpacker.eof:
            raise ValueError("its voxels are cut short, or more than its .vol header says")
    if not size or len(voxels) < size or voxels[size:].strip():
        raise ValueError(f"it has {len(voxels)} bytes of voxels, and its .vol header says {size}")
    return Raster(np.frombuffer(voxels, dtype, x * y * z).reshape(z, y, x).T.copy("K"), names="xyz")


def read_chains(lines: list[str], certain: bool) -> list[Array] | None:
    """Return the points on each chain `x y moves`, or None if the lines are more like a table."""
    chains = [match for line in lines if (match := _CHAIN.fullmatch(line.strip()))]
    if len(chains) < len(lines) or not chains:
        if certain:
            raise ValueError("a Freeman chain is one line: x, y, and moves from 0 to 3")
        return None
    codes = [chain[3] for chain in chains]
    if not certain and (max("".join(codes)) > "3" or not all(map(_is_no_number, codes))):
        return None
    if max("".join(codes)) > "3":
        raise ValueError("its Freeman chain has moves past 3; only DGtal's four moves are read")
    return [_followed(parsed(short(own[1])), parsed(short(own[2])), own[3]) for own in chains]


def _is_no_number(code: str) -> bool:
    counts = [code.count(move) for move in "0123"]
    is_closed = counts[:2] == counts[2:] and min(counts) > 0 and len(code) > 6
    return is_closed or (len(code) >= _LONG_CHAIN and len(set(code)) > 2)


def _followed(x: int, y: int, code: str) -> Array:
    moves = _MOVES[np.frombuffer(code.encode(), np.uint8) - ord("0")]
    return as_result(translate(np.cumsum(np.vstack([(0, 0), moves]), axis=0), [x, y]))
