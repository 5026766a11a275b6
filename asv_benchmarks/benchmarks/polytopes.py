"""Counting without listing."""

from fractions import Fraction

import digiconvex as dc

from . import inputs
from .common import Benchmark, newer


class Counts(Benchmark):
    params, param_names = ([0, 1, 3, 4], ["auto", "barvinok"]), ("polytope", "method")

    def setup(self, index, method):
        self.points = inputs.polytope(index)

    def time_count_lattice_points(self, index, method):
        dc.count_lattice_points(self.points, method=method)


class Series(Benchmark):
    params, param_names = ["wide in 3D", "wide in 4D", "binary in 7D"], ("polytope",)

    def setup(self, name):
        index = {"wide in 3D": 1, "wide in 4D": 3}.get(name)
        self.points = inputs.polytope(index) if index else inputs.binary_polytope(7, 14)

    def time_ehrhart_polynomial(self, name):
        dc.ehrhart_polynomial(self.points)

    def time_h_star_vector(self, name):
        newer("h_star_vector")(self.points)

    peakmem_ehrhart_polynomial = time_ehrhart_polynomial


class Systems(Benchmark):
    params, param_names = list(inputs.SYSTEMS), ("system",)

    def setup(self, name):
        self.system = inputs.system(name)

    def time_count_lattice_points(self, name):
        dc.count_lattice_points(newer("Inequalities")(*self.system))


class WithoutVertices(Benchmark):
    def setup(self):
        self.inequalities = newer("Inequalities")
        # Commits without this would find all the vertices, for minutes.
        self.from_vertices = newer("from_vertices", self.inequalities)

    def time_count_lattice_points(self):
        for name in inputs.BOXED_SYSTEMS:
            dc.count_lattice_points(self.inequalities(*inputs.system(name)))

    def time_lattice_points(self):
        dc.lattice_points(self.inequalities(*inputs.system("a 0/1 knapsack")))

    def time_convex_hull(self):
        dc.convex_hull(self.inequalities(inputs.LONG_TRIANGLE))

    def time_from_vertices(self):
        self.from_vertices(inputs.polytope(1).astype(object) * Fraction(1, 7))
