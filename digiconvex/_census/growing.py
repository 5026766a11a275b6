"""Counting the convex sets of a small box in any dimension, by growing them a cell at a time.

A convex set without one of its vertices is convex. So each is a smaller one with a cell added. A
set is a word with a bit for each cell. Of its images under the box's symmetries, only the least
word is grown, and it counts for them all.
"""

import math
from functools import reduce
from itertools import permutations, product

import numpy as np

from .._questions.convexity import are_convex
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit, unmeasured

MOST_CELLS = 3 * 3 * 4
_SETS_AT_ONCE = 1 << 15
_BY_SIZE: dict[tuple[int, ...], list[int]] = {}


def by_size(shape: tuple[int, ...]) -> Task[list[int]]:
    """Return how many convex sets have each number of points, from 0 to all."""
    if shape not in _BY_SIZE:
        _BY_SIZE[shape] = yield from _by_size(shape)
    return _BY_SIZE[shape]


def _by_size(shape: tuple[int, ...]) -> Task[list[int]]:
    cells = math.prod(shape)
    tables = _symmetry_tables(shape)
    words = np.zeros(1, np.int64)
    counts = [1]
    for size in range(cells):
        candidates = yield from unmeasured(_grown(words, cells, tables), size / cells)
        convex = []
        for some in _slices(candidates):
            masks = _bits(some, cells).reshape(-1, *shape)
            convex.append(some[(yield from unmeasured(are_convex(masks), size / cells))])
            yield Tick(Unit.CALL, 1, size / cells)
        words = np.concatenate(convex)
        counts.append(sum(int(_orbit_sizes(some, tables).sum()) for some in convex))
    return counts


def _slices(words: Array) -> list[Array]:
    return np.array_split(words, len(words) // _SETS_AT_ONCE + 1)


def _bits(words: Array, count: int) -> Array:
    return (words[:, None] >> np.arange(count)) & 1 == 1


def _grown(words: Array, cells: int, tables: Array) -> Task[Array]:
    """Return the least images of the sets that have one more cell."""
    found = []
    for some in _slices(words):
        parents, added = np.nonzero(~_bits(some, cells))
        least = _images(some[parents] | 1 << added, tables).min(axis=1)
        found.append(_distinct(least))
        yield Tick(Unit.CALL, 1)
    return _distinct(np.concatenate(found))


def _distinct(words: Array) -> Array:
    """Return each word once. Sorting is over ten times as fast as the hashing of `numpy.unique`."""
    words = np.sort(words)
    return words[np.diff(words, prepend=-1) != 0]


def _orbit_sizes(words: Array, tables: Array) -> Array:
    images = _images(words, tables)
    return images.shape[1] // (images == words[:, None]).sum(axis=1)


def _symmetry_tables(shape: tuple[int, ...]) -> Array:
    """Entry [b, v, s] is the image under symmetry s of the word that has only v, in its byte b."""
    cells = math.prod(shape)
    bits = (1 << np.arange(cells)).reshape(shape)
    turned = [bits.transpose(order) for order in permutations(range(len(shape)))]
    flips = list(product([slice(None), slice(None, None, -1)], repeat=len(shape)))
    images = [box[flip].ravel() for box in turned if box.shape == shape for flip in flips]
    by_cell = np.pad(np.transpose(images), [(0, -cells % 8), (0, 0)])
    by_byte = by_cell.reshape(-1, 8, len(images))
    return np.stack([_bits(np.arange(256), 8).dot(own) for own in by_byte])


def _images(words: Array, tables: Array) -> Array:
    """Return a line for each word, with its image under each symmetry."""
    parts = (table[(words >> 8 * byte) & 255] for byte, table in enumerate(tables))
    return reduce(np.bitwise_or, parts)
