"""Pictures and volumes as other programs save them."""

import io
import json
import pickle
import struct
import warnings
import zlib

import h5py
import imagecodecs
import nibabel
import nrrd
import numpy as np
import pytest
import scipy.io
import tifffile
import zarr
from PIL import Image

import digiconvex as dc
from digiconvex._api import chunked as sources
from digiconvex._cli import main
from digiconvex._files import raster
from digiconvex._regions import stored_images

# Pyparsing's deprecations, which older Matplotlibs set off, are UserWarnings too.
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore::DeprecationWarning")
LABELS = np.zeros((12, 40), np.uint8)
LABELS[2:6, 3:9], LABELS[7:10, 20:31], LABELS[8, 25] = 1, 2, 0
MASK = LABELS > 0
STACK = np.stack([LABELS, 2 * LABELS, 0 * LABELS, 3 * LABELS])


def picture(array, suffix="png", palette=None, **options):
    image, file = Image.fromarray(array), io.BytesIO()
    if palette:
        image.putpalette(palette)
    image.save(file, Image.registered_extensions()[f".{suffix}"], **options)
    return io.BytesIO(file.getvalue())


def tiff(array, **options):
    with warnings.catch_warnings(action="ignore"):
        tifffile.imwrite(file := io.BytesIO(), array, **options)
    return io.BytesIO(file.getvalue())


def png(header, rows, *chunks):
    parts = [(b"IHDR", struct.pack(">IIBBxxx", *header)), *chunks, (b"IDAT", zlib.compress(rows))]
    pieces = (
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in [*parts, (b"IEND", b"")]
    )
    return io.BytesIO(b"\x89PNG\r\n\x1a\n" + b"".join(pieces))


def shaded(inside, outside, dtype=np.uint8):
    return np.where(MASK[..., None], inside, outside).astype(dtype).squeeze()


MASKS = {
    "bmp": lambda: picture(LABELS, "bmp"),
    "pgm": lambda: picture(LABELS, "pgm"),
    "pbm": lambda: picture(MASK, "pbm"),
    "gif": lambda: picture(LABELS * 100, "gif"),
    "plain pgm": lambda: io.StringIO("P2\n# a note\n40 12\n2\n" + " ".join(map(str, LABELS.flat))),
    "grey key": lambda: picture(shaded([9], [255]), transparency=255),
    "black on a key": lambda: picture(shaded([0], [255]), transparency=255),
    "colour key": lambda: picture(shaded([1, 255, 0], [0, 255, 0]), transparency=(0, 255, 0)),
    "16-bit key": lambda: picture(shaded([7], [900], np.uint16), transparency=900),
    "clear index": lambda: picture(shaded([0], [1]), palette=[9, 0, 0, 9, 9, 9], transparency=1),
    "black index": lambda: picture(shaded([0], [1]), palette=[9, 0, 0, 0, 0, 0]),
    "16-bit colour": lambda: io.BytesIO(imagecodecs.png_encode(shaded([0, 1, 0], 0, np.uint16))),
    "CMYK, by K": lambda: tiff(shaded([0, 9, 0, 0], [0, 0, 0, 255]), photometric="separated"),
    "LZW": lambda: tiff(LABELS, compression="lzw"),
    "CCITT": lambda: picture(MASK, "tif", compression="group4"),
    "tifffile's booleans": lambda: tiff(MASK),
}


@pytest.mark.parametrize("name", MASKS)
def test_masks(name):
    assert np.array_equal(dc.read_points(MASKS[name]()), MASK)


def test_a_key_among_packed_bits():
    file = png((4, 1, 2, 0), b"\0" + bytes([0b10011110]), (b"tRNS", b"\0\2"))
    assert dc.read_points(file).tolist() == [[False, True, True, False]]


GUESSED = {
    "white is zero": (lambda: tiff(~MASK, photometric="miniswhite", metadata=None), 1),
    "white index 0": (lambda: picture(shaded([1], [0]), palette=[255] * 3 + [0] * 3), 0),
    "ink in a PBM": (lambda: picture(~MASK, "pbm"), 1),
    "ink on paper": (lambda: tiff(shaded([0, 0, 0, 255], 0), photometric="separated"), 2**32 - 1),
}
DOUBTED = {
    "dark on light": (lambda: picture(shaded([0], [255])), 255),
    "no zero": (lambda: picture(LABELS + 1), 1),
    "on a colour": (lambda: picture(shaded([0, 0, 0], [255, 128, 0])), 0xFF8000),
}


