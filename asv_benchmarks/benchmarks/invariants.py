"""Sets up to a change of basis."""

import numpy as np

from . import inputs
from .common import Benchmark, newer


class Invariants(Benchmark):
    params, param_names = [3, 4], ("dimension",)

    def setup(self, dimension):
        self.sets = inputs.small_polytopes(2000, dimension, 2 * dimension, 5)
        self.ball = inputs.ball(24 // dimension, dimension)

    def time_normal_form(self, dimension):
        newer("normal_form")(self.ball)

    def time_normal_form_batch(self, dimension):
        newer("normal_form_batch")(self.sets)

    def time_unimodular_map(self, dimension):
        newer("unimodular_map")(self.ball, -self.ball)

    def time_lattice_width(self, dimension):
        newer("lattice_width")(self.ball)

    def time_lattice_width_batch(self, dimension):
        newer("lattice_width_batch")(self.sets)


class Layers(Benchmark):
    params, param_names = [2, 3], ("dimension",)

    def setup(self, dimension):
        self.mask = np.ones({2: (1000, 1000), 3: (30, 30, 30)}[dimension], bool)

    def time_convex_layers(self, dimension):
        newer("convex_layers")(self.mask)
