"""The runs of equal labels in an image."""

import numpy as np

from .._runtime.intrinsics.integers import lowest_bit
from .._runtime.intrinsics.simd import change_bits
from .._runtime.kernel import Array, Kernel, ReadOnly, helper, share, unsigned


@helper
def _label_runs(
    image: Array, first: int, after: int, base: int, runs: Array, labels: Array, found: int
) -> tuple[int, int]:
    """Add runs while any row's would fit; return their number and the next row."""
    width = image.shape[1]
    for row in range(first, after):
        if found + width >= len(runs):  # a row has at most a run per cell
            return found, row
        cells = image[row]
        start = 0
        for offset in range(0, width, 64):
            changes = change_bits(cells, offset)
            while changes:
                end = offset + lowest_bit(changes)
                changes = changes & changes - np.uint64(1)
                line = runs[unsigned(found)]
                line[0] = base + row
                line[1] = start
                line[2] = end
                labels[unsigned(found)] = label = cells[unsigned(end)]
                found = found + int(label != 0)
                start = end + 1
    return found, after


@Kernel
def find_label_runs(part: int, parts: int, image: ReadOnly, base: int) -> tuple[Array, Array]:
    """Return the (base + row, first, last) and the label of each run of a label other than 0."""
    row, after = share(len(image), part, parts)
    runs = np.empty((0, 3), np.int64)
    labels = np.empty(0, image.dtype)
    found = 0
    capacity = image.shape[1] * (2 + (after - row) // 16)
    while row < after:
        old_runs = runs
        old_labels = labels
        runs = np.empty((capacity, 3), np.int64)
        labels = np.empty(capacity, image.dtype)
        for i in range(found):
            runs[i, 0] = old_runs[i, 0]
            runs[i, 1] = old_runs[i, 1]
            runs[i, 2] = old_runs[i, 2]
            labels[i] = old_labels[i]
        found, row = _label_runs(image, row, after, base, runs, labels, found)
        capacity *= 4
    return runs[:found], labels[:found]
