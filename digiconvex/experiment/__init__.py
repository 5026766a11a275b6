"""Monte Carlo experiments: how often is a random set digital convex?

Each chunk has its own random stream, fixed by the seed and the chunk's place, and tallies are
added in order. So neither the engine nor an interruption can change a result.
"""

import math
import os
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._api.input import Seed, as_count
from .._runtime.tasks import Task, Tick, Unit, finish
from . import _checkpoint as storage
from ._chunks import MISSING, Outcome, Sampler, Statistic
from ._engines import Plan, outcomes
from ._results import Result, Sweep, column_name

if TYPE_CHECKING:
    from distributed import Client

__all__ = ["Result", "Sweep", "load", "run", "sweep"]
_SAVE_EVERY = 1.0  # seconds
_WORK_PER_SAVE = 10  # so a file that has grown large takes a tenth of the time at most


def __dir__() -> list[str]:
    return __all__


def run(
    sampler: Sampler,
    trials: int,
    *,
    params: Mapping[str, Any] | None = None,
    statistic: Statistic = MISSING,
    rng: Seed = None,
    chunk_size: int = 10_000,
    executor: "Executor | Client | None" = None,
    checkpoint: str | os.PathLike[str] | None = None,
    confidence: float = 0.95,
    progress: bool | None = None,
) -> Result:
    """Draw `trials` random sets and tally the points that each one misses, and a statistic.

    Parameters
    ----------
    sampler : callable
        Called as ``sampler(**params, size=k, rng=generator)``; returns a batch of k sets in any
        form. The generators of `digiconvex.random` are samplers.
    trials : int
    params : mapping, optional
        The sampler's other arguments.
    statistic : str or callable
        What else to tally: a column of `digiconvex.describe_batch`, or a function from a `Batch`
        to one integer or boolean per set.
    rng : int or numpy.random.Generator, optional
        With `chunk_size` it fixes the result. By default it is fresh, or the checkpoint's.
    chunk_size : int
        The number of sets drawn from each random stream.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where chunks run; by default, in this process.
    checkpoint : path, optional
        A file that is kept up to date, and resumed from if it exists.
    confidence : float
        The level of the result's intervals.
    progress : bool, optional
        As in `digiconvex.is_digital_convex`.

    Returns
    -------
    Result

    Examples
    --------
    >>> from digiconvex.random import subset
    >>> result = run(subset, 20_000, params={"shape": (4, 4), "density": 0.5}, rng=0)
    >>> result.interval[0] < 2856 / 65536 < result.interval[1]
    True
    """
    plan = Plan(sampler, dict(params or {}), None, (None,), trials, chunk_size, statistic)
    return _execute(plan, rng, executor, checkpoint, confidence, progress)[0]


def sweep(
    sampler: Sampler,
    parameter: str,
    values: Iterable[Any],
    trials: int,
    *,
    params: Mapping[str, Any] | None = None,
    statistic: Statistic = MISSING,
    rng: Seed = None,
    chunk_size: int = 10_000,
    executor: "Executor | Client | None" = None,
    checkpoint: str | os.PathLike[str] | None = None,
    confidence: float = 0.95,
    progress: bool | None = None,
) -> Sweep:
    """Do a `run` of `trials` sets for each of the `values` of one of the sampler's parameters.

    Parameters
    ----------
    sampler : callable
    parameter : str
        The name of the sampler's argument to vary.
    values : iterable
    trials, params, statistic, rng, chunk_size, executor, checkpoint, confidence, progress
        As in `run`.

    Returns
    -------
    Sweep

    Examples
    --------
    >>> from digiconvex.random import subset
    >>> result = sweep(subset, "density", [0.0, 1.0], 100, params={"shape": (3, 3)})
    >>> result.table()["fraction"].tolist()
    [1.0, 1.0]
    """
    fixed = dict(params or {})
    plan = Plan(sampler, fixed, parameter, tuple(values), trials, chunk_size, statistic)
    if not plan.values or parameter in plan.params:
        raise ValueError(f"give {parameter!r} at least one value in `values`, and none in `params`")
    results = _execute(plan, rng, executor, checkpoint, confidence, progress)
    own = (value.copy() if isinstance(value, np.ndarray) else value for value in plan.values)
    return Sweep(parameter, tuple(own), results)


def load(checkpoint: str | os.PathLike[str], *, confidence: float = 0.95) -> Result | Sweep:
    """Return what a checkpoint holds so far, finished or not, without running anything.

    Parameters
    ----------
    checkpoint : path
    confidence : float
        The level of the result's intervals.

    Returns
    -------
    Result or Sweep

    Examples
    --------
    >>> import tempfile
    >>> from digiconvex.random import ball
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result = run(ball, 10, params={"radius": 2}, checkpoint=f"{folder}/run.json")
    ...     load(f"{folder}/run.json") == result
    True
    """
    _check_confidence(confidence)
    state = storage.read(Path(checkpoint))
    results = _results(state, confidence)
    parameter = state.plan["parameter"]
    return Sweep(parameter, tuple(state.plan["values"]), results) if parameter else results[0]


