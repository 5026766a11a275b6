"""The number of convex sets of a box in any dimension.

No lattice point lies between the two layers of a side of 2. So a set is convex exactly when its
part in each layer is, and the box is two copies of a box without that side. Taking away all such
sides leaves the *core*, which is either planar or grown.
"""

import math

from .._runtime.lazy import late_import
from .._runtime.tasks import Task, TooLargeError
from . import counting, growing, program

_ADVICE = "; experiment.rare estimates the share of its subsets that are convex"


def _core(sides: tuple[int, ...], most: int, what: str) -> tuple[tuple[int, ...], int]:
    """Return the core's sides, at least two and descending, and how many copies make the box."""
    core = sorted((side for side in sides if side > 2), reverse=True)
    if len(core) > 2 and math.prod(core) > growing.MOST_CELLS:
        raise TooLargeError(
            f"{what} takes three sides over 2 only up to 3 × 3 × 4, since it then visits every "
            f"convex set; this box is larger{_ADVICE}"
        )
    program.require_cells(math.prod(sides), most, what, _ADVICE)
    return tuple(core + [1] * (2 - len(core))), 2 ** sides.count(2)


def total(sides: tuple[int, ...], what: str) -> Task[int]:
    if 0 in sides:
        return 1
    core, copies = _core(sides, program.MOST_CELLS, what)
    if len(core) == 2:
        return (yield from counting.census(*core)).total ** copies
    return sum((yield from growing.by_size(core))) ** copies


def by_size(sides: tuple[int, ...], what: str) -> Task[list[int]]:
    """Return how many convex sets have each number of points, from 0 to all."""
    if 0 in sides:
        return [1]
    core, copies = _core(sides, program.MOST_CELLS_BY_SIZE, what)
    counts = yield from counting.by_size(*core) if len(core) == 2 else growing.by_size(core)
    if copies == 1:
        return counts
    return list(map(int, (late_import("flint").fmpz_poly(counts) ** copies).coeffs()))
