"""An image with its axes and its voxel size."""

import io

import nibabel
import nrrd
import numpy as np
import pytest
import tifffile

import digiconvex as dc

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
MOVIE = np.zeros((2, 3, 6, 7), np.uint8)
MOVIE[:, 1:, 1:3, 1:5], MOVIE[1, :, 4, 2:4] = 4, 9


def test_a_hyperstack_goes_straight_into_a_table(tmp_path):
    notes = {"axes": "TZYX", "spacing": 2, "unit": "um"}
    tifffile.imwrite(tmp_path / "a.tif", MOVIE, imagej=True, resolution=(4, 2), metadata=notes)
    image = dc.read_image(tmp_path / "a.tif")
    assert np.array_equal(image.array, MOVIE)
    assert (image.axes, image.spacing) == ("tzyx", (2, 0.5, 0.25))
    assert image.unit in ("um", "µm")
    table = dc.describe_regions(image.array, axes=image.axes, spacing=image.spacing)
    assert [table[name].tolist() for name in ("time", "label", "volume")] == [
        [0, 1, 1],
        [4, 4, 9],
        [4, 4, 1.5],
    ]


def test_volumes_have_x_first(tmp_path):
    nibabel.Nifti1Image(MOVIE.T, np.diag([1, 2, 3, 1])).to_filename(tmp_path / "a.nii")
    nrrd.write(str(tmp_path / "a.nrrd"), MOVIE[0].T, {"spacings": [1, 2, 3]})
    images = [dc.read_image(tmp_path / name) for name in ("a.nii", "a.nrrd")]
    assert [(own.axes, own.spacing) for own in images] == [("xyzt", (1, 2, 3)), ("xyz", (1, 2, 3))]


def test_options(tmp_path):
    np.save(path := tmp_path / "a.npy", MOVIE[1])
    assert dc.read_image(path)[1:] == ("zyx", None, "")
    assert dc.read_image(path, axes="CXY").axes == "cxy"
    for options in ({"labels": False}, {"mask": True}):
        assert np.array_equal(dc.read_image(path, **options).array, MOVIE[1] > 0)
    assert np.array_equal(dc.read_image(path, labels=True, mask=True).array, MOVIE[1])


def test_a_table_of_points_is_not_silently_an_image():
    with pytest.warns(UserWarning, match="looks like rows of points"):
        dc.read_image(io.StringIO("0 5\n3 9\n7 1\n2 2\n"))
