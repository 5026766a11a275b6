"""Filling the kernel cache ahead of time, by a tour of ordinary calls."""

import io
import os
import queue
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen

import numba
import numpy as np

from . import experiment, random
from ._api import batch, convexity, counting, hull, invariants, regions, repairs
from ._api.inequalities import Inequalities
from ._concavities import pieces
from ._files.reader import read_points
from ._questions.verdict_kernels import decide_points
from ._runtime import compiler, storage
from ._runtime.kernel import Array, Kernel
from ._runtime.tasks import Task, Tick, Unit, finish
from ._runtime.threads import thread_count


def precompile(*, progress: bool | None = None) -> None:
    """Compile all the kernels that ordinary calls need, on all cores, and cache them on disk.

    No later call in this environment then waits for the compiler, in this process or another.

    Parameters
    ----------
    progress : bool, optional
        Whether to show a bar. By default it appears in a terminal or a notebook.

    Examples
    --------
    >>> precompile(progress=False)
    """
    finish(_everywhere(), progress)


def _ball(radius: int, dimension: int) -> Array:
    return sum(x * x for x in np.ogrid[(slice(-radius, radius + 1),) * dimension]) <= radius**2  # type: ignore


def _forms(mask: Array) -> Iterator[Array]:
    """Yield a mask and its points: sorted, shuffled and sheared, in each dtype and layout."""
    points = np.argwhere(mask)
    mixed = np.random.default_rng(0).permutation(points)
    shear = np.eye(mask.ndim, dtype=np.int64) + 4000 * np.eye(mask.ndim, k=1, dtype=np.int64)
    yield mask
    for rows in (points, mixed, mixed.dot(shear)):
        for dtype in (np.int64, np.int32):
            yield from (np.array(rows, dtype, order=order) for order in ("C", "F"))
            yield np.repeat(rows.astype(dtype), 2, axis=0)[::2]


def _cloud(size: int, dimension: int, reach: int) -> Array:
    return np.random.default_rng(0).integers(-reach, reach, (size, dimension))


def _inspect(points: Array) -> hull.Hull:
    body = hull.convex_hull(points)
    for name in ("vertices", "inequalities", "volume"):
        getattr(body, name)
    return body


def _ask_all(points: Array) -> None:
    convexity.is_digital_convex(points)
    convexity.check(points).witness  # noqa: B018
    counting.missing_points(points, limit=9)
    _inspect(points)


def _ask_many(dimension: int) -> None:
    masks = np.stack([_ball(3, dimension)] * 2)
    for sets in (masks, [_cloud(9, dimension, 3), _cloud(2, dimension, 9)]):
        batch.is_fully_convex_batch(sets)
        batch.describe_batch(sets)
        batch.missing_points_batch(sets)
    for dtype in (np.uint8, np.uint16, np.int32, np.int64):
        regions.check_regions(masks[0].astype(dtype), padded=True)
        regions.convex_hull_regions(masks[0].astype(dtype), padded=True)
    regions.describe_regions(masks[0])
    regions.describe_concavities(masks[0], padded=True)


def _plane() -> None:
    for points in (*_forms(_ball(210, 2)), np.asfortranarray(_ball(60, 2)), _cloud(9, 2, 99)):
        _ask_all(points)
    _ask_many(2)
    experiment.run(random.ball, 10, params={"radius": 3}, rng=0)
    experiment.run(random.subset, 10, params={"shape": (3, 3)}, rng=0)
    read_points(io.BytesIO(b"0,0\n" * 70_000))


def _quickhull() -> None:
    wide = _cloud(5000, 2, 2**40)
    widest = np.array([(-(2**63), 0), (2**63 - 1, 1), (0, 9)])
    for points in (*_forms(_ball(40, 2)), wide, np.asfortranarray(wide), widest):
        convexity.is_digital_convex(points, method="quickhull")


def _space() -> None:
    for points in (_ball(9, 3), _cloud(9, 3, 9)):
        _ask_all(points)
    for points in _forms(_ball(32, 3)):
        convexity.is_digital_convex(points)
    _ask_many(3)
    for reach in (20, 10**9):
        _inspect(_cloud(50_000, 3, reach))


def _higher_hulls() -> None:
    for points in (_ball(4, 4), _cloud(30, 4, 10**9), _cloud(20, 9, 999)):
        _inspect(points)
    for points in _forms(_ball(13, 4)):
        convexity.is_digital_convex(points)
    convexity.is_digital_convex(_ball(2, 5))


