"""Images whose metadata could lead to a wrong number."""

import io
import json
import struct

import h5py
import nibabel
import nrrd
import numpy as np
import pytest
import tifffile
import xarray as xr

import digiconvex as dc
from digiconvex._cli import main

from .test_images import LABELS, STACK, save_hdf5, save_zarr

DESCRIPTIONS = {
    "shaped": '{{"shape": [{0}, {1}, {2}]}}',
    "ImageJ": "ImageJ=1.53t\nimages={0}\nslices={0}\n",
}


def copied(planes, descriptions):
    """Return a TIFF as tiffcp lays it out: each plane, and then its directory."""
    data, link = bytearray(b"II*\0\0\0\0\0"), 4
    for number, plane in enumerate(planes):
        start, text = len(data), descriptions.get(number, "").encode() + b"\0"
        data += plane.astype(np.uint8).tobytes() + text + bytes((plane.size + len(text)) % 2)
        height, width = plane.shape
        tags = [(256, 4, 1, width), (257, 4, 1, height), (258, 3, 1, 8), (262, 3, 1, 1)]
        tags += [(270, 2, len(text), start + plane.size)] * (number in descriptions)
        tags += [(273, 4, 1, start), (278, 4, 1, height), (279, 4, 1, plane.size)]
        data[link : link + 4] = struct.pack("<I", len(data))
        data += struct.pack("<H", len(tags)) + b"".join(struct.pack("<HHII", *tag) for tag in tags)
        link = len(data)
        data += bytes(4)
    return io.BytesIO(data)


def dotted(depth, height, width):
    stack = np.zeros((depth, height, width), np.uint8)
    stack[:, 1, 1] = np.arange(1, depth + 1)
    return stack


def measured(capsys, path, *flags):
    main(["--measure", "--json", *flags, str(path)])
    out, err = capsys.readouterr()
    return json.loads(out), err


@pytest.mark.parametrize("kind", DESCRIPTIONS)
@pytest.mark.parametrize("size", [(3, 4), (10, 12), (40, 50)])
@pytest.mark.parametrize("pages", [1, 2, 3, 4])
def test_a_cut_stack_has_the_pages_that_are_left(kind, size, pages):
    stack = dotted(pages, *size)
    with pytest.warns(UserWarning, match=f"does not fit its {pages} pages"):
        read = dc.read_points(copied(stack, {0: DESCRIPTIONS[kind].format(5, *size)}), labels=True)
    assert np.array_equal(read, stack.squeeze())


@pytest.mark.filterwarnings("ignore:.*(does not fit|read as space)")
@pytest.mark.parametrize("kind", [*DESCRIPTIONS, "OME"])
@pytest.mark.parametrize("size", [(3, 4), (40, 50)])
@pytest.mark.parametrize("copies", [1, 2])
def test_copied_and_joined_stacks_keep_all_pages(kind, size, copies):
    if kind == "OME":
        xml = tifffile.OmeXml()
        xml.addimage("u1", (5, *size), (5, 1, 1, *size, 1), axes="ZYX")
        description = xml.tostring()
    else:
        description = DESCRIPTIONS[kind].format(5, *size)
    stack = dotted(5 * copies, *size)
    read = dc.read_points(copied(stack, dict.fromkeys((0, 5), description)), labels=True)
    assert np.array_equal(read.reshape(stack.shape), stack)
    assert read.ndim == 3 or (kind, size, copies) == ("shaped", (40, 50), 2)  # two series


def test_joined_stacks_of_different_depths():
    stack, shaped = dotted(8, 40, 50), DESCRIPTIONS["shaped"]
    descriptions = {0: shaped.format(5, 40, 50), 5: shaped.format(3, 40, 50)}
    with pytest.warns(UserWarning, match="read as one"):
        assert np.array_equal(dc.read_points(copied(stack, descriptions), labels=True), stack)
    second = dc.read_points(copied(stack, descriptions), labels=True, dataset="1")
    assert np.array_equal(second, stack[5:])


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_one_slice_with_the_description_of_its_stack(compression, tmp_path):
    path = imagej(tmp_path / "a.tif", LABELS, {"images": 5, "slices": 5}, compression=compression)
    with pytest.warns(UserWarning, match="does not fit"):
        assert np.array_equal(dc.read_points(path, labels=True), LABELS)


