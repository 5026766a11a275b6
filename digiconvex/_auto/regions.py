"""Label images and masks in memory, read along a long axis."""

import numpy as np

from .._runs.grouping import Block, label_runs
from .._runs.reading import along_long_rows, mask_table
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from . import filling


def _runs(cells: Array) -> Task[tuple[Array, Block]]:
    if cells.dtype != bool:
        return (yield from label_runs(cells))
    table = mask_table(cells)
    count = int(len(table) > 0)
    return np.ones(count, np.uint8), Block(
        table, np.array([0, len(table)][: count + 1]), cells.ndim
    )


def regions_of(image: Array) -> Task[tuple[Array, Block, list[int]]]:
    """Return the labels other than 0, ascending; their regions; and the axes that those are in."""
    cells, order = along_long_rows(image)
    return (*(yield from _runs(cells)), order)


def with_hulls(image: Array, padded: bool) -> Task[Array]:
    """Return an image in which each region has grown to its hull."""
    if not image.size:
        return image.copy()
    cells, order = along_long_rows(image)
    names, regions = yield from _runs(cells)
    painted = np.zeros(cells.shape, image.dtype)
    if len(names):
        yield from filling.paint_hulls(painted, names, regions, padded)
    return painted.transpose(np.argsort(order)).reshape(image.shape)
