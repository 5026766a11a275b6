"""Files of inequalities and of rational vertices."""

import io
import json

import pytest

import digiconvex as dc
from digiconvex._cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
POINTS = [[x, y] for x in range(4) for y in range(3) if 2 * x + 3 * y <= 7]
SLACKS = "0 1 0\n0 0 1\n7 -2 -3\n"
TRIANGLES = {
    "LattE": "1 3\n7 -2 -3\nnonnegative 2 1 2\n",
    "cdd": f"H-representation\nbegin\n3 3 integer\n{SLACKS}end\n",
    "cdd, by default": "begin\n3 3 rational\n0 1 0\n0 0 1\n7/6 -1/3 -1/2\nend\n",
    "lrs": "H-representation\nnonnegative\nbegin\n1 3 rational\n7 -2 -3\nend\n",
    "cdd's vertices": "V-representation\nbegin\n3 3 rational\n1 0 0\n1 7/2 0\n1 0 7/3\nend\n",
    "PALP": "3 2  Equations of P\n1 0 0\n0 1 0\n-2 -3 7\n",
    "plain": "amb_space 2 inhom_inequalities 3\n1 0 0\n0 1 0\n-2 -3 7\nLatticePoints",
    "decimals": "amb_space 2 nonnegative inhom_inequalities 1 -.2 -3e-1 0.7",
    "brackets": "amb_space auto inhom_inequalities [[-2, -3, 7]] signs [1; 1]",
    "sparse": "amb_space 2 inhom_inequalities 1 sparse 1:-2 2:-3 3:7; signs sparse 1..2:1;",
    "unit matrix": "amb_space 2 inequalities unit_matrix inhom_inequalities transpose 1 -2 -3 7",
    "tabular": "amb_space 2 constraints 3\n1 0 >= 0\n0 1 > -1\n2 3 < 8\n",
    "symbolic": "amb_space 2 constraints 2 symbolic x[1]>=0; 2x[1] + 1 <= 8 - 3x[2]; signs 0 1",
    "exponents": "amb_space 2 nonnegative constraints 1 symbolic 2e1 x[1] + 30x[2] <= 7e+1;",
    "a shorthand first": "amb_space auto nonnegative inhom_inequalities [[-2, -3, 7]]",
    "semicolons": "amb_space 3 polytope 3 0 0; 7/2 0; 0 7/3;",
    "vertices": "amb_space 2 vertices 3 0 0 1 7 0 2 0 7 3",
    "Normaliz 2": "1\n3\n-2 -3 7\ninhom_inequalities\n1 2\n1 1\nsigns\n",
    "with a goal": "3\n3\n1 0 0\n0 1 0\n-2 -3 7e0\tinhom_inequalities\nVolume /* a note */\n",
    "polytope": "amb_space 3 polytope 3 0 0 7/2 0 0 7/3",
    "a note below": "3\n2\n0 0\n7/2 0\n0 7/3\npolytope\n\nfrom table 2, with signs\n",
    "empty blocks": "amb_space 2 subspace 0 vertices 3 0 0 1 7 0 2 0 7 3 cone 0 lattice 0",
    "two blocks of vertices": "amb_space 2 vertices 2 0 0 1 7 0 2 vertices 1 0 7 3",
    "vertices, cut": "amb_space 2 vertices 3 0 0 1 9 0 1 0 9 1 inhom_inequalities 1 -2 -3 7",
    "polytope, cut": "amb_space 3 polytope 3 0 0 9 0 0 9 inequalities 1 -2 -3 7",
    "an integral": "amb_space 3 polytope 3 0 0 7/2 0 0 7/3 polynomial x[1]*x[2]; Integral",
    "cdd's whole reals": "begin\n3 3 real\n0 1.0E+00 0\n0 0 1.000\n7.000000000E+00 -2 -3\nend\n",
}
UNDIVIDING_GOALS = [
    "NoGradingDenom",
    "LatticePoints",
    "NumberLatticePoints",
    "SingleLatticePoint",
    "LatticePointTriangulation",
    "Volume",
    "EuclideanVolume",
    "EhrhartSeries",
    "EhrhartQuasiPolynomial",
    "Integral",
    "EuclideanIntegral",
]
ON_A_LINE = {
    "LattE": "3 3\n0 1 0\n0 0 1\n6 -2 -3\nlinearity 1 3\n",
    "cdd": "linearity 1 3\nbegin\n3 3 integer\n0 1 0\n0 0 1\n6 -2 -3\nend\n",
    "the orthant by default": "amb_space 2 inhom_equations 1 2 3 -6",
    "constraints in the orthant": "amb_space 2 constraints 1 2 3 = 6",
    "vertices": "amb_space 2 vertices 2 -3 6 2 9 -2 2",
}


def listed(text, **options):
    return dc.lattice_points(dc.read_points(io.StringIO(text), **options)).tolist()


@pytest.mark.parametrize("name", TRIANGLES)
def test_a_triangle(name):
    assert listed(TRIANGLES[name]) == POINTS


@pytest.mark.parametrize("name", ON_A_LINE)
def test_equations(name):
    assert listed(ON_A_LINE[name]) == [[0, 2], [3, 0]]


def test_a_graded_cone_gives_its_points_of_degree_one():
    cone = "amb_space 3 hom_constraints 3 1 0 >= 0 0 1 >= 0 2 3 <= 7 grading unit_vector 3"
    assert listed(cone) == [[*point, 1] for point in POINTS]
    diagonal = "amb_space 2 equations 1 1 -1 total_degree"  # on which every degree is even
    with pytest.warns(UserWarning, match="divided by 2"):
        assert listed(diagonal) == [[1, 1]]
    for goal in UNDIVIDING_GOALS:
        assert listed(f"{diagonal} {goal}") == []


