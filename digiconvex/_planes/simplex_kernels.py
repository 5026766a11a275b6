"""Exact pivoting, and a fat simplex inside a point set."""

from .._integers import limbs
from .._runtime.kernel import SLICE, Array, Kernel, not_unrolled
from .plane_kernels import Planes, Vectors, copy_plane, flip, height, settle, take_work, turn


@not_unrolled
def pivot(planes: Planes, count: int, plane: int, vectors: Vectors, vector: int) -> None:
    """Make `vector` the corner opposite `plane`, by turning the other planes through it."""
    if height(planes, plane, vectors, vector) > 0:
        flip(planes, plane)
    for other in range(count):
        if other != plane and height(planes, other, vectors, vector) != 0:
            turn(planes, other, plane, vectors, vector, other)


@not_unrolled
def _coordinate_planes(planes: Planes) -> None:
    """Start with the plane of the last coordinate, which is constant on points."""
    size = len(planes.reach)
    for plane in range(size):
        for j in range(size):
            limbs.assign(planes.wide.planes[plane, j], int(j == (plane + size - 1) % size))
        settle(planes, plane)


@not_unrolled
def span(
    planes: Planes, vectors: Vectors, count: int, corners: Array, rank: int, undecided: int
) -> tuple[int, int]:
    """Greedily choose far-apart corners among `count` vectors, until `rank` meets `undecided`.

    Return those two, from 0 and the size of a vector at first. Work in limbs can end a call before
    they meet. Plane i is the facet opposite corner i, those from `undecided` on are equations, and
    one more is scratch.
    """
    if rank == 0 and undecided == len(planes.reach):
        _coordinate_planes(planes)
    work = 0
    while rank < undecided and work <= SLICE:
        best = 0.0
        farthest = 0
        for vector in range(count):
            distance = abs(height(planes, rank, vectors, vector))
            if distance > best:
                best = distance
                farthest = vector
        if best == 0:
            undecided -= 1
            copy_plane(planes, rank, planes, len(planes.reach))
            copy_plane(planes, undecided, planes, rank)
            copy_plane(planes, len(planes.reach), planes, undecided)
        else:
            pivot(planes, undecided, rank, vectors, farthest)
            corners[rank] = farthest
            rank += 1
        work += take_work(planes)
    return rank, undecided


@Kernel
def find_simplex(
    planes: Planes, vectors: Vectors, corners: Array, rank: int, undecided: int
) -> tuple[int, int]:
    """Do `span` among all the vectors."""
    return span(planes, vectors, len(vectors.floats), corners, rank, undecided)
