"""What the door accepts, refuses and warns about, and what a report promises."""

import pickle
import warnings
from decimal import Decimal
from fractions import Fraction

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import digiconvex as dc

from .. import oracle, samples
from ..samples import rows

POLARS = pytest.param(pl.DataFrame, id="polars")
TRIANGLE = [(0, 0), (4, 0), (0, 4), (4, 0)]
ARRAY = np.array(TRIANGLE)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def misaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


FORMS = {
    **{code: lambda code=code: ARRAY.astype(code) for code in [*"bBhHiIlLefdgO", ">i8", ">u2"]},
    "set": lambda: set(TRIANGLE),
    "iterator": lambda: iter(TRIANGLE),
    "list of arrays": lambda: list(ARRAY),
    "read-only": lambda: read_only(ARRAY),
    "misaligned": lambda: misaligned(ARRAY),
    "unmasked": lambda: np.ma.array(ARRAY),
    "memoryview": lambda: memoryview(ARRAY),
    "fractions": lambda: [(Fraction(x), Decimal(y)) for x, y in TRIANGLE],
    "frame": lambda: pd.DataFrame(TRIANGLE),
    "nullable frame": lambda: pd.DataFrame(TRIANGLE, dtype="Int64"),
    "Dask frame": lambda: dd.from_pandas(pd.DataFrame(TRIANGLE), npartitions=2),
    "polars": lambda: pl.DataFrame(TRIANGLE, orient="row"),
    "lazy polars": lambda: pl.DataFrame(TRIANGLE, orient="row").lazy(),
    "Arrow": lambda: pa.table(list(ARRAY.T), ["x", "y"]),
    "OpenCV contour": lambda: ARRAY.astype(np.int32)[:, None],
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_input(form):
    report = dc.check(FORMS[form]())
    assert (report.convex, report.n_points, report.n_lattice_points) == (False, 3, 15)
    assert dc.is_digital_convex(FORMS[form]()) is False
    assert type(dc.count_lattice_points(FORMS[form]())) is int
    assert dc.missing_points(FORMS[form]()).dtype == np.int64


def test_a_mapped_file(tmp_path):
    np.save(tmp_path / "disc.npy", np.argwhere(samples.ball(40, 2)))
    assert dc.is_digital_convex(np.load(tmp_path / "disc.npy", mmap_mode="r"))


def test_large_integers_are_never_rounded():
    top = 2**64 - 1
    assert rows(dc.missing_points(np.array([(top, 0), (top - 2, 0)], np.uint64))) == [(top - 1, 0)]
    assert dc.count_lattice_points([(-1, 0), (2**63 + 1, 0)]) == 2**63 + 3
    assert dc.count_lattice_points([(0.0, 0), (2**53 + 1, 0)]) == 2**53 + 2
    mixed = pd.DataFrame({"x": [0, 2**60 + 1], "y": [0.0, 0.0]})
    assert dc.count_lattice_points(mixed) == 2**60 + 2
    extremes = np.array([(-(2**63), -(2**63)), (2**63 - 1, 2**63 - 1)])
    assert dc.count_lattice_points(extremes) == 2**64
    assert dc.convex_hull(extremes).vertices.dtype == np.int64


@pytest.mark.parametrize(
    "empty", [[], set(), np.empty((0, 3), int), np.zeros((3, 3), bool), np.zeros((0, 4), bool)]
)
def test_the_empty_set(empty):
    report = dc.check(empty)
    assert (report.convex, report.n_points, report.witness, report.solidity) == (True, 0, None, 1)
    assert (report.hull.affine_dimension, report.hull.volume) == (-1, 0)
    assert len(report.hull.vertices) == len(report.hull.inequalities) == 0
    assert report.hull.equations[:, -1].tolist() == [1]
    for method in ("auto", "scan", "barvinok"):
        assert dc.is_digital_convex(empty, method=method)
        assert dc.count_lattice_points(empty, method=method) == 0
        assert len(dc.missing_points(empty, method=method)) == 0
    assert len(dc.lattice_points(empty)) == len(dc.surrounding_set(empty)) == 0
    assert dc.is_fully_convex(empty)
    assert dc.ehrhart_polynomial(empty) == (0,)


@pytest.mark.parametrize(
    ("points", "complaint"),
    [
        ([(0, 0.5)], "fraction 0.5"),
        ([(0, Fraction(1, 3))], "fraction 1/3"),
        ([(0, np.nan)], "NaN"),
        (np.array([(0, -np.inf)]), "infinity"),
        (np.array([(0, 2.0**60)]), "exact integer range"),
        (np.array([(0, 2.0**25)], np.float32), "exact integer range"),
        ([(0, 0), (1,)], "row 1 has 1"),
        ([("0", "1")], "strings"),
        ([(10**30, "1")], "strings"),
        (np.zeros((3, 0), "U1"), "no columns"),
        (np.zeros((2, 3, 0), "S1"), "2-D array"),
        ([(0, None)], "missing"),
        (pd.DataFrame([(0, None)], dtype="Int64"), "missing"),
        ([(0, 1j)], "dtype complex"),
        ("points.csv", "read_points"),
        (7, "not int"),
        ({(0, 0): 1}, "not dict"),
        (np.ma.array([(0, 0)], mask=[(0, 1)]), "masked"),
        (list(np.ma.array([(0, 0)], mask=[(0, 1)])), "masked"),
        ([1, 2, 3], "2-D"),
        (np.zeros((3, 3, 3), int), "image > 0"),
        (np.zeros((2, 33), int), "transpose"),
        (np.nonzero(np.ones((9, 9))), "column_stack"),
        ([()], "no columns"),
    ],
)
def test_refusals_name_the_cause(points, complaint):
    for function in (dc.is_digital_convex, dc.convex_hull, dc.count_lattice_points):
        with pytest.raises((ValueError, TypeError), match=complaint):
            function(points)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: dc.is_digital_convex(ARRAY, method="fast"), "must be one of"),
        (lambda: dc.count_lattice_points(ARRAY, method="quickhull"), "must be one of"),
        (lambda: dc.is_digital_convex([(2, 3, 4)], method="quickhull"), "2D only"),
        (lambda: dc.quickhull_steps([(2, 3, 4)]), "2D only"),
        (lambda: dc.is_digital_convex(ARRAY, reduce=False), "method='scan' only"),
        (lambda: dc.count_lattice_points(ARRAY, interior=True, method="lp"), "boundary"),
        (lambda: dc.lattice_points(ARRAY, limit=-1), "at least 0"),
        (lambda: dc.lattice_points(ARRAY, limit=1.5), "must be an integer"),
        (lambda: dc.lattice_points(ARRAY * 10**9), r"8000000006000000001 points.*limit="),
        (lambda: dc.surrounding_set(ARRAY * 10**9), "does not fit in memory"),
        (lambda: dc.count_lattice_points(ARRAY * 10**9, method="scan"), "too many to scan"),
        (lambda: dc.convex_hull_mask(ARRAY), "image > 0"),
        (lambda: dc.in_convex_hull(ARRAY, [(1, 2, 3)]), "3 coordinates"),
    ],
)
def test_bad_arguments(call, complaint):
    with pytest.raises((ValueError, TypeError), match=complaint):
        call()


