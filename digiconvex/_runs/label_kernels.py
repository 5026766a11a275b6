"""The runs of equal labels in an image."""

import numpy as np

from .._lattice.integers import lowest_bit
from .._runtime.kernel import Array, Kernel, helper, share


@helper
def _label_runs(image: Array, first: int, last: int, runs: Array, labels: Array) -> int:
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
                labels[found] = label = cells[np.uint64(end)]
                found += label != 0
                start = end + 1
    return found


@Kernel
def find_label_runs(part: int, parts: int, image: Array, runs: Array, labels: Array) -> int:
    """List, per part, the (row, first, last) and the label of each run of a label other than 0."""
    first, last = share(len(image), part, parts)
    return _label_runs(image, first, last, runs[part], labels[part])


@Kernel
def group_ends(table: Array, owners: Array, cursors: Array, ends: Array, sizes: Array) -> None:
    """Write both ends of each run from its owner's cursor on, and add its length to the size."""
    last = table.shape[1] - 2
    for i in range(len(table)):
        owner = np.uint64(owners[i])
        at = cursors[owner]
        for axis in range(last + 1):
            ends[at, axis] = ends[at + 1, axis] = table[i, axis]
        ends[at + 1, last] = table[i, last + 1]
        cursors[owner] = at + 2
        sizes[owner] += table[i, last + 1] - table[i, last] + 1
