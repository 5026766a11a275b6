"""Chances of convexity that are too small to sample, from independent repeats of `_particles`."""

import math
import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from decimal import MIN_EMIN, Context, Decimal
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._api.census import require_density
from .._api.input import Seed, as_count, as_shape
from .._runtime import memory
from .._runtime.kernel import Array
from .._runtime.lazy import late_import
from .._runtime.tasks import Task, Tick, TooLargeError, Unit, finish
from .._runtime.threads import run_parts, thread_count
from ._engines import require_executor, result_soon, submit
from ._particles import Population
from ._running import seed_from
from ._summary import require_confidence

if TYPE_CHECKING:
    from distributed import Client

# Past this ratio of the repeats' standard deviation to their mean, a few of them carry the mean,
# and yet heavier ones are likely to be missing.
_MOST_SPREAD = 1.0
# Each cell rounds a weight's logarithm a few times. This share of it, for each cell, covers that.
_ROUNDING = 2.0**-48


@dataclass(frozen=True)
class Estimate:
    """The chance that `digiconvex.random.subset` is convex, as `rare` estimates it.

    Attributes
    ----------
    log10 : float
        The decimal logarithm of the estimate.
    log10_interval : tuple of two floats
    confidence : float
        The level of that interval.
    seed : int
        Passing it as `rng` repeats the estimate.

    Examples
    --------
    >>> Estimate(-2.0, (-2.1, -1.9), 0.95, seed=0)
    Estimate: 1.00e-2 (95% interval 7.94e-3 to 1.26e-2)
    """

    log10: float
    log10_interval: tuple[float, float]
    confidence: float
    seed: int

    @property
    def value(self) -> float:
        """The estimate itself, which is 0 if it is below the range of floats."""
        return 10.0**self.log10

    def __repr__(self) -> str:
        powers = Context(Emin=MIN_EMIN)
        value, low, high = (
            f"{powers.power(10, Decimal(own)):.2e}" for own in (self.log10, *self.log10_interval)
        )
        return f"Estimate: {value} ({100 * float(self.confidence):g}% interval {low} to {high})"


class _Problem(NamedTuple):
    shape: tuple[int, ...]
    density: float
    particles: int
    seed: int

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    def population(self, repeat: int) -> Population:
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(repeat,)))
        return Population(self.shape, self.density, self.particles, rng)


def rare(
    shape: Sequence[int],
    density: float = 0.5,
    *,
    particles: int = 10_000,
    repeats: int = 16,
    rng: Seed = None,
    executor: "Executor | Client | None" = None,
    confidence: float = 0.95,
    progress: bool | None = None,
) -> Estimate:
    """Estimate the chance that `digiconvex.random.subset` is convex, however small it is.

    It warns if the repeats disagree too much for the interval to be trusted.

    Parameters
    ----------
    shape : sequence of int
        A box in any dimension.
    density : float
    particles : int
        The most partial sets that one repeat carries from a cell to the next.
    repeats : int
        The number of independent estimates. Their mean is the result, and their spread gives the
        interval.
    rng : int or numpy.random.Generator, optional
        It fixes the result, whatever the executor.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where repeats run; by default, on this process's threads.
    confidence : float
        The level of the interval.
    progress : bool, optional
        As in `digiconvex.is_digital_convex`.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> round(rare((8, 8), particles=1000, rng=0).log10)
    -12
    """
    sides = as_shape(shape)
    require_density(density)
    particles = as_count(particles, "particles", least=4)
    repeats = as_count(repeats, "repeats", least=2)
    require_executor(executor)
    require_confidence(confidence)
    seed = seed_from(rng)
    if float(density) in (0, 1):  # the empty set, or the whole box
        return Estimate(0.0, (0.0, 0.0), confidence, seed)
    # With the longest side first, a layer is smallest, and particles fall into fewest classes.
    box = tuple(sorted((side for side in sides if side > 1), reverse=True)) or (1,)
    problem = _Problem(box, float(density), particles, seed)
    task = _here(problem, repeats) if executor is None else _elsewhere(problem, repeats, executor)
    with closing(task):
        log_chances = finish(task, progress)
    return _estimate(np.array(log_chances), problem, confidence)


def _require_memory(problem: _Problem, populations: int) -> None:
    """A population has two lines for each particle, and copies them while it works."""
    if not memory.fits(populations * problem.particles * (8 * problem.cells + 200)):
        raise TooLargeError(
            f"{problem.particles:,} particles of {problem.cells:,} cells do not fit in memory; "
            "ask for fewer particles or a smaller box"
        )


def _here(problem: _Problem, repeats: int) -> Task[list[float]]:
    """Let each thread take a repeat one cell on, so that Ctrl-C never waits for more."""
    threads = min(thread_count(), repeats)
    _require_memory(problem, threads)
    found: list[float] = []
    while len(found) < repeats:
        populations = list(map(problem.population, range(len(found), repeats)[:threads]))
        for cell in range(problem.cells):
            run_parts(partial(_decide, populations, cell), len(populations))
            done = len(found) + len(populations) * cell / problem.cells
            yield Tick(Unit.CALL, 1, done / repeats)
        found += [population.log_chance() for population in populations]
    return found


def _decide(populations: list[Population], cell: int, number: int) -> None:
    populations[number].decide(cell)


def _elsewhere(problem: _Problem, repeats: int, executor: Any) -> Task[list[float]]:
    futures = [submit(executor, partial(_one_repeat, problem, own)) for own in range(repeats)]
    found: list[float] = []
    try:
        while len(found) < repeats:
            if (log_chance := result_soon(futures[len(found)])) is not None:
                found.append(log_chance)
            yield Tick(Unit.CALL, 1, len(found) / repeats)
    finally:
        for future in futures[len(found) :]:
            future.cancel()
    return found


def _one_repeat(problem: _Problem, repeat: int) -> float:
    _require_memory(problem, 1)
    population = problem.population(repeat)
    for cell in range(problem.cells):
        population.decide(cell)
    return population.log_chance()


def _estimate(log_chances: Array, problem: _Problem, confidence: float) -> Estimate:
    """The error of the mean's logarithm is the mean's relative error, which Student's t bounds."""
    repeats = len(log_chances)
    greatest = log_chances.max()
    scaled = np.exp(log_chances - greatest)
    log_mean = greatest + math.log(scaled.mean())
    spread = scaled.std(ddof=1) / scaled.mean()
    if spread > _MOST_SPREAD:
        warnings.warn(
            f"the repeats disagree too much to trust the interval: their standard deviation is "
            f"{spread:.1f} times their mean, so the estimate is likely too low; use more particles",
            stacklevel=3,
        )
    half = _student_quantile(confidence, repeats - 1) * spread / math.sqrt(repeats)
    half += _ROUNDING * problem.cells * (problem.cells - log_mean)
    logs = (log_mean, log_mean - half, log_mean + half)
    middle, low, high = (min(float(own) / math.log(10), 0.0) for own in logs)
    return Estimate(middle, (low, high), confidence, problem.seed)


def _student_quantile(confidence: float, freedom: int) -> float:
    """Return the t that bounds Student's variable with this chance.

    The chance is a beta function of ``t² / (t² + freedom)``, which bisection inverts.
    """
    arb = late_import("flint").arb
    low, high = 0.0, 1.0
    for _ in range(52):
        middle = (low + high) / 2
        if float(arb(middle).beta_lower(0.5, freedom / 2, regularized=True)) < confidence:
            low = middle
        else:
            high = middle
    return math.sqrt(freedom * low / (1 - low))
