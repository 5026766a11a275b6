"""The runs of equal labels in an image."""

import numpy as np

from .._runtime.intrinsics.integers import lowest_bit
from .._runtime.intrinsics.vectors import change_bits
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
        cells, start = image[row], 0
        for block in range(0, width, 64):
            changes = change_bits(cells, block)
            while changes:
                end, changes = block + lowest_bit(changes), changes & changes - np.uint64(1)
                line = runs[unsigned(found)]
                line[0], line[1], line[2] = base + row, start, end
                labels[unsigned(found)] = label = cells[unsigned(end)]
                found, start = found + int(label != 0), end + 1
    return found, after


@Kernel
def find_label_runs(part: int, parts: int, image: ReadOnly, base: int) -> tuple[Array, Array]:
    """Return the (base + row, first, last) and the label of each run of a label other than 0."""
    row, after = share(len(image), part, parts)
    runs, labels, found = np.empty((0, 3), np.int64), np.empty(0, image.dtype), 0
    room = image.shape[1] * (2 + (after - row) // 16)
    while row < after:
        runs, old_runs = np.empty((room, 3), np.int64), runs
        labels, old_labels = np.empty(room, image.dtype), labels
        for i in range(found):
            runs[i, 0], runs[i, 1], runs[i, 2] = old_runs[i, 0], old_runs[i, 1], old_runs[i, 2]
            labels[i] = old_labels[i]
        found, row = _label_runs(image, row, after, base, runs, labels, found)
        room *= 4
    return runs[:found], labels[:found]


@Kernel
def group_runs(runs: Array, owners: Array, cursors: Array, table: Array) -> None:
    """Write each run that has an owner at that owner's cursor. See the callers for its room."""
    for i in range(len(runs)):
        if owners[i] < 0:
            continue
        owner = unsigned(owners[i])
        at = unsigned(cursors[owner])
        for j in range(runs.shape[1]):
            table[at, j] = runs[i, j]
        cursors[owner] += 1
