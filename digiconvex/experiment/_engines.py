"""Where chunks run: on this process's threads, an executor or a Dask cluster.

Chunks go out in groups that are sized by how long they take. Their outcomes come back one by one
and in order, so the grouping cannot change a result.
"""

import os
import time
from collections import deque
from collections.abc import Generator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._api.input import as_count
from .._questions.columns import STATISTICS
from .._runtime.heap import reusing_memory
from .._runtime.threads import limited, run_parts, thread_count
from ._chunks import Chunk, Outcome, Sampler, Statistic, family_of, run_chunk

# A group takes about this many seconds: long beside a scheduler's delays, short for Ctrl-C.
_GROUP_SECONDS = 0.25
_QUICK = 1.0  # seconds; a chunk on another thread cannot be stopped
_GROUPS_PER_WORKER = 3
_RECOUNT_EVERY = 0.5  # seconds, for a cluster's workers


@dataclass
class Plan:
    sampler: Sampler
    params: dict[str, Any]
    parameter: str | None
    values: tuple[Any, ...]
    trials: int
    chunk_size: int
    statistic: Statistic
    seed: int | None = None

    def __post_init__(self) -> None:
        if not callable(self.sampler):
            raise TypeError("sampler must be a function, such as digiconvex.random.subset")
        if not callable(self.statistic) and self.statistic not in STATISTICS:
            raise ValueError(
                f"statistic must be a function of a batch or one of {', '.join(STATISTICS)}, "
                f"not {self.statistic!r}"
            )
        if isinstance(self.trials, float) and self.trials % 1 == 0:  # 1e8
            self.trials = int(self.trials)
        self.trials = as_count(self.trials, "trials", least=1)
        self.chunk_size = as_count(self.chunk_size, "chunk_size", least=1)

    @property
    def chunks(self) -> int:
        return len(self.values) * -(-self.trials // self.chunk_size)

    def chunk(self, number: int) -> Chunk:
        """Values take turns, so that a partial sweep has them all."""
        turn, slot = divmod(number, len(self.values))
        swept = {self.parameter: self.values[slot]} if self.parameter else {}
        size = min(self.chunk_size, self.trials - turn * self.chunk_size)
        stream = np.random.SeedSequence(self.seed, spawn_key=(slot, turn))
        return Chunk(self.sampler, self.params | swept, size, stream, self.statistic, turn == 0)


def outcomes(plan: Plan, chunks: range, executor: Any) -> Generator[Outcome, None, None]:
    if executor is not None:
        yield from _elsewhere(plan, chunks, executor)
        return
    with reusing_memory():
        yield from _here(plan, chunks)


def _run_group(plan: Plan, chunks: range, threads: int) -> tuple[list[Outcome], float]:
    """Return the outcomes, and the seconds that one chunk took."""
    start = time.perf_counter()
    with limited(threads), reusing_memory():
        done = [run_chunk(plan.chunk(number)) for number in chunks]
    return done, (time.perf_counter() - start) / max(len(chunks), 1)


def _group_size(seconds: float, last_size: int) -> int:
    return max(min(int(_GROUP_SECONDS / max(seconds, 1e-6)), 4 * last_size), 1)


def _here(plan: Plan, chunks: range) -> Generator[Outcome, None, None]:
    """Quick chunks take a thread each, unless they call a user's function, which may mind."""
    is_ours = family_of(plan.sampler) is not None and isinstance(plan.statistic, str)
    threads = thread_count()
    size = 1
    recent: deque[float] = deque(maxlen=len(plan.values))
    while chunks:
        if is_ours and threads > 1 and len(recent) == recent.maxlen and max(recent) < _QUICK:
            size = _group_size(4 * max(recent), size)
            now, chunks = chunks[: size * threads], chunks[size * threads :]
            groups = run_parts(lambda i: _run_group(plan, now[i : i + 1], 1), len(now))  # noqa: B023
        else:
            groups = [_run_group(plan, chunks[:1], threads)]
            chunks = chunks[1:]
        for done, seconds in groups:
            recent.append(seconds)
            yield from done


def _elsewhere(plan: Plan, chunks: range, executor: Any) -> Generator[Outcome, None, None]:
    """Keep a few groups in flight for each thread that the executor has now, to use only that."""
    options = {"pure": False} if hasattr(executor, "nthreads") else {}
    pending: deque[Any] = deque()
    size = 1
    workers = 1
    counted_at = -np.inf
    try:
        while chunks or pending:
            if time.monotonic() - counted_at > _RECOUNT_EVERY:
                workers = _workers_of(executor)
                counted_at = time.monotonic()
            while chunks and len(pending) < _GROUPS_PER_WORKER * workers:
                length = min(size, len(chunks) // (2 * workers) + 1)  # so that all end together
                group, chunks = chunks[:length], chunks[length:]
                pending.append(executor.submit(partial(_run_group, plan, group, 1), **options))
            try:
                done, seconds = pending[0].result(timeout=_RECOUNT_EVERY)
            except TimeoutError:
                if not pending[0].done():
                    continue
                done, seconds = pending[0].result()
            pending.popleft()
            size = _group_size(seconds, len(done))
            yield from done
    finally:
        for future in pending:
            future.cancel()


def _workers_of(executor: Any) -> int:
    if hasattr(executor, "nthreads"):
        return max(sum(executor.nthreads().values()), 1)
    return getattr(executor, "_max_workers", 0) or os.cpu_count() or 1
