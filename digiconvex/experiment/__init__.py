"""Monte Carlo experiments: how often is a random set digital convex?

Each chunk has its own random stream, fixed by the seed and the chunk's place, and tallies are
added exactly. So neither the engine nor an interruption can change a result.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._api.input import Seed
from . import _checkpoint as storage
from ._plan import MISSING, Plan, Sampler, Statistic
from ._rare import Estimate, rare
from ._results import Result, Sweep, result_of
from ._running import execute
from ._summary import Summary, require_confidence
from ._tallies import Tallies, added

if TYPE_CHECKING:
    from distributed import Client

__all__ = ["Estimate", "Result", "Summary", "Sweep", "load", "merge", "rare", "run", "sweep"]


def __dir__() -> list[str]:
    return __all__


def run(
    sampler: Sampler,
    trials: int,
    *,
    params: Mapping[str, Any] | None = None,
    statistic: Statistic | Mapping[str, Statistic] = MISSING,
    count: bool = True,
    rng: Seed = None,
    chunk_size: int = 10_000,
    executor: "Executor | Client | None" = None,
    checkpoint: str | os.PathLike[str] | None = None,
    confidence: float = 0.95,
    progress: bool | None = None,
) -> Result:
    """Draw `trials` random sets and tally the points that each one misses, and any statistics.

    Parameters
    ----------
    sampler : callable
        Called as ``sampler(**params, size=k, rng=generator)``; returns a batch of k sets in any
        form. The generators of `digiconvex.random` are samplers.
    trials : int
    params : mapping, optional
        The sampler's other arguments.
    statistic : str, callable or mapping
        What else to tally: a column of `digiconvex.describe_batch`, a function from a `Batch` to
        one boolean, integer or float per set, or a mapping from names to several of these.
    count : bool
        If false, sets are only tested, which can be far quicker, and `Result.missing` is None.
    rng : int or numpy.random.Generator, optional
        With `chunk_size` it fixes the result. By default it is fresh, or the checkpoint's.
    chunk_size : int
        The number of sets drawn from each random stream.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where chunks run; by default, in this process.
    checkpoint : path, optional
        A file that is kept up to date, and resumed from if it exists, also with more trials.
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
    require_confidence(confidence)
    plan = Plan(sampler, dict(params or {}), None, (None,), trials, chunk_size, statistic, count)
    state = execute(plan, rng, executor, checkpoint, progress)
    return result_of(state.slots[0].tallies(), state.plan, confidence)


def sweep(
    sampler: Sampler,
    parameter: str | Sequence[str],
    values: Iterable[Any],
    trials: int,
    *,
    params: Mapping[str, Any] | None = None,
    statistic: Statistic | Mapping[str, Statistic] = MISSING,
    count: bool = True,
    rng: Seed = None,
    chunk_size: int = 10_000,
    executor: "Executor | Client | None" = None,
    checkpoint: str | os.PathLike[str] | None = None,
    confidence: float = 0.95,
    progress: bool | None = None,
) -> Sweep:
    """Do a `run` of `trials` sets for each of the `values` of some of the sampler's parameters.

    Parameters
    ----------
    sampler : callable
    parameter : str, or a sequence of them
        The name of the sampler's argument to vary, or the names of several.
    values : iterable
        For several parameters, each value has an entry for each, as ``itertools.product`` gives
        them. Values that are added at the end go on from a checkpoint.
    trials, params, statistic, count, rng, chunk_size, executor, checkpoint, confidence, progress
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
    require_confidence(confidence)
    fixed = dict(params or {})
    values = tuple(values)
    names = (parameter,) if isinstance(parameter, str) else tuple(parameter)
    if not values or not fixed.keys().isdisjoint(names):
        raise ValueError(f"give {parameter!r} at least one value in `values`, and none in `params`")
    if not isinstance(parameter, str):
        parameter = names
        values = _as_tuples(values, names)
    plan = Plan(sampler, fixed, parameter, values, trials, chunk_size, statistic, count)
    state = execute(plan, rng, executor, checkpoint, progress)
    results = tuple(result_of(slot.tallies(), state.plan, confidence) for slot in state.slots)
    own = (value.copy() if isinstance(value, np.ndarray) else value for value in values)
    return Sweep(parameter, tuple(own), results)


def _as_tuples(values: tuple[Any, ...], names: tuple[str, ...]) -> tuple[tuple[Any, ...], ...]:
    if not names or len(set(names)) < len(names):
        raise ValueError(f"name at least one parameter, and each only once, not {names}")
    for value in values:
        if not isinstance(value, tuple | list | np.ndarray) or len(value) != len(names):
            raise ValueError(
                f"each value needs one entry for each of {names}, and {value!r} has not; "
                "itertools.product gives all combinations"
            )
    return tuple(map(tuple, values))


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
    return merge([checkpoint], confidence=confidence)


def merge(
    checkpoints: Iterable[str | os.PathLike[str]], *, confidence: float = 0.95
) -> Result | Sweep:
    """Add up the checkpoints of one plan that have different seeds, finished or not.

    Parameters
    ----------
    checkpoints : iterable of paths
        Their calls may differ in `trials`, and must differ in `rng`.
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
    ...     paths = [f"{folder}/{job}.json" for job in range(3)]
    ...     for job, path in enumerate(paths):
    ...         _ = run(ball, 10, params={"radius": 2}, rng=job, checkpoint=path)
    ...     merge(paths).trials
    30
    """
    require_confidence(confidence)
    if isinstance(checkpoints, str | os.PathLike):
        raise TypeError(
            "checkpoints must be several paths, as glob.glob lists them; load takes one"
        )
    paths = list(map(Path, checkpoints))
    if not paths:
        raise ValueError("there is no checkpoint to merge")
    states = list(map(storage.read, paths))
    _require_one_plan(paths, [state.plan for state in states])
    plan = states[0].plan | ({"seed": None} if len(states) > 1 else {})
    by_value = zip(*(state.slots for state in states), strict=True)
    return _as_stored(
        plan, [added([slot.tallies() for slot in own]) for own in by_value], confidence
    )


def _require_one_plan(paths: list[Path], plans: list[dict[str, Any]]) -> None:
    by_seed: dict[int, Path] = {}
    for path, plan in zip(paths, plans, strict=True):
        if differences := storage.differences(plan, plans[0], but={"seed", "trials"}):
            raise storage.refusal(path, f"it is of another plan than {paths[0]}: {differences}")
        if twin := by_seed.get(plan["seed"]):
            raise storage.refusal(path, f"it has the seed of {twin}, and so the same sets")
        by_seed[plan["seed"]] = path


def _as_stored(plan: dict[str, Any], tallies: list[Tallies], confidence: float) -> Result | Sweep:
    results = tuple(result_of(own, plan, confidence) for own in tallies)
    parameter = plan["parameter"]
    if isinstance(parameter, list):
        return Sweep(tuple(parameter), _lists_as_tuples(plan["values"]), results)
    return Sweep(parameter, tuple(plan["values"]), results) if parameter else results[0]


def _lists_as_tuples(value: Any) -> Any:
    return tuple(map(_lists_as_tuples, value)) if isinstance(value, list) else value
