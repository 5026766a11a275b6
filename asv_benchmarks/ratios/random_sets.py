"""Experiments, descriptions, and the planar dynamic program."""

import time
from functools import cache, partial

import digiconvex as dc

from ..benchmarks import inputs
from . import meters
from .meters import Ratio, side_by_side


def experiment_over_drawing(sampler, trials, params):
    """Compare with making the same sets as arrays, and doing nothing with them."""
    generator = getattr(dc.random, sampler)
    run = partial(dc.experiment.run, generator, trials, params=params, rng=0)
    return side_by_side(run, partial(generator, **params, size=trials, rng=0))


def one_thread_over_cluster():
    from distributed import Client

    run = partial(dc.experiment.run, dc.random.subset, 10**8, params={"shape": (5, 5)}, rng=0)
    options = {"host": "127.0.0.1", "dashboard_address": None}
    with Client(**options) as client:  # a default LocalCluster, kept off the network
        return side_by_side(meters.on_threads(1, run), partial(run, executor=client))


def verdicts_over_batch():
    shape = (3, 3, 3, 3)
    options = {"params": {"shape": shape}, "count": False, "rng": 0}
    run = partial(dc.experiment.run, dc.random.subset, 10**5, **options)
    return side_by_side(
        run, lambda: dc.is_digital_convex_batch(dc.random.subset(shape, size=10**5, rng=0))
    )


def memory_with_floats():
    code = "import digiconvex as dc\n"
    code += "dc.experiment.run(dc.random.scatter, {}, params=dict(shape=(999, 999), n_points=4), "
    code += "statistic='solidity', count=False, rng=0)"
    return Ratio(*(meters.peak_megabytes(code.format(size)) for size in (10**7, 10**6)), "MB")


@cache
def _timed_estimate(shape):
    start = time.perf_counter()
    return dc.experiment.rare(shape, rng=0), time.perf_counter() - start


def rare_over_a_minute(shape):
    return Ratio(_timed_estimate(shape)[1], 60)


def rare_interval(shape):
    low, high = _timed_estimate(shape)[0].log10_interval
    return Ratio(10 ** (high - low), 1, "")


def census_in_space():
    code = "import time, digiconvex as dc; dc.precompile(); start = time.perf_counter()\n"
    code += "dc.count_convex_sets((3, 3, 3)); print(time.perf_counter() - start)"
    return Ratio(float(meters.run_python("-c", code)), 5)  # a process keeps the counts of a box


def description_over_count():
    sets = inputs.subsets(10**6, (5, 5))
    calls = (partial(call, *sets) for call in (dc.describe_batch, dc.count_lattice_points_batch))
    return side_by_side(*calls)


BATCH_CALLS = {
    "lattice points": dc.lattice_points_batch,
    "missing points": dc.missing_points_batch,
    "full convexity": dc.is_fully_convex_batch,
    "vertices": lambda sets: dc.convex_hull_batch(sets).vertices,
    "inequalities": lambda sets: dc.convex_hull_batch(sets).inequalities,
}


def call_over_description(name, dimension):
    """Take sets of ten random points in a small box."""
    count, side = {2: (50_000, 10), 3: (10_000, 6), 4: (2000, 4)}[dimension]
    sets = inputs.small_sets(count, dimension, side)
    return side_by_side(partial(BATCH_CALLS[name], sets), partial(dc.describe_batch, sets))


def over_seconds(limit, call, *arguments):
    return Ratio(meters.seconds(partial(call, *arguments))[0], limit)


def census():
    return dc.count_convex_sets((21, 21))


def samples():
    dc.random.convex((1, 1))  # so that the larger box is counted again
    return dc.random.convex((32, 32), size=10**4, rng=0)


def repair(name, side):
    return getattr(dc, name)(inputs.noisy_disc(side))