def _execute(
    plan: Plan, rng: Any, executor: Any, checkpoint: Any, confidence: float, progress: bool | None
) -> tuple[Result, ...]:
    _check_confidence(confidence)
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError("executor must be a concurrent.futures executor or a distributed.Client")
    path = None if checkpoint is None else Path(checkpoint)
    if path and not path.parent.is_dir():
        raise FileNotFoundError(f"the folder of checkpoint {path} does not exist")
    state = storage.read(path) if path and path.exists() else None
    plan.seed = _seed(rng, state)
    description = storage.describe(vars(plan))
    nothing = [Counter[int]() for _ in plan.values]
    if path and state:
        storage.require_plan(path, state.plan, description)
        state = _recognised(plan, state, executor, path)
    else:
        state = storage.State(description, nothing, nothing)
    state = replace(state, generator=state.generator or _origin(rng))
    with closing(_advance(plan, state, executor, path)) as task:
        return _results(finish(task, progress), confidence)


def _recognised(plan: Plan, state: storage.State, executor: Any, path: Path) -> storage.State:
    """Draw each value's first chunk again; return the state if they are the chunks it holds."""
    again = list(outcomes(plan, range(min(state.chunks, len(plan.values))), executor))
    digests = tuple(str(outcome.digest) for outcome in again)
    if state.first is None:
        same = digests == state.digests
    else:  # format 1 has no digests, but each first chunk must be part of its value's tally
        pairs = zip(again, state.tallies, strict=False)
        same = again[0].tally == state.first and all(new.tally <= old for new, old in pairs)
    if same:
        return replace(state, digests=digests, first=None, numpy=np.__version__)
    reason = "the sampler now draws other sets from this seed"
    reason += ", or the statistic gives other values" * callable(plan.statistic)
    if state.numpy not in (None, np.__version__):
        reason += (
            f", probably because it was written with NumPy {state.numpy} and this is NumPy "
            f"{np.__version__}, whose random streams may differ"
        )
    raise storage.refusal(path, f"{reason}; experiment.load still reads it")


class _Ledger(NamedTuple):
    """A state, and the outcomes that have come since.

    Ctrl-C must never find a tally half updated, so adding outcomes makes a new state. That copies
    the tallies, so outcomes wait until they have as many entries, which keeps the time linear.
    """

    state: storage.State
    waiting: list[Outcome]

    def settled(self) -> "_Ledger":
        tallies = [tally.copy() for tally in self.state.tallies]
        distributions = [tally.copy() for tally in self.state.distributions]
        for chunk, outcome in enumerate(self.waiting, start=self.state.chunks):
            tallies[chunk % len(tallies)].update(outcome.tally)
            distributions[chunk % len(tallies)].update(outcome.distribution)
        state = replace(
            self.state,
            tallies=tallies,
            distributions=distributions,
            chunks=self.state.chunks + len(self.waiting),
            digests=(*self.state.digests, *(own.digest for own in self.waiting if own.digest)),
        )
        return _Ledger(state, [])


def _advance(
    plan: Plan, state: storage.State, executor: Any, path: Path | None
) -> Task[storage.State]:
    ledger = _Ledger(state, [])
    saved = state
    next_save = -math.inf
    entries_to_wait = 0
    try:
        with closing(outcomes(plan, range(state.chunks, plan.chunks), executor)) as stream:
            for done, outcome in enumerate(stream, start=state.chunks + 1):
                ledger.waiting.append(outcome)
                entries_to_wait -= len(outcome.tally) + len(outcome.distribution)
                start = time.monotonic()
                is_due = path is not None and start > next_save
                if is_due or entries_to_wait < 0:
                    ledger = ledger.settled()
                    entries_to_wait = ledger.state.entries
                if path and is_due:
                    storage.save(path, ledger.state)
                    saved = ledger.state
                    end = time.monotonic()
                    next_save = end + max(_SAVE_EVERY, _WORK_PER_SAVE * (end - start))
                yield Tick(Unit.CALL, 1, done / plan.chunks)
    finally:
        state = ledger.settled().state if ledger.waiting else ledger.state
        if path and state is not saved:
            storage.save(path, state)
    return state


def _seed(rng: Any, state: storage.State | None) -> int:
    if isinstance(rng, int | np.integer):
        return as_count(rng, "rng")
    if state and rng is None:
        return state.plan["seed"]
    # The generator that began the file has moved on since, and would give another seed.
    began_it = state and state.generator and state.generator == _origin(rng)
    if state and began_it and _seed(deepcopy(rng), None) != state.plan["seed"]:
        return state.plan["seed"]
    return int.from_bytes(np.random.default_rng(rng).bytes(16), "little")


def _origin(rng: Any) -> str | None:
    """Name a generator by what it was seeded with, which stays the same as it is used."""
    bits = getattr(rng, "bit_generator", rng)
    seed = getattr(bits, "seed_seq", None)
    if not isinstance(seed, np.random.SeedSequence):
        return None
    return f"{type(bits).__name__} {seed.generate_state(4).astype('<u4').tobytes().hex()}"


def _check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must lie strictly between 0 and 1, not {confidence}")


def _results(state: storage.State, confidence: float) -> tuple[Result, ...]:
    seed = state.plan["seed"]
    name = column_name(state.plan["statistic"])
    return tuple(
        Result(dict(sorted(tally.items())), confidence, seed, name, dict(sorted(values.items())))
        for tally, values in zip(state.tallies, state.distributions, strict=True)
    )
