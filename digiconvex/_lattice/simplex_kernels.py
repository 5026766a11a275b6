"""Exact pivoting, and a fat simplex inside a point set."""

from .._runtime.kernel import SLICE, WIDE, Array, Kernel, helper, outlined
from . import limbs
from .plane_kernels import ERROR, SCALE, Limbs, Planes, Rows, flip, height, settle, take_work, turn


@helper
def pivot(planes: Planes, count: int, plane: int, rows: Rows, row: int) -> bool:
    """Make `row` the corner opposite `plane`, by turning the other planes through it."""
    if height(planes, plane, rows, row) > 0:
        flip(planes, plane)
    for other in range(count):
        if other != plane and height(planes, other, rows, row) != 0:  # noqa: SIM102
            if not turn(planes, other, plane, rows, row, other):
                return False
    return True


@outlined
def _swap_limbs(wide: Limbs | None, a: int, b: int) -> None:
    if wide is not None:
        for j in range(wide.planes.shape[1]):
            for k in range(wide.planes.shape[2]):
                wide.planes[a, j, k], wide.planes[b, j, k] = (
                    wide.planes[b, j, k],
                    wide.planes[a, j, k],
                )


@helper
def swap(planes: Planes, a: int, b: int) -> None:
    """Swap two planes that are not lazy."""
    for j in range(planes.near.shape[1]):
        planes.near[a, j], planes.near[b, j] = planes.near[b, j], planes.near[a, j]
    _swap_limbs(planes.limbs, a, b)


@helper
def span(
    planes: Planes, rows: Rows, count: int, corners: Array, rank: int, undecided: int
) -> tuple[int, int]:
    """Greedily choose far-apart corners among `count` rows, until `rank` meets `undecided`.

    Return those two, from 0 and the size of a row at first. Work in limbs can end a call before
    they meet, and without limbs the rank can be WIDE. Plane i is the facet opposite corner i, and
    those from `undecided` on are equations.
    """
    if rank == 0 and undecided == len(planes.reach):
        _coordinate_planes(planes)
    work = 0
    while rank < undecided and work <= SLICE:
        best, farthest = 0.0, 0
        for row in range(count):
            distance = abs(height(planes, rank, rows, row))
            if distance > best:
                best, farthest = distance, row
        if best == 0:
            undecided -= 1
            swap(planes, rank, undecided)
        elif pivot(planes, undecided, rank, rows, farthest):
            corners[rank] = farthest
            rank += 1
        else:
            return WIDE, undecided
        work += take_work(planes.limbs)
    return rank, undecided


@outlined
def _settle_unit(wide: Limbs | None, planes: Planes, plane: int, axis: int) -> None:
    if wide is not None:
        for j in range(len(planes.reach)):
            limbs.assign(wide.planes[plane, j], int(j == axis))
        settle(wide, planes, plane)


@helper
def _coordinate_planes(planes: Planes) -> None:
    """Start with the plane of the last coordinate, which is constant on points."""
    size = len(planes.reach)
    for plane in range(size):
        axis = (plane + size - 1) % size
        for j in range(size):
            planes.near[plane, j] = j == axis
        planes.near[plane, SCALE] = planes.near[plane, ERROR] = 0.0
        _settle_unit(planes.limbs, planes, plane, axis)


find_simplex = Kernel(span)
