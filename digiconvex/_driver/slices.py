"""Cutting a batch into slices, which bound its memory and are shared among the threads."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TypeVar

import numpy as np

from .._frames.fitting import axis_order
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit, finish
from .._runtime.threads import parts_for, run_parts
from .._tables.ragged import Ragged
from .._thresholds import SLICE_LINES, SLICE_LINES_ABOVE

Result = TypeVar("Result")
_CELLS_AT_ONCE = 1 << 21
_SLICES_BETWEEN_TICKS = 8  # for each thread


def in_slices(
    sets: Ragged,
    solve: Callable[[Ragged], Task[Result]],
    n_left: Callable[[Result], int] = lambda _: 0,
) -> Task[list[Result]]:
    """Return what `solve` gives for one slice of the sets after another, on all threads.

    `n_left` tells how many sets a result leaves for later, which do not count as progress.
    """
    most_lines, least_lines = SLICE_LINES.get(max(sets.dimension, 2), SLICE_LINES_ABOVE)
    lines = len(sets.table) + sets.count  # an empty set costs something too
    threads = parts_for(lines, least_lines)
    if sets.count <= 1 or (threads == 1 and lines <= most_lines):
        return [(yield from solve(sets))]
    # Four slices for each thread even out the work. But each costs up to 0.5 ms of Python, so a
    # thread gets fewer if they would be under a quarter full.
    full_slices = lines / (most_lines * threads)
    per_thread = max(math.ceil(full_slices), min(int(4 * full_slices), 4))
    marks = np.append(np.arange(0, lines, lines // (per_thread * threads) + 1), lines)
    cuts = np.unique(np.searchsorted(sets.offsets + np.arange(sets.count + 1), marks))
    slices = [sets.between(*pair) for pair in pairwise(cuts.tolist())]
    results: list[Result] = []
    done = 0
    while now := slices[len(results) : len(results) + _SLICES_BETWEEN_TICKS * threads]:
        results += run_parts(lambda i: finish(solve(now[i]), progress=False), len(now))
        done += sum(some.count for some in now) - sum(map(n_left, results[-len(now) :]))
        yield Tick(Unit.CALL, 1, done / sets.count)
    return results


def mask_slices(masks: Array) -> Iterator[Array]:
    """Yield a stack of masks a few million cells at a time."""
    step = _CELLS_AT_ONCE // max(math.prod(masks.shape[1:]), 1) + 1
    for start in range(0, max(len(masks), 1), step):
        yield masks[start : start + step]


def with_long_rows(masks: Array) -> Array:
    """Turn each mask of a stack so that it has few runs, which changes none of its counts."""
    return masks.transpose(0, *(axis + 1 for axis in axis_order(list(masks.shape[1:]))))
