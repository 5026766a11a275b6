"""The directions of a box, and running the program in slices."""

import math

import numpy as np

from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, TooLargeError, Unit
from .kernels import extend

# The work grows as the cube of the cells, and as one more power for a count by size.
MOST_CELLS = 128 * 128
MOST_CELLS_BY_SIZE = 32 * 32
UNWEIGHTED = np.empty((0, 0), np.int32)
_SLICE = 300_000_000  # lanes of steps between two ticks
_STEP_COST = 32  # what a step costs beside its lanes, in lanes


def require_size(shape: tuple[int, ...] | list[int], most: int, what: str) -> None:
    if len(shape) > 2:
        raise ValueError(
            f"{what} works in the plane only, where a convex set is a path of edges in order of "
            f"angle; this has {len(shape)} dimensions"
        )
    require_cells(math.prod(shape), most, what, ", so crop or coarsen it")


def require_cells(cells: int, most: int, what: str, advice: str) -> None:
    if cells > most:
        side = math.isqrt(most)
        raise TooLargeError(
            f"{what} takes a box of at most {most:,} cells ({side} × {side}), since the work grows "
            f"as their cube or faster; this box is larger{advice}"
        )


def directions_of(rows: int, width: int) -> Array:
    """Return the primitive steps that fit a box, counter-clockwise, with the turn halfway."""
    dx, dy = np.mgrid[1:rows, 1 - width : width].reshape(2, -1)
    steps = np.column_stack([dx, dy])[np.gcd(dx, dy) == 1]
    # Slopes of such small integers differ by far more than a rounding.
    outward = np.vstack([steps[np.argsort(steps[:, 1] / steps[:, 0])], (0, 1)])
    return np.vstack([outward, (0, 0), -outward]).astype(np.int64)


def column_sums(weights: Array) -> Array:
    return np.pad(np.cumsum(weights, axis=1), [(0, 0), (1, 0)]).astype(np.int32, order="C")


def steps_in(paths: Array, directions: Array) -> Array:
    """Return the work that each direction takes."""
    places = np.maximum(paths.shape[:2] - abs(directions), 0).prod(axis=1)
    return places * (paths[0, 0].size + _STEP_COST)


def run(jobs: list[tuple[Array, Array]], directions: Array, how: int) -> Task[bool]:
    """Extend each (paths, sums), side by side. Return False if some count needs more limbs."""
    work = np.cumsum(steps_in(jobs[0][0], directions))
    cuts = np.searchsorted(work, np.arange(_SLICE, work[-1], _SLICE))
    for some, done in zip(np.split(directions, cuts), np.append(work[cuts], work[-1]), strict=True):
        if not all(extend.on_each([(*job, some, how) for job in jobs])):
            return False
        yield Tick(Unit.CALL, 1, done / max(work[-1], 1))
    return True
