"""A newcomer's first calls, one of each kind. Run as a script, it prints their time in all."""

import time

import numpy as np

import digiconvex as dc


def tour():
    rng = np.random.default_rng(1)
    dc.check([(0, 0), (4, 1), (1, 3)]).n_missing.bit_length()
    dc.is_digital_convex([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 5)])
    for side, dimension in ((640, 2), (80, 3)):
        axes = np.ogrid[(slice(-1, 1, side * 1j),) * dimension]
        shape = sum(axis**2 for axis in axes) < 0.9
        points = np.argwhere(shape)
        dc.count_lattice_points(shape)
        dc.is_digital_convex(points)
        dc.is_digital_convex(points, method="quickhull" if dimension == 2 else "scan")
        dc.check_regions(shape * (1 + (axes[0] > 0)))
        if dimension == 2:
            dc.is_digital_convex(points[rng.permutation(len(points))].astype(np.int32))
            dc.missing_points(points[::3])
    dc.count_lattice_points(rng.integers(0, 10**5, (8, 3)))
    dc.experiment.run(dc.random.subset, 10**5, params={"shape": (3, 5)}, rng=0)
    dc.experiment.run(dc.random.polytope, 2000, params={"shape": (5, 5, 5), "n_vertices": 6}, rng=0)


if __name__ == "__main__":
    start = time.perf_counter()
    tour()
    print(time.perf_counter() - start)
