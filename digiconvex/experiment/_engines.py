"""Where chunks run: on this process's threads, an executor or a Dask cluster.

Chunks go out in groups that are sized by how long they take. Their outcomes come back one by one
and in order, so the grouping cannot change a result.
"""

import os
import time
from collections import deque
from collections.abc import Generator, Iterable
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from .._runtime.heap import reusing_memory
from .._runtime.threads import limited, run_parts, thread_count
from ._chunks import Outcome, family_of, run_chunk
from ._plan import Chunk, Plan

# A group takes about this many seconds: long beside a scheduler's delays, short for Ctrl-C.
_GROUP_SECONDS = 0.25
_QUICK = 1.0  # seconds; a chunk on another thread cannot be stopped
_GROUPS_PER_WORKER = 3
_RECOUNT_EVERY = 0.5  # seconds, for a cluster's workers


class Backlog:
    """The chunks that have yet to go out. There can be too many for a list."""

    def __init__(self, chunks: Iterable[Chunk], length: int) -> None:
        self._chunks = iter(chunks)
        self.length = length

    def take(self, most: int) -> list[Chunk]:
        taken = list(islice(self._chunks, most))
        self.length -= len(taken)
        return taken


def require_executor(executor: Any) -> None:
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError("executor must be a concurrent.futures executor or a distributed.Client")


def submit(executor: Any, call: partial[Any]) -> Any:
    """Return a future. Dask would otherwise spend time on hashing the call."""
    return executor.submit(call, **({"pure": False} if hasattr(executor, "nthreads") else {}))


def result_soon(future: Any) -> Any:
    """Wait a moment for a future. Return None if it is not done then."""
    try:
        return future.result(timeout=_RECOUNT_EVERY)
    except TimeoutError:
        return future.result() if future.done() else None  # the error may be the call's own


def outcomes(plan: Plan, backlog: Backlog, executor: Any) -> Generator[Outcome, None, None]:
    if executor is not None:
        yield from _elsewhere(plan, backlog, executor)
        return
    with reusing_memory():
        yield from _here(plan, backlog)


def _run_group(plan: Plan, chunks: list[Chunk], threads: int) -> tuple[list[Outcome], float]:
    """Return the outcomes, and the seconds that one chunk took."""
    start = time.perf_counter()
    with limited(threads), reusing_memory():
        done = [run_chunk(plan, chunk) for chunk in chunks]
    return done, (time.perf_counter() - start) / max(len(chunks), 1)


def _group_size(seconds: float, last_size: int) -> int:
    return max(min(int(_GROUP_SECONDS / max(seconds, 1e-6)), 4 * last_size), 1)


def _here(plan: Plan, backlog: Backlog) -> Generator[Outcome, None, None]:
    """Quick chunks take a thread each, unless they call a user's function, which may mind."""
    is_ours = family_of(plan.sampler) is not None and not any(map(callable, plan.statistics))
    threads = thread_count()
    size = 1
    recent: deque[float] = deque(maxlen=len(plan.values))
    while backlog.length:
        if is_ours and threads > 1 and len(recent) == recent.maxlen and max(recent) < _QUICK:
            size = _group_size(4 * max(recent), size)
            now = backlog.take(size * threads)
            groups = run_parts(lambda i: _run_group(plan, [now[i]], 1), len(now))  # noqa: B023
        else:
            groups = [_run_group(plan, backlog.take(1), threads)]
        for done, seconds in groups:
            recent.append(seconds)
            yield from done


def _elsewhere(plan: Plan, backlog: Backlog, executor: Any) -> Generator[Outcome, None, None]:
    """Keep a few groups in flight for each thread that the executor has now, to use only that."""
    pending: deque[Any] = deque()
    size = 1
    workers = 1
    counted_at = -np.inf
    try:
        while backlog.length or pending:
            if time.monotonic() - counted_at > _RECOUNT_EVERY:
                workers = _workers_of(executor)
                counted_at = time.monotonic()
            while backlog.length and len(pending) < _GROUPS_PER_WORKER * workers:
                length = min(size, backlog.length // (2 * workers) + 1)  # so that all end together
                pending.append(submit(executor, partial(_run_group, plan, backlog.take(length), 1)))
            if result := result_soon(pending[0]):
                pending.popleft()
                done, seconds = result
                size = _group_size(seconds, len(done))
                yield from done
    finally:
        for future in pending:
            future.cancel()


def _workers_of(executor: Any) -> int:
    if hasattr(executor, "nthreads"):
        return max(sum(executor.nthreads().values()), 1)
    return getattr(executor, "_max_workers", 0) or os.cpu_count() or 1
