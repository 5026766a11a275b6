"""The convex set of a box whose cells weigh most."""

import numpy as np

from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit, within
from .._runtime.threads import thread_count
from . import program
from .kernels import MAXIMISE, extend

_LANES = 64
# The weights of all cells come to under 2^29 in size, so no path from here ends above 0.
_UNREACHED = -(2**30) - 1


def _started(rows: int, width: int, starts: Array) -> Array:
    paths = np.full((rows, width, 1, len(starts)), _UNREACHED, np.int32)
    paths[0, starts, 0, np.arange(len(starts))] = 0
    return paths


def heaviest(weights: Array) -> Task[Array]:
    """Return the vertices of the heaviest convex set. Some cell must weigh more than 0."""
    rows, width = weights.shape
    if rows > width:
        return (yield from heaviest(weights.T))[:, ::-1]
    sums = program.column_sums(weights)
    directions = program.directions_of(rows, width)
    # A vertex that weighs nothing could be left out, so no best set needs to start there.
    groups = [
        (x, starts[first : first + _LANES])
        for x, starts in enumerate(np.flatnonzero(row > 0) for row in weights)
        for first in range(0, len(starts), _LANES)
    ]
    costs = np.cumsum([0, *((rows - x) ** 2 for x, _ in groups)])
    best = 0
    start = (0, 0)
    step = thread_count()
    for first in range(0, len(groups), step):
        some = groups[first : first + step]
        if best >= np.maximum(weights[some[0][0] :], 0).sum():
            break
        jobs = [(_started(rows - x, width, _padded(ys)), sums[x:]) for x, ys in some]
        span = costs[[first, first + len(some)]] / costs[-1]
        yield from within(program.run(jobs, directions, MAXIMISE), *span)
        for (paths, _), (x, ys) in zip(jobs, some, strict=True):
            closed = paths[0, ys, 0, np.arange(len(ys))]
            if closed.max() > best:
                best = int(closed.max())
                start = (x, int(ys[closed.argmax()]))
    vertices = yield from _traced(sums[start[0] :], start[1], directions)
    return vertices + np.array([start[0], 0])


def _padded(starts: Array) -> Array:
    """Repeat some, as SIMD takes a multiple of 32 lanes more quickly than a few odd ones."""
    return np.resize(starts, -(-len(starts) // 32) * 32)


def _traced(sums: Array, y: int, directions: Array) -> Task[Array]:
    """Run one lane again, noting where each direction gains, and follow the gains back."""
    width = sums.shape[1] - 1
    paths = _started(len(sums), width, np.array([y]))
    gains = []
    for i in range(len(directions)):
        before = paths.copy()
        extend(paths, sums, directions[i : i + 1], MAXIMISE)
        gains.append(np.packbits(paths > before, bitorder="little").tobytes())
        yield Tick(Unit.CALL, 1, 1.0)
    x = 0
    visited = [(0, y)]
    for (dx, dy), gained in zip(directions[::-1].tolist(), reversed(gains), strict=True):
        while (dx or dy) and _bit(gained, x * width + y):
            x, y = x - dx, y - dy
            visited.append((x, y))
    return np.array(visited)


def _bit(packed: bytes, place: int) -> int:
    return (packed[place // 8] >> (place % 8)) & 1
