"""What each generator draws from a seed, a piece of sets at a time.

Checkpoints rely on it, so the order and the sizes of the random draws must never change.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._api.input import as_count, as_dimension, as_shape
from .._census import counting
from .._census.program import MOST_CELLS, require_size
from .._driver.answering import answer_many
from .._integers.arrays import as_result
from .._questions.lists import hull_runs
from .._runtime import memory
from .._runtime.kernel import Array
from .._runtime.tasks import finish
from .._tables.ragged import Ragged
from ._quadric_kernels import find_quadric_runs

_GRAIN = 256  # centres and radii are multiples of 1/_GRAIN, so that membership is exact
_STRETCH = 512  # an ellipsoid's matrix is rounded to integers at this scale
_CELLS_AT_ONCE = 1 << 20  # fixes how many sets share each random draw
_CONVEX_AT_ONCE = 1 << 14  # likewise; each draw runs the whole program backwards
_ROWS_AT_ONCE = 1 << 18
# Drawing and measuring a set was seen to take at least this much for each coordinate of each run.
_BYTES_PER_COORDINATE = 48
_TOO_LARGE = "a set this large does not fit in memory; ask for a smaller one"


class Family(NamedTuple):
    """A kind of random set in a box."""

    shape: tuple[int, ...]
    draw: Callable[[int, np.random.Generator], Ragged | Array]  # sets, or a stack of masks
    sets_at_once: int = 0  # by default, as many as have _CELLS_AT_ONCE

    def pieces(self, size: int, rng: np.random.Generator) -> Iterator[Ragged | Array]:
        step = self.sets_at_once or _CELLS_AT_ONCE // math.prod(self.shape) + 1
        return (self.draw(min(step, size - start), rng) for start in range(0, size, step))


def subset(shape: Sequence[int], density: float = 0.5) -> Family:
    sides = _as_box(shape)
    if not 0 <= density <= 1:
        raise ValueError(f"density must lie between 0 and 1, not {density}")
    return Family(sides, lambda count, rng: rng.random((count, *sides)) < density)


def scatter(shape: Sequence[int], n_points: int) -> Family:
    sides = as_shape(shape)
    n_points = as_count(n_points, "n_points")
    cells = math.prod(sides)
    if n_points > cells:
        raise ValueError(f"a box of {cells} cells has no {n_points} distinct points")
    if not memory.list_fits(n_points, len(sides) + 1, wide=cells >= 2**63):
        raise ValueError(_TOO_LARGE)

    def draw(count: int, rng: np.random.Generator) -> Ragged:
        ranks = _distinct_ranks(cells, n_points, count, rng).ravel()
        points = np.empty((len(ranks), len(sides)), ranks.dtype)
        for axis, side in reversed(list(enumerate(sides))):
            points[:, axis] = ranks % side
            ranks = ranks // side
        return Ragged(as_result(points), np.arange(count + 1) * n_points, len(sides))

    return Family(sides, draw, _CELLS_AT_ONCE // max(n_points, 1) + 1)


def _distinct_ranks(cells: int, n_points: int, count: int, rng: np.random.Generator) -> Array:
    """Return `count` lines of `n_points` ascending integers below `cells`."""
    if 4 * n_points > cells:
        shuffled = rng.permuted(np.tile(np.arange(cells), (count, 1)), axis=1)
        return np.sort(shuffled[:, :n_points])

    def uniform(size: int) -> Array:
        if cells < 2**63:
            return rng.integers(0, cells, size)
        return counting.uniform_ranks(cells, size, rng)

    # Drawing repeats again favours no cell, and so no choice. Each round leaves a quarter or less.
    ranks = np.sort(uniform(count * n_points).reshape(count, n_points))
    while (repeats := ranks[:, 1:] == ranks[:, :-1]).any():
        ranks[:, 1:][repeats] = uniform(int(repeats.sum()))
        ranks.sort()
    return ranks


def _filled(sets: Ragged) -> Ragged:
    (runs,) = finish(answer_many([hull_runs], sets))
    return runs


def polytope(shape: Sequence[int], n_vertices: int) -> Family:
    sides = _as_box(shape)
    n_vertices = as_count(n_vertices, "n_vertices", least=1)

    def draw(count: int, rng: np.random.Generator) -> Ragged:
        vertices = rng.integers(0, sides, (count, n_vertices, len(sides)))
        offsets = np.arange(count + 1) * n_vertices
        return _filled(Ragged(vertices.reshape(-1, len(sides)), offsets, len(sides)))

    return Family(sides, draw)


def convex(shape: Sequence[int], progress: bool | None = None) -> Family:
    sides = as_shape(shape)
    require_size(sides, MOST_CELLS, "random.convex")
    box = (max(sides), min(sides) if len(sides) == 2 else 1)
    axes = [0] if len(sides) == 1 else [0, 1] if sides[0] >= sides[1] else [1, 0]

    def draw(count: int, rng: np.random.Generator) -> Ragged:
        vertices, offsets, _ = finish(counting.draw(_census(box), count, rng))
        return _filled(Ragged(vertices[:, axes], offsets, len(sides)))

    return Family(sides, draw, _CONVEX_AT_ONCE)


@lru_cache(maxsize=1)
def _census(box: tuple[int, int]) -> counting.Census:
    return finish(counting.census(*box))


def ball(radius: float, dimension: int = 2) -> Family:
    dimension = as_dimension(dimension)
    if not 0 <= radius < math.inf:
        raise ValueError(f"radius must be finite and not negative, not {radius}")
    axes = np.eye(dimension, dtype=np.int64)
    return _quadrics(lambda count, _: np.tile(axes, (count, 1, 1)), 1, radius, radius, dimension)


def ellipsoid(radii: Sequence[float]) -> Family:
    lengths = np.asarray(radii, float)
    if lengths.ndim != 1 or not ((lengths > 0) & np.isfinite(lengths)).all():
        raise ValueError(f"radii must be one positive number per axis, not {radii}")
    dimension = as_dimension(len(lengths))
    longest = float(lengths.max())
    scales = _STRETCH * longest / lengths

    def matrices(count: int, rng: np.random.Generator) -> Array:
        turns = np.linalg.qr(rng.standard_normal((count, dimension, dimension)))[0]
        return np.rint(turns.swapaxes(1, 2) * scales[:, None]).astype(np.int64, order="C")

    return _quadrics(matrices, scales.max() + 1, _STRETCH * longest, 1.01 * longest, dimension)


def _quadrics(
    matrices: Callable[[int, np.random.Generator], Array],
    largest_entry: float,
    level: float,
    reach: float,
    dimension: int,
) -> Family:
    """The points within `reach` of the unit cube for which |matrix·(x − centre)| ≤ level."""
    margin = math.ceil(reach)
    width = 2 * margin + 2
    if largest_entry * _GRAIN * 2 * width * dimension >= 2**60:
        raise ValueError("the radii are too long or too unequal for exact 128-bit sums")
    rows = width ** (dimension - 1)
    if not memory.fits(8 * rows):
        raise ValueError(_TOO_LARGE)

    def draw(count: int, rng: np.random.Generator) -> Ragged:
        centres = rng.integers(0, _GRAIN, (dimension, count)).T + _GRAIN * margin
        forms = matrices(count, rng)
        arguments = (_GRAIN * forms, -np.einsum("ijk,ik->ij", forms, centres, order="C"))
        # The kernel writes at most one line for each row that it tries.
        table = np.empty((min(count * rows, _ROWS_AT_ONCE), dimension + 2), np.int64)
        pieces = []
        for start in range(0, count * rows, _ROWS_AT_ONCE):
            stop = min(start + _ROWS_AT_ONCE, count * rows)
            span = round(level * _GRAIN), width, start, stop
            found = find_quadric_runs(*arguments, *span, table)
            pieces.append(table[:found].copy())
            if not memory.fits(sum(map(len, pieces)) * dimension * _BYTES_PER_COORDINATE):
                raise ValueError(_TOO_LARGE)
        runs = np.concatenate(pieces)
        offsets = np.searchsorted(runs[:, 0], np.arange(count + 1))
        runs -= margin
        return Ragged(runs[:, 1:], offsets, dimension)

    return Family((width,) * dimension, draw)


def _as_box(shape: Sequence[int]) -> tuple[int, ...]:
    sides = as_shape(shape)
    if not memory.fits(10 * math.prod(sides)):  # a float and two flags for each cell
        raise ValueError(
            f"a box of {math.prod(sides)} cells does not fit in memory; take a smaller one"
        )
    return sides
