"""Times and channels are measured apart."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import digiconvex as dc
from digiconvex._api import chunked
from digiconvex._regions import stored_images

TABLES = [dc.check_regions, dc.describe_regions, dc.describe_concavities]
MOVIE = np.random.default_rng(0).integers(0, 3, (3, 6, 7, 2))


@pytest.mark.parametrize("call", TABLES)
@pytest.mark.parametrize("form", ["array", "dask", "mapped"])
def test_each_time_and_channel_apart(call, form, tmp_path, monkeypatch):
    for module in (chunked, stored_images):
        monkeypatch.setattr(module, "BLOCK_BYTES", 200)
    np.save(tmp_path / "movie.npy", MOVIE)
    forms = {"array": MOVIE, "dask": da.from_array(MOVIE, chunks=4)}
    movie = forms.get(form, np.load(tmp_path / "movie.npy", mmap_mode="r"))
    frames = {(t, c): pd.DataFrame(call(MOVIE[t, :, :, c])) for t, c in np.ndindex(3, 2)}
    expected = pd.concat(frames, names=["time", "channel"]).reset_index(level=[0, 1])
    found = pd.DataFrame(call(movie, axes="TYXC"))
    pd.testing.assert_frame_equal(found, expected.reset_index(drop=True))


@pytest.mark.parametrize("spacing", [(2, 3), (None, 2, 3, 0)])
def test_spacing_is_for_space_or_for_every_axis(spacing):
    table = dc.describe_regions(MOVIE, axes="tyxc", spacing=spacing)
    assert np.array_equal(table["volume"], 6 * table["n_points"])


@pytest.mark.parametrize("call", TABLES)
def test_no_times(call):
    table = call(MOVIE[:0], axes="tyxc")
    assert list(table) == list(call(MOVIE, axes="tyxc"))
    assert not any(map(len, table.values()))


@pytest.mark.parametrize("call", [*TABLES, dc.convex_hull_regions, dc.convex_hull_mask])
@pytest.mark.parametrize("chunks", [None, 2])
def test_an_xarray_with_times_is_not_silently_a_solid(call, chunks):
    movie = xr.DataArray(MOVIE[..., 0] > 0, dims=("time", "y", "x"))
    movie = movie.chunk(chunks) if chunks else movie
    with pytest.warns(UserWarning, match="'time' is taken as space") as caught:
        call(movie)
    assert ("axes='tyx'" in str(caught[0].message)) == (call in TABLES)


@pytest.mark.filterwarnings("error")
def test_an_xarray_with_axes_or_without_times_gets_no_warning():
    movie = xr.DataArray(MOVIE[..., 0], dims=("time", "y", "x"))
    assert set(dc.describe_regions(movie, axes="tyx")["time"]) == {0, 1, 2}
    assert "time" not in dc.describe_regions(movie, axes="zyx")
    assert "time" not in dc.describe_regions(movie.rename(time="z"))


@pytest.mark.parametrize(
    ("axes", "error", "words"),
    [
        ("tyx", ValueError, "has 4 axes"),
        ("tyxq", ValueError, "letters from"),
        ("ttyx", ValueError, "once each"),
        ("tcsx", ValueError, "2 or 3 dimensions"),
        (None, ValueError, "axes='tzyx'"),
        (["t", "y", "x", "c"], TypeError, "a string"),
    ],
)
def test_bad_axes(axes, error, words):
    with pytest.raises(error, match=words):
        dc.describe_regions(MOVIE, axes=axes)


def test_spacing_goes_by_position():
    spacing = pd.Series([9, 2, 3, 9], index=[1, 0, 3, 2])
    table = dc.describe_regions(MOVIE, axes="tyxc", spacing=spacing)
    assert np.array_equal(table["volume"], 6 * table["n_points"])


def test_no_axes_are_advised_that_would_be_refused():
    with pytest.warns(UserWarning, match="'band' and 'channel' are taken as space; pass one index"):
        dc.check_regions(xr.DataArray(MOVIE, dims=["band", "y", "x", "channel"]))
