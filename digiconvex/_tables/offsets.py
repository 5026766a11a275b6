"""Offsets: set i has the lines from offsets[i] up to offsets[i + 1]."""

import numpy as np

from .._runtime.kernel import Array, allocating, helper


@allocating
def one_set(lines: Array) -> Array:
    """Return the offsets that make all the lines one set."""
    offsets = np.zeros(2, np.int64)
    offsets[1] = len(lines)
    return offsets


@helper
def longest(offsets: Array) -> int:
    """Return the most lines that any set has."""
    most = 0
    for i in range(len(offsets) - 1):
        most = max(most, offsets[i + 1] - offsets[i])
    return most
