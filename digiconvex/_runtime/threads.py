"""Running a kernel's parts side by side.

Kernels release the GIL, so plain Python threads do. They need no second build, and are safe beside
forks and the caller's own `prange`. The scan and the test of points against facets use Numba's
pool instead, but only when that is safe.
"""

import atexit
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from functools import partial
from queue import SimpleQueue
from typing import Any

import numba

_NAME = "digiconvex"
_WAIT = 1.0  # seconds
_limit = ContextVar("threads", default=sys.maxsize)


@contextmanager
def limited(count: int) -> Iterator[None]:
    """Use at most this many threads within, as when a scheduler already keeps the cores busy."""
    token = _limit.set(count)
    try:
        yield
    finally:
        _limit.reset(token)


def thread_count() -> int:
    # Asking Numba would start its pool. Until then, nobody has set a number.
    if _pool_started() and _State.pool_usable:
        return min(int(numba.get_num_threads()), _limit.get())
    return min(int(numba.config.NUMBA_NUM_THREADS), _limit.get())


def parts_for(work: float, grain: float) -> int:
    """Return how many threads to split `work` over, each getting at least `grain` of it."""
    return 1 if work < 2 * grain else int(min(thread_count(), work // grain))


def run_parts(call: Callable[[int], Any], parts: int) -> list[Any]:
    """Return call(part) for each part. This thread takes whatever no worker has begun."""
    if parts == 1:
        return [call(0)]
    results: list[Any] = [None] * parts
    waiting = list(reversed(range(parts)))
    errors = []

    def work() -> None:
        while True:
            try:
                part = waiting.pop()
            except IndexError:
                return
            results[part] = call(part)

    def assist(turn: threading.Lock) -> None:
        if turn.acquire(blocking=False):  # else the caller has finished alone
            try:
                work()
            except BaseException as error:
                errors.append(error)
                waiting.clear()
            turn.release()

    turns = [threading.Lock() for _ in range(min(parts, thread_count()) - 1)]
    try:
        _State.workers.give([partial(assist, turn) for turn in turns])
        work()
    finally:
        waiting.clear()
    for turn in turns:  # not after an error here: Ctrl-C should not wait for the workers' parts
        turn.acquire()
    if errors:
        raise errors[0]
    return results


def run_aside(call: Callable[[], Any], now_and_then: Callable[[], None] = lambda: None) -> Any:
    """Return call() from a thread of its own. Ctrl-C ends the wait, and leaves it to finish."""
    results = []
    errors = []
    running = threading.Lock()
    running.acquire()

    def work() -> None:
        try:
            results.append(call())
        except BaseException as error:
            errors.append(error)
        running.release()

    try:
        threading.Thread(target=copy_context().run, args=[work], name=f"{_NAME}-aside").start()
    except RuntimeError:  # no thread can start
        work()
    while not running.acquire(timeout=_WAIT):
        now_and_then()
    if errors:
        raise errors[0]
    return results[0]


@contextmanager
def numba_pool() -> Iterator[bool]:
    """Tell whether `prange` may use threads within this block."""
    free = _State.pool_free
    if not (_State.pool_usable and free.acquire(blocking=False)):
        yield False
        return
    try:
        _start_pool()
        # The workqueue layer aborts the process on two launches at once, whoever makes the other.
        yield numba.threading_layer() != "workqueue" or _is_only_thread()
    finally:
        free.release()


def _is_only_thread() -> bool:
    return sum(not thread.name.startswith(_NAME) for thread in threading.enumerate()) == 1


def _start_pool() -> None:
    """Start Numba's pool, and undo its fixing of multiprocessing's start method."""
    import multiprocessing

    unset = multiprocessing.get_start_method(allow_none=True) is None
    numba.get_num_threads()
    if unset:
        multiprocessing.set_start_method(None, force=True)


def _pool_started() -> bool:
    return getattr(sys.modules.get("numba.np.ufunc.parallel"), "_is_initialized", False)


def _is_forked_worker() -> bool:
    processes = sys.modules.get("multiprocessing")
    is_child = processes is not None and processes.parent_process() is not None
    return is_child and processes.get_start_method(allow_none=True) != "spawn"  # type: ignore[union-attr]


class _Workers:
    """Threads that wait for jobs.

    A ThreadPoolExecutor takes its locks in Python, where Ctrl-C can leave one held for ever.
    """

    def __init__(self) -> None:
        self._jobs: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._threads: list[threading.Thread] = []

    def give(self, jobs: list[Callable[[], None]]) -> None:
        with suppress(RuntimeError):  # no thread can start, as when the interpreter shuts down
            while len(self._threads) < len(jobs):
                (thread := threading.Thread(target=self._serve, name=_NAME, daemon=True)).start()
                self._threads.append(thread)
        for job in jobs[: len(self._threads)]:
            self._jobs.put(job)

    def _serve(self) -> None:
        while job := self._jobs.get():
            job()
            del job  # which holds the caller's arrays
        self._jobs.put(None)

    def stop(self) -> None:
        """Wait for any kernel that an interrupted call has left running."""
        self._jobs.put(None)
        for thread in self._threads:
            thread.join()


class _State:
    """What a forked child cannot inherit: threads are gone, and GNU OpenMP would kill it."""

    workers = _Workers()
    pool_free = threading.Lock()
    pool_usable = not (_pool_started() and _is_forked_worker())

    @classmethod
    def after_fork(cls) -> None:
        cls.workers = _Workers()
        cls.pool_free = threading.Lock()
        cls.pool_usable = not _pool_started()


atexit.register(lambda: _State.workers.stop())
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_State.after_fork)
