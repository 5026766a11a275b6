"""A matrix under its two sizes, which PALP, LattE and PolyLib all write."""

import io
import itertools
import re

import numpy as np
import pytest
from scipy.optimize import linprog

import digiconvex as dc
from digiconvex._api.inequalities import as_system
from digiconvex._runtime.tasks import finish

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TRIANGLE = "3 3\n0 1 0\n0 0 1\n5 -1 -1\n"  # of 21 points, as LattE's inequalities
POLYLIB = "3 4\n1 1 0 0\n1 0 1 0\n1 -1 -1 5\n"
DIAMOND = "4 3\n1 1 0\n1 -1 0\n1 0 1\n1 0 -1\n"  # 5 points by vertices, and 9 by inequalities
DUAL = "3 2  Vertices of P-dual <-> Equations of P\n1 0\n0 1\n-1 -1\n"
PARAMETRIC = "2 4\n1 1 0 0\n1 -1 1 0\n"


def count(text, name="polytope", **options):
    file = io.StringIO(text)
    file.name = name
    return dc.count_lattice_points(dc.read_points(file, **options))


@pytest.mark.parametrize(
    ("text", "total"),
    [
        (TRIANGLE, 21),
        ("3 3\n-1 1 0\n-1 0 1\n7 -1 -1\n", 21),  # with negative constants
        ("3 3\n0 1\n0\n0 0\n1\n5 -1\n-1\n", 21),  # wrapped
        ("1 3\n5\n-1 -1\nnonnegative\n2 1\n2\n", 21),
        ("3 3 # sizes\n0 1 0 # x\n0 0 1\n5 -1 -1\n", 21),
        ("1\n" + POLYLIB, 21),
        ("3 4\n1 1 0 0 x >= 0\n1 0 1 0\n0 1 1 -5 on a line\n0 2\n", 6),
        ("1 2\n3 4\n", 3),
        ("vertices\n3 4\n1 0 0 1\n1 7 0 2\n1 0 7 2\n", 10),
        ("3 4 2 0 0 0" + POLYLIB[3:], 21),
        ("1 6 4 0 0 0\n7 7 7 7 7 7\n", 2),  # only a table
        ("2 3 plots were surveyed\n0 0\n2 0\n0 2\n", 6),
        ("2 4\n0 0\n2 0\n0 4\n1 1\n", 15),
    ],
)
def test_one_reading_makes_sense(text, total):
    assert count(text) == total


@pytest.mark.parametrize(
    ("text", "totals"),
    [
        ("4 3\n-1 1 0\n-1 0 1\n7 -1 -1\n6 -1 0\n", {"hrep": 21, "palp": 5}),
        (POLYLIB, {"polylib": 21, "latte": 3, "palp": 4}),
        ("4 4\n1 -1 -1 0\n1 3 1 1\n1 1 3 1\n1 0 1 3\n", {"latte": 12, "polylib": 1}),
        ("3 4\n1 0 0 0\n0 2 0 0\n0 0 3 0\n", {"palp": 8, "polylib": 1}),
        (DIAMOND, {"latte": 5, "hrep": 9}),
        ("2 2\n0 1\n5 -1\n", {"table": 8, "hrep": 6}),
        ("2 3\n1 0 -3\n1 2 -3\n", {"latte": 3, "palp": 8}),
    ],
)
def test_a_guess_names_each_reading_that_makes_sense(text, totals):
    with pytest.warns(UserWarning, match="could be") as caught:
        assert count(text) == next(iter(totals.values()))
    assert set(re.findall(r"--format (\w+)", str(caught[0].message))) == set(totals)
    assert {name: count(text, format=name) for name in totals} == totals


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("3 3\n0 1 0\n0 0 1\n-1 -1 -1\n", 0),
        ("3 3\n1 0 0\n2 7 0\n2 0 7\n", 10),  # rational vertices
        ("5 3\n1 0 0\n0 1 0\n0 0 1\n-1 -1 -1\n0 0 0\n", 5),  # points round the origin
        ("3 4\n0 1 0 1\n0 0 2 2\n0 0 0 0\n", 6),  # flat points
    ],
)
def test_a_faulty_system_never_passes_in_silence(text, total):
    with pytest.warns(UserWarning, match="has no solution"):
        assert count(text) == total


def test_two_polytopes_are_no_system_with_a_context():
    sets = dc.read_sets(io.StringIO("3 4\n1 0 0 -1\n0 1 0 -1\n0 0 1 -1\n2 3\n1 0 -1\n0 1 -1\n"))
    assert [dc.count_lattice_points(points) for _, points in sets] == [5, 4]


@pytest.mark.parametrize(
    ("name", "total"),
    [("a.vrep", 5), ("a.vrep.latte", 5), ("a.hrep", 9), ("A.HREP.LATTE", 9), ("a.ine", 9)],
)
def test_a_name_settles_it(name, total):
    assert count(DIAMOND, name) == total


def test_a_latte_file_is_never_points():
    assert count("4 3\n-1 1 0\n-1 0 1\n7 -1 -1\n6 -1 0\n", "a.latte") == 21
    assert count("4 3\n-1 1 0\n-1 0 1\n1 -1 -1\n6 -1 0\n", "a.latte") == 0
    assert count("2 2\n0 1\n5 -1\n", "a.latte") == 6
    assert count(TRIANGLE.replace("\n", " "), "a.latte") == 21


