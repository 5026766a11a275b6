"""Arrays that are read in blocks give the answers of arrays in memory."""

import os
import pickle
from importlib.util import find_spec

import dask
import dask.array as da
import h5py
import numpy as np
import pytest
import xarray
import zarr
from distributed import Client, LocalCluster

import digiconvex as dc
from digiconvex._api import chunked as sources
from digiconvex._regions import stored_images, summary

from ..probes import output, start


def masks():
    rng = np.random.default_rng(0)
    x, y, z = np.indices((11, 9, 12))
    ball = (x - 5) ** 2 + (y - 4.2) ** 2 + (z - 6) ** 2 < 19
    yield from (ball, ball[5], ball[5, 4], ball & (rng.random(ball.shape) < 0.97))
    yield from (rng.random(shape) < 0.08 for shape in ((30,), (13, 17), (7, 6, 5), (4, 3, 5, 4)))
    yield from (
        x + 2 * y - 3 * z == 1,
        (x + 2 * y == 3 * z) & (x != 3),
        (x == z) & (y == 0) & (x != 5),
    )
    yield from (x + y + z == 0, x < 0, np.zeros((0, 4), bool))


def cuts(shape, rng):
    ends = (np.sort(np.append(rng.integers(0, side + 1, 2), (0, side))) for side in shape)
    return tuple(tuple(np.diff(along).tolist()) for along in ends)


def assert_same(chunked, mask):
    report, expected = dc.check(chunked), dc.check(mask)
    for name in ("convex", "n_points", "dimension", "n_lattice_points", "solidity"):
        assert getattr(report, name) == getattr(expected, name)
    assert report.witness == min(map(tuple, dc.missing_points(mask).tolist()), default=None)
    assert pickle.loads(pickle.dumps(report)).witness == report.witness
    assert np.array_equal(dc.convex_hull(chunked).vertices, expected.hull.vertices)
    assert dc.is_digital_convex(chunked, method="barvinok") == expected.convex
    assert dc.count_lattice_points(chunked, interior=True) == dc.count_lattice_points(
        mask, interior=True
    )


def assert_same_regions(chunked, labels):
    for padded in (False, True):
        table, expected = (dc.check_regions(each, padded=padded) for each in (chunked, labels))
        assert {k: v.tolist() for k, v in table.items()} == {
            k: v.tolist() for k, v in expected.items()
        }


@pytest.fixture
def never_whole(monkeypatch):
    for kind in (da.Array, zarr.Array, h5py.Dataset):
        monkeypatch.setattr(kind, "__array__", lambda *_, **__: pytest.fail("loaded whole"))
    monkeypatch.setattr(summary, "_WORTH_A_HULL", 20)
    monkeypatch.setattr(sources, "BLOCK_BYTES", 0)
    monkeypatch.setattr(stored_images, "BLOCK_BYTES", 40)


@pytest.mark.parametrize("mask", list(masks()))
def test_dask_masks(mask, never_whole):
    chunked = da.from_array(mask, cuts(mask.shape, np.random.default_rng(1)))
    assert_same(chunked, mask)
    for padded in (False, True):
        hull = dc.convex_hull_mask(chunked, padded=padded)
        assert hull.chunks == chunked.chunks
        assert np.array_equal(hull.compute(), dc.convex_hull_mask(mask, padded=padded))


def labelled(shape, seed=0):
    rng = np.random.default_rng(seed)
    return rng.choice([0, 0, 0, -3, 1, 2, 7, 2**40], shape) * (rng.random(shape) < 0.3)


@pytest.mark.parametrize("shape", [(25,), (14, 11), (7, 8, 9), (3, 4, 3, 4)])
def test_regions_that_span_chunks(shape, never_whole):
    labels = labelled(shape)
    chunked = da.from_array(labels, cuts(shape, np.random.default_rng(2)))
    assert_same_regions(chunked, labels)
    assert_same_regions(xarray.DataArray(chunked.astype(float)), labels)
    assert dc.check(xarray.DataArray(chunked) > 0).n_missing == dc.check(labels > 0).n_missing


@pytest.mark.parametrize("kind", ["zarr", "hdf5", "C", "F"])
def test_arrays_on_disk(kind, tmp_path, never_whole):
    labels = labelled((7, 8, 9))
    with h5py.File(tmp_path / "file.h5", "w") as file:

        def stored(array):
            name = str(array.dtype)
            if kind == "zarr":
                return zarr.create_array(tmp_path / name, data=array, chunks=(3, 2, 4))
            if kind == "hdf5":
                return file.create_dataset(name, data=array, chunks=(2, 5, 3))
            np.save(tmp_path / name, np.asarray(array, order=kind))
            return np.load(tmp_path / f"{name}.npy", mmap_mode="r")

        assert_same_regions(stored(labels), labels)
        assert_same(mask := stored(labels > 0), labels > 0)
        report = dc.check(mask)
    assert not labels[report.witness] > 0


def test_the_hull_of_a_dask_mask_is_lazy():
    def fail(block):
        raise AssertionError

    mask = da.zeros((4, 4), chunks=2).map_blocks(fail, meta=np.empty((0, 0), bool))
    assert dc.convex_hull_mask(mask).shape == (4, 4)


