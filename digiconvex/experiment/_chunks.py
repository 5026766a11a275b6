"""The work on one chunk: drawing its sets, tallying them, and a digest to know them again by."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .. import random
from .._api.batch import as_batch
from .._api.batch_record import Batch
from .._api.input import as_array, as_integers
from .._driver.slices import mask_slices
from .._questions.columns import describe, describe_without_counts
from .._reading.masks import as_ragged
from .._runtime.kernel import Array
from .._runtime.progress import showing
from .._runtime.tasks import finish
from .._tables.ragged import Ragged
from ..random import _families
from ._plan import MISSING, Chunk, Plan, Sampler
from ._tallies import Tallies, added, counted, tally_of

# These samplers can be drawn a piece at a time, so a chunk of theirs need not fit in memory.
_FAMILIES = [
    (getattr(random, name), getattr(_families, name))
    for name in ("subset", "polytope", "ball", "ellipsoid", "convex", "scatter")
]


class Outcome(NamedTuple):
    chunk: Chunk
    tallies: Tallies
    digest: str | None  # only the first chunk of a value has one


def run_chunk(plan: Plan, chunk: Chunk) -> Outcome:
    try:
        with showing(progress=False):
            return _outcome(plan, chunk)
    except MemoryError as error:
        advice = "smaller sets" if family_of(plan.sampler) else "smaller sets or a lower chunk_size"
        raise ValueError(f"the sets do not fit in memory; ask for {advice}") from error


def _outcome(plan: Plan, chunk: Chunk) -> Outcome:
    parts = []
    digest = hashlib.sha256()
    value_digests = [hashlib.sha256() for _ in plan.statistics]
    for piece in _pieces(plan, chunk):
        tallies, columns = _measured(piece, plan)
        parts.append(tallies)
        if chunk.turn == 0:
            digest.update(_fingerprints(as_ragged(piece)).astype("<u8").tobytes())
            for own, values in zip(value_digests, columns, strict=True):
                own.update(_words(values).astype("<u8").tobytes())
    tallies = added(parts)
    if tallies.trials != chunk.size:
        raise ValueError(
            f"the sampler returned {tallies.trials} sets when asked for size={chunk.size}"
        )
    for own in value_digests:
        digest.update(own.digest())
    return Outcome(chunk, tallies, digest.hexdigest() if chunk.turn == 0 else None)


def _measured(piece: Ragged | Array, plan: Plan) -> tuple[Tallies, list[Array]]:
    """Return the tallies of some sets, and the values of each statistic."""
    names = [statistic for statistic in plan.statistics if isinstance(statistic, str)]
    if plan.count:
        table = finish(describe(piece, names))
        missing = counted(table[MISSING])
        trials = len(table[MISSING])
        n_convex = missing[0]
    else:
        verdicts, table = finish(describe_without_counts(piece, names))
        missing = Counter()
        trials = len(verdicts)
        n_convex = int(np.count_nonzero(verdicts))
    columns = [
        table[statistic] if isinstance(statistic, str) else _values_of(statistic, piece)
        for statistic in plan.statistics
    ]
    return Tallies(trials, n_convex, missing, tuple(map(tally_of, columns))), columns


def _values_of(statistic: Callable[[Batch], Any], piece: Ragged | Array) -> Array:
    """Return them as integers if they all are, whatever their dtype, and else as float64."""
    sets = as_ragged(piece).points(advice="a named statistic needs no list")
    values = as_array(statistic(Batch(sets.table.copy(), sets.offsets.copy())), "the statistic")
    if values.shape != (sets.count,):
        raise ValueError(
            f"the statistic must give one number per set, but for {sets.count} sets it gave "
            f"an array of shape {values.shape}"
        )
    if values.dtype == bool:
        return values.astype(np.int64)
    with suppress(TypeError, ValueError):
        return as_integers(values, "the statistic")
    if values.dtype.kind != "f" and not all(isinstance(own, Real) for own in values.tolist()):
        raise TypeError("the statistic must give booleans, integers or floats")
    try:
        floats = values.astype(np.float64)
    except OverflowError:
        raise ValueError("the statistic mixes floats with a number too large for one") from None
    if not np.isfinite(floats).all():
        raise ValueError(
            "the statistic gave NaN or an infinity, which have no mean; give a finite number for "
            "each set, the empty one included"
        )
    return floats


def family_of(sampler: Sampler) -> Callable[..., _families.Family] | None:
    """Return what draws the sets of one of our own generators, with any arguments bound to it."""
    bound = sampler if type(sampler) is partial else partial(sampler)
    for generator, family in _FAMILIES:
        if bound.func is generator:
            return partial(family, *bound.args, **bound.keywords)
    return None


def _pieces(plan: Plan, chunk: Chunk) -> Iterable[Ragged | Array]:
    params = plan.params_of(chunk)
    rng = plan.rng_of(chunk)
    if family := family_of(plan.sampler):
        return family(**params).pieces(chunk.size, rng)
    sets = plan.sampler(**params, size=chunk.size, rng=rng)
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
    if values.dtype.kind == "f":
        return values.view(np.uint64)
    return (values % 2**64 if values.dtype == object else values).astype(np.uint64)


def _scrambled(words: Array) -> Array:
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        words = (words ^ words >> 29) * np.uint64(factor)
    return words ^ words >> 32
