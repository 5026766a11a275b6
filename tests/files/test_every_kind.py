"""The command on each kind of file. `.ci/run` also checks that none of this compiles a kernel."""

import json

import nibabel
import nrrd
import numpy as np
import pytest
import scipy.io
import tifffile
from PIL import Image

from digiconvex._cli import main

from .test_images import LABELS, STACK, save_hdf5, save_zarr
from .test_inequalities import POINTS, TRIANGLES
from .test_lists import LISTS

pytestmark = pytest.mark.filterwarnings("ignore")
PLANE = LABELS.repeat(9, axis=0).repeat(9, axis=1)
SOLID = STACK.repeat(9, axis=0).repeat(3, axis=1)


def save_scan(kind):
    return lambda path, image: nibabel.save(kind(image, np.eye(4)), path)


WRITERS = {
    "png": lambda path, image: Image.fromarray(image).save(path),
    "tif": tifffile.imwrite,
    "npy": np.save,
    "npz": np.savez,
    "mat": lambda path, image: scipy.io.savemat(path, {"image": image}),
    "h5": lambda path, image: save_hdf5(path, {"image": image}),
    "zarr": lambda path, image: save_zarr(path, {"image": image}),
    "nii.gz": save_scan(nibabel.Nifti1Image),
    "img": save_scan(nibabel.Nifti1Pair),
    "mgz": save_scan(nibabel.MGHImage),
    "nrrd": lambda path, image: nrrd.write(str(path), image),
}
IMAGES = [(ending, PLANE, "u1") for ending in WRITERS]
IMAGES += [(ending, SOLID, "u1") for ending in WRITERS if ending != "png"]
IMAGES += [("npy", image, dtype) for image in (PLANE, SOLID) for dtype in (">u2", "i4", "u8", "f4")]


def facts_of(capsys, *arguments):
    assert main(["--json", *map(str, arguments)]) in (0, 1)
    return json.loads(capsys.readouterr().out.splitlines()[0])


@pytest.mark.parametrize(
    ("ending", "image", "dtype"), IMAGES, ids=[f"{e}-{i.ndim}D-{d}" for e, i, d in IMAGES]
)
def test_images(ending, image, dtype, tmp_path, capsys):
    WRITERS[ending](path := tmp_path / f"image.{ending}", image.astype(dtype))
    for flags in (["--padded"], ["--missing", tmp_path / "missing.csv"]):
        assert facts_of(capsys, path, *flags)["n_points"] == np.count_nonzero(image)
    for flags in (["--regions"], ["--measure"], ["--measure", "--padded", "--objects"]):
        regions = facts_of(capsys, path, *flags)["regions"]
        assert sum(region["n_points"] for region in regions) == np.count_nonzero(image)


@pytest.mark.parametrize("image", [PLANE, SOLID], ids=["2D", "3D"])
def test_tables(image, tmp_path, capsys):
    np.savetxt(path := tmp_path / "points.csv", np.argwhere(image), "%d", ",")
    facts = facts_of(capsys, path, "--plot", tmp_path / "picture.png")
    assert facts["n_points"] == np.count_nonzero(image)


def test_polytopes(tmp_path, capsys):
    texts = dict.fromkeys(TRIANGLES.values(), len(POINTS)) | dict.fromkeys(LISTS.values(), 18)
    texts |= {"3 4\n1 1 0 0\n1 0 1 0\n1 -1 -1 5\n": 21, 2 * LISTS["PALP, by columns"]: 18}
    for text, total in texts.items():
        (path := tmp_path / "polytope").write_text(text)
        assert facts_of(capsys, path)["n_lattice_points"] == total