def test_what_needs_the_points_still_loads_them():
    mask = da.from_array(np.eye(5, dtype=bool)[::2], 2)
    assert dc.check(mask, method="scan").method == "scan"
    assert dc.check(mask).plot().get_title() == "digital convex"
    assert dc.check(da.from_array(np.array([(0, 0), (2, 2)]), 1)).witness == (1, 1)


def die_once(block, marker, block_id=None):
    if block_id == (2, 1, 1) and not os.path.exists(marker):
        open(marker, "w").close()
        os._exit(1)
    return block


@pytest.mark.compiled
def test_a_cluster_that_loses_a_worker(tmp_path):
    labels, marker = labelled((16, 12, 12)), str(tmp_path / "died")
    chunked = da.from_array(labels, 4).map_blocks(die_once, marker, meta=labels[:0, :0, :0])
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 9}),
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster),
    ):
        assert_same_regions(chunked, labels)
        assert os.path.exists(marker)
        assert dc.check(chunked > 0).witness == tuple(dc.missing_points(labels > 0)[0])
        hull = dc.convex_hull_mask(chunked == 7).compute()
    assert np.array_equal(hull, dc.convex_hull_mask(labels == 7))


def test_numbers_that_are_no_points_are_refused_unread(never_whole):
    for shape in ((4, 4, 4), (4, 40)):
        for call in (dc.check, dc.convex_hull_mask):
            with pytest.raises((ValueError, TypeError), match="image > 0"):
                call(da.ones(shape, dtype=int))


def disc():
    return np.hypot(*np.ogrid[-20:20, -20:20]) < 18


@pytest.mark.parametrize(
    "call", [dc.check, dc.check_regions, lambda mask: dc.convex_hull_mask(mask).compute()]
)
def test_blocks_that_are_not_as_declared_are_refused(call):
    chunked = da.from_array(disc(), chunks=10)
    with pytest.raises(ValueError, match=r"shape \(5, 5\) where its array declares \(10, 10\)"):
        call(chunked.map_blocks(lambda block: block[::2, ::2]))
    with pytest.raises(ValueError, match="holds int64 where its array declares bool"):
        call(chunked.map_blocks(lambda block: block.cumsum(axis=0), dtype=bool))
    assert dc.check(chunked.map_blocks(lambda block: block[::2, ::2], chunks=(5, 5))).convex


@pytest.mark.skipif(not find_spec("dask.array._array_expr"), reason="this Dask has none")
def test_dask_with_query_planning():
    code = """
        import dask
        dask.config.set({"array.query-planning": True})
        import dask.array as da
        mask = np.hypot(*np.ogrid[-20:20, -20:20]) < 18
        chunked = da.from_array(np.where(np.arange(40) == 20, 0, mask), chunks=7) > 0
        print(dc.check(chunked).witness, dc.check_regions(chunked)["n_lattice_points"].item())
        print((dc.convex_hull_mask(chunked).compute() == mask).all(), mask.sum())
        print(dc.count_lattice_points(da.from_array(np.array([(0, 0), (4, 4)]), chunks=1)))
        print(dc.count_lattice_points_batch(da.stack([chunked] * 2)).tolist() == [mask.sum()] * 2)
    """
    total = disc().sum()
    assert output(start(code)).splitlines() == [f"(3, 20) {total}", f"True {total}", "5", "True"]


class Rectilinear:
    """What Zarr, from 3.2 on, shows of an array whose chunks are uneven."""

    read_chunk_sizes = ((7, 30, 3), (25, 15))

    def __init__(self, values):
        self._values, self.shape, self.dtype, self.ndim = values, values.shape, values.dtype, 2

    @property
    def chunks(self):
        raise NotImplementedError

    def __getitem__(self, index):
        return self._values[index]

    def __array__(self, dtype=None, copy=None):
        return self._values


@pytest.mark.parametrize("block_bytes", [100, 10**6])
def test_uneven_stored_chunks(block_bytes, monkeypatch, tmp_path):
    monkeypatch.setattr(stored_images, "BLOCK_BYTES", block_bytes)
    monkeypatch.setattr(sources, "BLOCK_BYTES", block_bytes)
    mask = disc()
    mask[20, 20] = False
    stored = Rectilinear(mask)
    if hasattr(zarr.Array, "read_chunk_sizes"):
        with zarr.config.set({"array.rectilinear_chunks": True}):
            chunks = list(map(list, stored.read_chunk_sizes))
            stored = zarr.create_array(
                tmp_path / "a.zarr", shape=(40, 40), dtype=bool, chunks=chunks
            )
            stored[:] = mask
            assert np.array_equal(dc.read_points(tmp_path / "a.zarr"), mask)
    assert dc.check(stored).witness == (20, 20)
    assert_same_regions(stored, mask)
    with pytest.raises(ValueError, match="40 columns"):
        dc.check(Rectilinear(mask.astype(int)))


def test_bare_xarray_variables():
    array = xarray.DataArray(disc())
    assert_same(array.chunk(7).variable, disc())
    assert dc.count_lattice_points(array.variable) == disc().sum()
    assert np.array_equal(dc.convex_hull_mask(array.variable), disc())


def test_a_wrapper_that_forwards_attributes_is_streamed():
    class Wrapper:
        def __getattr__(self, name):
            return getattr(stored, name)

    stored = zarr.zeros((20_000, 20_000), dtype=bool, chunks=(1000, 1000))
    assert isinstance(sources.as_chunked(Wrapper()), stored_images.StoredImage)
