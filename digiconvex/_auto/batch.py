"""Many sets: kernels take all they can, and the drivers take the rest one by one."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from .._lattice.arrays import as_result, exact
from .._lattice.frames import axis_order
from .._pointset import PointSet
from .._runs.grouping import Block, as_block
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit, unmeasured
from .._whole.jobs import COUNT, DESCRIBE, FACTS, TEST
from .._whole.solve import count_small_masks, solve_many
from . import methods

STATISTICS = ("n_points", "n_lattice_points", "n_missing", *FACTS)
_CELLS_AT_ONCE = 1 << 21


def count_sets(sets: Block | Array, test_only: bool = False) -> Task[Array]:
    """Return per set or mask its number of distinct points and of its hull's points.

    If `test_only`, the two are merely unequal for a set that is not convex.
    """
    if not isinstance(sets, Block) and (counts := count_small_masks(sets)) is not None:
        yield Tick(Unit.CALL, 1)
        return counts
    block = as_block(sets)
    counts = yield from solve_many(*block.not_on_a_line(), TEST if test_only else COUNT)
    alone = _test_alone if test_only else _count_alone
    return (yield from _completed(counts, counts[:, 1] < 0, block, alone))


def describe_sets(sets: Block | Array) -> Task[dict[str, Array]]:
    """Return a column for each of the STATISTICS."""
    block = as_block(sets)
    size = len(block.offsets) - 1
    facts = np.zeros((size, len(FACTS)), np.int64)
    counts = yield from solve_many(*block.not_on_a_line(), DESCRIBE, facts, np.arange(size + 1))
    left = counts[:, 1] < 0
    counts = yield from _completed(counts, left, block, _count_alone)
    facts = yield from _completed(facts, left, block, _describe_alone)
    (n_points, total), named = counts.T, dict(zip(FACTS, facts.T, strict=True))
    named["affine_dimension"][n_points == 0] = -1
    if block.dimension == 1:
        named["normalized_volume"] = np.maximum(total - 1, 0)
    columns = zip(STATISTICS, (n_points, total, total - n_points, *named.values()), strict=True)
    return {name: as_result(column) for name, column in columns}


def _completed(
    results: Array, left: Array, block: Block, solve: Callable[[PointSet], Task[tuple[int, ...]]]
) -> Task[Array]:
    """Fill in the rows that the kernels left, as Python integers if int64 will not hold them."""
    alone = np.flatnonzero(left).tolist()
    for done, i in enumerate(alone):
        row = yield from unmeasured(solve(point_set(block, i)), done / len(alone))
        results = exact(results) if max(row) >= 2**63 and results.dtype != object else results
        results[i] = row
        yield Tick(Unit.CALL, 1, done / len(alone))
    return results


def point_set(block: Block, i: int) -> PointSet:
    table = as_result(block.table[block.offsets[i] : block.offsets[i + 1]])
    return PointSet.of_runs(table) if block.has_runs else PointSet(table)


def _test_alone(points: PointSet) -> Task[tuple[int, ...]]:
    return 1, int((yield from methods.decide(points, "auto"))[1])


def _count_alone(points: PointSet) -> Task[tuple[int, ...]]:
    return points.size, (yield from methods.count(points, "auto"))


def _describe_alone(points: PointSet) -> Task[tuple[int, ...]]:
    interior = yield from methods.count(points, "auto", interior=True)
    vertices = yield from points.polytope.vertices()
    volume = (yield from methods.volume(points)) * math.factorial(points.dimension)
    return interior, len(vertices), points.polytope.dimension, int(volume)


def mask_slices(masks: Array) -> Iterator[Array]:
    """Yield a stack of masks a few million cells at a time."""
    step = _CELLS_AT_ONCE // max(math.prod(masks.shape[1:]), 1) + 1
    for start in range(0, max(len(masks), 1), step):
        yield masks[start : start + step]


def with_long_rows(masks: Array) -> Array:
    """Turn each mask of a stack so that it has few runs, which changes none of its counts."""
    return masks.transpose(0, *(axis + 1 for axis in axis_order(list(masks.shape[1:]))))
