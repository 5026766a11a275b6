"""Normal forms, widths, layers and small h*-vectors."""

import re
import time
from functools import partial

import numpy as np

import digiconvex as dc

from ..benchmarks import inputs
from . import peers
from .meters import Ratio, seconds, side_by_side


def _classes(forms):
    """Number each by the first that equals it."""
    firsts = {}
    return [firsts.setdefault(form, number) for number, form in enumerate(forms)]


def palp_over_forms(dimension, size, side):
    """PALP gets its input as text, and its output is not parsed while it is timed."""
    sets = inputs.small_polytopes(10_000, dimension, size, side)
    palp = partial(peers.palp_forms, peers.for_palp(sets), dimension)
    ours = partial(dc.normal_form_batch, sets)
    theirs = re.split(rb".*Affine normal form.*", palp())[1:]
    assert _classes(theirs) == _classes(form.tobytes() for form in ours().sets)
    return side_by_side(palp, ours)


def symmetric_over_a_second(name):
    cube = np.argwhere(np.ones((2,) * 6)) * 2
    points = cube if name == "cube" else np.vstack([np.eye(6, dtype=int), -np.eye(6, dtype=int)])
    return Ratio(*seconds(partial(dc.normal_form, points)), 1)


def width_over_50_microseconds(side):
    sets = inputs.small_polytopes(10_000, 4, 5, side)
    (taken,) = seconds(partial(dc.lattice_width_batch, sets))
    return Ratio(1e6 * taken / len(sets), 50, "µs")


def loop_over_layers(shape):
    mask = np.ones((4000, 4000), bool) if shape == "square" else inputs.ball_mask(1999, 2)
    left, image, layer = mask.copy(), np.zeros(mask.shape, np.int64), 0
    start = time.perf_counter()
    while len(vertices := dc.convex_hull(left).vertices):
        layer += 1
        left[*vertices.T], image[*vertices.T] = False, layer
    loop = time.perf_counter() - start
    assert np.array_equal(dc.convex_layers(mask), image)
    return Ratio(loop, *seconds(partial(dc.convex_layers, mask)))


def normaliz_over_small_h_star(dimension):
    simplices = inputs.small_polytopes(2000, dimension, dimension + 1, 4)
    simplices = simplices[dc.describe_batch(simplices)["normalized_volume"] < 10][:100]
    lists = simplices.tolist()

    def theirs():
        return [peers.normaliz_h_star(corners) for corners in lists]

    def ours():
        return [dc.h_star_vector(corners) for corners in simplices]

    assert [tuple(np.trim_zeros(own, "b")) for own in ours()] == theirs()
    return side_by_side(theirs, ours)
