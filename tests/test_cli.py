import csv
import io
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import types
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from skimage.data import horse

import digiconvex as dc
from digiconvex._cli import main
from digiconvex._runtime.lazy import lazy


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("full.csv").write_text("x,y\n0,0\n1,0\n")
    Path("holed.csv").write_text("x,y\n0,0\n3,0\n")
    Path("bad.csv").write_text("0,0\n0,0.5\n")
    np.save("labels.npy", [[1, 1, 0], [7, 0, 7]])


@pytest.mark.parametrize(
    "command",
    [[sys.executable, "-m", "digiconvex"], [Path(sysconfig.get_path("scripts"), "digiconvex")]],
)
def test_the_horse_from_the_shell(command):
    np.savetxt("horse.csv", np.argwhere(~horse()), "%d", ",")
    np.save("horse.npy", ~horse())
    Image.fromarray(~horse()).save("horse.png")
    files = ["horse.csv", "horse.npy", "horse.png"]
    done = subprocess.run([*command, "--json", *files], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "")
    reports = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(r["file"], r["n_points"], r["n_lattice_points"]) for r in reports] == [
        (name, 43412, 83342) for name in files
    ]


def test_exit_statuses_and_text(capsys):
    assert main(["full.csv"]) == 0
    assert capsys.readouterr().out.startswith("full.csv: digital convex\n")
    assert main(["full.csv", "holed.csv"]) == 1
    assert re.search(r"witness +\([12], 0\)", capsys.readouterr().out)
    assert main(["bad.csv", "absent.csv", ".", "holed.csv"]) == 2
    out, err = capsys.readouterr()
    assert "holed.csv: not digital convex" in out
    assert err.splitlines() == [
        "digiconvex: bad.csv: line 2: '0.5' is a fraction, not an integer",
        "digiconvex: absent.csv: No such file or directory",
        "digiconvex: .: Is a directory",
    ]


@pytest.mark.parametrize("files", [[], ["-"]])
def test_standard_input_columns_and_method(files, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"a,b,c\nu,0,0\nv,2,4\n")))
    assert main([*files, "--json", "--columns", "c,1", "--method", "barvinok"]) == 1
    report = json.loads(capsys.readouterr().out)
    assert (report["witness"], report["method"], report["n_missing"]) == ([2, 1], "barvinok", 1)


def test_outputs():
    assert main(["holed.csv", "--missing", "out.csv", "--plot", "out.png"]) == 1
    assert Path("out.csv").read_text() == "1,0\n2,0\n"
    assert np.ptp(np.asarray(Image.open("out.png"))) > 0
    main(["holed.csv", "--missing", "out.csv", "--limit", "1"])
    assert len(dc.read_points("out.csv")) == 1


def test_a_refused_list_leaves_the_old_file(capsys):
    Path("huge.csv").write_text(f"0,0\n{10**30},0\n")
    assert main(["huge.csv", "--missing", "full.csv"]) == 2
    assert "limit" in capsys.readouterr().err
    assert len(dc.read_points("full.csv")) == 2


def test_regions(capsys):
    assert main(["--regions", "labels.npy"]) == 1
    assert capsys.readouterr().out.splitlines()[:2] == [
        "label,n_points,n_lattice_points,convex,solidity",
        "1,2,2,True,1.0",
    ]
    main(["--regions", "--json", "labels.npy"])
    assert json.loads(capsys.readouterr().out)["regions"][1]["n_lattice_points"] == 3


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--version"], 0, f"digiconvex {dc.__version__}"),
        (["full.csv", "--missing", "full.csv"], 2, "overwrite"),
        (["full.csv", "holed.csv", "--plot", "out.png"], 2, "one file"),
        (["full.csv", "--limit", "3"], 2, "goes with --missing"),
        (["full.csv", "--list", "full.csv"], 2, "overwrite"),
        (["labels.npy", "--regions", "--list", "all.csv"], 2, "--list takes one set"),
        (["labels.npy", "--regions", "--spacing", "2"], 2, "goes with --measure"),
        (["labels.npy", "--regions", "--method", "scan"], 2, "no choice"),
    ],
)
def test_usage(arguments, status, message, capsys):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    assert stop.value.code == status
    assert message in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    "arguments",
    [
        ["labels.npy", "--method", "quickhull"],
        ["full.csv", "--plot", "no/folder.png"],
        ["full.csv", "--plot", "out.unknown"],
        ["full.csv", "--missing", "out.csv", "--limit", "-1"],
        ["full.csv", "--columns", "z"],
    ],
)
def test_mistakes_get_one_line(arguments, capsys):
    assert main(arguments) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_the_verdict_is_printed_before_the_count_begins(capsys, monkeypatch):
    def n_lattice_points(report):
        assert re.search(r"not digital convex(.|\n)*witness", capsys.readouterr().out)
        return 4

    monkeypatch.setattr("digiconvex.Report.n_lattice_points", lazy(n_lattice_points))
    assert main(["holed.csv"]) == 1
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == [
        "n_lattice_points",
        "n_missing",
        "solidity",
    ]


