"""The hulls of many sets in three or more dimensions, or of the cone over some rays."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._exact.arrays import NOTHING, as_result, exact, whole, with_ones
from .._exact.hyperplanes import Reach
from .._exact.limbs import from_limbs
from .._exact.sorting_kernels import sort_sets
from .._runs.blocks import Block
from .._runtime import memory
from .._runtime.kernel import SLICE, Array, Kernel
from .._runtime.status import DONE, FULL, MERGED, PAUSED, WAITING, Answers
from .._runtime.tasks import Task, Tick, TooLargeError, Unit
from .._runtime.threads import parts_for
from .._thresholds import MOST_MESHED_AT_ONCE, VOLUME_BY_FACES_FROM
from . import measure_kernels as measures
from . import stage_kernels as stage
from .facet_kernels import Insertion
from .record import END_FACET, RANK, STATUS, Layout, Record, lay_out, new_record
from .stage_kernels import NO_BUDGET, OF_POINTS
from .triangle_kernels import TRIANGLE_BYTES, new_mesh
from .workspace import facet_bytes, new_workspace

TOO_MANY = (
    "the polytope has too many facets or vertices to list; if it is given by points, then "
    "in_convex_hull and count_lattice_points(points, method='lp') do without them"
)
_FIRST_SLICE = 50_000  # products; so few that a small hull needs no compilation
_SHORT_SLICE = 1_000_000  # products, beside which the call itself costs nothing
_GRAIN = 150_000  # the fewest products that are worth a thread
_LEAST_ROOM = 72  # facets, which hold any first simplex and a copy of its equations
_MOST_INDICES = 2**31 - 1  # points or facets, as int32 numbers them


class Polyhedra:
    """A `Record` of so many planes, and the questions that `Polygons` answers in the plane."""

    def __init__(self, points: Array, record: Record, planes: int) -> None:
        self.points, self.record, self.planes = points, record, planes
        self.dimension, self.statuses = points.shape[1], record.layout.sets[:, STATUS]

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
        """Return sorted rows [a, b]. `places` can take the row of each facet."""
        size, length = self.dimension + 1, self.record.layout.outer_limbs
        words = np.empty((self.planes, size * length), np.int64)
        ends = np.zeros(len(self.statuses) + 1, np.int64)
        yield from self._ask(measures.write_inequalities, words, ends)
        words, ends = sort_sets(words, ends, places)
        if length > 1:
            limbs = words.view(np.uint64).reshape(len(words), size, length)[..., ::-1]
            words = from_limbs(limbs, measures.TOP_BIT)
        return Block(words, ends, size)

    def volumes(self, retriangulates: bool = True) -> Task[Answers]:
        """Return d! times each volume."""
        (totals, statuses), *others = yield from self._ask(measures.add_pyramids)
        volumes = from_limbs(totals)
        if others:
            rest = sum(exact(from_limbs(part)) for part, _ in others)
            volumes = as_result(exact(volumes) + rest)
        if retriangulates and self.dimension < VOLUME_BY_FACES_FROM and MERGED in statuses.tolist():
            merged, apart = (statuses == MERGED).nonzero()[0], OF_POINTS._replace(merges=False)
            cut = yield from polyhedra_of(self.corners().chosen(merged), NO_BUDGET, apart)
            again, statuses[merged] = yield from cut.volumes(False)
            volumes = volumes.astype(np.result_type(volumes, again))
            volumes[merged] = again
        return Answers(volumes, statuses)

    def _ask(self, kernel: Kernel, *outputs: Array) -> Task[list[Any]]:
        """Run a kernel on all the facets, a slice per thread at a time."""
        layout, size = self.record.layout, self.dimension + 1
        # The products for a plane's cofactors, and for its common divisor.
        cofactors = size * min(2**size, 512) * layout.limbs * layout.exact.shape[2]
        each = 60 * layout.limbs**2 + (2 * size**3 if layout.limbs <= 3 else cofactors)
        parts = parts_for(each * self.planes, _GRAIN)
        step, results = min(SLICE // each, self.planes // parts) + 1, []
        for first in range(0, self.planes + 1, step * parts):
            if first:
                yield Tick(Unit.PRODUCT, each * step * parts, first / self.planes)
            spans = [(first + i * step, first + (i + 1) * step) for i in range(parts)]
            calls = [(self.record, *span, *outputs) for span in spans]
            results += kernel.on_each(calls, steps=4 * each * self.planes)
        return results


def polyhedra_of(sets: Block, budget: int, how: Insertion = OF_POINTS) -> Task[Polyhedra]:
    """Find the hulls of sets of points. Python integers must be one set."""
    points = sets.table
    if points.dtype.hasobject:
        return (yield from cone_of(with_ones(points), budget, how))
    points = points.astype(np.int64, copy=False)
    if sets.dimension == 3 and sets.count == 1 and len(points) <= MOST_MESHED_AT_ONCE:
        record = stage.find_mesh(points)
        if record.layout.sets[0, STATUS] != WAITING:
            return Polyhedra(points, record, int(record.layout.sets[0, END_FACET]))
    return (yield from _built(points, lay_out(points, sets.offsets), budget, how))


def cone_of(values: Array, budget: int, how: Insertion) -> Task[Polyhedra]:
    """Find the facets of the cone over one set of rows, of any width."""
    reach, sets = Reach.of(values), np.array([[WAITING, 0, 0, 0]])
    scales = np.zeros((1, values.shape[1] - 1), np.int64), reach.near[None], np.array(reach.shifts)
    layout = Layout(whole(values), sets, *scales, *reach.rows(values), reach.limbs, reach.limbs)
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
        cursor, status, waiting = np.zeros(stage.CURSOR_FIELDS, np.int64), DONE, count
        if is_solid:
            arguments = record, new_mesh(most, room), how, budget
            status = yield from _run(stage.build_meshes, arguments, cursor, 60 * len(points))
            waiting, cursor[stage.SET] = int(cursor[stage.PASSED_ON]), 0
        if status == DONE and waiting and most:
            hull = new_workspace(most, size, room)
            steps = min(waiting * most, len(points)) * 3 * size**2 + waiting * 10 * size**3
            status = yield from _run(stage.build_facets, (record, hull, how, budget), cursor, steps)
        if status == DONE:
            return Polyhedra(points, record, int(cursor[stage.PLANES]))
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
        spent, first = int(cursor[stage.SPENT]), 0
        # A slice stays a small share of the work so far, as all of it is lost if a rival wins.
        work = min(8 * work, _SHORT_SLICE + spent // 4, SLICE)
    return status if status == FULL else DONE
