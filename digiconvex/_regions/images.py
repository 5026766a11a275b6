"""Label images and masks in memory, read along a long axis."""

import numpy as np

from .._runs.blocks import Block, label_runs
from .._runs.reading import along_long_rows, mask_table
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from . import filling

_ONE = np.ones(1, np.uint8)


def _runs(cells: Array) -> Task[tuple[Array, Block]]:
    if cells.dtype != bool:
        return (yield from label_runs(cells))
    table = mask_table(cells)
    if not len(table):
        return _ONE[:0], Block(table, np.zeros(1, np.int64), cells.ndim)
    return _ONE, Block.of_one(table, cells.ndim)


def regions_of(image: Array) -> Task[tuple[Array, Block, list[int]]]:
    """Return the labels other than 0, ascending; their regions; and the axes that those are in."""
    cells, order = along_long_rows(image)
    return (*(yield from _runs(cells)), list(order or range(image.ndim)))


def with_hulls(image: Array, padded: bool) -> Task[Array]:
    """Return an image in which each region has grown to its hull."""
    if not image.size:
        return image.copy()
    cells, order = along_long_rows(image)
    names, regions = yield from _runs(cells)
    painted = np.zeros(cells.shape, image.dtype)
    if len(names):
        yield from filling.paint_hulls(painted, names, regions, padded)
    return painted.transpose(np.argsort(order)).reshape(image.shape) if order else painted