def _named_methods() -> None:
    for points in (_ball(30, 3), _cloud(5, 3, 9), _cloud(9, 2, 9)):
        counting.missing_points(points, method="scan")
        counting.missing_points(points, method="rows")
    counting.count_lattice_points(_cloud(5, 3, 9) * (1, 1, 10**17), method="rows")
    counting.count_lattice_points(_cloud(9, 4, 3), method="lp")
    for points in (_cloud(99, 3, 20), _cloud(99, 3, 10**9)):
        hull.in_convex_hull(points, points)
    for reach in (20, 10**5):  # enough queries for threads, with heights of 32 and of 64 bits
        for queries in (9, 50_000):
            hull.convex_hull(_cloud(99, 3, reach)).contains(_cloud(queries, 3, reach))


def _images_in_blocks() -> None:
    pieces.merge([pieces.NONE_FOUND], pieces.Grid.of((1, 1), np.ones(2), [0, 1]))


def _polygons() -> None:
    random.convex((4, 4), rng=0)
    experiment.rare((4, 4), particles=50, repeats=2, rng=0)
    repairs.nearest_convex_set(_ball(2, 2))
    repairs.fully_convex_envelope(_cloud(3, 3, 9))


def _other_dimensions() -> None:
    for points in (*_forms(np.ones(150_000, bool)), *_forms(np.ones((11,) * 5, bool))):
        convexity.is_digital_convex(points)


def _compiled_callers() -> None:
    decide_points(_cloud(9, 3, 9))


def _barvinok() -> None:
    counting.count_lattice_points(_cloud(3, 2, 10**6), method="barvinok")


def _systems() -> None:
    triangle = Inequalities([[-1, 1, 0], [-1, -1, 0], [3, 1, 20]])
    counting.count_lattice_points(triangle, method="barvinok")
    counting.lattice_points(triangle, method="search")


def _invariants() -> None:
    for points in (_cloud(9, 3, 9), _cloud(9, 2, 9)):
        invariants.normal_form(points)
        invariants.unimodular_map(points, points)
        invariants.lattice_width(points)
        invariants.convex_layers(points)


def _simplices() -> None:
    counting.ehrhart_polynomial(_ball(1, 4))


# The longest come first, so that the workers end together.
_TOUR = (
    _higher_hulls,
    _plane,
    _quickhull,
    _space,
    _barvinok,
    _named_methods,
    _invariants,
    _polygons,
    _compiled_callers,
    _other_dimensions,
    _simplices,
    _systems,
    _images_in_blocks,
)


def _visit(stop: int) -> None:
    eager = Kernel.eager
    Kernel.eager = True
    try:
        with warnings.catch_warnings(action="ignore"):
            _TOUR[stop]()
    finally:
        Kernel.eager = eager


def _serve() -> None:
    """Be a worker: visit each stop that standard input names, and say when that is done."""
    for line in sys.stdin:
        _visit(int(line))
        print(flush=True)


def _everywhere() -> Task[None]:
    """Let other processes fill the cache, since one compiles on one core, and then load from it."""
    folders = storage.folders()
    markers = compiler.cache_markers()
    is_filled = any(any(folders.find(marker)) for marker in markers)
    can_share = folders.writable and not numba.config.DISABLE_JIT
    workers = min(thread_count(), len(_TOUR)) if can_share and not is_filled else 0
    if workers > 1 and sys.executable and not getattr(sys, "frozen", False):
        yield from _in_workers(workers)
    for stop in range(len(_TOUR)):  # which also makes up for any worker that failed
        _visit(stop)
        yield Tick(Unit.CALL, 1, (stop + 1) / len(_TOUR))
    if folders.writable and can_share and not is_filled:
        with suppress(OSError):
            (folders.writable / markers[0]).touch()


def _in_workers(count: int) -> Task[None]:
    stops: queue.SimpleQueue[int] = queue.SimpleQueue()
    for stop in range(len(_TOUR)):
        stops.put(stop)
    done: list[int] = []

    def feed(worker: "Popen[bytes]") -> None:
        assert worker.stdin and worker.stdout  # noqa: PT018
        with suppress(queue.Empty, OSError, ValueError):
            while True:
                worker.stdin.write(b"%d\n" % (stop := stops.get_nowait()))
                if not worker.stdout.readline():
                    return
                done.append(stop)

    home = str(Path(__file__).parents[1])
    code = f"import sys; sys.path[0] = {home!r}; import digiconvex._precompile as p; p._serve()"
    settings = os.environ | {"NUMBA_CACHE_DIR": numba.config.CACHE_DIR}
    with ExitStack() as stack:
        feeders = []
        for _ in range(count):
            command = [sys.executable, "-c", code]
            worker = Popen(
                command, bufsize=0, env=settings, stdin=PIPE, stdout=PIPE, stderr=DEVNULL
            )
            stack.enter_context(worker)
            stack.callback(worker.kill)
            feeders.append(threading.Thread(target=feed, args=(worker,), daemon=True))
            feeders[-1].start()
        for feeder in feeders:
            while feeder.is_alive():
                feeder.join(0.2)
                yield Tick(Unit.CALL, 1, 0.95 * len(done) / len(_TOUR))
