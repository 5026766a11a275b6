"""More trials, more values, and several seeds."""

import shutil
from collections import Counter

import pytest

from digiconvex.experiment import load, merge, run, sweep
from digiconvex.random import subset

from .test_experiment import GRID, STORED, interruptible

SEVERAL = {"corners": "n_vertices", "solidity": "solidity"}


@pytest.mark.parametrize("steps", [(200, 500), (30, 70, 100, 250, 251, 420), (250, 250, 300)])
@pytest.mark.parametrize("options", [{}, {"statistic": SEVERAL, "count": False}])
def test_more_trials_equal_one_run(tmp_path, steps, options):
    path = tmp_path / "run.json"
    for trials in steps:
        grown = run(subset, trials, checkpoint=path, **options, **GRID)
        assert grown == run(subset, trials, **options, **GRID) == load(path)


@pytest.mark.parametrize("stop", [1, 2, 3, 4])
def test_growth_can_be_interrupted(tmp_path, stop):
    options = {"rng": 7, "chunk_size": 100, "statistic": "solidity"}
    path = tmp_path / "run.json"
    run(interruptible((4, 4)), 150, checkpoint=path, **options)
    with pytest.raises(KeyboardInterrupt):
        run(interruptible((4, 4), stop), 450, checkpoint=path, **options)
    assert load(path).trials >= 150
    whole = run(interruptible((4, 4)), 450, **options)
    assert run(interruptible((4, 4)), 450, checkpoint=path, **options) == whole


def test_an_unfinished_run_can_aim_lower(tmp_path):
    options = {"rng": 7, "chunk_size": 100}
    path = tmp_path / "run.json"
    with pytest.raises(KeyboardInterrupt):
        run(interruptible((4, 4), stop=3), 10**9, checkpoint=path, **options)
    for trials in (200, 250):
        whole = run(interruptible((4, 4)), trials, **options)
        assert run(interruptible((4, 4)), trials, checkpoint=path, **options) == whole


def test_values_may_be_added_only_at_the_end(tmp_path):
    path = tmp_path / "sweep.json"
    sweep(subset, "density", [0.5], 150, checkpoint=path, **GRID)
    arguments = (subset, "density", [0.5, 0.9, 0.2], 230)
    assert sweep(*arguments, checkpoint=path, **GRID) == sweep(*arguments, **GRID)
    for values in ([0.1, 0.5, 0.9, 0.2], [0.5, 0.9]):
        with pytest.raises(ValueError, match="more values at the end"):
            sweep(subset, "density", values, 230, checkpoint=path, **GRID)


@pytest.mark.parametrize(
    ("name", "statistic"),
    [
        ("format-1", "n_missing"),
        ("format-2", "n_vertices"),
        ("format-2-finished", "n_vertices"),
        ("format-3", SEVERAL),
    ],
)
def test_every_format_grows(tmp_path, name, statistic):
    path = shutil.copy(STORED / f"{name}.json", tmp_path)
    arguments = (subset, "density", [0.5, 0.9, 0.7], 730)
    options = GRID | {"statistic": statistic}
    assert sweep(*arguments, checkpoint=path, **options) == sweep(*arguments, **options)


def test_merging_adds_the_runs_up(tmp_path):
    paths = [tmp_path / f"{job}.json" for job in range(3)]
    runs = [
        run(subset, 150 + job, statistic=SEVERAL, checkpoint=path, **GRID | {"rng": job})
        for job, path in enumerate(paths)
    ]
    merged = merge(paths)
    assert (merged.trials, merged.seed) == (453, None)
    assert merged.missing == sum((Counter(own.missing) for own in runs), Counter())
    total = sum(own.statistics["solidity"].mean * own.trials for own in runs)
    assert merged.statistics["solidity"].mean == pytest.approx(total / 453)
    assert merge(reversed(paths)) == merged


def test_merging_refuses_the_same_seed_and_other_plans(tmp_path):
    first, twin, other = (tmp_path / name for name in "abc")
    run(subset, 100, checkpoint=first, **GRID)
    run(subset, 200, checkpoint=twin, **GRID)
    run(subset, 100, checkpoint=other, **GRID | {"rng": 8, "params": {"shape": (3, 3)}})
    for paths, cause in [([first, twin], "seed of"), ([first, other], "params"), ([], "no check")]:
        with pytest.raises(ValueError, match=cause):
            merge(paths)
