"""The work on one chunk: drawing its sets, tallying them, and a digest to know them again by."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import random
from .._api.batch import Batch, as_batch
from .._auto.batch import count_sets
from .._runs.grouping import Block, mask_block
from .._runtime.kernel import Array
from .._runtime.tasks import finish
from ..random import _families

Sampler = Callable[..., Any]
# These samplers can be drawn a block at a time, so a chunk of theirs need not fit in memory.
_FAMILIES = [
    (getattr(random, name), getattr(_families, name))
    for name in ("subset", "polytope", "ball", "ellipsoid")
]
_MASK_CELLS_AT_ONCE = 1 << 22


class Chunk(NamedTuple):
    sampler: Sampler
    params: dict[str, Any]
    size: int
    stream: np.random.SeedSequence
    digested: bool


class Outcome(NamedTuple):
    tally: Counter[int]
    digest: str | None


def run_chunk(chunk: Chunk) -> Outcome:
    tally: Counter[int] = Counter()
    digest = hashlib.sha256()
    for block in _blocks(chunk):
        counts = finish(count_sets(block), progress=False)
        missing, times = np.unique(counts[:, 1] - counts[:, 0], return_counts=True)
        tally.update(dict(zip(missing.tolist(), times.tolist(), strict=True)))
        if chunk.digested:
            digest.update(_fingerprints(block).astype("<u8").tobytes())
    if tally.total() != chunk.size:
        raise ValueError(
            f"the sampler returned {tally.total()} sets when asked for size={chunk.size}"
        )
    return Outcome(tally, digest.hexdigest() if chunk.digested else None)


def _blocks(chunk: Chunk) -> Iterable[Block]:
    rng, sampler = np.random.Generator(np.random.PCG64(chunk.stream)), chunk.sampler
    bound = sampler if type(sampler) is partial else partial(sampler)
    for generator, family in _FAMILIES:
        if bound.func is generator:
            return family(*bound.args, **bound.keywords | chunk.params).blocks(chunk.size, rng)
    sets = sampler(**chunk.params, size=chunk.size, rng=rng)
    is_masks = isinstance(sets, np.ndarray) and sets.dtype == bool and sets.ndim > 1
    if is_masks and sets.size:
        step = _MASK_CELLS_AT_ONCE * len(sets) // sets.size + 1
        pieces = (sets[start : start + step] for start in range(0, len(sets), step))
        return (mask_block(masks) for masks in pieces)
    if type(sets) is tuple and len(sets) == 2 and np.shape(sets[1]) == (chunk.size + 1,):
        sets = Batch(*sets)
    points, offsets = as_batch(list(sets) if is_masks else sets)
    return [Block(points, offsets, points.shape[1])]


def _fingerprints(block: Block) -> Array:
    """Return a word per set that depends on its points, but not on their order or form.

    It is a sum over points that telescopes along a run. Checkpoints store it: never change it.
    """
    table, last = block.table, block.dimension - 1
    words = (table % 2**64 if table.dtype == object else table).astype(np.uint64)
    terms = np.ones(len(table), np.uint64)
    if len(table):
        for axis in range(last):
            terms = _scrambled(terms + words[:, axis])
        terms = (terms | 1) * (_scrambled(words[:, -1] + 1) - _scrambled(words[:, last]))
    return np.diff(np.append(np.uint64(0), np.cumsum(terms))[block.offsets])


def _scrambled(words: Array) -> Array:
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        words = (words ^ words >> 29) * np.uint64(factor)
    return words ^ words >> 32
