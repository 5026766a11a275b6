import json
import os
import shutil
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import digiconvex as dc
from digiconvex.experiment import load, run, sweep
from digiconvex.random import subset

from .. import oracle

GRID = {"params": {"shape": (4, 4)}, "rng": 7, "chunk_size": 100}
STORED = Path(__file__).parents[1] / "checkpoints"


def test_the_interval_covers_the_true_fraction():
    result = run(subset, 1e5, params={"shape": (4, 4), "density": 0.5}, rng=0)
    low, high = result.interval
    assert result.trials == 100_000
    assert low < 2856 / 65536 < high < low + 0.003


def test_wilsons_interval():
    assert dc.experiment.Result({0: 81, 1: 182}, 0.95, 0).interval == pytest.approx(
        (0.2553, 0.3662), abs=1e-4
    )
    assert dc.experiment.Result({0: 5}, 0.95, 0).interval[1] == 1
    assert dc.experiment.Result({1: 5}, 0.95, 0).interval[0] == 0


@pytest.mark.parametrize("form", [list, np.array, lambda masks: list(map(np.argwhere, masks))])
def test_tallies_against_the_oracle(form):
    drawn = []

    def sampler(size, rng):
        drawn.extend(rng.random((size, 3, 3)) < 0.5)
        return form(drawn[-size:])

    result = run(sampler, 205, chunk_size=50, rng=0)
    sets = map(np.argwhere, drawn)
    expected = Counter(len(oracle.Hull(s).missing_points()) if len(s) else 0 for s in sets)
    assert (result.missing, result.trials) == (expected, 205)
    assert result.mean_missing == sum(expected.elements()) / 205
    assert pd.DataFrame(result.table())["n_sets"].sum() == 205


def test_a_sweep():
    result = sweep(subset, "density", [0, 0.5, 0.9, 1], 1000, **GRID)
    table = pd.DataFrame(result.table())
    assert table["trials"].tolist() == [1000] * 4
    assert table["fraction"][0] == table["fraction"][3] == 1 > table["low"][2] > table["high"][1]
    assert "density" in repr(result)
    shapes = sweep(subset, "shape", [(2, 2), (2, 2, 2)], 10)
    assert pd.DataFrame(shapes.table())["shape"].tolist() == [(2, 2), (2, 2, 2)]


def test_a_fresh_seed_is_reported():
    first = run(subset, 500, params={"shape": (4, 4)})
    assert run(subset, 500, params={"shape": (4, 4)}, rng=first.seed) == first


@pytest.mark.parametrize(
    "make",
    [
        lambda: ThreadPoolExecutor(1),
        lambda: ThreadPoolExecutor(3),
        lambda: ProcessPoolExecutor(2, get_context("spawn")),
    ],
)
def test_the_engine_changes_nothing(make):
    with make() as executor:
        assert run(subset, 3050, executor=executor, **GRID) == run(subset, 3050, **GRID)


def test_dask_with_a_worker_killed_midway(tmp_path):
    def sampler(size, rng, shape):
        if size == 100 and rng.bit_generator.seed_seq.spawn_key == (0, 15):
            try:
                (tmp_path / "killed").touch(exist_ok=False)
                os._exit(1)
            except FileExistsError:
                pass
        return subset(shape, size=size, rng=rng)

    expected = run(subset, 3050, **GRID)
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        assert run(sampler, 3050, executor=client, **GRID) == expected
    assert (tmp_path / "killed").exists()


def test_a_killed_run_resumes_to_the_same_result(tmp_path):
    path = tmp_path / "run.json"
    script = f"""if True:
        import time, digiconvex as dc
        def subset(**options):
            time.sleep(0.2)
            return dc.random.subset(**options)
        dc.experiment.run(subset, 30_000, checkpoint={str(path)!r}, **{GRID})
    """
    with subprocess.Popen([sys.executable, "-c", script]) as child:
        while child.poll() is None and not (path.exists() and load(path).trials > 100):
            time.sleep(0.05)
        child.kill()
    assert 100 < load(path).trials < 30_000
    assert run(subset, 30_000, checkpoint=path, **GRID) == run(subset, 30_000, **GRID) == load(path)