@pytest.mark.parametrize("name", GUESSED | DOUBTED)
def test_an_unclear_background_is_named_with_its_flag(name):
    make, value = (GUESSED | DOUBTED)[name]
    with pytest.warns(UserWarning, match=f"--background {value}") as caught:
        mask = dc.read_points(make())
    assert caught[0].filename == __file__
    assert np.array_equal(mask, MASK) == (name in GUESSED)
    assert np.array_equal(dc.read_points(make(), background=value), MASK)


def test_a_background_changes_places_with_zero():
    labels = dc.read_points(picture(np.uint8([[5, 5, 0, 2]])), labels=True, background=5)
    assert labels.tolist() == [[0, 0, 5, 2]]
    with pytest.raises(ValueError, match="cannot be 300"):
        dc.read_points(picture(LABELS), background=300)


def save_hdf5(path, arrays, **attributes):
    with h5py.File(path, "w") as file:
        for name, array in arrays.items():
            file.create_dataset(name, data=array, compression="gzip").attrs.update(attributes)


def save_zarr(path, arrays, version=3):
    group = zarr.open_group(path, zarr_format=version)
    for name, array in arrays.items():
        group.create_array(name, data=array)
    return group


CONTAINERS = {
    "a.npz": lambda path, arrays: np.savez_compressed(path, **arrays),
    "a.mat": lambda path, arrays: scipy.io.savemat(path, arrays, do_compression=True),
    "a.h5": save_hdf5,
    "a.zarr": save_zarr,
    "old.zarr": lambda path, arrays: save_zarr(path, arrays, 2),
}
VOLUMES = {
    "a.npy": np.save,
    "a.nii": lambda path, array: nibabel.save(nibabel.Nifti2Image(array, np.eye(4)), path),
    "a.nii.gz": lambda path, array: nibabel.save(nibabel.Nifti1Image(array, np.eye(4)), path),
    "a.nrrd": lambda path, array: nrrd.write(str(path), array),
    "a.nhdr": lambda path, array: nrrd.write(str(path), array),
    "a.tif": lambda path, array: path.write_bytes(tiff(array).read()),
    "bare.zarr": lambda path, array: zarr.create_array(path, data=array),
}


@pytest.mark.parametrize("name", VOLUMES)
def test_volumes(name, tmp_path):
    VOLUMES[name](path := tmp_path / name, STACK)
    assert np.array_equal(dc.read_points(path, labels=True), STACK)
    assert np.array_equal(dc.read_points(path), STACK > 0)
    if path.is_file() and path.suffix != ".nhdr":
        assert np.array_equal(dc.read_points(io.BytesIO(path.read_bytes())), STACK > 0)


@pytest.mark.parametrize("name", CONTAINERS)
def test_datasets(name, tmp_path):
    CONTAINERS[name](path := tmp_path / name, {"cells": STACK, "spacing": np.array([1.5, 2])})
    assert np.array_equal(dc.read_points(path, labels=True), STACK)
    CONTAINERS[name](path := tmp_path / f"two{name}", {"cells": STACK, "xy": np.argwhere(MASK)})
    with pytest.raises(ValueError, match=r"'cells', 'xy'.*--dataset"):
        dc.read_points(path)
    assert np.array_equal(dc.read_points(path, dataset="xy"), np.argwhere(MASK))


def ome_zarr(path, array):
    group = save_zarr(path, {"0": array, "1": array[..., ::2, ::2]})
    axes = [{"name": "t", "type": "time"}, *({"name": name, "type": "space"} for name in "yx")]
    pyramid = {"axes": axes, "datasets": [{"path": "0"}, {"path": "1"}]}
    group.attrs["ome"] = {"multiscales": [pyramid]}


def scenes(path, array):
    with tifffile.TiffWriter(path, ome=True) as file:
        for plane in array:
            file.write(plane)


TAGS = json.dumps({"axes": [{"key": key} for key in "cyx"]})
KINDS = {"kinds": ["list", "domain", "domain"]}
SERIES = {
    "a.tif": ("time", lambda p, a: tifffile.imwrite(p, a, imagej=True, metadata={"axes": "TYX"})),
    "b.tif": (
        "channel",
        lambda p, a: tifffile.imwrite(
            p, a, ome=True, metadata={"axes": "CYX"}, photometric="minisblack"
        ),
    ),
    "c.tif": ("scene", scenes),
    "a.zarr": ("time", ome_zarr),
    "a.h5": ("channel", lambda path, array: save_hdf5(path, {"x": array}, axistags=TAGS)),
    "a.nrrd": ("channel", lambda path, array: nrrd.write(str(path), array, KINDS)),
}


