"""Whether a set is fully convex: it is digital convex, and so is each projection along its axes."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from .._driver.pointset import PointSet
from .._integers.arrays import box_of, shape_of
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit, unmeasured
from .._tables.ragged import Ragged
from .convexity import are_convex, is_convex


def is_fully_convex(source: Array) -> Task[bool]:
    """Test one mask, or one array of points."""
    points = PointSet(source)
    if points.is_empty:
        return True
    if not (yield from unmeasured(is_convex(points))):
        return False
    widths = np.array(shape_of(box_of(points.candidates())))
    for kept, done in _projections(widths):
        if points.is_mask:
            projection = np.asarray(source.any(axis=tuple(set(range(source.ndim)) - set(kept))))
        else:
            projection = source[:, kept]
        yield Tick(Unit.CALL, 1, done)
        if not (yield from unmeasured(is_convex(PointSet(projection)))):
            return False
    return True


def are_fully_convex(sets: Ragged) -> Task[Array]:
    """Test many sets, and then the projections of those that have passed so far."""
    verdicts = yield from unmeasured(are_convex(sets))
    numbers = verdicts.nonzero()[0]
    sets = sets.chosen(numbers).points()
    if not len(sets.table):
        return verdicts
    starts = sets.offsets[:-1][sets.offsets[:-1] < sets.offsets[1:]]
    low = np.minimum.reduceat(sets.table, starts)
    high = np.maximum.reduceat(sets.table, starts)
    # Only widths up to 3 matter, and comparisons cannot overflow as differences could.
    widths = 1 + (high > low).astype(np.int64) + ((high > low) & (high - 1 > low))
    for kept, done in _projections(widths.max(axis=0)):
        projections = Ragged(sets.table[:, kept], sets.offsets, len(kept))
        has_passed = yield from unmeasured(are_convex(projections), done)
        if not has_passed.all():
            verdicts[numbers[~has_passed]] = False
            numbers = numbers[has_passed]
            sets = sets.chosen(has_passed.nonzero()[0])
        if not len(sets.table):
            break
    return verdicts


def _projections(widths: Array) -> Iterator[tuple[list[int], float]]:
    """Yield the subsets of axes on which a box's sets need a test, and the share before each.

    Every set within a unit cube is convex, and a constant coordinate changes nothing.
    """
    axes = np.flatnonzero(widths > 1).tolist() if widths.max() > 2 else []
    subsets = (list(kept) for size in range(1, len(axes)) for kept in combinations(axes, size))
    for done, kept in enumerate(subsets):
        if widths[kept].max() > 2:
            yield kept, done / 2 ** len(axes)
