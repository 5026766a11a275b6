"""The ask stage for lattice points: counts and runs of many hulls whose boxes are small."""

from functools import cache

import numpy as np

from .._hull.polygon_kernels import COUNT, INTERIOR
from .._hull.polygons import Polygons
from .._hull.polyhedra import Polyhedra
from .._runs.blocks import Block
from .._runtime import memory
from .._runtime.kernel import SLICE, Array
from .._runtime.status import WIDE, Answers
from .._runtime.tasks import Task, Tick, Unit
from .._thresholds import sweep_budget
from .box_kernels import Sweeping, Tally, sweep_boxes
from .polygon_kernels import sweep_polygons

Hulls = Polygons | Polyhedra
_FIRST_ROOM = 1 << 18  # runs; untouched, they cost nothing, and more take a second sweep


def counts(hulls: Hulls, interior: bool = False, halves: bool = False) -> Task[Answers]:
    """Count each hull's points. If it `halves`, only those whose coordinates are all even."""
    if type(hulls) is Polygons and not halves:
        return Answers(hulls.measures()[INTERIOR if interior else COUNT], hulls.statuses)
    tally = yield from _swept(hulls, _sweeping(hulls.dimension, False, halves, interior), 0)
    return Answers(tally.counts, tally.statuses)


def facts(hulls: Hulls) -> Task[tuple[Answers, Answers, Answers]]:
    """Return each hull's count, that of its relative interior, and d! times its volume."""
    if isinstance(hulls, Polygons):  # one pass gives all three
        total, interior, twice_area = (Answers(line, hulls.statuses) for line in hulls.measures())
        return total, interior, twice_area
    return (
        (yield from counts(hulls)),
        (yield from counts(hulls, True)),
        (yield from hulls.volumes()),
    )


def runs(hulls: Hulls, halves: bool = False) -> Task[tuple[Block, Array]]:
    """Return the runs of each hull's points, or of its even points halved; and the statuses."""
    how = _sweeping(hulls.dimension, True, halves, False)
    tally = yield from _swept(
        hulls, how, min(64 * len(hulls.points) * hulls.dimension, _FIRST_ROOM)
    )
    if (found := int(tally.ends[-1])) > len(tally.runs):
        memory.require_list(found, hulls.dimension, "ask for fewer sets at a time")
        tally = yield from _swept(hulls, how, found)
    return Block(tally.runs[:found], tally.ends, hulls.dimension), tally.statuses


@cache
def _sweeping(dimension: int, lists: bool, halves: bool, is_strict: bool) -> Sweeping:
    return Sweeping(lists, halves, is_strict, *sweep_budget(dimension))


def _swept(hulls: Hulls, how: Sweeping, room: int) -> Task[Tally]:
    size, done = len(hulls.statuses), 0
    out, ends = np.empty((room, hulls.dimension + 1), np.int64), np.zeros(size + 1, np.int64)
    tally = Tally(np.empty(size, np.int64), np.empty(size, np.int64), out, ends)
    if hulls.points.dtype.hasobject:
        tally.counts[:], tally.statuses[:] = 0, WIDE
        return tally
    while True:
        if isinstance(hulls, Polygons):
            steps = _interpreted_steps(hulls, sweep_polygons.latest)
            done = sweep_polygons(hulls.points, hulls.offsets, how, tally, done, steps=steps)
        else:
            steps = _interpreted_steps(hulls, sweep_boxes.latest)
            done = sweep_boxes(hulls.record, how, tally, done, steps=steps)
        if done == size:
            return tally
        yield Tick(Unit.PRODUCT, SLICE, done / size)


def _interpreted_steps(hulls: Hulls, is_built: object) -> float:
    """Estimate from the rows of the boxes, unless they are so many that the sweep refuses them."""
    if is_built:
        return np.inf
    filled = hulls.corners()
    starts = filled.offsets[:-1][filled.offsets[:-1] < filled.offsets[1:]]
    if not len(starts):
        return 0
    low, high = (end.reduceat(filled.table[:, :-1], starts) for end in (np.minimum, np.maximum))
    rows = (high - low + 1.0).prod(axis=1)
    return 200 * len(filled.table) + 30 * rows[rows < 10**7].sum()