def test_a_limit_reaches_into_a_huge_hull():
    some = dc.missing_points(ARRAY * 10**15, limit=5)
    assert len(set(rows(some)) - set(rows(ARRAY * 10**15))) == 5
    assert some.min() >= 0
    assert some.sum(axis=1).max() <= 4 * 10**15
    assert dc.lattice_points(ARRAY, limit=0).shape == (0, 2)


@pytest.mark.parametrize("test", [dc.is_digital_convex, dc.check, dc.is_fully_convex])
def test_warnings(test):
    image = np.eye(4, dtype=np.uint8)
    for points in (image, 255 * image):
        with pytest.warns(UserWarning, match="image > 0") as caught:
            test(points)
        assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="np.nonzero"):
        test(np.nonzero(image))
    with warnings.catch_warnings(action="error"):
        assert test(image > 0)
        assert test([(0, 1), (1, 1)])


@pytest.mark.parametrize("radius", [3, 40])
@pytest.mark.parametrize("form", [np.copy, np.argwhere, lambda mask: 1000 * np.argwhere(mask)])
def test_changing_the_input_later_changes_no_result(form, radius):
    mask = samples.ball(radius, 2)
    mask[radius, radius] = False
    points, expected = form(mask), dc.check(form(mask))
    report, hull = dc.check(points), dc.convex_hull(points)
    points[:] = 0
    assert (report.n_points, report.n_missing) == (expected.n_points, expected.n_missing)
    assert report.witness == expected.witness
    assert rows(hull.vertices) == rows(report.hull.vertices) == rows(expected.hull.vertices)


def test_showing_a_report_computes_nothing():
    report = dc.check(ARRAY)
    for text in (repr(report), report._repr_html_()):
        assert "not digital convex" in text
        assert "n_missing" not in text
    assert not {"witness", "hull", "n_lattice_points"} & set(vars(report))
    assert (report.n_missing, report.witness) == (12, (0, 1))
    assert "<th>n_missing</th><td>12</td>" in report._repr_html_()
    assert "(0, 1)" in repr(report)