def test_an_interrupted_sweep_keeps_its_work(tmp_path):
    calls, path = [], tmp_path / "sweep.json"

    def sampler(**options):
        calls.append(None)
        if len(calls) == 8:
            raise KeyboardInterrupt
        return subset(**options)

    arguments = (sampler, "density", [0.3, 0.8], 500)
    with pytest.raises(KeyboardInterrupt):
        sweep(*arguments, checkpoint=path, **GRID)
    assert load(path).table()["trials"].tolist() == [400, 300]
    resumed = sweep(*arguments, checkpoint=path, **GRID | {"rng": None})
    assert (
        len(calls) == 8 + 2 + 3
    )  # each value's first chunk is drawn again, to recognise the sampler
    assert resumed == sweep(*arguments, **GRID)
    assert [file.name for file in tmp_path.iterdir()] == ["sweep.json"]


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda text: text[:-20], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: text.replace('"trials": 300', '"trials": 200'), "checksum"),
        (lambda text: text.replace('"version": 3', '"version": 99'), "version 99"),
        (lambda text: json.dumps({"notes": "mine"}), "not a digiconvex checkpoint"),
    ],
)
def test_a_damaged_checkpoint_is_refused_untouched(tmp_path, damage, complaint):
    path = tmp_path / "run.json"
    run(subset, 300, checkpoint=path, **GRID)
    path.write_text(text := damage(path.read_text()))
    with pytest.raises(ValueError, match=complaint):
        run(subset, 300, checkpoint=path, **GRID)
    assert path.read_text() == text


def test_a_checkpoint_from_other_parameters_is_refused_untouched(tmp_path):
    def impostor(shape, size, rng):
        return subset(shape, 0.9, size=size, rng=rng)

    impostor.__qualname__, path = "subset", tmp_path / "run.json"
    run(subset, 300, checkpoint=path, **GRID)
    before = path.read_bytes()
    for sampler, trials, change, complaint in [
        (subset, 200, {}, "trials is 300 there and 200 here"),
        (subset, 300, {"rng": 8}, "seed is 7"),
        (subset, 300, {"chunk_size": 50}, "chunk_size"),
        (subset, 300, {"params": {"shape": (4, 5)}}, "params"),
        (dc.random.ball, 300, {}, "sampler"),
        (impostor, 300, {}, "draws other sets"),
    ]:
        with pytest.raises(ValueError, match=complaint):
            run(sampler, trials, checkpoint=path, **GRID | change)
    assert path.read_bytes() == before


@dataclass
class Sampler:
    shape: tuple

    def __call__(self, size, rng, extra=None):
        return tuple(subset(self.shape, size=size, rng=rng))


@pytest.mark.parametrize(
    ("one", "other"),
    [(np.arange(3), np.arange(4)), ({1, 2}, {1, 3}), (np.inf, np.nan), (Path("a"), Path("b"))],
)
def test_checkpoints_tell_parameters_of_any_kind_apart(tmp_path, one, other):
    options = {"rng": 0, "checkpoint": tmp_path / "run.json"}
    first = run(partial(Sampler((3, 3)), extra=one), 50, **options)
    assert run(partial(Sampler((3, 3)), extra=one), 50, **options) == first
    for sampler in (partial(Sampler((3, 3)), extra=other), partial(Sampler((3, 4)), extra=one)):
        with pytest.raises(ValueError, match="other parameters"):
            run(sampler, 50, **options)


def test_format_1_opens_and_resumes(tmp_path):
    path = Path(shutil.copy(STORED / "format-1.json", tmp_path))
    assert load(path).table()["trials"].tolist() == [200, 100]
    arguments = (subset, "density", [0.5, 0.9], 500)
    assert sweep(*arguments, checkpoint=path, **GRID) == sweep(*arguments, **GRID)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: run("subset", 10), "must be a function"),
        (lambda: run(subset, 0), "at least 1"),
        (lambda: run(subset, 10, confidence=95), "between 0 and 1"),
        (lambda: run(subset, 10, executor=4), "executor must be"),
        (lambda: run(subset, 10, checkpoint="no/such/folder.json"), "does not exist"),
        (lambda: run(lambda size, rng: [[(0, 0)]], 10), "returned 1 sets"),
        (lambda: sweep(subset, "density", [], 10), "at least one value"),
    ],
)
def test_refusals(call, complaint):
    with pytest.raises((ValueError, TypeError, FileNotFoundError), match=complaint):
        call()


