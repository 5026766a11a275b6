"""Counting the convex sets of a box, and drawing them uniformly.

Polygons start in row 0, and the turn multiplies each by its number of places along the rows.
"""

import math
from functools import partial
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np

from .._integers.arrays import exact
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit, within
from .._runtime.threads import thread_count
from .._tables.ragged import Ragged, gathered
from . import program
from .kernels import ADD, LIMB_BITS, SUBTRACT, WALKER, extend, step_back

_BY_SIZE: dict[tuple[int, int], list[int]] = {}


def _limbs_to_try(cells: int) -> "count[int]":
    """The bits of the counts up to 64 × 64 are under 9 times the cube root of the cells."""
    return count(int(9 * cells ** (1 / 3)) // LIMB_BITS + 1)


def _joined(limbs: Array) -> Array:
    """Return the integers whose limbs run along the first axis."""
    return sum(exact(limb) << LIMB_BITS * i for i, limb in enumerate(limbs))  # type: ignore[return-value]


class Census(NamedTuple):
    """The closed paths of a box that has at least as many rows as columns."""

    halfway: Array  # the paths before the turn
    paths: Array
    closed: list[int]  # per first vertex

    @property
    def total(self) -> int:
        return sum(self.closed) + 1


def census(rows: int, width: int) -> Task[Census]:
    directions = program.directions_of(rows, width)
    lanes = np.arange(width)
    outward, back = np.split(directions, [len(directions) // 2])
    for limbs in _limbs_to_try(rows * width):
        paths = np.zeros((rows, width, limbs, width), np.int64)
        paths[0, lanes, 0, lanes] = 1
        run = partial(program.run, [(paths, program.UNWEIGHTED)])
        if (yield from within(run(outward, ADD), 0, 0.5)):
            halfway = paths.copy()
            if (yield from within(run(back, ADD), 0.5, 1)):
                break
    return Census(halfway, paths, _joined(paths[0, lanes, :, lanes].T).tolist())


def by_size(rows: int, width: int) -> Task[list[int]]:
    """Return how many convex sets have each number of points, from 0 to all."""
    if (rows, width) not in _BY_SIZE:
        for limbs in _limbs_to_try(rows * width):
            if counts := (yield from _by_size(rows, width, limbs)):
                _BY_SIZE[rows, width] = counts
                break
    return _BY_SIZE[rows, width]


def _by_size(rows: int, width: int, limbs: int) -> Task[list[int] | None]:
    directions = program.directions_of(rows, width)
    sums = program.column_sums(np.ones((rows, width)))
    totals = np.zeros(rows * width, object)
    step = min(thread_count(), 8)
    for first in range(0, width, step):
        starts = range(first, min(first + step, width))
        jobs = [(np.zeros((rows, width, limbs, len(totals)), np.int64), sums) for _ in starts]
        for (paths, _), y in zip(jobs, starts, strict=True):
            paths[0, y, 0, 0] = 1
        task = program.run(jobs, directions, ADD)
        if not (yield from within(task, first / width, starts.stop / width)):
            return None
        totals += sum(_joined(paths[0, y]) for (paths, _), y in zip(jobs, starts, strict=True))
    return [1, *totals.tolist()]  # the turn shifts no lane, so lane k has the sets of k + 1 points


def uniform_ranks(total: int, size: int, rng: np.random.Generator) -> Array:
    """Return uniform integers below `total`. Checkpoints rely on these draws."""
    bits = total.bit_length()
    found = np.empty(0, object)
    while len(found) < size:
        words = rng.integers(0, 1 << LIMB_BITS, (math.ceil(bits / LIMB_BITS), size - len(found)))
        values = _joined(words) & (1 << bits) - 1
        found = np.append(found, values[values < total])
    return found


def draw(known: Census, size: int, rng: np.random.Generator) -> Task[Ragged]:
    """Return the vertices of uniformly random convex sets."""
    rows, width, limbs, _ = known.paths.shape
    ranks = uniform_ranks(known.total, size, rng)
    ends = exact([0, *accumulate(known.closed)])
    lanes = np.searchsorted(ends, ranks, side="right") - 1
    filled = np.flatnonzero(lanes < width)  # the last rank is the empty set's
    ranks = ranks[filled] - ends[lanes[filled]]
    walkers = np.zeros(len(filled), WALKER)
    walkers["y"] = walkers["lane"] = lanes[filled]
    walkers["n_vertices"] = 1
    rank_limbs = np.empty((len(filled), limbs), np.int64)
    for limb in range(limbs):
        rank_limbs[:, limb] = (ranks >> (LIMB_BITS * limb)) & ((1 << LIMB_BITS) - 1)
    # A convex polygon has at most two vertices in each column, and its first is noted twice.
    vertices = np.zeros((len(filled), 2 * width + 2, 2), np.int64)
    vertices[:, 0, 1] = walkers["y"]
    paths = known.paths.copy()
    directions = program.directions_of(rows, width)[::-1].copy()
    for i, (dx, dy) in enumerate(directions.tolist()):
        if dx or dy:
            extend(paths, program.UNWEIGHTED, directions[i : i + 1], SUBTRACT)
        else:
            paths[:] = known.halfway
        step_back(paths, dx, dy, walkers, rank_limbs, vertices)
        yield Tick(Unit.CALL, 1, i / len(directions))
    vertices[:, :, 0] += walkers["shift"][:, None]
    counts = np.zeros(size, np.int64)
    starts = np.zeros(size, np.int64)
    counts[filled] = walkers["n_vertices"]
    starts[filled] = np.arange(len(filled)) * vertices.shape[1]
    return gathered(vertices.reshape(-1, 2), starts, counts, 2)
