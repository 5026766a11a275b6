"""The hulls of many sets in three or more dimensions, or of the cone over some rays."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._exact.arrays import NOTHING, whole
from .._exact.hyperplanes import Reach
from .._exact.limbs import from_limbs
from .._exact.sorting_kernels import sort_sets
from .._runs.blocks import Block
from .._runtime import memory
from .._runtime.kernel import SLICE, Array, Kernel
from .._runtime.status import DONE, FULL, MERGED, PAUSED, WAITING, Answers
from .._runtime.tasks import Task, Tick, TooLargeError, Unit
from .._thresholds import VOLUME_BY_FACES_FROM
from . import measure_kernels as measures
from . import stage_kernels as stage
from .facet_kernels import Insertion
from .record import RANK, SET_FIELDS, STATUS, Layout, Record, lay_out, new_record
from .triangle_kernels import TRIANGLE_BYTES, new_mesh
from .workspace import facet_bytes, new_workspace

OF_POINTS = Insertion(of_points=True, merges=True, in_order=False)
NO_BUDGET = 2**62
TOO_MANY = "the hull has too many facets to list; in_convex_hull and method='lp' do without them"
_FIRST_SLICE = 50_000  # products; so few that a small hull needs no compilation
_LEAST_ROOM = 64  # facets, which hold any first simplex
_MOST_INDICES = 2**31 - 1  # points or facets, as int32 numbers them


class Polyhedra:
    """A `Record`, and the questions that `Polygons` answers in the plane."""

    def __init__(self, points: Array, record: Record, facets: int) -> None:
        self.points, self.record, self.facets = points, record, facets
        self.dimension, self.statuses = len(record.planes.reach) - 1, record.layout.sets[:, STATUS]

    def affine_dimensions(self) -> Array:
        return self.record.layout.sets[:, RANK] - 1

    def corners(self) -> Block:
        """Return the vertices in the order of the points."""
        chosen = self.record.is_vertex.nonzero()[0]
        offsets = chosen.searchsorted(self.record.layout.offsets)
        return Block(self.points.take(chosen, axis=0), offsets, self.dimension)

    def vertices(self) -> Block:
        return self.corners().in_order()

    def inequalities(self, places: Array = NOTHING) -> Task[Block]:
        """Return sorted rows [a, b]. `places` can take the row of each facet that has members."""
        size, length = self.dimension + 1, self.record.layout.outer_limbs
        words = np.empty((self.facets, size * length), np.int64)
        ends = np.zeros(len(self.statuses) + 1, np.int64)
        yield from self._ask(measures.write_inequalities, 10 * size * min(2**size, 64), words, ends)
        words, ends = sort_sets(words[: ends[-1]], ends, places)
        if length > 1:
            limbs = words.view(np.uint64).reshape(len(words), size, length)[..., ::-1].copy()
            limbs[..., :-1] ^= measures.TOP_BIT
            words = from_limbs(limbs)
        return Block(words, ends, size)

    def volumes(self, retriangulates: bool = True) -> Task[Answers]:
        """Return d! times each volume."""
        count, dimension = len(self.statuses), self.dimension
        # There are under 2^64 pyramids, so one more limb than a determinant has holds their sum.
        totals = np.zeros((count, self.record.layout.limbs + 1), np.uint64)
        statuses = np.empty(count, np.int64)
        yield from self._ask(measures.add_pyramids, 10 * dimension << dimension, totals, statuses)
        volumes = from_limbs(totals)
        if retriangulates and dimension < VOLUME_BY_FACES_FROM and MERGED in statuses.tolist():
            merged = (statuses == MERGED).nonzero()[0]
            cut = yield from polyhedra_of(
                self.corners().chosen(merged), NO_BUDGET, OF_POINTS._replace(merges=False)
            )
            again, statuses[merged] = yield from cut.volumes(False)
            volumes = volumes.astype(np.result_type(volumes, again))
            volumes[merged] = again
        return Answers(volumes, statuses)

    def _ask(self, kernel: Kernel, steps_each: int, *outputs: Array) -> Task[None]:
        cursor, count = np.zeros(measures.CURSOR_FIELDS, np.int64), len(self.statuses)
        while True:
            kernel(self.record, *outputs, cursor, steps=steps_each * self.facets)
            if cursor[measures.SET] == count:
                return
            yield Tick(Unit.PRODUCT, SLICE, cursor[measures.SET] / count)


def polyhedra_of(sets: Block, budget: int, how: Insertion = OF_POINTS) -> Task[Polyhedra]:
    """Find the hulls of sets of points. Python integers must be one set."""
    points = sets.table
    if points.dtype.hasobject:
        return cone_of(np.column_stack([points, np.ones(len(points), object)]), budget, how)
    layout = Layout(*lay_out(points.astype(np.int64, copy=False), sets.offsets))
    return _built(points, layout, budget, how)


def cone_of(values: Array, budget: int, how: Insertion) -> Task[Polyhedra]:
    """Find the facets of the cone over one set of rows, of any width."""
    reach, sets = Reach.of(values), np.zeros((1, SET_FIELDS), np.int64)
    sets[0, STATUS], origins = WAITING, np.zeros((1, values.shape[1] - 1), np.int64)
    scales = reach.near[None], np.array(reach.shifts)
    layout = Layout(whole(values), sets, origins, *scales, *reach.rows(values), *[reach.limbs] * 2)
    return _built(values[:, :-1], layout, budget, how)


def _built(points: Array, layout: Layout, budget: int, how: Insertion) -> Task[Polyhedra]:
    size, offsets, count = len(layout.shifts), layout.offsets, len(layout.sets)
    most = len(points) if count == 1 else int((offsets[1:] - offsets[:-1]).max(initial=0))
    if most > _MOST_INDICES:
        raise TooLargeError(f"a hull takes at most {_MOST_INDICES:,} points; thin them out first")
    is_solid, statuses = size == 4 and how.of_points, layout.sets[:, STATUS].copy()
    per_point = max(2 * (size - 3) ** 4, 3)  # a guess, and up to 3D a bound
    guess = _LEAST_ROOM + min(per_point * most, 1 << (21 if size <= 4 else 17))
    # A hull needs more facets on the way than at its end, which is all that the others keep.
    planes_per_room = 1 + (len(points) - most) * min(per_point, 2 * size) / guess
    each = planes_per_room * (size * (20 + 8 * max(layout.limbs, 2)) + 48)
    for room in _rooms(guess, each + (TRIANGLE_BYTES if is_solid else facet_bytes(size))):
        facets = int(room * planes_per_room)
        record = new_record(layout, facets, facets * (3 if is_solid else 2 * size))
        cursor, status, rows_left = np.zeros(stage.CURSOR_FIELDS, np.int64), DONE, len(points)
        if is_solid:
            arguments = record, new_mesh(most, room), how, budget
            status = yield from _run(stage.build_meshes, arguments, cursor, 60 * len(points))
            rows_left, cursor[stage.SET] = cursor[stage.PASSED_ON] * most, 0
        if status == DONE and rows_left:
            hull = new_workspace(most, size, room)
            steps = rows_left * 3 * size**2 + count * 10 * size**3
            status = yield from _run(stage.build_facets, (record, hull, how, budget), cursor, steps)
        if status == DONE:
            return Polyhedra(points, record, int(cursor[stage.FACETS]))
        layout.sets[:], layout.sets[:, STATUS] = 0, statuses
    raise TooLargeError(TOO_MANY)


def _rooms(guess: int, bytes_each: float) -> Iterator[int]:
    """Yield room for more and more facets, while there is memory for it.

    Room that is not touched costs only address space. That can be capped, so a first guess takes
    at most an eighth of what is left, and no try over half.
    """
    room, wanted, share = 0, guess, 8
    while True:
        if not memory.fits(share * wanted * bytes_each):
            wanted = max(int(memory.available() / (share * bytes_each)), _LEAST_ROOM)
        if min(wanted, _MOST_INDICES) < 1.2 * room:  # so little more is not worth starting again
            return
        yield (room := min(wanted, _MOST_INDICES))
        wanted, share = 4 * room, 2


def _run(kernel: Kernel, arguments: tuple[Any, ...], cursor: Array, first: int) -> Task[int]:
    """Call a kernel with ever longer slices while it pauses. Beginning takes `first` steps."""
    work, spent = _FIRST_SLICE, 0
    while (status := kernel(*arguments, work, cursor, steps=work + first)) == PAUSED:
        yield Tick(Unit.PRODUCT, int(cursor[stage.SPENT]) - spent + 10_000)
        work, spent, first = min(4 * work, SLICE), int(cursor[stage.SPENT]), 0
    return status if status == FULL else DONE
