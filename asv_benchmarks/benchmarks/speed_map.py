"""Ordinary inputs over sizes, shapes and widths, each beside the peer that people use for it.

Sizes and shapes are drawn afresh for each run, so that no threshold can be tuned to them.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import digiconvex as dc

from . import peers
from .meters import side_by_side


class Cell(NamedTuple):
    row: str
    column: str
    least: float  # the target for the peer's time over ours
    measure: Callable


def _blob(size, dimension):
    """Return the mask of a slightly oval ball of about this many cells, turned at random."""
    rng = np.random.default_rng()
    unit = math.pi ** (dimension / 2) / math.gamma(dimension / 2 + 1)
    radius = (size * rng.uniform(0.85, 1.15) / unit) ** (1 / dimension)
    stretches = np.exp(rng.uniform(-0.15, 0.15, dimension))
    form = (
        np.linalg.qr(rng.normal(size=(dimension,) * 2))[0]
        * stretches
        / stretches.prod() ** (1 / dimension)
    )
    half = math.ceil(1.25 * radius) + 2
    axes = [axis - rng.random() for axis in np.ogrid[(slice(-half, half + 1),) * dimension]]
    return sum(sum(map(np.multiply, column, axes)) ** 2 for column in form.T) <= radius**2


def _plane(kind, size):
    import cv2

    mask = _blob(size, 2)
    if kind == "mask":
        return side_by_side(
            partial(peers.opencv_mask_hull, mask), partial(dc.is_digital_convex, mask)
        )
    points = np.argwhere(mask)
    points = (
        points if kind == "sorted" else points[np.random.default_rng().permutation(len(points))]
    )
    ours = partial(
        dc.is_digital_convex, points, method="quickhull" if kind == "quickhull" else "auto"
    )
    ours = (lambda: dc.convex_hull(points).vertices) if kind == "vertices" else ours
    return side_by_side(partial(cv2.convexHull, peers.for_opencv(points)), ours)


def _space(kind, size):
    mask = _blob(size, 3)
    points = np.argwhere(mask)
    if kind == "volume":
        return side_by_side(
            lambda: peers.qhull(points).volume, lambda: dc.convex_hull(points).volume
        )
    ours = partial(dc.is_digital_convex, mask if kind == "mask" else points)
    return side_by_side(partial(peers.qhull, points), ours)


def _cloud(dimension, size, reach):
    # Dropping two coordinates of points on a sphere leaves them uniform in a ball.
    sphere = np.random.default_rng().normal(size=(size, dimension + 2))
    points = np.rint(reach * sphere[:, 2:] / np.linalg.norm(sphere, axis=1)[:, None]).astype(
        np.int64
    )
    return side_by_side(partial(peers.qhull, points), lambda: dc.convex_hull(points).vertices)


def _cells():
    for size in (100, 1000, 3000, 10**4, 10**5, 10**6):
        test = 15 if size >= 10**5 else 2 if size >= 1000 else 1
        targets = {"sorted": test, "shuffled": test, "mask": 2.5 if size >= 10**5 else 1.5}
        targets |= {"quickhull": 1.5, "vertices": 1.5} if size >= 3000 else {}
        for kind, least in targets.items():
            yield Cell(f"2D {kind}", f"{size:,}", least, partial(_plane, kind, size))
    for size, test in {100: 5, 2000: 6, 10**4: 10, 10**5: 25, 10**6: 60}.items():
        for kind, least in {"sorted": test, "mask": test, "volume": test / 5}.items():
            yield Cell(f"3D {kind}", f"{size:,}", least, partial(_space, kind, size))
    for dimension, size in {3: 10**5, 4: 10**4, 5: 1000, 6: 200}.items():
        for digits, least in {2: 2, 6: 1, 15: 0.5}.items():
            measure = partial(_cloud, dimension, size, 10**digits)
            yield Cell(f"{dimension}D cloud of {size:,}", f"10^{digits}", least, measure)


CELLS = list(_cells())
