"""Painting the hulls of the regions of an image."""

import numpy as np

from .._driver.answering import answer_many, answer_one
from .._driver.pointset import PointSet
from .._questions import lists
from .._questions import padded as padded_hulls
from .._runtime.kernel import Array
from .._runtime.tasks import Task, unmeasured
from .._tables.ragged import Ragged

_ROWS_AT_ONCE = 1 << 19


def paint_hulls(image: Array, names: Array, regions: Ragged, *, padded: bool) -> Task[None]:
    """Paint each region's hull with its name. A region keeps its cells; else the first wins."""
    is_padded = padded and regions.dimension > 1  # on a line, padding adds no point
    question = padded_hulls.hull_runs if is_padded else lists.hull_runs
    if len(names) == 1:
        runs = yield from answer_one(question, PointSet.of_lines(regions))
        Ragged.of_one(runs, regions.dimension).paint(image, names)
        return
    boxes = regions.boxes()[:, :, :-1]
    rows_before = np.append(0, np.cumsum((boxes[:, 1] - boxes[:, 0] + 1).prod(axis=1)))
    stop = len(names)
    while stop:  # a few at a time, as the hulls of scattered regions can each span the image
        start = min(int(np.searchsorted(rows_before, rows_before[stop] - _ROWS_AT_ONCE)), stop - 1)
        listing = answer_many([question], regions.between(start, stop))
        (hulls,) = yield from unmeasured(listing, 1 - stop / len(names))
        hulls.paint(image, names[start:stop])
        stop = start
    regions.paint(image, names)
