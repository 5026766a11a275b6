"""Floats, several statistics and parameters, and runs that do not count."""

import statistics
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import digiconvex as dc
from digiconvex.experiment import load, run, sweep
from digiconvex.random import subset

from .. import oracle
from .test_experiment import GRID


def test_floats_are_added_exactly():
    seen = []

    def wild(batch):
        rng = np.random.default_rng(len(batch.points))
        values = rng.normal(size=len(batch.sets)) * 10.0 ** rng.integers(-30, 15, len(batch.sets))
        seen.extend(values.tolist())
        return values

    result = run(subset, 450, statistic=wild, **GRID)
    summary = result.statistics["wild"]
    assert (summary.mean, summary.std) == (statistics.mean(seen), statistics.stdev(seen))
    assert (summary.min, summary.max) == (min(seen), max(seen))
    assert result.distribution is None
    with ThreadPoolExecutor(3) as pool:
        assert run(subset, 450, statistic=wild, executor=pool, **GRID) == result


@pytest.mark.parametrize("count", [True, False])
def test_several_statistics_against_the_oracle(count):
    drawn = []

    def sampler(size, rng):
        batch = dc.random.scatter((3, 3, 3), 5, size=size, rng=rng)
        drawn.extend(map(oracle.Hull, batch.sets))
        return batch

    several = {"facets": "n_facets", "solidity": "solidity"}
    several["at_0"] = lambda batch: [not points[0].any() for points in batch.sets]
    result = run(sampler, 60, statistic=several, count=count, rng=0, chunk_size=25)
    assert result.n_convex == sum(not hull.missing_points() for hull in drawn)
    assert (result.missing is not None) == count
    expected = {
        "facets": statistics.mean(len(hull.facets) for hull in drawn),
        "solidity": statistics.mean(5 / len(hull.lattice_points()) for hull in drawn),
        "at_0": statistics.mean((0, 0, 0) in hull.points for hull in drawn),
    }
    assert {name: own.mean for name, own in result.statistics.items()} == expected
    assert (result.statistic, result.mean) == ("facets", expected["facets"])


@pytest.mark.parametrize("shape", [(4, 4), (2, 3, 3), (2, 2, 2, 3)])
def test_verdicts_do_not_depend_on_counting(shape):
    options = GRID | {"params": {"shape": shape, "density": 0.8}}
    tested, counted = (run(subset, 500, count=count, **options) for count in (False, True))
    assert (tested.trials, tested.interval) == (500, counted.interval)
    assert tested.table()["n_sets"].tolist() == [500 - counted.n_convex, counted.n_convex]


def test_two_parameters(tmp_path):
    values = list(product([0.3, 0.6, 0.9], [(3, 3), (4, 4)]))
    options = {"statistic": {"solidity": "solidity", "size": "n_points"}, "rng": 0}
    path = tmp_path / "sweep.json"
    result = sweep(subset, ("density", "shape"), values, 400, checkpoint=path, **options)
    assert load(path) == result
    table = pd.DataFrame(result.table())
    assert list(zip(table["density"], table["shape"], strict=True)) == values
    expected = [density * np.prod(shape) for density, shape in values]
    assert table["size"].tolist() == pytest.approx(expected, abs=0.4)
    ax = result.plot()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [
        "shape = (3, 3)",
        "shape = (4, 4)",
    ]
    assert ax.lines[0].get_ydata().tolist() == table["solidity"][::2].tolist()
    assert result.results[0].plot().get_xlabel() == "solidity"
    plt.close("all")
    with pytest.raises(ValueError, match="one entry for each"):
        sweep(subset, ("density", "shape"), [0.5], 10)


def test_a_parameter_named_like_a_column_is_kept():
    def sampler(low, high, size, rng):
        return subset((3, 3), size=size, rng=rng)

    result = sweep(sampler, ("low", "high"), [(1, 5), (2, 5)], 20, rng=0)
    table = result.table()
    assert table["parameter_low"].tolist() == [1, 2]
    assert table["low"].tolist() == [own.interval[0] for own in result.results]
    assert [line.get_xdata().tolist() for line in result.plot().lines[:1]] == [[1, 2]]
    plt.close("all")


def test_a_function_may_have_the_name_of_a_column():
    def solidity(batch):
        return [True] * len(batch.sets)

    def convex(batch):
        return [7] * len(batch.sets)

    solidity.__qualname__ = "solidity"
    assert run(subset, 20, statistic=solidity, **GRID).mean_interval[0] < 0.9
    assert "mean statistic 7" in repr(run(subset, 20, statistic=convex, count=False, **GRID))
