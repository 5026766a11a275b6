"""Measure the prices of `digiconvex._methods.costs`: ``python -m asv_benchmarks.prices``.

Each piece of work is mostly of one unit. Its price is the time left, once the other units have been
paid for at their listed prices, over the amount.
"""

import time
from collections import Counter

import numba
import numpy as np

import digiconvex as dc
from digiconvex._barvinok import barvinok
from digiconvex._driver.pointset import PointSet
from digiconvex._methods.costs import PRICES
from digiconvex._polytopes.searches import search_for_hull
from digiconvex._rows import general as rows
from digiconvex._runtime.tasks import Unit, finish

from .benchmarks import inputs


def _cloud(size, dimension, side):
    return np.random.default_rng(0).integers(0, side, (size, dimension))


def _by_rows(points):
    polytope = PointSet(points).polytope
    finish(polytope.facets())
    return lambda: rows.count(polytope)


def _by_cones(points):
    faces = finish(PointSet(points).polytope.faces())
    return lambda: barvinok.count(faces)


def _paraboloid():
    grid = np.argwhere(np.ones((3000, 8)))
    return np.c_[grid, (grid**2).sum(axis=1) * 1000]


WORK = {
    Unit.PRODUCT: lambda: lambda: search_for_hull(_cloud(1000, 5, 100)),
    Unit.ROW: lambda: _by_rows(3000 * np.eye(4, 3, dtype=int)),
    Unit.CLIP: lambda: _by_rows(_cloud(30, 4, 100)),
    Unit.ROW_FILTER: lambda: _by_rows(_paraboloid()),
    Unit.WIDE_CLIP: lambda: _by_rows(_cloud(4, 3, 500) * (1, 1, 10**15)),
    Unit.CONE_TERM: lambda: _by_cones(_cloud(7, 6, 200)),
    Unit.OBJECT: lambda: _by_cones(inputs.ball(20, 3)),
    Unit.CALL: lambda: _by_rows(np.eye(4, 3, dtype=int)),
}


def price(unit, start):
    best = np.inf
    for _ in range(5):
        amounts, begun = Counter(), time.perf_counter_ns()
        for tick in start():
            amounts[tick.unit] += tick.amount
        best = min(best, time.perf_counter_ns() - begun)
    others = sum(PRICES[other] * amount for other, amount in amounts.items() if other != unit)
    return (best - others) / amounts[unit]


if __name__ == "__main__":
    dc.precompile()
    numba.set_num_threads(1)
    for unit, prepare in WORK.items():
        print(f"{unit.name:<12}{price(unit, prepare()):>10.3g} ns, listed as {PRICES[unit]:g}")
