"""Reading masks, 64 cells at a time."""

import numpy as np

from .._frames.fitting import axis_order
from .._frames.frame import Frame
from .._runtime.kernel import Array
from .._tables.ragged import Ragged
from .._thresholds import MOST_COPIED_CELLS, SHORT_ROWS
from . import pass_kernels as kernels
from .result import Runs

_ZEROS = np.zeros(64, np.int64)  # the origin, in as many dimensions as NumPy allows


def mask_runs(mask: Array) -> Runs:
    """Return a mask's runs along a long axis, in a frame without its axes of length 1."""
    cells, order = along_long_rows(mask)
    return Runs(mask_table(cells), Frame.of_axes(mask.ndim, order))


def along_long_rows(image: Array) -> tuple[Array, tuple[int, ...] | None]:
    """Return the image as it is best read, and its axes if those have changed."""
    if image.size <= MOST_COPIED_CELLS or is_plain(image):
        return image, None
    if is_plain(image.T):
        return image.T, tuple(reversed(range(image.ndim)))
    axes = [axis for axis, side in enumerate(image.shape) if side > 1]
    axes.sort(key=lambda axis: -abs(image.strides[axis]))
    order = [axes[i] for i in axis_order([image.shape[axis] for axis in axes])]
    flat = [axis for axis in range(image.ndim) if axis not in order]
    return image.transpose(order + flat).reshape([image.shape[i] for i in order]), tuple(order)


def is_plain(image: Array) -> bool:
    """Tell whether its rows are long, and lie along memory."""
    shape = image.shape
    is_along = image.strides[-1] == image.itemsize
    return is_along and min(shape) > 1 and max(shape) <= SHORT_ROWS * shape[-1]


def mask_table(mask: Array) -> Array:
    return kernels.read_cells(mask.ravel(), np.array(mask.shape), _ZEROS)


def as_ragged(masks: Ragged | Array) -> Ragged:
    """Return a stack of masks as runs."""
    if isinstance(masks, Ragged):
        return masks
    table = mask_table(masks) if masks.size else np.empty((0, masks.ndim + 1), np.int64)
    offsets = np.append(0, np.cumsum(np.bincount(table[:, 0], minlength=len(masks))))
    return Ragged(table[:, 1:], offsets, masks.ndim - 1)