def test_polylib_equations_and_an_empty_context():
    assert count("3 4\n1 1 0 0\n1 0 1 0\n0 1 1 -5\n", format="polylib") == 6
    assert count(POLYLIB + "\n0 2\n") == 21


@pytest.mark.parametrize("options", [{}, {"format": "polylib"}])
@pytest.mark.parametrize(
    "text",
    [
        PARAMETRIC + "\n0 3\n",
        PARAMETRIC + "1 3\n1 1 0\nN\n",
        PARAMETRIC + "1 3\n1 1 0\n",
        PARAMETRIC + "E 0\nP 1\n",
        "2 4 1 0 0 1" + PARAMETRIC[3:],
    ],
)
def test_parameters_are_refused_by_name(text, options):
    with pytest.raises(ValueError, match="parameters"):
        count(text, **options)


def test_equations_without_their_keyword_are_refused():
    with pytest.raises(ValueError, match="linearity"):
        count(TRIANGLE + "1 3\n")
    assert count(TRIANGLE + "linearity 1 3\n") == 6


def test_a_polytope_and_its_dual():
    with pytest.warns(UserWarning, match="P is counted"):
        assert count(DUAL) == 10
    assert (count(DUAL, format="hrep"), count(DUAL, format="palp")) == (10, 4)
    text = "2 3  Vertices of P\n2 -1 -1\n-1 2 -1\n" + DUAL + "3 2  Equations of P\n"
    with pytest.warns(UserWarning, match="P is counted"):
        sets = dc.read_sets(io.StringIO(text + "1 0 1\n0 1 1\n-1 -1 1\n"))
    assert [dc.count_lattice_points(own) for _, own in sets] == [10, 10, 10]


def test_a_cube_is_read_without_its_vertices():
    axes = np.eye(30, dtype=int)
    rows = np.block([[np.full((30, 1), -1), axes], [np.full((30, 1), 2), -axes]])
    text = "60 31\n" + "\n".join(" ".join(map(str, row)) for row in rows)
    assert dc.read_points(io.StringIO(text)).dimension == 30


def test_solvable_and_bounded_agree_with_scipy():
    rng, seen = np.random.default_rng(0), set()
    for dimension, _ in itertools.product((1, 2, 3, 4), range(40)):
        rows = rng.integers(-2, 3, (rng.integers(1, 3 * dimension + 1), dimension + 1))
        equations = rng.integers(-2, 3, (rng.integers(2), dimension + 1))

        def status(goal, scale, rows=rows, equations=equations):
            sides = rows[:, :-1], scale * rows[:, -1], equations[:, :-1], scale * equations[:, -1]
            return linprog(goal, *sides, bounds=(None, None), options={"presolve": False}).status

        ways = np.vstack([np.eye(dimension), -np.eye(dimension)])
        expected = status(np.zeros(dimension), 1) == 0, all(status(way, 0) == 0 for way in ways)
        system = as_system(dc.Inequalities(rows, equations))
        assert finish(system.is_solvable()) == expected[0]
        assert finish(system.is_polytope()) == all(expected)
        seen.add(expected)
    assert len(seen) == 4


RECTANGLE = "4 3\n10 -1 0\n9 0 -1\n0 1 0\n0 0 1\n"  # of 110 points


def test_only_a_note_of_palps_settles_it():
    with pytest.warns(UserWarning, match="could be PALP"):
        assert count(RECTANGLE.replace("4 3", "4 3 a rectangle")) == 110
    assert count(RECTANGLE.replace("4 3", "4 3 Vertices of P")) == count(RECTANGLE, format="palp")
    assert count(POLYLIB + "0 2 no parameters\n") == 21


@pytest.mark.parametrize(
    ("text", "name", "total"), [(RECTANGLE, "hrep", 110), (POLYLIB, "polylib", 21)]
)
def test_a_list_of_systems(text, name, total):
    with pytest.warns(UserWarning, match=f"--format {name}"):
        dc.read_sets(io.StringIO(text * 2))
    sets = dc.read_sets(io.StringIO(text * 2), format=name)
    assert [dc.count_lattice_points(system) for _, system in sets] == [total] * 2


def test_a_faulty_system_of_polylibs():
    with pytest.warns(UserWarning, match=r"polylib\) it is unbounded or has no solution"):
        count("3 4\n1 1 0 -2\n1 0 1 0\n0 1 1 5\n")


def test_a_count_line():
    assert count("1\n" + POLYLIB + "0 2\n") == count("1\n3 4 2 0 0 0" + POLYLIB[3:]) == 21
    with pytest.raises(ValueError, match="parameters"):
        count("1\n" + PARAMETRIC + "0 3\n")
    with pytest.raises(ValueError, match="union"):
        count("2\n" + POLYLIB)


def test_line_ends_anywhere():
    words = RECTANGLE.split()
    assert count("\n".join(words[:2]) + RECTANGLE[3:], "a.hrep.latte") == 110
    pairs = "\n".join(map(" ".join, zip(words[::2], words[1::2], strict=True)))
    with pytest.warns(UserWarning, match="--format hrep"):
        count(pairs)
    assert count(pairs, format="hrep") == 110