@pytest.mark.compiled
def test_reports_cross_between_processes():
    report = dc.check([(0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 0, 2)])
    assert report.hull.volume == Fraction(4, 3)
    assert pickle.loads(pickle.dumps(report)).n_missing == 6
    cross = dc.check(np.vstack([np.eye(16, dtype=int), -np.eye(16, dtype=int)]))
    assert cross.n_missing == 1  # which leaves a search for facets half done
    assert pickle.loads(pickle.dumps(cross)).witness == (0,) * 16


def test_the_method_that_ran():
    disc, ball = np.argwhere(samples.ball(40, 2)), np.argwhere(samples.ball(9, 3))
    thin = [(0, 0, 0), (10**9, 1, 3), (7, 10**9, 2), (4, 8, 10**9 + 1)]
    for points, method in [
        (disc, "pick"),
        (np.delete(disc, 999, axis=0), "gap"),
        (disc * 1000, "midpoint"),
        ([(0, 0), (1, 0), (2**70 + 1, 1)], "quickhull"),
        (ball, "rows"),
        (ball * 1000, "midpoint"),
    ]:
        assert dc.check(points).method == method
    assert dc.check(thin, method="barvinok").method == "barvinok"


@pytest.mark.parametrize("make", [POLARS, pa.table, pa.record_batch, pd.DataFrame])
@pytest.mark.parametrize("other", [np.zeros(2), np.zeros(2, np.uint64), np.zeros(2, bool)])
def test_tables_with_mixed_columns_are_never_rounded(make, other):
    table = make({"x": np.array([-1, 2**53 + 1]), "y": other})
    assert dc.count_lattice_points(table) == 2**53 + 3


def test_wide_and_missing_values_in_polars_and_arrow():
    wide = pl.DataFrame({"x": pl.Series([0, 2**100 + 1], dtype=pl.Int128), "y": [0, 0]})
    assert dc.count_lattice_points(wide) == 2**100 + 2
    for make in (pl.DataFrame, pa.table):
        with pytest.raises((ValueError, TypeError), match=r"NaN|missing"):
            dc.check(make({"x": [1, None], "y": [0, 0]}))


@pytest.mark.parametrize(
    "make",
    [
        lambda columns: pd.DataFrame(columns, dtype="boolean"),
        lambda columns: pd.DataFrame(columns, dtype=object),
        POLARS,
        pa.table,
    ],
)
def test_a_table_of_truths_is_a_mask(make):
    report = dc.check(make({"a": [True, False, True], "b": [False] * 3}))
    assert (report.n_points, report.witness) == (2, (1, 0))
    with pytest.raises(ValueError, match="mask with missing values"):
        dc.check(make({"a": [True, None, True], "b": [False] * 3}))


@pytest.mark.parametrize("method", ["auto", "rows", "lp", "scan", "barvinok"])
@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_no_report_keeps_the_callers_array(dimension, method):
    points = 3 * np.eye(dimension + 1, dimension, dtype=int)
    naive = oracle.Hull(points)
    report = dc.check(points, method=method)
    points[:] = 0
    assert report.n_lattice_points == len(naive.lattice_points())
    assert report.witness in naive.missing_points()
    assert sorted(rows(report.hull.vertices)) == naive.vertices()


@pytest.mark.filterwarnings("ignore:this array holds only 0 and 1")
def test_no_result_shares_memory_with_its_input():
    for points in (np.array([(0, 0, 0)]), np.eye(3, dtype=int), np.array([(0, 0), (0, 1)])):
        batch = dc.Batch(points, np.array([0, len(points)]))
        results = [dc.lattice_points(points), dc.convex_hull(points).vertices]
        results += [*dc.random.shear(batch, 0), *dc.random.remove(batch, 0)]
        assert not any(np.shares_memory(new, old) for new in results for old in batch)


def test_numbers_of_thousands_of_digits_are_shown_whole():
    report = dc.check([(0,), (2 * 10**5000,)])
    assert (report.n_missing, report.witness) == (2 * 10**5000 - 1, (10**5000,))
    assert f"(1{'0' * 5000},)" in repr(report)
    assert ",999" * 1600 in report._repr_html_()
    with pytest.raises(ValueError, match=r"0{4999}1 points does not fit"):
        dc.lattice_points([(0,), (10**5000,)])


def test_a_single_boolean_is_refused_for_its_shape():
    with pytest.raises(TypeError, match="at least one axis"):
        dc.convex_hull_mask(np.ones((), bool))
