"""A box for the solutions of inequalities, by passing bounds from plane to plane."""

import numpy as np

from .._integers.box_kernels import SAFE
from .._runtime.kernel import SLICE, Array, Kernel, helper


@helper
def _narrow(plane: Array, box: Array, endless: int) -> bool:
    """Bound each coordinate by one plane and the others' bounds. Tell whether any has moved."""
    least = plane[-1]  # height, of the terms that have a bound
    unbounded = 0
    for j in range(len(plane) - 1):
        best = box[int(plane[j] < 0), j]
        if plane[j] and abs(best) == endless:
            unbounded += 1
        else:
            least += plane[j] * best
    has_moved = False
    for j in range(len(plane) - 1):
        best = box[int(plane[j] < 0), j]
        is_unbounded = abs(best) == endless
        if not plane[j] or unbounded > int(is_unbounded):
            continue
        others = least if is_unbounded else least - plane[j] * best
        sign = 1 if plane[j] > 0 else -1
        most = max(-others // abs(plane[j]), 1 - endless)  # of sign·x
        if most < sign * box[int(sign > 0), j]:
            box[int(sign > 0), j] = sign * most
            has_moved = True
    return has_moved


@Kernel
def propagate(planes: Array) -> tuple[Array, bool]:
    """Return the lowest and the highest corner of a box, and whether all its sides were found.

    If so, the real solutions are bounded too. The planes must be in words.
    """
    size = planes.shape[1] - 1
    steepest = 1
    for i in range(len(planes)):
        for j in range(size):
            steepest = max(steepest, abs(planes[i, j]))
    endless = SAFE // (2 * size) // steepest  # so the terms of a height add up to under SAFE / 2
    box = np.empty((2, size), np.int64)
    for j in range(size):
        box[0, j], box[1, j] = -endless, endless
    if endless <= 1:
        return box, False
    # A bound passes along a chain of d coordinates in d rounds. More would only creep.
    for _ in range(min(size + 2, SLICE // (planes.size + 1) + 1)):
        has_moved = False
        for i in range(len(planes)):
            has_moved |= _narrow(planes[i], box, endless)
        if not has_moved:
            break
    is_found = True
    for j in range(size):
        is_found &= -endless < box[0, j] and box[1, j] < endless
    return box, is_found
