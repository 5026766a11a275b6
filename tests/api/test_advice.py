"""Warnings about misread input, and errors whose advice must work."""

import json
import warnings

import numpy as np
import pytest
import tifffile

import digiconvex as dc
from digiconvex._cli import main

CROSS = np.array([[0, 1, 0], [1, 1, 1], [0, 1, 0]], np.uint8)
TETRAHEDRON = [(0, 0, 0), (1, 1, 0), (1, 0, 1), (0, 1, 1)]
OF_ONE_SET = [
    dc.is_digital_convex,
    dc.is_fully_convex,
    dc.check,
    dc.count_lattice_points,
    dc.lattice_points,
    dc.missing_points,
    dc.surrounding_set,
    dc.ehrhart_polynomial,
    dc.h_star_vector,
    dc.convex_hull,
    dc.fully_convex_envelope,
    dc.random.shear,
    dc.random.remove,
    lambda points: dc.in_convex_hull(points, np.eye(3, dtype=int)),
]
OF_MANY_SETS = [getattr(dc, name) for name in dc.__all__ if name.endswith("_batch")]


@pytest.mark.parametrize("call", OF_ONE_SET)
def test_an_integer_mask_gets_one_warning_at_the_callers_line(call):
    for image in (CROSS, 255 * CROSS, CROSS.tolist()):
        with pytest.warns(UserWarning, match="image > 0") as caught:
            call(image)
        assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        for points in (TETRAHEDRON, set(TETRAHEDRON), iter(TETRAHEDRON)):
            call(points)


@pytest.mark.parametrize("call", OF_MANY_SETS)
def test_so_does_a_batch_of_them(call):
    for images in ([CROSS, CROSS], np.stack([CROSS, CROSS])):
        with pytest.warns(UserWarning, match="image > 0") as caught:
            call(images)
        assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        call([TETRAHEDRON, []])
        call([np.ones((2, 2, 2), bool)])
        call(dc.random.subset((2, 2, 2), size=3, rng=0))


@pytest.mark.filterwarnings("error")
def test_the_vertices_of_inequalities_are_no_mask():
    simplex = dc.Inequalities([[-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, -1, 0], [1, 1, 1, 1]])
    assert len(dc.convex_hull(simplex).vertices) == 4
    assert dc.h_star_vector(simplex) == (1, 0, 0, 0)


def test_a_path_for_an_image(tmp_path):
    tifffile.imwrite(path := tmp_path / "cells.tif", np.pad([[1, 2]], 1).astype(np.uint8))
    for call in (dc.describe_regions, dc.check_regions, dc.convex_hull_regions):
        with pytest.raises(TypeError, match=r"read_points\(path, labels=True\)"):
            call(path)
    assert dc.describe_regions(dc.read_points(path, labels=True))["label"].tolist() == [1, 2]
    with pytest.raises(TypeError, match=r"read_points\(path, mask=True\)"):
        dc.convex_hull_mask(path)
    assert dc.convex_hull_mask(dc.read_points(path, mask=True)).sum() == 2


@pytest.mark.parametrize("form", [list, np.array])
def test_nan_among_labels(form):
    labels = form([[1, np.nan], [2, 2]])
    with pytest.raises(ValueError, match=r"np\.nan_to_num\(labels\)"):
        dc.check_regions(labels)
    assert dc.check_regions(np.nan_to_num(labels))["n_points"].tolist() == [1, 2]


def test_too_many_axes_to_measure(tmp_path, capsys):
    np.save(path := str(tmp_path / "a.npy"), np.ones((2, 3, 3, 3), bool))
    assert main(["--measure", "--split", path]) == 2
    assert "once --axes has named" in capsys.readouterr().err
    assert main(["--measure", "--split", "--axes", "tzyx", "--json", path]) == 0
    assert [json.loads(line)["time"] for line in capsys.readouterr().out.splitlines()] == [0, 1]


def test_only_calls_that_take_a_limit_advise_one():
    wide = [(0, 0), (10**8, 0), (0, 10**8)]
    with pytest.raises(ValueError, match="missing_points takes a limit"):
        dc.missing_points_batch([wide])
    assert len(dc.missing_points(wide, limit=3)) == 3
