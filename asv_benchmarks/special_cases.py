"""Time what each special case gains: ``python -m asv_benchmarks.special_cases``.

Each figure is the time of a public call without the special case, over its time with it.
"""

from importlib import import_module
from itertools import permutations

import numpy as np

import digiconvex as dc

from .benchmarks import inputs
from .ratios.meters import side_by_side


def _cloud(size, dimension, reach):
    return np.random.default_rng(0).integers(0, reach, (size, dimension))


def _round_cloud(size, dimension):
    points = _cloud(2**dimension * size, dimension, 2 * 10**6) - 10**6
    return points[(points**2).sum(axis=1) < 10**12][:size]


def _masks(side):
    return np.random.default_rng(0).random((20_000, side, side)) < 0.8


def _orders(digits):
    return np.array(sorted(set(permutations(map(int, digits)))))


def _by_lists(table):
    return np.array(sorted(range(len(table)), key=table.tolist().__getitem__))


def _inequalities(points):
    return dc.convex_hull(points).inequalities


def _wide_sphere(size):
    points = np.random.default_rng(0).normal(size=(size, 3))
    return (10**11 * points / np.linalg.norm(points, axis=1)[:, None]).astype(np.int64)


_SPHERES = {f"{size} points": _wide_sphere(size) for size in (1000, 30_000)}

# What to replace and by what, so that the special case is off; the call; and its inputs.
CASES = {
    "the fused kernel": (
        ("_driver.group.FEW_LINES", 0),
        dc.count_lattice_points,
        {"3D, 10": _cloud(10, 3, 5), "3D, 123": inputs.ball(3, 3), "2D, 49": inputs.ball(4, 2)},
    ),
    "a planar verdict at once": (
        ("_api.convexity.decide_at_once", lambda _: (False, False)),
        dc.is_digital_convex,
        {f"radius {radius}": inputs.ball(radius, 2, "C") for radius in (3, 10, 30)},
    ),
    "tiles": (
        ("_questions.tiles.MOST_ROWS", 0),
        dc.count_lattice_points_batch,
        {f"side {side}": _masks(side) for side in (5, 10, 16)},
    ),
    "quickhull before sorting": (
        ("_driver.pointset.QUICKHULL_FROM", 2**62),
        lambda points: dc.convex_hull(points).vertices,
        {f"{size} points": _cloud(size, 2, 10**9) for size in (10**5, 10**6)},
    ),
    "shedding": (
        ("_hull.hulls.SHEDDING_FROM", 2**62),
        lambda points: dc.convex_hull(points).vertices,
        {
            f"{dimension}D, {size}": _round_cloud(size, dimension)
            for dimension in (3, 4)
            for size in (10**5, 10**6)
        },
    ),
    "the search in order": (
        ("_polytopes.searches.CROWDED_SIDE", 0),
        _inequalities,
        {f"{len(values)} values": _orders(values) for values in ("000011122", "0000011122")},
    ),
    "small simplices": (
        ("_questions.ehrhart._of_small_simplex", lambda _: None),
        dc.h_star_vector,
        {f"{d}D, side {side}": _cloud(d + 1, d, side) for d, side in ((3, 4), (3, 30), (5, 5))},
    ),
    "sorting by floats": (
        ("_tables.ragged.lexicographic_order", _by_lists),
        _inequalities,
        _SPHERES,
    ),
}


def gain(name, replacement, call, given):
    path, _, attribute = name.rpartition(".")
    module = import_module(f"digiconvex.{path}")
    original = getattr(module, attribute)

    def run_with(value):
        setattr(module, attribute, value)
        call(given)

    ratio = side_by_side(lambda: run_with(replacement), lambda: run_with(original))
    setattr(module, attribute, original)
    return ratio.value


if __name__ == "__main__":
    dc.precompile()
    for case, (switch, call, given) in CASES.items():
        gains = (f"{label}: {gain(*switch, call, one):.2f}" for label, one in given.items())
        print(f"{case:<28}", "; ".join(gains), flush=True)