def imagej(path, image, notes, **tags):
    description = "ImageJ=1.53t\n" + "".join(f"{key}={value}\n" for key, value in notes.items())
    tifffile.imwrite(path, image, description=description, metadata=None, **tags)
    return path


@pytest.mark.parametrize(
    ("recorded", "resolution", "tag", "unit"),
    [
        ("um", 20_000, "CENTIMETER", "um"),
        ("Micrometres", 20_000, "CENTIMETER", "Micrometres"),
        ("mm", 20, "CENTIMETER", "mm"),
        ("micron", 2, "NONE", "micron"),
        (r"\u00B5m", 2, "INCH", "um"),
        (r"\u03BCm", 20_000, "CENTIMETER", "um"),
        (r"\u00C5", 2, "NONE", "Å"),
    ],
)
def test_imagej_units(recorded, resolution, tag, unit, tmp_path, capsys):
    tags = {"resolution": (resolution, resolution), "resolutionunit": tag}
    facts, _ = measured(capsys, imagej(tmp_path / "a.tif", LABELS, {"unit": recorded}, **tags))
    assert (facts["spacing"], facts["unit"]) == ([0.5, 0.5], unit)


def test_imagej_units_that_differ_by_axis(tmp_path, capsys):
    tags = {"resolution": (2, 2), "resolutionunit": "CENTIMETER"}
    path = imagej(tmp_path / "a.tif", LABELS, {"unit": "cm", "yunit": "mm"}, **tags)
    facts, _ = measured(capsys, path)
    assert (facts["spacing"], facts["unit"]) == ([0.05, 0.5], "cm")


def test_imagej_signed_values(tmp_path):
    signed = np.where(LABELS == 1, -7, LABELS.astype(int))
    stored = (signed + 32768).astype(np.uint16)
    path = imagej(tmp_path / "a.tif", stored, {"cf": 0, "c0": -32768.0, "c1": 1.0})
    assert np.array_equal(dc.read_points(path, labels=True), signed)
    for options in ({}, {"background": 0}, {"background": 32768}):
        assert np.array_equal(dc.read_points(path, **options), LABELS != 0)
    with pytest.warns(UserWarning, match="calibration"):
        dc.read_points(imagej(path, LABELS, {"cf": 0, "c0": -5.0, "c1": 0.5}))


@pytest.mark.parametrize("axis", range(3))
def test_one_slice_is_measured_as_a_plane(axis, tmp_path, capsys):
    steps = np.insert([0.5, 0.25], axis, 7)
    volume = np.expand_dims(LABELS, axis)
    nibabel.save(nibabel.Nifti1Image(volume, np.diag([*steps, 1])), path := tmp_path / "a.nii")
    plane = dc.describe_regions(LABELS, spacing=(0.5, 0.25))
    for flags in ([], ["--spacing", "0.5,0.25"], ["--spacing", ",".join(map(str, steps))]):
        facts, err = measured(capsys, path, *flags)
        assert "without its axes of length 1" in err
        for name in ("hull_volume", "feret_min", "bbox-2"):
            assert [row[name] for row in facts["regions"]] == plane[name].tolist()
    with pytest.warns(UserWarning, match=rf"squeeze\(labels, {axis}\)"):
        assert not dc.describe_regions(volume)["hull_volume"].any()


def sheared_scan(kind, name):
    def save(folder, directions):
        affine = np.eye(4)
        affine[:3, :3] = np.transpose(directions)
        nibabel.save(kind(STACK, affine), folder / name)
        return folder / name

    return save


