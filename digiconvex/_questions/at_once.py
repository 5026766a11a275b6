"""A special case: the verdict alone on a planar array, in one call of a kernel.

On 30 to 3,000 points, that is 13 to 4 times as fast as `decide`.
"""

import numpy as np

from .._reading.masks import is_plain
from .._reading.points import sorted_table
from .._runtime.kernel import Array
from .._thresholds import FEW_LINES, THREADED_READ_FROM
from .verdict_kernels import decide_planar, decide_planar_mask

_INT64, _INT32, _BOOL = map(np.dtype, (np.int64, np.int32, bool))


def decide_at_once(source: Array) -> tuple[bool, bool]:
    """Return whether a 2-D array, as a user gave it, is decided, and its verdict."""
    if source.dtype is _BOOL:
        mask = source if source.flags.c_contiguous else source.T  # which has the same verdict
        if mask.flags.c_contiguous and is_plain(mask):
            return decide_planar_mask(mask)
    elif source.dtype is _INT64 and source.shape[1] == 2 and len(source):
        if len(source) >= FEW_LINES and (runs := sorted_table(source)) is not None:
            return decide_planar(runs)
        if len(source) < THREADED_READ_FROM:
            return decide_planar(source)
    elif source.dtype is _INT32 and len(source) < FEW_LINES:
        return decide_at_once(source.astype(np.int64))
    return False, False
