"""Reading the regions of a label image."""

import math

import numpy as np

from .._integers.arrays import as_words, decode
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit
from .._runtime.threads import parts_for
from .._tables.ragged import Ragged
from .._tables.run_kernels import group_runs
from .label_kernels import find_label_runs

_CELLS_AT_ONCE = 1 << 24
_CELLS_PER_THREAD = 1 << 18


def label_runs(image: Array) -> Task[tuple[Array, Ragged]]:
    """Return the labels other than 0 of an image that has cells, ascending, and their regions."""
    raw = as_words(image)
    raw = raw if raw.ndim > 1 else raw[None]
    width = raw.shape[-1]
    rows_each = math.prod(raw.shape[1:-1])
    step = _CELLS_AT_ONCE // (rows_each * width) + 1
    run_blocks = []
    label_blocks = []
    for start in range(0, len(raw), step):
        lines = np.ascontiguousarray(raw[start : start + step]).reshape(-1, width)
        parts = min(parts_for(lines.size, _CELLS_PER_THREAD), len(lines))
        for runs, labels in find_label_runs.in_parts(parts, lines, start * rows_each):
            run_blocks.append(runs)
            label_blocks.append(labels)
        yield Tick(Unit.CALL, 1, start / len(raw))
    runs = np.concatenate(run_blocks)
    labels = np.concatenate(label_blocks).view(image.dtype)
    if image.ndim != 2:
        rows = decode(runs[:, 0], image.shape[:-1]) if image.ndim > 1 else runs[:, :0]
        runs = np.column_stack([rows, runs[:, 1:]])
    return _grouped(runs, labels)


def _grouped(runs: Array, labels: Array) -> tuple[Array, Ragged]:
    """Return the distinct labels, ascending, and for each its runs in their order."""
    if len(labels) and labels.min() > 0 and labels.max() <= 4 * len(labels):  # no need to sort
        names = np.arange(int(labels.max()) + 1)
        owners = labels.astype(np.int64)
    else:
        names, owners = np.unique(labels, return_inverse=True)
    counts = np.bincount(owners, minlength=len(names))  # so each has a place for all its runs
    offsets = np.append(0, np.cumsum(counts))
    table = np.empty_like(runs)
    group_runs(runs, owners, offsets.copy(), table)
    present = counts > 0
    return names[present], Ragged(table, offsets[np.append(True, present)], runs.shape[1] - 1)
