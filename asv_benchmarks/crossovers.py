"""Time both ways around the thresholds: ``python -m asv_benchmarks.crossovers``.

Each figure is the time of the way for small input over that of the way for large input. A threshold
is well placed if the figures pass 1 near it.
"""

import sys
from timeit import repeat

import numpy as np

import digiconvex as dc
from digiconvex import _thresholds

_FACTORS = (1 / 16, 1 / 4, 1, 4, 16)


def _square(size):
    side = round(size**0.5)
    return np.ascontiguousarray(np.argwhere(np.ones((side, side))))


def _shuffled(size):
    return np.random.default_rng(0).permutation(_square(size))


def _scattered(size):
    return np.random.default_rng(0).integers(0, 10**6, (size, 2))


WORK = {
    "FEW_LINES": (_square, dc.is_digital_convex),
    "THREADED_READ_FROM": (_shuffled, dc.is_digital_convex),
    "KEYED_SORT_FROM": (_scattered, lambda points: dc.check(points).n_points),
    "QUICKHULL_FROM": (_scattered, lambda points: dc.convex_hull(points).vertices),
}


def _move(name, value):
    for module_name, module in list(sys.modules.items()):
        if module_name.startswith("digiconvex._") and name in vars(module):
            setattr(module, name, value)


def small_over_large(name, size):
    make, call = WORK[name]
    points, listed, times = make(size), getattr(_thresholds, name), []
    for value in (2**62, 1):
        _move(name, value)
        times.append(min(repeat(lambda: call(points), number=1, repeat=30)))
    _move(name, listed)
    return times[0] / times[1]


if __name__ == "__main__":
    dc.precompile()
    for name in WORK:
        sizes = [int(factor * getattr(_thresholds, name)) for factor in _FACTORS]
        print(f"{name:<20}", *(f"{size:>9}: {small_over_large(name, size):.2f}" for size in sizes))
