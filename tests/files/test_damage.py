"""A damaged file, or one past a limit, is refused with its cause."""

import bz2
import gzip
import io
import struct
import zlib

import h5py
import nibabel
import numcodecs
import numpy as np
import pytest
import tifffile
import zarr
from PIL import Image

import digiconvex as dc
from digiconvex._files import inflating

from .test_images import LABELS, STACK, picture, tiff

pytestmark = pytest.mark.filterwarnings("ignore")


def paged(**options):
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        for plane in STACK:
            writer.write(plane, metadata=None, **options)
    return io.BytesIO(file.getvalue())


def animated(suffix):
    frames = [Image.fromarray(plane * 40) for plane in STACK[1:]]
    return picture(STACK[0] * 40, suffix, save_all=True, append_images=frames)


GREY = {"photometric": "minisblack"}
WHOLE = {
    "ImageJ": lambda: tiff(STACK, imagej=True, metadata={"axes": "ZYX"}),
    "ImageJ, one directory": lambda: tiff(STACK, imagej=True, truncate=True),
    "shaped": lambda: tiff(STACK, **GREY),
    "shaped, Deflate": lambda: tiff(STACK, compression="zlib", **GREY),
    "shaped, one directory": lambda: tiff(STACK, truncate=True, **GREY),
    "OME": lambda: tiff(STACK, ome=True, compression="zlib", **GREY),
    "pages": paged,
    "pages, PackBits": lambda: paged(compression="packbits"),
    "pages, LZW": lambda: paged(compression="lzw", rowsperstrip=4),
    "GIF": lambda: animated("gif"),
    "APNG": lambda: animated("png"),
    "PNG": lambda: picture(LABELS),
    "PGM": lambda: picture(LABELS, "pgm"),
    "BMP": lambda: picture(LABELS, "bmp"),
    "NIfTI": lambda: io.BytesIO(gzip.compress(nibabel.Nifti1Image(STACK, np.eye(4)).to_bytes())),
}


