"""Label images and masks in memory, read along a long axis."""

import numpy as np

from .._hull.padding import Padding
from .._reading.labels import label_runs
from .._reading.masks import along_long_rows, mask_table
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._tables.ragged import Ragged
from .painting import paint_hulls

_ONE = np.ones(1, np.uint8)


def runs_by_label(cells: Array) -> Task[tuple[Array, Ragged]]:
    """Return the labels other than 0, ascending, and their runs along the last axis."""
    if cells.dtype != bool:
        return (yield from label_runs(cells))
    table = mask_table(cells)
    if not len(table):
        return _ONE[:0], Ragged(table, np.zeros(1, np.int64), cells.ndim)
    return _ONE, Ragged.of_one(table, cells.ndim)


def regions_of(image: Array) -> Task[tuple[Array, Ragged, list[int]]]:
    """Return the labels other than 0, ascending; their regions; and the axes that those are in."""
    cells, order = along_long_rows(image)
    return (*(yield from runs_by_label(cells)), list(order or range(image.ndim)))


def with_hulls(image: Array, *, padded: Padding) -> Task[Array]:
    """Return an image in which each region has grown to its hull."""
    if not image.size:
        return image.copy()
    cells, order = along_long_rows(image)
    names, regions = yield from runs_by_label(cells)
    painted = np.zeros(cells.shape, image.dtype)
    if len(names):
        yield from paint_hulls(painted, names, regions, padded=padded)
    return painted.transpose(np.argsort(order)).reshape(image.shape) if order else painted