def sheared_nrrd(folder, directions):
    header = {"space directions": directions, "space dimension": 3}
    nrrd.write(str(folder / "a.nrrd"), STACK, header)
    return folder / "a.nrrd"


def sheared_pyramid(folder, directions):
    system = {"name": "own", "axes": [{"name": name, "type": "space"} for name in "zyx"]}
    level = {"path": "0", "coordinateTransformations": [{"scale": [1, 1, 1], "output": "own"}]}
    affine = {"affine": np.column_stack([np.transpose(directions), [5, 5, 5]]).tolist()}
    notes = {"coordinateSystems": [system], "datasets": [level]}
    notes["coordinateTransformations"] = [affine]
    save_zarr(folder / "a.zarr", {"0": STACK}).attrs["ome"] = {"multiscales": [notes]}
    return folder / "a.zarr"


@pytest.mark.parametrize(
    "save",
    [
        sheared_scan(nibabel.Nifti1Image, "a.nii"),
        sheared_scan(nibabel.MGHImage, "a.mgz"),
        sheared_nrrd,
        sheared_pyramid,
    ],
)
@pytest.mark.parametrize("tilt", [0, 0.3])
def test_sheared_axes_get_a_warning_and_turned_ones_none(save, tilt, tmp_path, capsys):
    path = save(tmp_path, [[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, tilt, 2]])
    assert ("right angles" in measured(capsys, path)[1]) == bool(tilt)
    main([str(path)])
    assert not capsys.readouterr().err


@pytest.mark.parametrize("kind", [nibabel.Nifti1Pair, nibabel.Nifti2Pair])
@pytest.mark.parametrize("packing", ["", ".gz"])
def test_a_nifti_pair_by_either_of_its_files(kind, packing, tmp_path):
    voxels, header = tmp_path / f"a.img{packing}", tmp_path / f"a.hdr{packing}"
    nibabel.save(kind(2 * STACK, np.eye(4)), tmp_path / ("a.img" if packing else "a.img.gz"))
    nibabel.save(kind(STACK, np.eye(4)), voxels)
    for path in (voxels, header):
        assert np.array_equal(dc.read_points(path, labels=True), STACK)
    for path in tmp_path.glob("a.img*"):
        path.unlink()
    with pytest.raises(ValueError, match=r"with its \.img beside it"):
        dc.read_points(header)


def test_an_analyze_pair_is_refused_by_name(tmp_path):
    nibabel.save(nibabel.AnalyzeImage(STACK, np.eye(4)), tmp_path / "a.img")
    for name in ("a.img", "a.hdr"):
        with pytest.raises(ValueError, match="Analyze"):
            dc.read_points(tmp_path / name)


@pytest.mark.parametrize("version", [2, 3])
def test_xarrays_coordinates_are_no_further_arrays(version, tmp_path):
    grids = {name: (("y", "x"), np.full(LABELS.shape, 3.0)) for name in ("lat", "lon")}
    dataset = xr.Dataset({"cells": (("y", "x"), LABELS)}, grids)
    dataset.to_zarr(path := tmp_path / "a.zarr", zarr_format=version, consolidated=False)
    assert np.array_equal(dc.read_points(path, labels=True), LABELS)
    assert dc.read_points(path, dataset="lat", mask=True, background=0).all()


def test_netcdfs_coordinates_are_no_further_arrays(tmp_path):
    arrays = {"g/cells": LABELS, "g/lat": LABELS + 1, "g/edges": LABELS + 2}
    save_hdf5(path := tmp_path / "a.nc", arrays, coordinates="lat", bounds=b"edges")
    with pytest.raises(ValueError, match="several arrays"):
        dc.read_points(path)
    with h5py.File(path, "a") as file:
        file["y"] = np.arange(len(LABELS))
        file["y"].make_scale("y")
        file["g/cells"].dims[0].attach_scale(file["y"])
    assert np.array_equal(dc.read_points(path, labels=True), LABELS)
