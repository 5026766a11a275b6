"""Running the search, a slice at a time."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from .._integers import limbs
from .._integers.arrays import Box, cells_of, dtype_for, magnitude, reach_of, shape_of
from .._runtime import memory
from .._runtime.kernel import SLICE, Array
from .._runtime.status import DONE, FULL
from .._runtime.tasks import Task, Tick, Unit
from .kernels import NOT_BEGUN, Memo, Path, advance
from .plan_kernels import Plan, make_plan

_FIRST_SLICE = 1 << 15  # products
_FIRST_ENTRIES = 1 << 8  # of the memo, and of the runs that are handed over at once
_GROWTH = 4
_MOST_RUNS = 1 << 16
_MOST_MEMO_BYTES = 1 << 29
_WIDE_SLOWDOWN = 200  # of a step in Python integers


def plan_for(planes: Array, box: Box) -> Plan:
    reach = max(reach_of(box)) + 1
    terms = planes.shape[1] * reach * max(magnitude(planes[:, :-1]), 1)
    dtype = object if planes.dtype.hasobject else dtype_for(2 * terms)
    return make_plan(np.ascontiguousarray(planes, dtype), np.array(box, dtype))


def box_of_levels(plan: Plan) -> Box:
    return plan.lows.tolist(), plan.highs.tolist()


def step_products(plan: Plan) -> int:
    """Return the work of trying one value."""
    return (12 + 2 * len(plan.slacks)) * (_WIDE_SLOWDOWN if plan.lows.dtype.hasobject else 1)


def least_steps(plan: Plan) -> int:
    """Guess them from below: a level's values are tried for each value of the one before."""
    widths = [1, *shape_of(box_of_levels(plan))[:-1]]
    return sum(above * width for above, width in pairwise(widths)) // 4


def count(plan: Plan) -> Task[int]:
    return _search(plan, None)


def walk(plan: Plan, visit: Callable[[Array], bool]) -> Task[None]:
    """Hand sorted runs to `visit` while it returns True. Their axes are the plan's levels."""
    yield from _search(plan, visit)


def _search(plan: Plan, visit: Callable[[Array], bool] | None) -> Task[int]:
    size = len(plan.order)
    dtype = plan.lows.dtype
    if plan.is_empty:
        return 0
    box = box_of_levels(plan)
    words = cells_of(box).bit_length() // 64 + 1
    path = Path(
        np.empty(size, dtype),
        np.empty(size, dtype),
        np.empty((size, len(plan.slacks)), dtype),
        np.zeros((size, words), np.uint64),
    )
    memo = _new_memo(path, _FIRST_ENTRIES)
    level = NOT_BEGUN
    most_steps = _FIRST_SLICE // step_products(plan) + 1
    most_runs = _FIRST_ENTRIES if visit else 0
    while True:
        runs = np.empty((most_runs, size + 1), dtype)
        status, level, steps, found = advance(runs, plan, path, memo, level, most_steps)
        if (visit and found and not visit(runs[:found])) or status == DONE:
            return limbs.value_of(path.totals[0])
        if status == FULL:  # Forgetting all costs a fraction of the work that the larger one saves.
            memo = _new_memo(path, _GROWTH * len(memo.keys))
        most_steps = min(2 * most_steps, SLICE // step_products(plan) + 1)
        most_runs = min(2 * most_runs, _MOST_RUNS)
        yield Tick(Unit.PRODUCT, steps * step_products(plan) + 5000, _share_done(path, level, box))


def _new_memo(path: Path, entries: int) -> Memo:
    """Return an empty one for that many entries, which is a power of 2, or for as many as fit."""
    planes = path.slacks.shape[1]
    words = path.totals.shape[1]
    entry_bytes = 8 * (planes + words + 2) * (6 if path.slacks.dtype.hasobject else 1)
    while entries > 1 and not _fits(entries * entry_bytes):
        entries //= 2
    return Memo(
        np.zeros(2 * entries, np.int32),
        np.empty((entries, planes + 1), path.slacks.dtype),
        np.empty((entries, words), np.uint64),
        np.zeros(1, np.int64),
    )


def _fits(size: int) -> bool:
    return size <= _MOST_MEMO_BYTES and memory.fits(4 * size)


def _share_done(path: Path, level: int, box: Box) -> float:
    """Return how far the path is through the box."""
    share = 0.0
    choices = zip(path.values[: level + 1].tolist(), *box, strict=False)
    for value, low, high in reversed(list(choices)):
        share = (value - low) / (high - low + 1) + share * (1 / (high - low + 1))
    return min(max(share, 0.0), 1.0)
