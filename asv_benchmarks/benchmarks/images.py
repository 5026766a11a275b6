"""Label images, and pictures."""

import matplotlib.pyplot as plt

import digiconvex as dc

from . import inputs
from .common import Benchmark, newer


class Regions(Benchmark):
    params, param_names = [2, 3], ("dimension",)

    def setup(self, dimension):
        self.labels = inputs.coins(2000) if dimension == 2 else inputs.noisy_ellipsoids()
        self.mask = self.labels > 0

    def time_check_regions(self, dimension):
        dc.check_regions(self.labels)

    def time_describe_regions(self, dimension):
        newer("describe_regions")(self.labels, padded=True)

    def time_describe_concavities(self, dimension):
        newer("describe_concavities")(self.labels)

    def time_convex_hull_mask(self, dimension):
        dc.convex_hull_mask(self.mask)

    def time_convex_hull_regions(self, dimension):
        newer("convex_hull_regions")(self.labels)

    peakmem_check_regions = time_check_regions
    peakmem_describe_regions = time_describe_regions
    peakmem_describe_concavities = time_describe_concavities


class Pictures(Benchmark):
    def setup(self):
        plt.switch_backend("Agg")
        self.points, self.labels = inputs.ball(20, 2), inputs.coins(50)

    def teardown(self):
        plt.close("all")

    def time_report(self):
        dc.check(self.points).plot()

    def time_quickhull_steps(self):
        dc.plot.quickhull_steps(self.points)

    def time_surrounding_set(self):
        dc.plot.surrounding_set(self.points)

    def time_regions(self):
        newer("regions", dc.plot)(self.labels)
