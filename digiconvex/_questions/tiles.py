"""A special case: a stack of planar masks of few rows is counted without any hull.

On random subsets of 5×5 to 16×16, that is 10 to 20 times as fast as the stages.
"""

import numpy as np

from .._rows.tile_kernels import MOST_COLUMNS, MOST_ROWS, count_tiles
from .._runtime.kernel import Array
from .._runtime.threads import parts_for
from .._tables.ragged import Ragged

_MASKS_PER_THREAD = 8192


def count_if_tiles(sets: Ragged | Array) -> list[Array] | None:
    """Return the cells of each mask and the lattice points of its hull, or None for other sets."""
    if isinstance(sets, Ragged) or sets.ndim != 3 or not sets.size:
        return None
    count, rows, width = sets.shape
    if rows > MOST_ROWS or width > MOST_COLUMNS:
        return None
    counts = np.empty((count, 2), np.int64)
    count_tiles.in_parts(parts_for(count, _MASKS_PER_THREAD), sets.ravel(), rows, width, counts)
    return list(counts.T)
