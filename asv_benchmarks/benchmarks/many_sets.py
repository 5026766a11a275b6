"""Batches, compiled callers, generators and experiments."""

import tempfile
from pathlib import Path

import numba
import numpy as np

import digiconvex as dc

from . import inputs
from .common import Benchmark, newer


class Batches(Benchmark):
    """Sets of ten random points in a small box."""

    params, param_names = [2, 3, 4], ("dimension",)

    def setup(self, dimension):
        count, side = {2: (50_000, 10), 3: (5000, 6), 4: (200, 4)}[dimension]
        self.sets = inputs.small_sets(count, dimension, side)

    def time_is_digital_convex_batch(self, dimension):
        dc.is_digital_convex_batch(self.sets)

    def time_is_fully_convex_batch(self, dimension):
        newer("is_fully_convex_batch")(self.sets)

    def time_count_lattice_points_batch(self, dimension):
        dc.count_lattice_points_batch(self.sets)

    def time_describe_batch(self, dimension):
        newer("describe_batch")(self.sets)

    def time_lattice_points_batch(self, dimension):
        newer("lattice_points_batch")(self.sets)

    def time_missing_points_batch(self, dimension):
        newer("missing_points_batch")(self.sets)

    def time_convex_hull_batch(self, dimension):
        hulls = newer("convex_hull_batch")(self.sets)
        return hulls.vertices, hulls.inequalities

    peakmem_lattice_points_batch = time_lattice_points_batch


class Subsets(Benchmark):
    """Dense subsets of a grid, of which many are convex."""

    params, param_names = [2, 3], ("dimension",)

    def setup(self, dimension):
        self.sets = inputs.subsets(10**5, {2: (5, 5), 3: (3, 3, 3)}[dimension])

    def time_is_digital_convex_batch(self, dimension):
        dc.is_digital_convex_batch(*self.sets)


@numba.njit
def _count_convex(sets):
    return sum([dc.jit.is_digital_convex(points) for points in sets])


class Jit(Benchmark):
    def setup(self):
        self.sets = inputs.small_sets(50_000, 2, 4)
        _count_convex(self.sets[:1])  # no cache holds this

    def time_is_digital_convex(self):
        _count_convex(self.sets)


class Generators(Benchmark):
    def setup(self):
        self.sets = dc.Batch(*inputs.subsets(10**4, (5, 5)))

    def time_subset(self):
        dc.random.subset((5, 5), size=10**5, rng=0)

    def time_scatter(self):
        newer("scatter", dc.random)((10**6, 10**6), 4, size=10**5, rng=0)

    def time_ball(self):
        dc.random.ball(4, 3, size=2000, rng=0)

    def time_ellipsoid(self):
        dc.random.ellipsoid((5, 4, 3), size=2000, rng=0)

    def time_polytope(self):
        dc.random.polytope((8, 8, 8), 6, size=2000, rng=0)

    def time_convex(self):
        newer("convex", dc.random)((16, 16), size=2000, rng=0)

    def time_unimodular(self):
        dc.random.unimodular(4, size=10**4, rng=0)

    def time_shear(self):
        dc.random.shear(self.sets, rng=0)

    def time_remove(self):
        dc.random.remove(self.sets, rng=0)


class Census(Benchmark):
    def time_count_convex_sets(self):
        newer("count_convex_sets")((21, 21))

    def timeraw_convex_probability(self):
        """It takes a process of its own, since one keeps the counts of a box."""
        newer("convex_probability")
        setup = "import digiconvex as dc; dc.convex_probability((9, 9), 0.5)"
        return "dc.convex_probability((16, 16), 0.5)", setup

    def timeraw_count_convex_sets_in_3d(self):
        newer("rare", dc.experiment)  # which came with it
        setup = "import digiconvex as dc; dc.is_digital_convex_batch([[(0, 0, 0)]])"
        return "dc.count_convex_sets((3, 3, 3))", setup


class Experiments(Benchmark):
    def setup(self):
        self.folder = tempfile.TemporaryDirectory()
        self.checkpoint = Path(self.folder.name, "run.json")
        self.options = {"params": {"shape": (5, 5)}, "rng": 0}
        dc.experiment.run(dc.random.subset, 100, checkpoint=self.checkpoint, **self.options)
        self.other_checkpoint = Path(self.folder.name, "other.json")
        other = self.options | {"rng": 1}
        dc.experiment.run(dc.random.subset, 100, checkpoint=self.other_checkpoint, **other)

    def teardown(self):
        self.folder.cleanup()

    def time_run(self):
        dc.experiment.run(dc.random.subset, 10**6, **self.options)

    def time_sweep(self):
        densities = np.linspace(0.1, 0.9, 5).tolist()
        dc.experiment.sweep(dc.random.subset, "density", densities, 10**5, **self.options)

    def time_load(self):
        dc.experiment.load(self.checkpoint)

    def time_merge(self):
        newer("merge", dc.experiment)([self.checkpoint, self.other_checkpoint])

    def time_run_without_counts(self):
        newer("merge", dc.experiment)  # which came with these options
        dc.experiment.run(
            dc.random.subset, 10**5, statistic="solidity", count=False, **self.options
        )

    def time_rare(self):
        newer("rare", dc.experiment)((10, 10), particles=2000, repeats=4, rng=0)

    peakmem_run = time_run
