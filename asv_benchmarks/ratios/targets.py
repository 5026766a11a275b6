"""Every speed and memory target, as a ratio of two things measured in one run."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import digiconvex as dc

from ..benchmarks import inputs
from . import comparisons as c
from . import images, invariants, peers, random_sets, systems


class Target(NamedTuple):
    sign: str
    bound: float
    measure: Callable

    def met(self, ratio):
        return ratio <= self.bound if self.sign == "<=" else ratio >= self.bound


def most(bound, measure, *arguments, **options):
    return Target("<=", bound, partial(measure, *arguments, **options))


def least(bound, measure, *arguments):
    return Target(">=", bound, partial(measure, *arguments))


def _memory(bound, size, order, method="auto"):
    return most(bound, c.memory_over_input, partial(inputs.disc, size, order), method)


def _latte(index):
    return c.latte_over_barvinok(inputs.polytope(index))


def _volume():
    return inputs.ball_mask(128, 3)[:256, :256, :256].copy()


def _within(seconds, call, *arguments):
    return most(1, random_sets.over_seconds, seconds, call, *arguments)


_REGIONS = {
    "1e4 coins": (100, inputs.coins, False),
    "1e4 coins, padded": (100, inputs.coins, True),
    "400 ellipsoids": (100, inputs.noisy_ellipsoids, False),
    "400 ellipsoids, padded": (50, inputs.noisy_ellipsoids, True),
}
_EXPERIMENTS = {
    "5x5 subsets": ("subset", 2 * 10**6, {"shape": (5, 5)}),
    "3D balls of radius 4": ("ball", 50_000, {"radius": 4, "dimension": 3}),
}
_BOTH = ("rows", "barvinok")
_COUNTS = [
    (3, 200, 10**4, _BOTH),
    (4, 30, 150, _BOTH),
    (4, 30, 1000, _BOTH[1:]),
    (5, 12, 40, _BOTH),
]
_COUNTS += [(5, 12, 200, _BOTH[1:]), (6, 20, 12, _BOTH), (6, 9, 60, _BOTH[1:])]
_FIRST_SETS = {
    "200 points within 10^6 in 2D": "rng.integers(0, 10**6, (200, 2))",
    "a 16x16 mask": "rng.random((16, 16)) < 0.9",
    "a 16x16x16 mask": "((np.indices((16,) * 3) - 7.3) ** 2).sum(axis=0) < 55",
    "200 points within 30 in 3D": "rng.integers(0, 30, (200, 3))",
    "200 points within 10^6 in 3D": "rng.integers(0, 10**6, (200, 3))",
}

TARGETS = {
    "2D 1e7 argwhere: ours / sum": most(2.5, c.disc_over_sum, "argwhere"),
    "2D 1e7 C order: ours / sum": most(2.5, c.disc_over_sum, "C"),
    "2D 1e7 shuffled: ours / sum": most(6, c.disc_over_sum, "shuffled"),
    "2D 1e7 shuffled: quickhull / sum": most(10, c.quickhull_over_sum, "shuffled"),
    "2D 1e7 argwhere: peer / ours": least(15, c.peer_over_disc, 10**7, "argwhere"),
    "2D 1e7 C order: peer / ours": least(15, c.peer_over_disc, 10**7, "C"),
    "2D 1e7 shuffled: peer / ours": least(30, c.peer_over_disc, 10**7, "shuffled"),
    "2D 1e6 argwhere: peer / quickhull": least(3, c.peer_over_disc, 10**6, "argwhere", "quickhull"),
    "2D 1e6 shuffled: peer / quickhull": least(
        12, c.peer_over_disc, 10**6, "shuffled", "quickhull"
    ),
    "2D 1e6 shuffled: sheared / plain": most(8, c.sheared_over_plain),
    "2D 1e7 mask: OpenCV / ours": least(2.5, c.opencv_over_mask),
    "2D 20 points: ours / OpenCV": most(2, c.twenty_over_opencv),
    "memory, 2D 1e7 argwhere: extra / input": _memory(0.05, 10**7, "argwhere"),
    "memory, 2D 1e7 shuffled: extra / input": _memory(1.25, 10**7, "shuffled"),
    "memory, 2D 1e6 sheared: extra / input": _memory(1.25, 10**6, "sheared"),
    "memory, 2D 1e6 quickhull: extra / input": _memory(1.25, 10**6, "shuffled", "quickhull"),
    "memory, 2D 1e6 sheared quickhull: extra / input": _memory(1.25, 10**6, "sheared", "quickhull"),
    "memory, 256^3 mask: extra / input": most(1, c.memory_over_input, _volume),
    "memory, experiment: 1e8 trials / 1e7": most(1.1, c.experiment_memory),
    "3D radius 62 argwhere: Qhull / ours": least(40, c.qhull_over_ball, 62, 3),
    "3D radius 62 shuffled: Qhull / ours": least(30, c.qhull_over_ball, 62, 3, "shuffled"),
    "3D radius 62 sheared: Qhull unsheared / ours": least(5, c.qhull_over_ball, 62, 3, "sheared"),
    "3D time per point: radius 134 / radius 62": most(1.3, c.large_over_small_ball),
    "4D radius 12: Qhull / ours": least(5, c.qhull_over_ball, 12, 4),
    "5D radius 5: Qhull / ours": least(3, c.qhull_over_ball, 5, 5),
    "scan, 3D radius 30: Qhull / ours": least(1, c.qhull_over_ball, 30, 3, "argwhere", "scan"),
    "scan, 3D radius 30: one thread / two": least(1.5, c.scan_threads),
    **{
        f"Barvinok, {size} points to {reach:.0e} in {d}D: LattE / ours": least(1, _latte, i)
        for i, (d, size, reach) in enumerate(inputs.POLYTOPES)
    },
    **{
        f"inequalities, {name}: LattE / ours": least(
            1, systems.peer_over_count, peers.latte_solutions, name
        )
        for name in (*inputs.SYSTEMS, "a box of side 1e6", "digits")
    },
    **{
        f"inequalities, {name}: Normaliz / ours": least(
            1, systems.peer_over_count, peers.normaliz_solutions, name
        )
        for name in ("a 0/1 knapsack", "the 0/1 cube")
    },
    "inequalities, a small list: Normaliz / ours": least(1, systems.normaliz_over_list),
    "inequalities, unbounded in 9D: ours / 1 s": most(1, systems.refusal_over_a_second),
    "inequalities, an integer hull: ours / 5 s": most(1, systems.integer_hull_over_five_seconds),
    **{
        f"random systems, {name}: peer / ours": least(bound, systems.peer_over_random, percentile)
        for name, percentile, bound in (("least", 0, 0.3), ("a tenth up", 10, 1), ("median", 50, 5))
    },
    **{
        f"h*, {size} binary points in {d}D: Normaliz / ours": least(
            0.5, c.normaliz_over_h_star, d, size
        )
        for d, size in ((8, 60), (10, 40), (14, 24))
    },
    **{
        f"h*, small simplices in {d}D: Normaliz / ours": least(
            1, invariants.normaliz_over_small_h_star, d
        )
        for d in (3, 4)
    },
    **{
        f"normal forms, {size} points in {side}^{d}: PALP / ours": least(
            2, invariants.palp_over_forms, d, size, side
        )
        for d, size, side in ((3, 5, 3), (3, 10, 6), (4, 6, 3), (4, 10, 5))
    },
    **{
        f"normal forms, 6D {name}: ours / 1 s": most(1, invariants.symmetric_over_a_second, name)
        for name in ("cube", "cross-polytope")
    },
    **{
        f"widths, 4D simplices within {side}: ours / 50 µs": most(
            1, invariants.width_over_50_microseconds, side
        )
        for side in (10, 10**6)
    },
    **{
        f"layers, a {shape} of 4000x4000: loop / ours": least(
            20, invariants.loop_over_layers, shape
        )
        for shape in ("square", "disc")
    },
    "batch 1e6 of 5x5: OpenCV loop / ours": least(15, c.loop_over_batch, 10**6, (5, 5)),
    "batch 1e5 of 3x3x3: Qhull loop / ours": least(30, c.loop_over_batch, 10**5, (3, 3, 3)),
    "batch 1e6 of 5x5: one thread / two": least(1.7, c.batch_threads, 10**6, (5, 5)),
    "batch 1e5 of 3x3x3: one thread / two": least(1.7, c.batch_threads, 10**5, (3, 3, 3)),
    **{
        f"regions, {name}: scikit-image / ours": least(bound, images.skimage_over_regions, *case)
        for name, (bound, *case) in _REGIONS.items()
    },
    **{
        f"measures, {name}: describe / check": most(
            3 if make is inputs.coins else 5, images.measuring_over_checking, make, padded
        )
        for name, (_, make, padded) in _REGIONS.items()
    },
    "measures, one ball of radius 100: describe / check": most(
        5, images.measuring_over_checking, partial(inputs.ball_mask, 100, 3), padded=False
    ),
    **{
        f"measures, {name}: scikit-image / ours": least(50, images.skimage_over_measuring, make)
        for name, (_, make, padded) in _REGIONS.items()
        if padded
    },
    "concavities, 1e4 coins: OpenCV loop / ours": least(3, images.opencv_over_concavities),
    **{
        f"concavities, {name}: ours / check": most(5, images.concavities_over_checking, make)
        for name, (_, make, padded) in _REGIONS.items()
        if not padded
    },
    "regions, a picture of 4096x4096: ours / 2 s": most(1, images.saved_picture),
    "regions, painted: scikit-image / ours": least(50, images.skimage_over_painting),
    **{
        f"chunks of {side}^3, ball in 2048^3: {name}": most(bound, measure, side)
        for side in (256, 512)
        for name, bound, measure in (
            ("ours / sum", 2, images.chunked_over_sum),
            ("peak / 1.5 GB", 1, images.chunked_memory),
        )
    },
    "chunks, 1e5 regions: peak / volume": most(1, images.chunked_regions_memory),
    **{
        f"experiment, {name}: ours / drawing": most(2, random_sets.experiment_over_drawing, *case)
        for name, case in _EXPERIMENTS.items()
    },
    "experiment, 1e8 trials: one thread / two workers": least(
        1.6, random_sets.one_thread_over_cluster
    ),
    "experiment, count=False in 4D: ours / batch": most(1.3, random_sets.verdicts_over_batch),
    "experiment, memory with floats: 1e7 trials / 1e6": most(1.1, random_sets.memory_with_floats),
    **{
        f"rare, {'x'.join(map(str, shape))}: {name}": most(bound, measure, shape)
        for shape in ((20, 20), (6, 6, 6))
        for name, bound, measure in (
            ("ours / 1 minute", 1, random_sets.rare_over_a_minute),
            ("top of the interval / bottom", 3, random_sets.rare_interval),
        )
    },
    "census, 3x3x3: ours / 5 s": most(1, random_sets.census_in_space),
    "describe 1e6 of 5x5: ours / count": most(2, random_sets.description_over_count),
    **{
        f"batch, {name} in {d}D: ours / describe": most(
            3, random_sets.call_over_description, name, d
        )
        for d in (2, 3, 4)
        for name in random_sets.BATCH_CALLS
    },
    **{
        f"1e5 queries in {d}D: in_convex_hull / contains": most(1.5, c.queries_over_contains, d)
        for d in (2, 3, 4, 5, 6)
    },
    "program, count 21x21: ours / 10 s": _within(10, random_sets.census),
    "program, 1e4 samples of 32x32: ours / 10 s": _within(10, random_sets.samples),
    **{
        f"program, {name} {side}x{side}: ours / {limit} s": _within(
            limit, random_sets.repair, name, side
        )
        for name in ("largest_convex_subset", "nearest_convex_set")
        for side, limit in ((32, 1), (64, 60))
    },
    **{
        f"count, {size} points within {side} in {d}D: auto / best": most(
            2, c.auto_over_best, d, size, side, methods
        )
        for d, size, side, methods in _COUNTS
    },
    "permutations: Normaliz / test": least(1, c.normaliz_over_permutations, dc.is_digital_convex),
    "permutations: Normaliz / count": least(
        1, c.normaliz_over_permutations, dc.count_lattice_points
    ),
    **{
        f"first check, {name}: ours / 1 s": most(1, c.first_check, points)
        for name, points in _FIRST_SETS.items()
    },
    "start, precompile: ours / 2 minutes": most(1, c.precompiling),
    "file of 1e7 rows: ours / loadtxt": most(2, c.reader_over_loadtxt),
    "start, warm 2D: ours / trivial kernel": most(1.3, c.start_over_numba, 2, cold=False),
    "start, cold 2D: ours / trivial kernel": most(5, c.start_over_numba, 2, cold=True),
    "start, cold 3D: ours / trivial kernel": most(15, c.start_over_numba, 3, cold=True),
    # n log n grows 12-fold here; the rest of the time bound allows for leaving the cache.
    **{
        f"growth, {case}: {what} at 1e6 / 1e5": most(bound, c.growth, case, what == "memory")
        for case in inputs.WORST_CASES
        for what, bound in (("time", 15), ("memory", 11))
    },
}
