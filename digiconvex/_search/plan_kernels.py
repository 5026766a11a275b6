"""Planning a search: which planes matter, and in what order the coordinates are chosen."""

from typing import NamedTuple

import numpy as np

from .._runtime.kernel import Array, Kernel, allocating, helper


class Plan(NamedTuple):
    """Level k chooses the coordinate order[k]. Only the planes that cut the box are kept."""

    order: Array
    lows: Array  # for each level
    highs: Array
    slopes: Array  # for each level and plane
    needs: Array  # for each level and plane: the most slack that it and the later ones can use
    slacks: Array  # for each plane, before any choice
    is_empty: bool  # as the box is, or one plane shows


@helper
def _slack_and_need(plane: Array, box: Array) -> tuple[int, int]:
    slack = -plane[-1]
    need = 0
    for j in range(len(plane) - 1):
        slack -= plane[j] * box[int(plane[j] < 0), j]
        need += abs(plane[j]) * (box[1, j] - box[0, j])
    return slack, need


@allocating
def _order_of(planes: Array, kept: Array, box: Array) -> Array:
    """Finish the planes that are begun, and begin few. Then choices often leave equal slacks.

    Among equals the narrowest coordinate goes first, so that the runs are long.
    """
    size = box.shape[1]
    left = np.zeros(len(kept), np.int64)  # the coordinates of each plane that are not yet placed
    for i in range(len(kept)):
        for j in range(size):
            left[i] += planes[kept[i], j] != 0
    is_begun = np.zeros(len(kept), np.int64)
    is_placed = np.zeros(size, np.int64)
    order = np.empty(size, np.int64)
    for level in range(size):
        best = -1
        best_merit = (False, 0.0)
        for j in range(size):
            if is_placed[j]:
                continue
            is_linked = False
            gain = 0.0
            for i in range(len(kept)):
                if planes[kept[i], j] and is_begun[i]:
                    is_linked = True
                    gain += 1 / left[i]
                elif planes[kept[i], j]:
                    gain -= 1
            merit = (is_linked, gain)
            is_narrower = box[1, j] - box[0, j] < box[1, best] - box[0, best]
            if best < 0 or merit > best_merit or (merit == best_merit and is_narrower):
                best, best_merit = j, merit
        order[level] = best
        is_placed[best] = 1
        for i in range(len(kept)):
            if planes[kept[i], best]:
                is_begun[i] = 1
                left[i] -= 1
    return order


@Kernel
def make_plan(planes: Array, box: Array) -> Plan:
    """In words, the terms of each height in the box must add up to under SAFE / 2 in size."""
    size = box.shape[1]
    is_empty = False
    for j in range(size):
        is_empty |= box[0, j] > box[1, j]
    kept = np.empty(len(planes), np.int64)
    slacks = np.empty(len(planes), planes.dtype)
    count = 0
    for i in range(len(planes)):
        slack, need = _slack_and_need(planes[i], box)
        is_empty |= slack < 0
        if slack < need:
            kept[count], slacks[count] = i, slack
            count += 1
    order = _order_of(planes, kept[:count], box)
    lows = np.empty(size, planes.dtype)
    highs = np.empty(size, planes.dtype)
    slopes = np.empty((size, count), planes.dtype)
    needs = np.zeros((size + 1, count), planes.dtype)
    for level in range(size - 1, -1, -1):
        lows[level], highs[level] = box[0, order[level]], box[1, order[level]]
        for i in range(count):
            slopes[level, i] = planes[kept[i], order[level]]
            own = abs(slopes[level, i]) * (highs[level] - lows[level])
            needs[level, i] = needs[level + 1, i] + own
    return Plan(order, lows, highs, slopes, needs, slacks[:count], is_empty)
