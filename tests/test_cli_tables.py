"""The command's tables of concavities, and one table for all files."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import digiconvex as dc
from digiconvex._cli import main

CUPS = np.array([[5, 0, 5, 0, 5], [5, 0, 5, 0, 0], [5, 5, 5, 0, 9]])


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("cups.npy", CUPS)
    np.save("solid.npy", np.stack([CUPS] * 3))
    Path("holed.csv").write_text("x,y\n0,0\n3,0\n")


def test_concavities(capsys):
    assert main(["--concavities", "--json", "--spacing", "2", "--min-depth", "1", "cups.npy"]) == 1
    expected = pd.DataFrame(dc.describe_concavities(CUPS, spacing=2, min_depth=1))
    assert json.loads(capsys.readouterr().out)["concavities"] == expected.to_dict("records") != []


def test_the_verdict_does_not_depend_on_the_least_depth(capsys):
    assert main(["--concavities", "--min-depth", "9", "cups.npy"]) == 1
    assert capsys.readouterr().out.splitlines() == [
        "label,n_points,volume,depth,deepest-0,deepest-1,hole,spacing-0,spacing-1,unit"
    ]


@pytest.mark.parametrize(
    ("flag", "call"),
    [("--measure", dc.describe_regions), ("--concavities", dc.describe_concavities)],
)
def test_one_table_for_files_of_two_dimensions(flag, call, capsys):
    for _ in range(2):  # the second replaces the first
        assert main([flag, "--table", "all.csv", "cups.npy", "solid.npy"]) == 0
    assert capsys.readouterr().out == ""
    table = pd.read_csv("all.csv")
    assert table.columns[0] == "file"
    for name in ("cups.npy", "solid.npy"):
        expected = pd.DataFrame(call(np.load(name)))
        found = table.loc[table["file"] == name, expected.columns].reset_index(drop=True)
        pd.testing.assert_frame_equal(found, expected, check_dtype=False)


def test_a_table_of_sets_outlives_an_error():
    Path("=é, 1.csv").write_text("x,y\n0,0\n")
    assert main(["--table", "all.csv", "holed.csv", "absent.csv", "=é, 1.csv"]) == 2
    table = pd.read_csv("all.csv").fillna(-1)
    assert table[["file", "convex", "n_missing", "witness-0"]].values.tolist() == [
        ["holed.csv", False, 2, 1],
        ["./=é, 1.csv", True, 0, -1],
    ]


@pytest.mark.parametrize("name", ["cups.npy", "holed.csv", "absent/all.csv", "."])
def test_a_table_destroys_nothing(name, capsys):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main(["--table", name, "solid.npy"]) == 2
    assert f"digiconvex: {Path(name)}: " in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_objects_keep_their_original_label():
    assert main(["--objects", "--table", "all.csv", "cups.npy"]) == 0
    table = pd.read_csv("all.csv")
    assert table[["label", "original_label"]].values.tolist() == [[1, 5], [2, 5], [3, 9]]


@pytest.mark.parametrize("flag", ["--corners", "--padded=corners"])
def test_the_hull_of_corners(flag):
    np.save("square.npy", np.ones((10, 10), bool))
    assert main([flag, "--measure", "--table", "all.csv", "square.npy"]) == 0
    assert pd.read_csv("all.csv")["feret_max"].item() == pytest.approx(200**0.5)


def test_released_abbreviations_still_work():
    assert main(["--c", "x,y", "--co", "x,y", "--mi", "out.csv", "holed.csv"]) == 1
    assert Path("out.csv").read_text().split() == ["1,0", "2,0"]


def test_a_list_of_files_is_no_table_to_replace():
    Path("notes.csv").write_text(text := "file,label\ncups.npy,control\n")
    assert main(["--table", "notes.csv", "cups.npy"]) == 2
    assert Path("notes.csv").read_text() == text


def test_a_table_stays_if_no_file_is_read():
    assert main(["--table", "all.csv", "absent.npy"]) == 2
    assert not Path("all.csv").exists()
    assert main(["--table", "all.csv", "holed.csv"]) == 0
    assert main(["--table", "all.csv", "absent.npy"]) == 2
    assert pd.read_csv("all.csv")["file"].tolist() == ["holed.csv"]


def test_boxes_of_two_dimensions_get_a_warning(capsys):
    for files, is_mixed in [(["cups.npy"], False), (["cups.npy", "solid.npy"], True)]:
        assert main(["--measure", "--table", "all.csv", *files]) == 0
        assert ("bbox-2 and bbox-3" in capsys.readouterr().err) == is_mixed


def test_scenes_can_be_named():
    assert main(["--regions", "--split", "--axes", "syx", "--table", "all.csv", "solid.npy"]) == 0
    assert pd.read_csv("all.csv")["scene"].tolist() == [0, 0, 1, 1, 2, 2]
