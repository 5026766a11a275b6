"""Long work as generators, so that it can be raced, watched and interrupted.

A task yields a `Tick` after each slice of work and returns its result. Costs are counted, not
timed, so the same input always takes the same route.
"""

import sys
import threading
import time
from collections.abc import Generator
from typing import Any, NamedTuple, TypeVar

from .lazy import late_import

Result = TypeVar("Result")
_BAR_DELAY = 2.0


class Tick(NamedTuple):
    cost: float  # estimated microseconds
    done: float = 0.0  # the fraction of the task behind us, where known


Task = Generator[Tick, None, Result]


class TooLargeError(ValueError):
    """The work is past a documented limit."""


class Entry(NamedTuple):
    """A contender that joins a race once `delay` is spent, and then gets 1/`handicap` as much."""

    task: Task[Any]
    delay: float = 0.0
    handicap: float = 1.0


def race(entries: dict[str, Entry]) -> Task[tuple[str, Any]]:
    """Advance whichever contender has spent least; return the name and result of the first home."""
    spent = {name: entry.delay for name, entry in entries.items()}
    done = 0.0
    while True:
        name = min(spent, key=spent.__getitem__)
        try:
            tick = next(entries[name].task)
        except StopIteration as finished:
            return name, finished.value
        except TooLargeError:
            del spent[name]
            if not spent:
                raise
        else:
            spent[name] += tick.cost * entries[name].handicap
            done = max(done, tick.done)
            yield Tick(tick.cost, done)


def unmeasured(task: Task[Result], done: float = 0.0) -> Task[Result]:
    """Run a task as one step of a larger one, whose progress stays at `done`."""
    try:
        while True:
            yield Tick(next(task).cost, done)
    except StopIteration as finished:
        return finished.value


def finish(task: Task[Result], progress: bool | None = None) -> Result:
    """Run a task to its end. After two seconds a bar appears, by default only to a person."""
    start, bar = time.monotonic(), None
    try:
        while True:
            tick = next(task)
            if bar is None and progress is not False and time.monotonic() - start > _BAR_DELAY:
                bar = _new_bar(forced=bool(progress)) if _can_write() else None
            if bar is not None:
                bar.update(max(100 * tick.done - bar.n, 0))
    except StopIteration as finished:
        return finished.value
    finally:
        if bar is not None:
            bar.close()


def _new_bar(forced: bool) -> Any:
    in_notebook = "ipykernel" in sys.modules
    return _bar_class(in_notebook and _has_widgets())(
        desc="digiconvex",
        total=100,
        miniters=0,
        leave=False,
        disable=False if forced or in_notebook else None,
        bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
    )


def _bar_class(as_widget: bool) -> Any:
    """Return tqdm without its shared lock, which outlives forks and fixes the start method."""
    base = late_import("tqdm.notebook" if as_widget else "tqdm").tqdm
    bar: Any = type("Bar", (base,), {"monitor_interval": 0})
    bar.set_lock(threading.RLock())
    return bar


def _can_write() -> bool:
    return sys.stderr is not None and not getattr(sys.stderr, "closed", False)


def _has_widgets() -> bool:
    from importlib.util import find_spec

    return find_spec("ipywidgets") is not None
