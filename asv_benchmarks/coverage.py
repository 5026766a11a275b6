"""How often the 95% interval of `experiment.rare` holds the exact chance.

Run it as ``python -m asv_benchmarks.coverage [PARTICLES [SEEDS]]``.
"""

import math
import sys
import warnings
from fractions import Fraction
from itertools import count, product

import digiconvex as dc

SHAPES = [(6, 6), (12, 5), (10, 10), (14, 14), (20, 20)]
DENSITIES = [Fraction(tenths, 10) for tenths in range(1, 10)]


def is_covered(shape, density, particles, seed):
    chance = dc.convex_probability(shape, density)
    exact = math.log10(chance.numerator) - math.log10(chance.denominator)
    low, high = dc.experiment.rare(shape, density, particles=particles, rng=seed).log10_interval
    return low <= exact <= high


def main(particles=1000, seeds=2):
    dc.precompile()
    fresh_seeds = count()
    for shape in SHAPES:
        with warnings.catch_warnings(record=True, action="always") as warned:
            covered = [
                is_covered(shape, density, particles, next(fresh_seeds))
                for density, _ in product(DENSITIES, range(seeds))
            ]
        print(f"{shape}: {sum(covered)} of {len(covered)}; {len(warned)} warned", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
