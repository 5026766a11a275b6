"""Long work as generators, so that it can be raced, watched and interrupted.

A task yields a `Tick` after each slice of work and returns its result. Work is counted, not timed,
so the same input always takes the same route.
"""

import time
from collections.abc import Callable, Generator
from enum import Enum, auto
from typing import Any, NamedTuple, TypeVar

from . import progress as display

Result = TypeVar("Result")
_BAR_DELAY = 2.0


class Unit(Enum):
    """What algorithms count their work in. `_methods.costs` has the price of each."""

    PRODUCT = auto()  # one term of a plane's product with a point, in a kernel
    ROW = auto()  # a row of a hull, bounded by facets
    CLIP = auto()  # a row, compared with one facet
    ROW_FILTER = auto()  # a facet's box, compared with a run of rows
    WIDE_CLIP = auto()  # a clip by a facet that is wider than a machine word
    CONE_TERM = auto()  # a coordinate of a point in a cone's cell, for one prime
    OBJECT = auto()  # an operation on a Python integer
    CALL = auto()  # a round of NumPy calls in a driver


class Tick(NamedTuple):
    unit: Unit
    amount: float
    done: float = 0.0  # the fraction of the task behind us, where known


Task = Generator[Tick, None, Result]


class TooLargeError(ValueError):
    """The work is past a documented limit."""


class Entry(NamedTuple):
    """A contender that joins a race once `delay` is spent. Its work counts `cost_factor` times."""

    task: Task[Any]
    delay: float = 0.0
    cost_factor: float = 1.0
    is_hopeless: Callable[[], bool] = bool  # once true, it drops out unless it is the last


def race(entries: dict[str, Entry], cost: Callable[[Tick], float]) -> Task[tuple[str, Any]]:
    """Advance whichever contender has spent least; return the name and result of the first home."""
    spent = {name: entry.delay for name, entry in entries.items()}
    done = 0.0
    while True:
        name = min(spent, key=spent.__getitem__)
        if len(spent) > 1 and entries[name].is_hopeless():
            del spent[name]
            continue
        try:
            tick = next(entries[name].task)
        except StopIteration as finished:
            return name, finished.value
        except TooLargeError:
            del spent[name]
            if not spent:
                raise
        else:
            spent[name] += cost(tick) * entries[name].cost_factor
            done = max(done, tick.done)
            yield Tick(tick.unit, tick.amount, done)


def within(task: Task[Result], start: float, stop: float) -> Task[Result]:
    """Run a task as one step of a larger one, whose progress goes from `start` to `stop`."""
    try:
        while True:
            unit, amount, done = next(task)
            yield Tick(unit, amount, start + done * (stop - start))
    except StopIteration as finished:
        return finished.value


def unmeasured(task: Task[Result], done: float = 0.0) -> Task[Result]:
    return within(task, done, done)


def finish(task: Task[Result], progress: bool | None = None) -> Result:
    """Run a task to its end. After two seconds a bar appears, by default only to a person."""
    start = time.monotonic()
    bar = None
    token = None if progress is None else display.wanted.set(progress)
    try:
        while True:
            tick = next(task)
            if bar is not None:
                bar.update(max(100 * tick.done - bar.n, 0))
            elif time.monotonic() - start > _BAR_DELAY and display.is_shown(display.wanted.get()):
                bar = display.new_bar()
    except StopIteration as finished:
        return finished.value
    finally:
        if token is not None:
            display.wanted.reset(token)
        if bar is not None:
            bar.close()
