"""Painting the hulls of the regions of an image."""

from itertools import pairwise

import numpy as np

from .._driver.answering import answer_many, answer_one
from .._driver.pointset import PointSet
from .._hull.padding import Padding
from .._questions.padded import hull_runs
from .._runtime.kernel import Array
from .._runtime.tasks import Task, unmeasured
from .._tables.ragged import Ragged

_ROWS_AT_ONCE = 1 << 19


def few_at_a_time(regions: Ragged) -> list[tuple[int, int]]:
    """Cut the regions into stretches whose hulls have few rows. There is one at least.

    The hulls of scattered regions can each span the image, and all their rows may not fit.
    """
    boxes = regions.boxes()[:, :, :-1]
    rows = (boxes[:, 1] - boxes[:, 0] + 1).prod(axis=1)
    stretches = np.cumsum(rows) // _ROWS_AT_ONCE
    cuts = np.flatnonzero(np.diff(stretches)) + 1
    return list(pairwise([0, *cuts.tolist(), regions.count]))


def paint_hulls(image: Array, names: Array, regions: Ragged, *, padded: Padding) -> Task[None]:
    """Paint each region's hull with its name. A region keeps its cells; else the first wins."""
    question = hull_runs(regions.dimension, padded)
    if len(names) == 1:
        runs = yield from answer_one(question, PointSet.of_lines(regions))
        Ragged.of_one(runs, regions.dimension).paint(image, names)
        return
    for start, stop in reversed(few_at_a_time(regions)):
        listing = answer_many([question], regions.between(start, stop))
        (hulls,) = yield from unmeasured(listing, 1 - stop / len(names))
        hulls.paint(image, names[start:stop])
    regions.paint(image, names)


def paint_missing(mask: Array, regions: Ragged, *, padded: Padding) -> Task[None]:
    """Mark each cell that some region's hull holds and that region lacks."""
    for start, stop in few_at_a_time(regions):
        some = regions.between(start, stop)
        listing = answer_many([hull_runs(regions.dimension, padded)], some)
        (hulls,) = yield from unmeasured(listing, start / max(regions.count, 1))
        hulls.without(some).paint(mask, np.ones(some.count, bool))
