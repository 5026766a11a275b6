"""The search itself: depth first, and remembering the count below each set of slacks."""

from typing import NamedTuple

import numpy as np

from .._integers import limbs
from .._runtime.intrinsics.integers import word
from .._runtime.kernel import Array, Kernel, compiled_as, helper, inlined, unsigned
from .._runtime.status import DONE, FULL, PAUSED
from .plan_kernels import Plan

NOT_BEGUN = -1  # as a level


class Path(NamedTuple):
    """Where the search stands. Each array has an entry for each level."""

    values: Array  # the one that is being tried
    lasts: Array  # the last to try
    slacks: Array  # of each plane, before the level's choice
    totals: Array  # in limbs: the solutions that its earlier values have


class Memo(NamedTuple):
    """A hash table from a level and its slacks to the solutions that they leave."""

    slots: Array  # 1 + an entry, or 0. They are a power of 2, and twice the entries or more.
    keys: Array  # for each entry, the slacks and then the level
    totals: Array
    size: Array  # its one number is that of the entries in use


def _hash_of_words(slacks: Array, level: int) -> int:
    mixed = word(level + 1)
    for i in range(len(slacks)):
        mixed = (mixed + word(slacks[i])) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    return int(np.int64(mixed))


@compiled_as(_hash_of_words, inline=True)
def _hash(slacks: Array, level: int) -> int:
    return hash((level, *slacks.tolist()))


@inlined
def _slot_for(memo: Memo, slacks: Array, level: int) -> int:
    """Return the slot that has this key, or else the free one where it belongs."""
    mask = len(memo.slots) - 1
    slot = _hash(slacks, level) & mask
    while memo.slots[slot]:
        key = memo.keys[memo.slots[slot] - 1]
        is_same = key[len(slacks)] == level
        for i in range(len(slacks)):
            is_same &= key[i] == slacks[i]
        if is_same:
            break
        slot = (slot + 1) & mask
    return slot


@helper
def _remember(memo: Memo, slacks: Array, level: int, total: Array) -> None:
    slot = _slot_for(memo, slacks, level)
    if not memo.slots[slot]:
        entry = memo.size[0]
        for i in range(len(slacks)):
            memo.keys[entry, i] = slacks[i]
        memo.keys[entry, len(slacks)] = level
        limbs.copy(memo.totals[entry], total)
        memo.slots[slot] = memo.size[0] = entry + 1


@inlined
def _choose(plan: Plan, path: Path, level: int) -> None:
    """Give the next level the slacks that this level's value leaves."""
    here, below = unsigned(level), unsigned(level + 1)
    above_low = path.values[here] - plan.lows[here]
    above_high = path.values[here] - plan.highs[here]
    for i in range(len(plan.slacks)):
        slope = plan.slopes[here, i]
        used = slope * (above_low if slope > 0 else above_high)
        path.slacks[below, i] = min(path.slacks[here, i] - used, plan.needs[below, i])


@inlined
def _range_at(plan: Plan, path: Path, level: int) -> tuple[int, int]:
    """Return the first and the last value that the level's slacks allow."""
    here = unsigned(level)
    rise = fall = plan.highs[here] - plan.lows[here]  # from the low end, and from the high end
    for i in range(len(plan.slacks)):
        slope, slack = plan.slopes[here, i], path.slacks[here, i]
        if slope * rise > slack:
            rise = slack // slope
        elif -slope * fall > slack:
            fall = slack // -slope
    return plan.highs[here] - fall, plan.lows[here] + rise


@inlined
def _take_run(runs: Array, found: int, path: Path, first: int, last: int) -> int:
    """Write a run of the last level if there is a table for that; return the number written."""
    if not len(runs):
        return 0
    last_level = len(path.values) - 1
    for j in range(last_level):
        runs[found, j] = path.values[j]
    runs[found, last_level], runs[found, last_level + 1] = first, last
    return found + 1


@Kernel
def advance(
    runs: Array, plan: Plan, path: Path, memo: Memo, level: int, most_steps: int
) -> tuple[int, int, int, int]:
    """Go on from a level. Return a status, the level, the steps taken and the runs written.

    It only counts if `runs` has no lines. The status is FULL if the memo is. The totals have the
    limbs for all the cells of the plan's box.
    """
    last_level = len(plan.lows) - 1
    one = np.ones(1, np.uint64)
    found = 0
    if level == NOT_BEGUN:
        level = 0
        for i in range(len(plan.slacks)):
            path.slacks[0, i] = plan.slacks[i]
        first, last = _range_at(plan, path, 0)
        path.values[0], path.lasts[0] = first, last
        if first <= last and last_level == 0:
            limbs.add_multiple(path.totals[0], one, last - first + 1)
            return DONE, 0, 0, _take_run(runs, found, path, first, last)
    for steps in range(most_steps):
        if found and found == len(runs):
            return PAUSED, level, steps, found
        if path.values[level] > path.lasts[level]:
            if level == 0:
                return DONE, level, steps, found
            if memo.size[0] == len(memo.keys):
                return FULL, level, steps, found
            _remember(memo, path.slacks[level], level, path.totals[level])
            level -= 1
            limbs.add_multiple(path.totals[level], path.totals[level + 1], 1)
            path.values[level] += 1
            continue
        _choose(plan, path, level)
        first, last = _range_at(plan, path, level + 1)
        if first <= last and level + 1 == last_level:
            limbs.add_multiple(path.totals[level], one, last - first + 1)
            found = _take_run(runs, found, path, first, last)
        elif first <= last:
            entry = memo.slots[_slot_for(memo, path.slacks[level + 1], level + 1)] - 1
            # A list must visit the solutions again, but is spared the dead ends.
            if entry < 0 or (len(runs) and limbs.sign(memo.totals[entry])):
                level += 1
                path.values[level], path.lasts[level] = first, last
                limbs.assign(path.totals[level], 0)
                continue
            limbs.add_multiple(path.totals[level], memo.totals[entry], 1)
        path.values[level] += 1
    return PAUSED, level, most_steps, found
