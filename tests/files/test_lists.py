"""The field's own formats, and other programs' files that look like tables."""

import io
import json
import warnings
import zlib

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._cli import main
from tests import oracle

from .test_inequalities import TRIANGLES

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
POINTS = [[0, 0, 0], [2, 0, 0], [0, 3, 0], [0, 0, 5]]
ROWS = "0 0 0\n2 0 0\n0 3 0\n0 0 5\n"
COLUMNS = "0 2 0 0\n0 0 3 0\n0 0 0 5\n"
WITH_ONES = "1 0 0 0\n1 2 0 0\n1 0 3 0\n1 0 0 5\n"
LISTS = {
    "PALP, by columns": "3 4\n" + COLUMNS,
    "PALP, by rows": "4 3  Vertices of P\n" + ROWS,
    "LattE": "4 4\n" + WITH_ONES,
    "cdd": "* a note\nV-representation\nbegin\n 4 4 integer\n" + WITH_ONES + "end\nhull\n",
    "lrs": "V-representation\nbegin\n***** 4 rational\n" + WITH_ONES.replace("2", "4/2") + "end\n",
    "Normaliz": "/* a\nnote */ amb_space 4\npolytope 4\n" + ROWS + "Deg1Elements\n",
    "Normaliz, transposed": "amb_space 4 polytope transpose 4\n" + COLUMNS,
    "Normaliz, in brackets": f"amb_space auto\npolytope\n{POINTS}\n",
    "Normaliz, vertices": "amb_space 3\nvertices 4\n0 0 0 1\n4 0 0 2\n0 3 0 1\n0 0 5 1\n",
    "Normaliz, old": "4\n3\n" + ROWS + "polytope\n",
    "a title with numbers": "2019 3 plots surveyed\n" + ROWS,
}
VOXELS = np.arange(24, dtype=np.uint8).reshape(4, 3, 2) % 5 == 0
VOL = b"Center-X: 0\nX: 2\nY: 3\nZ: 4\nVersion: %d\n.\n"
BINARY = [VOL % 2 + VOXELS.tobytes(), VOL % 3 + zlib.compress(VOXELS.tobytes())]
CHAIN = "# a square\n5 -1 00112233\n"


