import io
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import tifffile
from PIL import Image

import digiconvex as dc
from digiconvex._files import text

POINTS = [[3, -1], [0, 12], [7, 5], [-40, 2]]
FRAME = pd.DataFrame(POINTS, columns=["x", "y"])


def table(row="{},{}", head="", end="\n"):
    return head + "".join(row.format(*point) + end for point in POINTS)


def savetxt(**options):
    np.savetxt(buffer := io.StringIO(), POINTS, **options)
    return buffer.getvalue()


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return dc.read_points(io.BytesIO(data), **options).tolist()


@pytest.fixture(params=["python", "kernel"])
def _parser(request, monkeypatch):
    monkeypatch.setattr(text, "_WORTH_KERNEL", 0 if request.param == "kernel" else 10**9)


SAME_POINTS = {
    "plain": table(),
    "no last newline": table().strip(),
    "semicolons": table("{};{}", "x;y\n"),
    "tabs": table("{}\t{}", "x\ty\n"),
    "spaces": table("  {:>4}   {:>4} "),
    "comma and space": table("{}, {}"),
    "trailing comma": table("{},{},"),
    "title": table(head="Survey of 2024, plot 3\n=====\n\nx,y\n"),
    "comments": table("{},{}  # a note", "# plot 3\n"),
    "blank rows": table(end="\n\n,\n  \n"),
    "pandas index": FRAME.to_csv(),
    "pandas default header": pd.DataFrame(POINTS).to_csv(),
    "pandas index twice": FRAME.to_csv().replace(",x", "Unnamed: 0,x"),
    "quoted": table('"{}","{}"', '"x","y"\n'),
    "decimals": table("{}.0,{}.00"),
    "decimal commas": table("{},0;{},0"),
    "quoted decimal commas": table('"{},0","{},0"'),
    "signs": table("{:+},{:+}").replace("-", "−"),
    "savetxt": savetxt(),
    "savetxt with header": savetxt(delimiter=",", header="x,y"),
    "savetxt short": savetxt(fmt="%.1e"),
    "three decimals": savetxt(fmt="%.3f", delimiter="\t"),
    "CRLF": table(head="x,y\r\n", end="\r\n"),
    "CR": table(end="\r"),
    "BOM": table().encode("utf-8-sig"),
    "UTF-16": table(head="x,y\n").encode("utf-16"),
    "UTF-16 unmarked": table().encode("utf-16-be"),
    "UTF-32": table().encode("utf-32"),
    "code page": table("{};{}", "Länge;Höhe\n").encode("cp1252"),
    "Shift JIS": table(head="横,縦\n").encode("shift_jis"),
}


@pytest.mark.usefixtures("_parser")
@pytest.mark.parametrize("name", SAME_POINTS)
def test_files_as_people_save_them(name):
    assert read(SAME_POINTS[name]) == POINTS


@pytest.mark.usefixtures("_parser")
@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("1,2\n3,4.5\n", "line 2: '4.5' is a fraction"),
        ("1,2\n3\n5,6\n", "line 2: '3' has 1 values"),
        ("1,2\n\n3,4,5\n6,7\n", "line 3: .* has 3 values"),
        ("1,2\n3,\n", "line 2: .*missing"),
        ("1,2\nnan,4\n", "line 2: 'nan'"),
        ("1,x\n3,4\n5,6\n", "line 1: 'x'.*--columns"),
        ("1O,2O\n3,4\n5,6\n", "line 1: '1O'"),
        ("1,2\n#N/A,#N/A\n3,4\n", "line 2: '#N/A'"),
        ("1,2\n3,4\ntotal,6\n", "line 3: 'total'"),
        ("x;y\n1.000;2\n", "line 2: .*thousands or decimals"),
        ("1,2\n1.23457E+11,4\n", "line 2: .*rounded"),
        ("1,2\n1e30,4\n", "line 2: .*rounded"),
        ("id,x,y\n1,5,6\n2,7,8\n", "line 1: column 'id'.*--columns"),
        ("x,y\n0,5,6\n1,7,8\n", "line 1: .*may be an index"),
        ("x,y\n", "no rows"),
        ("", "no rows"),
        ("1|2\n3|4\n", "line 1"),
        (b"PK\x03\x04....", "workbook"),
        (bytes(range(256)), "not text"),
        (b"\xff\xfe1\x00,", "neither valid"),
        (b"\x93NUMPY\x01", "cannot be read"),
        (b"\x89PNG\r\n", "cannot be read"),
    ],
)
def test_complaints_give_the_line_and_the_cause(content, complaint):
    with pytest.raises(ValueError, match=complaint):
        read(content)


@pytest.mark.usefixtures("_parser")
def test_numbers_that_lack_their_last_digits_get_one_warning():
    for spelled in ("1.2346e+05", "1.20E5", "1e+05"):
        with pytest.warns(UserWarning, match="may have been rounded") as caught:
            assert read(f"0,0\n{spelled},0\n7,{spelled}\n")[2] == [7, float(spelled)]
        assert len(caught) == 1
    with warnings.catch_warnings(action="error"):
        assert read("1e5,1.2346e+04\n") == [[100000, 12346]]


@pytest.mark.usefixtures("_parser")
def test_integers_of_any_size():
    values = [2**63 - 1, -(2**63), 10**18, 2**63, -(10**40) - 1]
    assert read("".join(f"{value},1\n" for value in values)) == [[value, 1] for value in values]
    assert dc.read_points(io.StringIO(f"{values[0]}\n{values[1]}\n")).dtype == np.int64
    assert read("9" * 5000 + "\n") == [[10**5000 - 1]]