@pytest.mark.parametrize("name", WHOLE)
def test_a_file_cut_short_is_refused_unless_nothing_is_lost(name):
    data, refused = WHOLE[name]().read(), 0
    whole = dc.read_points(io.BytesIO(data), labels=True)
    for size in range(20, len(data), len(data) // 250 + 1):
        try:
            found = dc.read_points(io.BytesIO(data[:size]), labels=True)
        except ValueError:
            refused += 1
        else:
            assert np.array_equal(found, whole), size
    assert refused


def test_an_ome_tiff_with_planes_missing():
    data = tiff(STACK, ome=True, metadata={"axes": "ZYX"}, **GREY).read()
    with pytest.raises(ValueError, match="planes"):
        dc.read_points(io.BytesIO(data.replace(b'SizeZ="4"', b'SizeZ="6"')))


def test_a_wrong_checksum():
    for name, place in (("NIfTI", -6), ("PNG", -14)):
        data = bytearray(WHOLE[name]().read())
        data[place] ^= 1
        with pytest.raises(ValueError, match=r"CRC|checksum"):
            dc.read_points(io.BytesIO(data))


def test_hdf5_data_in_other_files(tmp_path):
    with h5py.File(tmp_path / "source.h5", "w") as file:
        file["cells"] = STACK
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        layout = h5py.VirtualLayout(STACK.shape, STACK.dtype)
        layout[:] = h5py.VirtualSource("source.h5", "cells", STACK.shape)
        file.create_virtual_dataset("virtual", layout)
        file.create_dataset("raw", data=STACK, external=str(tmp_path / "raw.bin"))
    for name in ("virtual", "raw"):
        assert np.array_equal(dc.read_points(path, labels=True, dataset=name), STACK)
    (tmp_path / "raw.bin").write_bytes(bytes(99))
    with pytest.raises(ValueError, match=r"raw\.bin is cut short"):
        dc.read_points(path, dataset="raw")
    with h5py.File(tmp_path / "source.h5", "w") as file:
        file["cells"] = STACK[:2]
    with pytest.raises(ValueError, match=r"source\.h5 is cut short"):
        dc.read_points(path, dataset="virtual")
    for damage in (lambda file: h5py.File(file, "w").close(), lambda file: file.unlink()):
        damage(tmp_path / "source.h5")
        with pytest.raises(ValueError, match=r"source\.h5, which is gone"):
            dc.read_points(path, dataset="virtual")


def test_hdf5_groups_too_deep_to_search(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file[name := "g/" * 100 + "cells"] = STACK
    with pytest.raises(ValueError, match="over 64 levels"):
        dc.read_points(path)
    assert np.array_equal(dc.read_points(path, labels=True, dataset=name), STACK)


ZEROS = bytes(1 << 22)


def test_an_hdf5_chunk_that_inflates_past_its_size(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        dataset = file.create_dataset("x", (9, 40), "u1", chunks=(9, 40), compression="gzip")
        dataset.id.write_direct_chunk((0, 0), zlib.compress(ZEROS))
    with pytest.raises(ValueError, match="declared size"):
        dc.read_points(path)


CODECS = [(2, name) for name in ("zlib", "gzip", "bz2", "lzma", "zstd", "blosc", "lz4")]


@pytest.mark.parametrize(("version", "name"), [*CODECS, (3, "zstd"), (3, "gzip"), (3, "blosc")])
def test_a_zarr_chunk_that_inflates_past_its_size(version, name, tmp_path, monkeypatch):
    monkeypatch.setattr(inflating, "_HARMLESS", 1)
    codec = numcodecs.get_codec({"id": name})
    own = codec if version == 2 else getattr(zarr.codecs, f"{name.title()}Codec")()
    options = {"chunks": STACK.shape, "compressors": own, "zarr_format": version}
    zarr.create_array(tmp_path, data=STACK, **options)
    assert np.array_equal(dc.read_points(tmp_path, labels=True), STACK)
    (tmp_path / ("0.0.0" if version == 2 else "c/0/0/0")).write_bytes(codec.encode(ZEROS))
    with pytest.raises(ValueError, match="longer than its declared size"):
        dc.read_points(tmp_path)


NRRD = b"NRRD0004\ntype: %s\ndimension: 2\nsizes: 4 4\nendian: little\n%s\n\n%s"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (NRRD % (b"uint8", b"encoding: gzip", gzip.compress(ZEROS)), "longer than"),
        (NRRD % (b"uint8", b"encoding: bzip2", bz2.compress(ZEROS)), "longer than"),
        (NRRD % (b"short", b"encoding: gzip", gzip.compress(bytes(40))), "longer than"),
        (
            NRRD % (b"uint8", b"encoding: raw\nkinds: list domain domain", bytes(16)),
            "3 kinds for 2",
        ),
        (NRRD % (b"uint8", b"encoding: raw\ndata file: gone.raw", b""), "gone.raw, which is gone"),
        (b"1,2\n3," + b"7" * 10**6, "over 100,000 digits"),
        (b"amb_space 1 vertices 1 " + b"7" * 10**6 + b" 1", "over 100,000 digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits(data, cause):
    with pytest.raises(ValueError, match=cause):
        dc.read_points(io.BytesIO(data))


def test_a_nifti_with_a_vast_extension():
    data = bytearray(nibabel.Nifti1Image(STACK, np.eye(4)).to_bytes())
    data[108:112], data[348] = struct.pack("f", 2**31), 1
    with pytest.raises(ValueError, match="extensions take over"):
        dc.read_points(io.BytesIO(data))


def test_virtual_data_past_the_end_of_its_source(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["cells"], layout = STACK, h5py.VirtualLayout((2, *LABELS.shape), STACK.dtype)
        layout[:] = h5py.VirtualSource(".", "cells", (8, *LABELS.shape))[3:5]
        file.create_virtual_dataset("virtual", layout)
    with pytest.raises(ValueError, match="cut short"):
        dc.read_points(path, dataset="virtual")


def test_a_cropped_tiff_may_keep_its_old_shape():
    file = picture(LABELS, "tif", description='{"shape": [50, 60]}')
    assert np.array_equal(dc.read_points(file, labels=True), LABELS)


@pytest.mark.parametrize("mark", "/.")
def test_a_shard_of_no_bytes(mark, tmp_path):
    keys, shard = {"name": "default", "separator": mark}, mark.join("c10")
    path = tmp_path / "a"
    layout = {"chunks": (3, 40), "shards": (6, 40), "chunk_key_encoding": keys}
    zarr.create_array(path, shape=LABELS.shape, dtype="u1", **layout)[...] = LABELS
    assert np.array_equal(dc.read_points(path, labels=True), LABELS)
    (path / shard).write_bytes(b"")
    with pytest.raises(ValueError, match=f"shard {shard} is cut short"):
        dc.read_points(path, labels=True)


def test_bytes_after_the_end_are_no_damage():
    header = b"NRRD0004\ntype: uint8\ndimension: 2\nsizes: 40 12\nencoding: gzip\n\n"
    volume = header + b"".join(map(gzip.compress, LABELS))
    for data, expected in ((volume, LABELS.T), (picture(LABELS, "gif").read(), LABELS)):
        assert np.array_equal(dc.read_points(io.BytesIO(data + b"\nmore")), expected > 0)
        with pytest.raises(ValueError, match="cut short"):
            dc.read_points(io.BytesIO(data[:-1]))