def test_a_cone_by_its_generators():
    points = [[*point, 1] for point in POINTS]
    rays = "amb_space 3 cone 4 0 0 5 7 0 2 0 0 0 0 7 3"
    assert listed(f"{rays} grading 0 0 1") == points
    assert listed(f"{rays} dehomogenization 0 0 1") == points
    assert listed(f"{rays} grading 0 0 1 equations 1 0 1 -1") == [p for p in points if p[1] == 1]
    assert listed(f"{rays} dehomogenization 0 0 2") == []
    with pytest.warns(UserWarning, match="divided by 2"):
        assert listed(f"{rays} grading 0 0 2 HilbertSeries") == points
    for goal in UNDIVIDING_GOALS:
        assert listed(f"{rays} grading 0 0 2 {goal}") == []


def test_degree_one_elements_of_constraints():
    with pytest.warns(UserWarning, match="divided by 2"):
        assert listed("amb_space 3 equations 1 1 1 0 grading 4 4 2 Deg1Elements") == [[0, 0, 1]]
    assert listed("amb_space 2 equations 1 1 1 total_degree") == []


def test_the_old_layout_has_no_goals():
    with pytest.warns(UserWarning, match="divided by 2"):
        assert listed("1 1\n1\ncone\n1 1\n2\ngrading\nVolume\n") == [[1]]


def test_the_orthant_is_only_a_default():
    line = "amb_space 1 inhom_equations 1 1 2"
    assert listed(line) == listed(f"{line} cone 0") == []
    assert listed(f"{line} inequalities 0") == listed(f"{line} no_pos_orth_def") == [[-2]]


def test_one_variable():
    assert listed("1 2\n2 -1\nnonnegative 1 1\n") == [[0], [1], [2]]
    assert listed("2 2\n5 -1\n0 1\nlinearity 1 1\n") == [[5]]


@pytest.mark.parametrize("title", ["V-Representation", "V-representation*note"])
def test_vertices_are_never_taken_for_inequalities(title):
    assert listed(f"{title}\nbegin\n2 2 integer\n1 2\n1 -1\nend\n") == [[-1], [0], [1], [2]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2 3\n0 1 0\n5 -1 -1\nlinearity 1 3\n", "numbers up to 2"),
        ("2 3\n0 1 0\n5 -1 -1\nnonnegative 2 1\n", "takes a count"),
        ("amb_space 2 inequalities 2 1 0 0 1", "gives a cone"),
        (TRIANGLES["cdd"] + TRIANGLES["cdd's vertices"], "several matrices"),
        (TRIANGLES["cdd"] + "project 1 1\n", "asks to project"),
        ("amb_space 1 constraints 1 symbolic x[1] <= 1 0;", "not linear"),
        ("amb_space 1 strict_inequalities 1 1/2", "fractions"),
        ("amb_space 1 signs 2", "-1, 0 or 1"),
        ("amb_space 1 nonnegative grading -1", "positive nowhere"),
        ("amb_space 1 total_degree grading 1", "several gradings"),
        ("1 2\n1 0\ninequalities\n1 3\n1 1 1\ngrading\n", "differ in their dimension"),
        ("1 2\n1 0\ninequalities\n1 3\n1 1 2\ncongruences\n", "congruences"),
        ("2 3\n1 1 1\ngrading\n", "cannot be 2 by 3"),
        ("1\n2\n1 1\nexcluded_faces\n", "has excluded_faces"),
        ("amb_space 2 cone 2 1 0 0 1", "gives a cone"),
        ("amb_space 2 cone 2 1 0 -1 1 grading 1 0", "not positive on each generator"),
        ("amb_space 1 vertices 1 0 1 cone 1 1", "has a cone"),
        ("amb_space 1 vertices 0 cone 1 1 grading 1", "has a cone"),
        ("amb_space 1 vertices 1 0 1 subspace 1 1", "has a subspace"),
        ("amb_space 1 vertices 1 0 1 offset 0", "has offset;"),
        ("amb_space 2 polytope 1 0 grading 0 2", "has grading"),
        ("amb_space 1 nonnegative signs 1 signs 1 signs 1 signs 1 lattice 1 2", "has lattice;"),
        ("amb_space 40 nonnegative", "amb_space 40"),
        ("1 1\n2\ngrading\n1 1\n", "a type below"),
        ("amb_space 1 constraints 1 1 ~ 2 (5)", "congruences"),
        ("amb_space 1 inhom_congruences 1 2 1 5", "inhom_congruences"),
        ("amb_space 1 constraints 1 1/2 < 2", "strict"),
        ("amb_space 1 constraints 1 symbolic x[1]x[1] <= 2;", "not linear"),
        ("amb_space 1 constraints 1 symbolic x[2] <= 2;", "does not fit"),
        ("amb_space 2 inhom_inequalities 2 1 0 0", "does not fit"),
        ("amb_space 2 inhom_inequalities 1 1 0 0 5", "does not fit"),
        ("amb_space 2 /* inhom_inequalities 1 1 0 0", "never closed"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        listed(text)


def test_the_command_prints_the_count(tmp_path, capsys):
    (path := tmp_path / "triangle.hrep").write_text("3 3\n" + SLACKS)
    assert main([str(path)]) == 0
    assert f"{len(POINTS)} lattice points" in capsys.readouterr().out
    assert main(["--json", str(path)]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts == {"file": str(path), "dimension": 2, "n_lattice_points": len(POINTS)}
    assert main(["--no-count", str(path)]) == 2
    assert "only be counted" in capsys.readouterr().err