@pytest.mark.usefixtures("_parser")
def test_choosing_columns():
    content = table("cell a,{1},0.5,{0}", "name,y,weight,x\n")
    assert read(content, columns=["x", "y"]) == read(content, columns=[-1, 1]) == POINTS
    assert read(savetxt(header="x y"), columns=["y"]) == [[y] for _, y in POINTS]
    for columns, complaint in [(["z"], "named 'z'"), ([4], "no column 4"), ([1, "y"], "twice")]:
        with pytest.raises(ValueError, match=complaint):
            read(content, columns=columns)
    with pytest.raises(TypeError, match="list of positions"):
        read(content, columns="x")


def test_a_name_is_found_in_another_case():
    assert read(table(head="X,Y\n"), columns=["x", "y"]) == POINTS
    assert read("x,X\n1,2\n", columns=["X"]) == [[2]]


@pytest.mark.usefixtures("_parser")
@pytest.mark.parametrize(
    "label", ["Total", "Grand total:", "Total (n=4)", "Total Result", "Mean", '"sum"']
)
def test_a_summary_is_no_point(label):
    rows = table("oak,{},{}", "name,x,y\n")
    with pytest.raises(ValueError, match=r"line 6: the row .* looks like a summary"):
        read(f"{rows}{label},-30,18\n,,\n", columns=["x", "y"])
    assert read(f"{rows}# {label},-30,18\n", columns=["x", "y"]) == POINTS
    assert read(table(label + ",{},{}", "kind,x,y\n"), columns=["x", "y"]) == POINTS


def test_a_word_after_the_coordinates_is_a_kind():
    with pytest.warns(UserWarning, match="'mean' is read as a point"):
        assert read("x,y,rule\n1,2,max\n3,4,mean\n", columns=["x", "y"]) == [[1, 2], [3, 4]]


def outcome(data):
    try:
        return read(data)
    except ValueError as error:
        return str(error)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_fuzzed_files_never_crash_and_both_parsers_agree(monkeypatch):
    rng, kinds = np.random.default_rng(0), set()
    seeds = [s.encode() if isinstance(s, str) else s for s in SAME_POINTS.values()]
    pieces = [bytes([byte]) for byte in b'0019,;. \t\r\n"#-+eEx\0\xff'] + [b"", b"000", b"9" * 19]
    for trial in range(4000):
        data = bytearray(seeds[trial % len(seeds)])
        for at in rng.integers(0, len(data), rng.integers(1, 4)):
            data[at : at + rng.integers(2)] = pieces[rng.integers(len(pieces))]
        results = []
        for threshold in (0, 10**9):
            monkeypatch.setattr(text, "_WORTH_KERNEL", threshold)
            results.append(outcome(bytes(data)))
        assert results[0] == results[1], data
        kinds.add(type(results[0]))
    assert kinds == {list, str}


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
def test_a_damaged_row_is_never_dropped(delimiter):
    clean = table("{}" + delimiter + "{}")
    for at in range(len(clean)):
        for piece in [*'x?"-.,; \t', ""]:
            if clean[at] != "\n":
                result = outcome(clean[:at] + piece + clean[at + 1 :])
                assert isinstance(result, str) or len(result) == len(POINTS), (at, piece)


def test_npy(tmp_path):
    path = tmp_path / "points.npy"
    np.save(path, np.array(POINTS, ">f4"))
    assert dc.read_points(path).tolist() == POINTS
    assert dc.read_points(path, columns=[1, 0]).tolist() == [point[::-1] for point in POINTS]
    with pytest.raises(ValueError, match="unnamed columns"):
        dc.read_points(path, columns=["x"])
    np.save(path, np.eye(3, dtype=bool))
    assert dc.read_points(path).dtype == bool
    np.save(path, np.array(POINTS, object))
    with pytest.raises(ValueError, match=r"points\.npy: .*pickle"):
        dc.read_points(path)


LABELS = np.array([[0, 1, 1, 0, 0], [2, 0, 200, 0, 2]], np.uint8)


@pytest.mark.parametrize("mode", ["L", "P", "RGB", "RGBA", "LA", "I;16"])
def test_png(tmp_path, mode):
    Image.fromarray(LABELS).convert(mode).save(path := tmp_path / "labels.png")
    assert np.array_equal(dc.read_points(path), LABELS > 0)
    assert np.array_equal(dc.read_points(path, labels=True), LABELS)


def test_png_in_colour_or_on_transparency(tmp_path):
    path, black = tmp_path / "labels.png", 0 * LABELS
    Image.fromarray(np.dstack([black, LABELS & 1, LABELS & 254])).save(path)
    assert sorted(dc.check_regions(dc.read_points(path, labels=True))["n_points"]) == [1, 2, 2]
    for shade in (black, black + 255):
        Image.fromarray(np.dstack([shade, LABELS])).save(path)
        assert np.array_equal(dc.read_points(path), LABELS > 0)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("slices", [2, 3, 4, 5])
def test_tiff_stacks(tmp_path, slices):
    stack = np.arange(1, slices + 1, dtype=np.uint16)[:, None, None] * LABELS
    tifffile.imwrite(tmp_path / "whole.tif", stack)
    for page in stack:
        tifffile.imwrite(tmp_path / "paged.tif", page, append=True)
    for name in ("whole.tif", "paged.tif"):
        assert np.array_equal(dc.read_points(tmp_path / name, labels=True), stack)


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "PIL.Image", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[images\]"'):
        read(b"\x89PNG\r\n")