def interruptible(shape, stop=None):
    calls = []

    def subset(**options):
        calls.append(None)
        if len(calls) == stop:
            raise KeyboardInterrupt
        return dc.random.subset(shape, **options)

    return subset


def test_every_value_of_a_sweep_recognises_its_sampler(tmp_path):
    arguments = ("density", [0, 0.5, 0.9], 500)
    options = {"rng": 0, "chunk_size": 100, "checkpoint": tmp_path / "sweep.json"}
    with pytest.raises(KeyboardInterrupt):
        sweep(interruptible((3, 3), stop=7), *arguments, **options)
    with pytest.raises(ValueError, match="draws other sets from this seed;"):
        sweep(interruptible((6, 6)), *arguments, **options)


def test_other_sets_with_the_same_tally_are_told_apart(tmp_path, monkeypatch):
    options = {"rng": 0, "checkpoint": tmp_path / "run.json"}
    run(interruptible((1, 2)), 50, **options)
    monkeypatch.setattr(np, "__version__", "9.9")
    with pytest.raises(ValueError, match=r"written with NumPy 2.* this is NumPy 9\.9"):
        run(interruptible((2, 2)), 50, **options)
    assert run(interruptible((1, 2)), 50, **options).n_convex == 50


def test_format_1_checks_each_value_as_far_as_it_can(tmp_path):
    def impostor(shape, density, size, rng):
        return subset(shape if density == 0.5 else (6, 6), density, size=size, rng=rng)

    impostor.__qualname__ = "subset"
    path = Path(shutil.copy(STORED / "format-1.json", tmp_path))
    with pytest.raises(ValueError, match="draws other sets"):
        sweep(impostor, "density", [0.5, 0.9], 500, checkpoint=path, **GRID)


def test_format_2_opens_and_resumes(tmp_path):
    path = Path(shutil.copy(STORED / "format-2.json", tmp_path))
    assert load(path).table()["trials"].tolist() == [200, 100]
    arguments = (subset, "density", [0.5, 0.9], 500)
    options = GRID | {"statistic": "n_vertices"}
    assert sweep(*arguments, checkpoint=path, **options) == sweep(*arguments, **options)


def test_the_same_generator_object_resumes(tmp_path):
    options = {"chunk_size": 100, "checkpoint": tmp_path / "run.json"}
    rng, fresh = np.random.default_rng(3), np.random.default_rng(3)
    with pytest.raises(KeyboardInterrupt):
        run(interruptible((4, 4), stop=3), 500, rng=rng, **options)
    resumed = run(interruptible((4, 4)), 500, rng=rng, **options)
    assert resumed == run(interruptible((4, 4)), 500, rng=fresh, chunk_size=100)
    assert rng.random() == fresh.random()
    with pytest.raises(ValueError, match="seed is"):
        run(interruptible((4, 4)), 500, rng=np.random.default_rng(4), **options)


def test_the_digest_is_of_the_sets_and_not_their_form(tmp_path):
    def ball(**options):
        return [points[::-1] for points in np.split(*split(dc.random.ball(**options)))]

    def split(batch):
        return batch.points, batch.offsets[1:-1]

    ball.__qualname__ = "ball"
    options = {"params": {"radius": 3}, "rng": 0, "checkpoint": tmp_path / "run.json"}
    assert run(dc.random.ball, 50, **options) == run(ball, 50, **options)


@pytest.mark.compiled
def test_a_chunk_of_large_balls_is_never_held_as_points():
    assert run(dc.random.ball, 6000, params={"radius": 300}, rng=0).n_convex == 6000


def test_a_save_waits_for_a_reader_to_let_go(tmp_path, monkeypatch):
    replace, refusals = os.replace, [PermissionError(), PermissionError()]

    def as_on_windows(source, target):
        if refusals:
            raise refusals.pop()
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    assert run(subset, 300, checkpoint=tmp_path / "run.json", **GRID) == load(tmp_path / "run.json")
    assert not refusals


def test_tallies_of_thousands_of_digits_are_stored(tmp_path):
    def long_segments(size, rng):
        return [[(0,), (10**5000,)]] * size

    result = run(long_segments, 2, checkpoint=tmp_path / "run.json")
    assert result.missing == load(tmp_path / "run.json").missing == {10**5000 - 1: 2}
