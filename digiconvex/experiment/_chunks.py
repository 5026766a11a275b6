"""The work on one chunk: drawing its sets, tallying them, and a digest to know them again by."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import random
from .._api.batch import Batch, as_batch
from .._api.input import as_array, as_integers
from .._driver.slices import mask_slices
from .._questions.columns import BATCH_COLUMNS, describe
from .._reading.masks import as_ragged
from .._runtime.kernel import Array
from .._runtime.progress import showing
from .._runtime.tasks import finish
from .._tables.ragged import Ragged
from ..random import _families

Sampler = Callable[..., Any]
Statistic = str | Callable[[Batch], Any]
MISSING = "n_missing"
# These samplers can be drawn a piece at a time, so a chunk of theirs need not fit in memory.
_FAMILIES = [
    (getattr(random, name), getattr(_families, name))
    for name in ("subset", "polytope", "ball", "ellipsoid", "convex")
]


class Chunk(NamedTuple):
    sampler: Sampler
    params: dict[str, Any]
    size: int
    stream: np.random.SeedSequence
    statistic: Statistic
    digested: bool


class Outcome(NamedTuple):
    tally: Counter[int]  # of the missing points
    distribution: Counter[int]  # of the statistic, unless it is that
    digest: str | None


def run_chunk(chunk: Chunk) -> Outcome:
    try:
        return _outcome(chunk)
    except MemoryError as error:
        advice = (
            "smaller sets" if family_of(chunk.sampler) else "smaller sets or a lower chunk_size"
        )
        raise ValueError(f"the sets do not fit in memory; ask for {advice}") from error


def _outcome(chunk: Chunk) -> Outcome:
    tally: Counter[int] = Counter()
    distribution: Counter[int] = Counter()
    digests = [hashlib.sha256(), hashlib.sha256()]
    with showing(progress=False):
        for piece in _pieces(chunk):
            missing, values = _measured(piece, chunk.statistic)
            tally.update(_tallied(missing))
            if chunk.digested:
                digests[0].update(_fingerprints(as_ragged(piece)).astype("<u8").tobytes())
            if values is not None:
                distribution.update(_tallied(values))
                digests[1].update(_words(values).astype("<u8").tobytes() * chunk.digested)
    if tally.total() != chunk.size:
        raise ValueError(
            f"the sampler returned {tally.total()} sets when asked for size={chunk.size}"
        )
    if distribution:
        digests[0].update(digests[1].digest())
    return Outcome(tally, distribution, digests[0].hexdigest() if chunk.digested else None)


def _measured(piece: Ragged | Array, statistic: Statistic) -> tuple[Array, Array | None]:
    """Return each set's number of missing points, and its statistic unless that is the same."""
    table = finish(describe(piece, [name for name in BATCH_COLUMNS if name == statistic]))
    missing = table[MISSING]
    if isinstance(statistic, str):
        return missing, None if statistic == MISSING else table[statistic]
    points, offsets, _ = as_ragged(piece).points(advice="a named statistic needs no list")
    values = as_array(statistic(Batch(points.copy(), offsets.copy())), "the statistic")
    if values.shape != missing.shape:
        raise ValueError(
            f"the statistic must give one integer per set, but for {len(missing)} sets it gave "
            f"an array of shape {values.shape}"
        )
    values = values.astype(np.int64) if values.dtype == bool else values
    return missing, as_integers(values, "the statistic")


def _tallied(values: Array) -> dict[int, int]:
    is_dense = len(values) and values.min() >= 0 and values.max() < len(values)
    if is_dense and values.dtype != object:  # no need to sort
        times = np.bincount(values)
        distinct = np.flatnonzero(times)
        times = times[times > 0]
    else:
        distinct, times = np.unique(values, return_counts=True)
    return dict(zip(distinct.tolist(), times.tolist(), strict=True))


def family_of(sampler: Sampler) -> Callable[..., _families.Family] | None:
    """Return what draws the sets of one of our own generators, with any arguments bound to it."""
    bound = sampler if type(sampler) is partial else partial(sampler)
    for generator, family in _FAMILIES:
        if bound.func is generator:
            return partial(family, *bound.args, **bound.keywords)
    return None


def _pieces(chunk: Chunk) -> Iterable[Ragged | Array]:
    rng = np.random.Generator(np.random.PCG64(chunk.stream))
    if family := family_of(chunk.sampler):
        return family(**chunk.params).pieces(chunk.size, rng)
    sets = chunk.sampler(**chunk.params, size=chunk.size, rng=rng)
    if isinstance(sets, np.ndarray) and sets.dtype == bool and sets.ndim > 1:
        return mask_slices(sets)
    if type(sets) is tuple and len(sets) == 2 and np.shape(sets[1]) == (chunk.size + 1,):
        sets = Batch(*sets)
    points, offsets = as_batch(sets)
    return [Ragged(points, offsets, points.shape[1])]


def _fingerprints(piece: Ragged) -> Array:
    """Return a word per set that depends on its points, but not on their order or form.

    It is a sum over points that telescopes along a run. Checkpoints store it: never change it.
    """
    table = piece.table
    last = piece.dimension - 1
    words = _words(table)
    terms = np.ones(len(table), np.uint64)
    if len(table):
        for axis in range(last):
            terms = _scrambled(terms + words[:, axis])
        terms = (terms | 1) * (_scrambled(words[:, -1] + 1) - _scrambled(words[:, last]))
    return np.diff(np.append(np.uint64(0), np.cumsum(terms))[piece.offsets])


def _words(values: Array) -> Array:
    return (values % 2**64 if values.dtype == object else values).astype(np.uint64)


def _scrambled(words: Array) -> Array:
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        words = (words ^ words >> 29) * np.uint64(factor)
    return words ^ words >> 32