@pytest.mark.parametrize("name", SERIES)
def test_axes_that_are_not_space(name, tmp_path, capsys):
    kind, save = SERIES[name]
    save(path := tmp_path / name, STACK)
    with pytest.warns(UserWarning, match=f"{kind}.*--split"):
        assert np.array_equal(dc.read_points(path, labels=True), STACK)
    places, planes = zip(*dc.read_sets(path, labels=True), strict=True)
    assert places == tuple({kind: i} for i in range(4))
    assert np.array_equal(planes, STACK)
    assert main(["--regions", "--split", str(path)]) == 1
    lines = capsys.readouterr().out.splitlines()
    assert (lines[0].split(",")[0], lines[-1][:10]) == (kind, "3,6,32,33,")


def test_stacks_of_three_slices_are_no_colours():
    movie = np.stack([STACK[:3], STACK[1:]])
    with pytest.warns(UserWarning, match="perhaps time"):
        assert np.array_equal(dc.read_points(tiff(movie), labels=True), movie)
    with pytest.warns(UserWarning, match="slices"):
        dc.read_points(tiff(STACK[:3], metadata=None))


def test_arrays_that_could_be_points_or_images(tmp_path):
    np.save(path := tmp_path / "narrow.npy", LABELS[:, :30])
    with pytest.warns(UserWarning, match="--mask"):
        assert dc.read_points(path).shape == (12, 30)
    assert np.array_equal(dc.read_points(path, mask=True), MASK[:, :30])
    np.save(path, np.argwhere(MASK).T)
    with pytest.raises(ValueError, match="transpose"):
        dc.read_points(path)


@pytest.mark.parametrize("name", ["a.npy", "a.h5", "a.zarr"])
def test_the_command_streams_large_arrays(name, tmp_path, monkeypatch, capsys):
    path = tmp_path / name
    np.save(path, STACK) if name in VOLUMES else CONTAINERS[name](path, {"cells": STACK})
    commands = [["--json", "--padded", *flags, str(path)] for flags in ([], ["--regions"])]

    def facts():
        assert [main(command) for command in commands] == [1, 1]
        whole, regions = map(json.loads, capsys.readouterr().out.splitlines())
        return whole["n_points"], whole["n_lattice_points"], regions

    expected = facts()
    assert expected[1] == dc.convex_hull_mask(STACK > 0, padded=True).sum()
    for module in (raster, sources, stored_images):
        monkeypatch.setattr(module, "BLOCK_BYTES", 300)
    monkeypatch.setattr(raster, "require_memory", lambda *_: pytest.fail("loaded whole"))
    assert facts() == expected


def test_size_is_judged_by_memory_and_not_by_pillows_guard(monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    assert np.array_equal(dc.read_points(picture(LABELS)), MASK)


def test_what_unpacks_past_memory_is_refused(tmp_path):
    with h5py.File(tmp_path / "vast.h5", "w") as file:
        file.create_dataset("x", (10**7, 10**7), bool, chunks=(100, 100))
    sizes = "X: 99999\nY: 99999\nZ: 99999\nVersion: 3\n.\n"
    volume = "NRRD0004\ntype: int\ndimension: 2\nsizes: 9999999 9999999\nencoding: gzip\n\n"
    for file in (
        png((2**24, 2**24, 1, 0), b""),
        tmp_path / "vast.h5",
        *map(io.StringIO, (sizes, volume)),
    ):
        with pytest.raises(ValueError, match="do not fit in memory"):
            dc.read_points(file)


def test_nothing_is_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array({"masks": LABELS}))
    np.savez(tmp_path / "a.npz", x=np.array([[{}, {}]] * 2))
    (tmp_path / "a.pkl").write_bytes(pickle.dumps(LABELS))
    save_zarr(tmp_path / "a.zarr", {"x": STACK}, 2)
    settings = tmp_path / "a.zarr/x/.zarray"
    settings.write_text(
        json.dumps(json.loads(settings.read_text()) | {"compressor": {"id": "pickle"}})
    )
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="pickle"):
            dc.read_points(path)


def test_the_command_draws_regions(tmp_path):
    for array in (LABELS, STACK):
        np.save(path := tmp_path / "labels.npy", array)
        assert (
            main(["--regions", "--plot", str(out := tmp_path / f"{array.ndim}.png"), str(path)])
            == 1
        )
        assert len(Image.open(out).getcolors(10**6)) > 10


def test_a_damaged_chunk_is_a_clear_error(tmp_path):
    zarr.create_array(path := tmp_path / "a.zarr", data=STACK, chunks=STACK.shape)
    (path / "c/0/0/0").write_bytes(b"not what was written")
    with pytest.raises(ValueError, match="cannot be read"):
        dc.read_points(path)


def test_a_palette_with_a_clear_index_keeps_every_label():
    file = picture(np.uint8([[2, 0, 1, 2]]), palette=[9, 0, 0, 0, 0, 0, 9, 9, 9], transparency=2)
    assert dc.read_points(file, labels=True).tolist() == [[0, 2, 1, 0]]