def read(text, **options):
    return dc.read_points(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


@pytest.mark.parametrize("name", LISTS)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_vertex_lists(name, end):
    assert read(LISTS[name].replace("\n", end)).tolist() == POINTS


def test_tables_that_begin_like_other_formats():
    assert read("PAR1,PAR2\n3,4\n").tolist() == [[3, 4]]
    assert read("P1 3 4\nP2 5 6\n", columns=[1, 2]).tolist() == [[3, 4], [5, 6]]


def test_wide_vertices():
    assert read(f"2 3\n0 {10**30} 0\n0 0 1\n").tolist() == [[0, 0], [10**30, 0], [0, 1]]


@pytest.mark.parametrize("data", BINARY)
def test_vol(data):
    assert np.array_equal(read(data), VOXELS.T)


def test_freeman_chains():
    ring = {(x, y) for x in (5, 6, 7) for y in (-1, 0, 1)} - {(6, 0)}
    assert oracle.as_set(read(CHAIN)) == ring
    assert read("5 7 100\n").tolist() == [[5, 7, 100]]
    assert read("5 7 100\n", format="freeman").tolist() == [[5, 7], [5, 8], [6, 8], [7, 8]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LISTS["cdd"].replace("1 2 0", "0 2 0"), "not bounded"),
        (LISTS["cdd"].replace("1 2 0", "1 0.5 0"), "'0.5', which may have been rounded"),
        (LISTS["cdd"].replace("1 2 0", "1 x 0"), "not an integer or a fraction"),
        (LISTS["cdd"].replace("4 4", "5 4"), "4 rows, not 5"),
        (LISTS["Normaliz"] + "lattice 1\n2 0 0 0\n", "Normaliz file has lattice;"),
        ("3 4 M:5 4\n0 2 0 0\n0 0 3 0\n", "3 rows of 4"),
        ("ObjectType = Image\nNDims = 2\n", "MetaImage"),
        ("OFF\n4 0 0\n" + ROWS, "OFF mesh"),
        ("ply\nformat ascii 1.0\nend_header\n" + ROWS, "PLY"),
        ("%%MatrixMarket matrix coordinate integer general\n3 3 1\n1 1 5\n", "Matrix Market"),
        ("3\n4\n" + ROWS, "Qhull"),
        ("POINTS\n" + WITH_ONES, "polymake"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "JPEG"),
        (BINARY[0][:-1], "23 bytes"),
        ("x,y\n,0\n1,0\n", "missing"),
        (",0\n1,0\n3,0\n", "missing"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "flag", "guess", "options", "settled"),
    [
        ("3 2\n1 0\n0 1\n-1 -1\n", "--format palp", (4, 2), {"format": "palp"}, (3, 2)),
        ("3 2\n1 0\n0 1\n-1 -1\n", "--format table", (4, 2), {"format": "table"}, (4, 2)),
        ("3 3\n1 1 0\n1 0 1\n1 -1 -1\n", "--format latte", (3, 2), {"format": "latte"}, (3, 2)),
        ("X,Y,Value\n4,2,101\n5,2,108\n", "--columns", (2, 2), {"columns": [0, 1, 2]}, (2, 3)),
        ("x,y,depth\n4,2,101\n5,2,108\n", "--columns", (2, 3), {"columns": [0, 1]}, (2, 2)),
    ],
)
def test_a_guess_names_the_flag_that_settles_it(text, flag, guess, options, settled):
    with pytest.warns(UserWarning, match=flag):
        assert read(text).shape == guess
    assert read(text, **options).shape == settled


def test_many_polytopes(tmp_path, capsys):
    rng = np.random.default_rng(0)
    sets = [rng.integers(-2, 3, (d + 2, d)) for d in (2, 4, 3, 4, 2)]
    blocks = (
        f"{len(s.T)} {len(s)} M:0\n" + "\n".join(" ".join(map(str, r)) for r in s.T) for s in sets
    )
    (path := tmp_path / "many.txt").write_text("\n".join(blocks))
    assert main(["--json", str(path)]) == 1
    results = list(map(json.loads, capsys.readouterr().out.splitlines()))
    expected = [(i, len(oracle.Hull(points).lattice_points())) for i, points in enumerate(sets)]
    assert [(row["set"], row["n_lattice_points"]) for row in results] == expected
    with pytest.raises(ValueError, match="5 sets; read them with read_sets"):
        dc.read_points(path)


def test_fuzzed_files_give_integers_or_a_clear_error():
    rng, outcomes = np.random.default_rng(0), {True: 0, False: 0}
    seeds = [*(text.encode() for text in (*LISTS.values(), *TRIANGLES.values(), CHAIN)), *BINARY]
    pieces = [bytes([byte]) for byte in b"0123459 \n-/[],*#.:e\0\xff\x0c"] + [b"9" * 30, b""]
    for _ in range(6000):
        data = bytearray(seeds[rng.integers(len(seeds))])
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(data) + 1)
            data[at : at + rng.choice([0, 1, 1, 5])] = pieces[rng.integers(len(pieces))]
        try:
            with warnings.catch_warnings(action="ignore"):
                array = read(
                    bytes(data), format=rng.choice([None] * 6 + ["palp", "latte", "freeman"])
                )
            array = array.rows if isinstance(array, dc.Inequalities) else array
            assert array.dtype in (bool, np.int64, object)
            outcomes[True] += 1
        except ValueError as error:
            foreign = (
                "reshape",
                "literal",
                "to unpack",
                "operand",
                "reduction",
                "broadcast",
                "axis",
            )
            assert not any(word in str(error) for word in foreign), data  # noqa: PT017
            outcomes[False] += 1
    assert min(outcomes.values()) > 500
