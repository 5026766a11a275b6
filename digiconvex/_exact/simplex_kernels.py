"""Exact pivoting, and a fat simplex inside a point set."""

from .._runtime.kernel import SLICE, Array, Kernel, terse
from . import limbs
from .hyperplane_kernels import Planes, Rows, copy_plane, flip, height, settle, take_work, turn


@terse
def pivot(planes: Planes, count: int, plane: int, rows: Rows, row: int) -> None:
    """Make `row` the corner opposite `plane`, by turning the other planes through it."""
    if height(planes, plane, rows, row) > 0:
        flip(planes, plane)
    for other in range(count):
        if other != plane and height(planes, other, rows, row) != 0:
            turn(planes, other, plane, rows, row, other)


@terse
def _coordinate_planes(planes: Planes) -> None:
    """Start with the plane of the last coordinate, which is constant on points."""
    size = len(planes.reach)
    for plane in range(size):
        for j in range(size):
            limbs.assign(planes.limbs.planes[plane, j], int(j == (plane + size - 1) % size))
        settle(planes, plane)


@terse
def span(
    planes: Planes, rows: Rows, count: int, corners: Array, rank: int, undecided: int
) -> tuple[int, int]:
    """Greedily choose far-apart corners among `count` rows, until `rank` meets `undecided`.

    Return those two, from 0 and the size of a row at first. Work in limbs can end a call before
    they meet. Plane i is the facet opposite corner i, those from `undecided` on are equations, and
    one more is scratch.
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
            copy_plane(planes, rank, planes, len(planes.reach))
            copy_plane(planes, undecided, planes, rank)
            copy_plane(planes, len(planes.reach), planes, undecided)
        else:
            pivot(planes, undecided, rank, rows, farthest)
            corners[rank] = farthest
            rank += 1
        work += take_work(planes)
    return rank, undecided


find_simplex = Kernel(span)
