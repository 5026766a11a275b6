"""The classes that asv runs. Each `setup` warms the JIT."""

import os
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import digiconvex as dc

from . import inputs, meters
from .comparisons import FIRST_ANSWER, SMALL_SETS
from .targets import TARGETS


def setup(*_):
    """Small input would otherwise be timed in the interpreter. Early commits compile it at once."""
    getattr(dc, "precompile", int)()


class Plane:
    params = (["argwhere", "C", "shuffled", "sheared"], ["auto", "quickhull"])
    param_names = ("order", "method")

    def setup(self, order, method):
        self.points = inputs.disc(10**6, order)
        self.time_test(order, method)

    def time_test(self, order, method):
        dc.is_digital_convex(self.points, method=method)

    peakmem_test = time_test


class Space:
    params = ([(62, 3), (12, 4), (5, 5)], ["argwhere", "shuffled", "mask"])
    param_names = ("radius, dimension", "order")

    def setup(self, size, order):
        self.points = inputs.ball_mask(*size) if order == "mask" else inputs.ball(*size, order)
        self.time_test(size, order)

    def time_test(self, size, order):
        dc.is_digital_convex(self.points)

    peakmem_test = time_test


class Scan:
    def setup(self):
        self.points = inputs.ball(30, 3)
        self.time_test()

    def time_test(self):
        dc.is_digital_convex(self.points, method="scan")


class Barvinok:
    params = (list(range(len(inputs.POLYTOPES))),)
    param_names = ("polytope",)

    def setup(self, index):
        self.points = inputs.polytope(index)
        self.time_count(index)

    def time_count(self, index):
        dc.count_lattice_points(self.points, method="barvinok")


class Batches:
    params = ([(5, 5), (3, 3, 3)], ["is_digital_convex_batch", "count_lattice_points_batch"])
    param_names = ("grid", "function")

    def setup(self, grid, function):
        self.sets = inputs.subsets(10**5, grid)
        self.time_batch(grid, function)

    def time_batch(self, grid, function):
        getattr(dc, function)(*self.sets)


class Regions:
    def setup(self):
        self.labels = inputs.coins()
        self.time_regions()

    def time_regions(self):
        dc.check_regions(self.labels)


class Import:
    def timeraw_import(self):
        return "import digiconvex"


class FirstAnswer:
    params = ([2, 3], ["warm", "cold", "unwritable"])
    param_names = ("dimension", "cache")
    number, repeat, rounds, warmup_time = 1, 3, 1, 0

    def setup(self, dimension, cache):
        dc.is_digital_convex(SMALL_SETS[dimension])
        self.empty_cache = tempfile.mkdtemp()

    def teardown(self, dimension, cache):
        shutil.rmtree(self.empty_cache)

    def timeraw_first_answer(self, dimension, cache):
        settings = {
            "warm": {},
            "cold": {"NUMBA_CACHE_DIR": self.empty_cache},
            "unwritable": {
                "NUMBA_CACHE_DIR": os.path.join(os.devnull, "cache"),
                "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
            },
        }
        setup = f"import os; os.environ.update({settings[cache]})"
        return FIRST_ANSWER.format(SMALL_SETS[dimension]), setup


class ColdTogether:
    number, repeat, rounds, warmup_time = 1, 3, 1, 0

    def time_three_processes(self):
        with tempfile.TemporaryDirectory() as cache, ThreadPoolExecutor(3) as pool:
            start = partial(meters.run_python, "-c", NUMBA_CACHE_DIR=cache)
            list(pool.map(start, [FIRST_ANSWER.format(SMALL_SETS[2])] * 3))


class Targets:
    params = (list(TARGETS),)
    param_names = ("target",)
    unit = "ratio"

    def track_ratio(self, name):
        try:
            return TARGETS[name].measure().value
        except ImportError:  # this peer is not installed
            return float("nan")