def test_skipping_the_count(capsys, monkeypatch):
    monkeypatch.delattr("digiconvex.Report.n_lattice_points")
    assert main(["holed.csv", "--no-count"]) == 1
    assert "witness" in capsys.readouterr().out
    assert main(["holed.csv", "--no-count", "--json"]) == 1
    assert "n_missing" not in json.loads(capsys.readouterr().out)


def test_abbreviations_outlast_new_flags():
    assert main(["holed.csv", "--me", "scan", "--s", "--sp"]) == 1


def test_vertices_of_zeros_and_ones_are_no_mask(capsys):
    Path("a.ext").write_text("V-representation\nbegin\n2 4 integer\n1 0 0 1\n1 1 1 0\nend\n")
    assert main(["a.ext"]) == 0
    assert not capsys.readouterr().err


def shell(line, **environment):
    command = f'"{sys.executable}" -m digiconvex {line}'
    return subprocess.run(command, shell=True, capture_output=True, env=os.environ | environment)


@pytest.mark.skipif(sys.platform != "linux", reason="uses a POSIX shell and /dev/full")
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("full.csv >&-", "standard output is closed"),
        ("- <&-", "standard input is closed"),
        ("full.csv >/dev/full", "No space left"),
        ("absent.csv 2>/dev/full", ""),
    ],
)
def test_broken_streams_are_errors_and_not_verdicts(line, cause):
    done = shell(line, PYTHONUNBUFFERED="")
    assert done.returncode == 2
    assert cause in done.stderr.decode()
    assert b"Traceback" not in done.stderr


@pytest.mark.parametrize("culprit", ["output.check", "precompile"])
def test_any_error_exits_with_2(culprit, monkeypatch, capsys):
    def fail(*_, **__):
        raise RuntimeError("xelatex not found")

    monkeypatch.setattr("digiconvex._cli.precompile", lambda: None)
    monkeypatch.setattr(f"digiconvex._cli.{culprit}", fail)
    assert main(["full.csv", "--precompile"]) == 2
    assert "RuntimeError: xelatex not found" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="which allows no such names")
def test_a_file_name_is_one_cell_on_one_line(capsys):
    names = ["a,=1+1,b.npy", "c;=2;d.npy", 'e".npy', "f\n9,9,9,True,1.0\r\x1b.npy"]
    for name in names:
        shutil.copy("labels.npy", name)
    main(["--regions", *names])
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 4 * len(names)
    titles = [[f"# {name}"] for name in (*names[:3], r"f\n9,9,9,True,1.0\r\x1b.npy")]
    for delimiter in ",;":
        assert list(csv.reader(lines[::4], delimiter=delimiter)) == titles
    main([names[3], "--mask"])
    assert capsys.readouterr().out.startswith(titles[3][0][2:] + ": not digital convex\n")


def test_a_name_that_the_output_cannot_encode():
    shutil.copy("full.csv", "点é.csv")
    done = shell("点é.csv", PYTHONIOENCODING="cp1252")
    assert done.returncode == 0
    assert done.stdout.decode("cp1252").startswith("\\u70b9é.csv: digital convex")


def test_wildcards_on_windows(tmp_path, capsys, monkeypatch):
    (folder := tmp_path / "run[1]").mkdir()
    for name in ("b.csv", "a.csv", "c.txt"):
        (folder / name).write_text("0,0\n")
    monkeypatch.setattr(dc._cli, "sys", types.SimpleNamespace(**vars(sys) | {"platform": "win32"}))
    assert main(["--json", str(folder / "*.csv")]) == 0
    files = [json.loads(line)["file"] for line in capsys.readouterr().out.splitlines()]
    assert files == [str(folder / name) for name in ("a.csv", "b.csv")]
    assert main([str(folder / "*.none")]) == 2


def test_list_writes_the_lattice_points_of_a_hull_or_a_polytope(capsys):
    assert main(["holed.csv", "--list", "all.csv", "--missing", "gaps.csv"]) == 1
    assert Path("all.csv").read_text() == "0,0\n1,0\n2,0\n3,0\n"
    assert Path("gaps.csv").read_text() == "1,0\n2,0\n"
    Path("half.ine").write_text("H-representation\nbegin\n2 2 rational\n0 1\n5/2 -1\nend\n")
    for flags in ([], ["--method", "search"], ["--no-count"]):
        assert main(["half.ine", "--list", "all.csv", *flags]) == 0
        assert Path("all.csv").read_text() == "0\n1\n2\n"
    assert "3 lattice points" in capsys.readouterr().out
    for limit in ("--limit", "--li", "--l"):
        assert main(["half.ine", "--list", "some.csv", limit, "2"]) == 0
        assert len(Path("some.csv").read_text().split()) == 2
