import statistics
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from distributed import Client, LocalCluster, get_worker

import digiconvex as dc
from digiconvex._runtime.threads import thread_count
from digiconvex.experiment import load, run, sweep
from digiconvex.random import subset

GRID = {"params": {"shape": (4, 4)}, "rng": 7, "chunk_size": 100}


def width(batch):
    return [
        np.ptp(points[:, 0]) - 2 if len(points) else -9
        for points in np.split(batch.points, batch.offsets[1:-1])
    ]


@pytest.mark.parametrize("statistic", [*sorted(dc.describe_batch([]).keys() - {"solidity"}), width])
def test_distribution_and_mean(statistic):
    drawn = []

    def sampler(size, rng):
        drawn.append(subset((4, 4), size=size, rng=rng))
        return drawn[-1]

    result = run(sampler, 250, statistic=statistic, rng=7, chunk_size=100)
    measure = statistic if callable(statistic) else lambda sets: dc.describe_batch(sets)[statistic]
    values = np.concatenate(list(map(measure, drawn))).tolist()
    assert list(result.distribution.items()) == sorted(Counter(values).items())
    half = 1.959964 * statistics.stdev(values) / 250**0.5
    assert result.mean_interval == pytest.approx(np.mean(values) + np.array([-half, half]))
    assert result == run(subset, 250, statistic=statistic, **GRID)
    assert result.missing == run(subset, 250, **GRID).missing
    assert result.table()[result.statistic].tolist() == list(result.distribution)
    assert f"{result.mean:.4g}" in result.plot().get_legend().get_texts()[0].get_text()
    result.plot().figure.clear()


def test_a_sweep_shows_the_mean():
    result = sweep(subset, "density", [0, 1], 5, statistic="n_vertices", **GRID)
    assert result.table()["mean"].tolist() == result.table()["mean_high"].tolist() == [0, 4]
    assert result.plot().lines[0].get_ydata().tolist() == [0, 4]


def test_checkpoints_record_the_statistic(tmp_path):
    options, calls = {"checkpoint": tmp_path / "run.json", **GRID}, []

    def measure(batch, scale=10**30):
        calls.append(1)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return np.diff(batch.offsets).astype(object) * scale

    with pytest.raises(KeyboardInterrupt):
        run(subset, 500, statistic=measure, **options)
    assert (load(options["checkpoint"]).trials, load(options["checkpoint"]).statistic) == (
        200,
        "measure",
    )
    with pytest.raises(ValueError, match="statistic is"):
        run(subset, 500, statistic="n_points", **options)
    measure.__defaults__ = (3,)
    with pytest.raises(ValueError, match="statistic gives other values"):
        run(subset, 500, statistic=measure, **options)
    measure.__defaults__ = (10**30,)
    assert run(subset, 500, statistic=measure, **options) == run(
        subset, 500, statistic=measure, **GRID
    )


@pytest.mark.parametrize(
    ("statistic", "cause"),
    [
        ("area", "one of n_points"),
        (lambda sets: 3, "rows of integers|one number"),
        (lambda sets: [1], "one number per set"),
        (lambda sets: np.full(9, np.nan), "NaN"),
        (lambda sets: ["a"] * 9, "booleans, integers or floats"),
        (lambda sets: [10**400] + [0.5] * 8, "too large"),
        ({}, "at least one"),
        (["n_points", "solidity"], "give a mapping"),
    ],
)
def test_refusals(statistic, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        run(subset, 9, statistic=statistic, **GRID)


def test_threads_and_groups_change_nothing():
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *arguments):
            self.tasks += 1
            return super().submit(*arguments)

    options = GRID | {"chunk_size": 10, "statistic": "n_vertices"}
    threaded = run(subset, 20_000, **options)
    numba.set_num_threads(1)
    try:
        assert run(subset, 20_000, **options) == threaded
    finally:
        numba.set_num_threads(numba.config.NUMBA_NUM_THREADS)
    with Counting(2) as executor:
        assert run(subset, 20_000, executor=executor, **options) == threaded
    assert executor.tasks < 500


def where(batch):
    time.sleep(0.02)
    return np.full(len(batch.offsets) - 1, 10 * int(get_worker().name) + thread_count())


@pytest.mark.compiled
def test_late_workers_join_in_with_one_thread_each(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(
            n_workers=0, threads_per_worker=1, processes=False, protocol="tcp", **options
        ) as cluster,
        Client(cluster) as client,
    ):
        timers = [threading.Timer(0.3 * count, cluster.scale, [count]) for count in (1, 4)]
        for timer in timers:
            timer.start()
        result = run(subset, 30_000, statistic=where, executor=client, **GRID)
    assert list(result.distribution) == [1, 11, 21, 31]


def test_a_statistic_past_the_range_of_floats():
    def huge(sets):
        return [10**400 * (2 + i % 2) for i in range(len(sets.offsets) - 1)]

    options = {"params": {"shape": (2, 2)}, "statistic": huge, "rng": 0}
    result = dc.experiment.run(dc.random.subset, 10**4, **options)
    assert "mean huge 2.500e+400 (95% interval 2.490e+400 to 2.510e+400)" in repr(result)
    assert (result.mean, *result.mean_interval) == (np.inf,) * 3
    assert result.table()["huge"].tolist() == [2 * 10**400, 3 * 10**400]
    sweep = dc.experiment.sweep(dc.random.subset, "density", [0.5], 10, **options)
    assert "2.500e+400" in repr(sweep)
    for drawn in (result, sweep):
        with pytest.raises(ValueError, match="huge is too large to draw"):
            drawn.plot()
    assert dc.experiment.Result({10**400: 1}, 0.95, seed=0).mean_missing == np.inf


def never(batch):
    return np.zeros(len(batch.offsets) - 1, bool)


def test_booleans_get_wilsons_interval(tmp_path):
    result = run(subset, 1000, statistic=never, checkpoint=tmp_path / "run.json", **GRID)
    assert result.mean_interval == pytest.approx((0, 1.959964**2 / (1000 + 1.959964**2)))
    assert load(tmp_path / "run.json").mean_interval == result.mean_interval
    result = run(subset, 100, statistic=dc.is_digital_convex_batch, **GRID)
    assert 0 < result.n_convex < 10
    assert result.mean_interval == result.interval
    full = run(subset, 100, params={"shape": (2, 2), "density": 1}, statistic="n_interior")
    assert full.mean_interval == (0, 0)


def test_tallies_are_copied_a_linear_number_of_times(monkeypatch):
    copied, settled = [], dc.experiment._running._Ledger.settled

    def counting(ledger):
        copied.append(ledger.state.entries)
        return settled(ledger)

    def far_apart(size, rng):
        return rng.integers(0, 10**6, (size, 4, 2))

    monkeypatch.setattr(dc.experiment._running._Ledger, "settled", counting)
    result = run(far_apart, 10_000, rng=0, chunk_size=50)
    assert len(result.missing) > 9900
    assert sum(copied) < 3 * 10_000
