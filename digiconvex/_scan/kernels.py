"""Growing a frontier over the 2d neighbours, with points as ascending integer keys."""

from numba import prange

from .._runtime.kernel import Array, Kernel, helper


@helper
def _unvisited(frontier: Array, previous: Array, step: int, out: Array) -> int:
    found = here = before = 0
    for i in range(len(frontier)):
        key = frontier[i] + step
        while here < len(frontier) - 1 and frontier[here] < key:
            here += 1
        if frontier[here] == key:
            continue
        while before < len(previous) and previous[before] < key:
            before += 1
        if before == len(previous) or previous[before] != key:
            out[found] = key
            found += 1
    return found


@Kernel
def find_neighbours(
    frontier: Array, previous: Array, steps: Array, out: Array, found: Array
) -> None:
    """List for each step the neighbours in neither of the last two layers, hence in none."""
    for i in prange(len(steps)):
        found[i] = _unvisited(frontier, previous, steps[i], out[i])
