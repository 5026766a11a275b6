"""The runs of equal labels in an image."""

import numpy as np
from numba import prange

from .integers import lowest_bit
from .policy import Array, Kernel, helper, share


@helper
def _label_runs(image: Array, first: int, last: int, runs: Array) -> int:
    width, found = image.shape[1], 0
    for row in range(first, last):
        cells, start = image[row], 0
        for block in range(0, width, 64):
            changes = np.uint64(block + 64 >= width) << np.uint64((width - 1) & 63)
            for bit in range(min(64, width - 1 - block)):
                cell = np.uint64(block + bit)
                changes |= np.uint64(cells[cell] != cells[cell + np.uint64(1)]) << np.uint64(bit)
            while changes:
                end = block + lowest_bit(changes)
                changes &= changes - np.uint64(1)
                runs[found, 0], runs[found, 1], runs[found, 2] = row, start, end
                found += cells[np.uint64(end)] != 0
                start = end + 1
    return found


@Kernel
def find_label_runs(image: Array, runs: Array, found: Array) -> None:
    """List, per part, the (row, first, last) of each run of a label other than 0."""
    for part in prange(len(runs)):
        first, last = share(len(image), part, len(runs))
        found[part] = _label_runs(image, first, last, runs[part])
