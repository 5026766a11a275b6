"""Bounding one coordinate, given those before it: by facets, or by linear programming."""

from copy import copy

import numpy as np

from .._hull.record import HullRecord
from .._integers import arrays
from .._integers.arrays import Box, exact, narrowed
from .._integers.limbs import to_limbs
from .._programming.oracle import Oracle
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit
from .._runtime.threads import parts_for
from .._tables import runs as run_tables
from .._tables.offsets import one_set
from .bound_kernels import Bounds
from .lifting_kernels import lift, pay_for_rows

# A slice has about this many comparisons with facets, and between so many rows.
_WORK_AT_ONCE = 50_000_000
_FEWEST_ROWS = 256
_MOST_ROWS = 1 << 16
_ROWS_PER_THREAD = 10_000
_WIDE_SLOWDOWN = 16  # of a clip in limbs


def shrunk(hulls: HullRecord, *, interior: bool, divisor: int) -> HullRecord:
    """Give hulls the planes of their interiors, or of their quotients by a whole divisor."""
    if divisor == 1 and not interior:
        return hulls
    planes = hulls.planes.copy() if divisor < arrays.SAFE else exact(hulls.planes)
    planes[:, -1] += interior  # on integers, h < 0 means h + 1 ≤ 0
    planes[:, -1] = -(-planes[:, -1] // divisor)  # and k·a·x + c ≤ 0 means a·x + ⌈c / k⌉ ≤ 0
    return hulls._replace(planes=planes)


class FacetLevel:
    """Bounds by facets whose heights floats hold exactly.

    `budgets` are the nanoseconds that each hull has left, which all its levels share. One hull
    without them is lifted on all threads.
    """

    _unit = Unit.CLIP
    _wide_planes: Array | None = None

    def __init__(self, bounds: Bounds, budgets: Array | None = None) -> None:
        self._bounds = bounds
        self._has_budgets = budgets is not None
        self._budgets = np.array([np.inf]) if budgets is None else budgets
        self._facets_per_hull = int(bounds.offsets[-1]) / max(len(self._budgets), 1)
        self._work_per_row = self._facets_per_hull + 1  # at first a bound, later as last seen

    @property
    def rows_at_once(self) -> int:
        return max(min(int(_WORK_AT_ONCE / self._work_per_row), _MOST_ROWS), _FEWEST_ROWS)

    def admitted(self, parents: Array) -> Array:
        if not self._has_budgets:
            return parents
        return pay_for_rows(parents, self._bounds.offsets, self._budgets)

    def lift(self, parents: Array, totals: Array) -> Task[Array]:
        rows = run_tables.size(parents)
        boxes = len(parents) * self._facets_per_hull
        threads = 1 if self._has_budgets else parts_for(rows + boxes / 50, _ROWS_PER_THREAD)
        parents = np.ascontiguousarray(parents, self._bounds.boxes.dtype)
        shares = np.array_split(parents, threads) if threads > 1 else [parents]
        shared = self._bounds, self._wide_planes, self._budgets, totals
        pieces, all_clips = zip(*lift.on_each([(own, *shared) for own in shares]), strict=True)
        clips = sum(all_clips)
        self._work_per_row = max((clips + boxes) / rows, self._work_per_row / 4, 1)
        yield Tick(Unit.ROW_FILTER, boxes)
        yield Tick(self._unit, clips)
        yield Tick(Unit.ROW, rows)
        yield Tick(Unit.CALL, 4)
        return np.concatenate(pieces) if threads > 1 else pieces[0]

    def within(self, window: Box) -> "FacetLevel":
        planes, boxes, offsets, top = self._bounds
        boxes = boxes[:, :, : offsets[-1]]
        low, high = np.array(window)[:, : len(boxes), None]
        kept = np.flatnonzero(((boxes[:, 0] <= high) & (boxes[:, 1] >= low)).all(axis=0))
        return FacetLevel(Bounds(planes[kept], boxes.take(kept, axis=2), one_set(kept), top))


class WideFacetLevel(FacetLevel):
    """Bounds by the facets of one hull of any width.

    They are taken in limbs about the centre of its box or, if that is over 2^64 wide, in Python.
    """

    _unit = Unit.WIDE_CLIP

    def __init__(self, hull: HullRecord, ceilings: Array, floors: Array, box: Box) -> None:
        sloping = np.flatnonzero(hull.planes[:, -2])
        planes = exact(hull.planes.take(sloping, axis=0))
        reach = [side + 2 for side in (*arrays.reach_of(box), 1)]
        self._centre: Array | None = None
        dtype: type = object
        top = max(reach)
        if max(arrays.shape_of(box)) <= 2**64:
            height = exact(reach).dot(abs(planes).max(axis=0)) + max(reach)
            self._centre = exact([(low + high + 1) // 2 for low, high in zip(*box, strict=True)])
            ceilings = arrays.translate(ceilings, -self._centre)
            floors = arrays.translate(floors, -self._centre)
            planes[:, -1] += planes[:, :-1].dot(self._centre)
            self._wide_planes = to_limbs(planes, height.bit_length() + 2)
            planes = np.empty((0, 0), np.int64)
            dtype = np.int64
            top = (box[1][-1] - box[0][-1]) // 2
        ends = []
        for end, vertices in ((np.minimum, ceilings), (np.maximum, floors)):
            members: Array = vertices[:, :-1].astype(dtype, copy=False).T.take(hull.members, axis=1)
            ends.append(end.reduceat(members, hull.member_offsets[:-1], axis=1))
        boxes = np.stack(ends, axis=1).take(sloping, axis=2)
        super().__init__(Bounds(planes, boxes, one_set(sloping), top))

    @property
    def rows_at_once(self) -> int:
        return super().rows_at_once // _WIDE_SLOWDOWN

    def lift(self, parents: Array, totals: Array) -> Task[Array]:
        if self._centre is None:
            return (yield from super().lift(parents, totals))
        centre = exact([0, *self._centre])  # which leaves the hull's number alone
        runs = yield from super().lift(run_tables.shifted(parents, -centre[:-1]), totals)
        return run_tables.shifted(runs, centre)

    def within(self, window: Box) -> "FacetLevel":
        return copy(self)


class ProgrammingLevel:
    """Bounds by linear programming: slide each end along its row to the facet that cuts it off."""

    rows_at_once = 256

    def __init__(self, points: Array, box: Box) -> None:
        self._oracle = Oracle(points)
        self._low = box[0][-1]
        self._high = box[1][-1]

    def admitted(self, parents: Array) -> Array:
        return parents

    def lift(self, parents: Array, totals: Array) -> Task[Array]:
        prefixes = run_tables.expand(parents)
        runs = np.empty((len(prefixes), prefixes.shape[1] + 2), object)
        runs[:, :-2] = prefixes
        runs[:, -2:] = self._low, self._high
        for end, inward in ((-2, 1), (-1, -1)):
            todo = np.arange(len(runs))
            while len(todo := todo[runs[todo, -2] <= runs[todo, -1]]):
                queries = arrays.with_ones(np.column_stack([runs[todo, 1:-2], runs[todo, end]]))
                inside, cuts = yield from self._oracle.separate(queries)
                todo = todo[~inside]
                cuts = exact(cuts[~inside])
                heights = (cuts * queries[~inside]).sum(axis=1)
                # The row meets the hull, so the cut slopes and its side is the one we came from.
                runs[todo, end] -= inward * (-heights // abs(cuts[:, -2]))
        return narrowed(runs[runs[:, -2] <= runs[:, -1]])

    def within(self, window: Box) -> "ProgrammingLevel":
        return self
