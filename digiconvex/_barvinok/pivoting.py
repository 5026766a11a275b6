"""Barvinok's method straight from inequalities: the cones are read off the simplex table."""

import math
from collections.abc import Iterator

import numpy as np

from .._frames.fitting import lattice_of
from .._integers.arrays import Box, dtype_for, magnitude, multiply, shape_of
from .._programming.tableau import Tableau
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit
from .pivoting_kernels import ARRIVED, FINISHED, visit
from .summing import Roots, evaluate

_FIRST_ROOTS = 64
_MOST_ROOTS = 512


def count(planes: Array, box: Box) -> Task[int]:
    """Count the lattice points of a bounded system, which lie in the box."""
    if not (tableau := (yield from Tableau.of(planes))):
        return 0
    # Equations and redundant planes would give the same count, but from many more cones.
    is_equation = yield from tableau.equations(len(planes))
    if is_equation.any():
        lattice = lattice_of(planes[is_equation])
        yield Tick(Unit.CALL, 5)
        if lattice is None or len(lattice) == 1:
            return int(lattice is not None)
        planes = multiply(planes[~is_equation], lattice.T)
        tableau = yield from Tableau.of(planes)
        assert tableau, "a change of coordinates keeps the real solutions"
    yield from tableau.drop_redundant()
    size = len(tableau.tight)
    bound = math.prod(sorted(shape_of(box))[-size:])  # as some `size` coordinates fix a point
    readouts = np.ones((1, 1), object)
    return (yield from evaluate(lambda: _all_roots(planes, tableau), size, readouts, bound))[0]


def _all_roots(planes: Array, start: Tableau) -> Iterator[Roots]:
    # The first vertex's tight planes come last, and so move out least. Any other plane through it
    # moves out far more than the vertex does, and so does not cut it off.
    size = len(start.tight)
    is_other = np.count_nonzero(start.table[: len(planes)], axis=1) > 0
    is_other[start.tight] = False
    order = np.append(is_other.nonzero()[0], start.tight)
    goal = -start.table[start.tight].sum(axis=0)
    table = np.vstack([start.table[order], goal, start.coordinates])
    tight = np.arange(len(order) - size, len(order))
    normals = planes[order, :-1]
    most_roots = _FIRST_ROOTS
    column = ARRIVED
    while column != FINISHED:
        vertices = np.zeros((most_roots, size + 1, size + 1), table.dtype)
        tights = np.empty((most_roots, size), np.int64)
        column, found, steps = visit(table, tight, column, vertices, tights, start.most_pivots)
        # A vertex takes two pivots, and d steps that each cost a column or two.
        work = start.tick(2 * found + 2 * steps // size)
        yield _roots_at(vertices[:found], normals[tights[:found]], work)
        most_roots = min(2 * most_roots, _MOST_ROOTS)


def _roots_at(vertices: Array, normals: Array, work: Tick) -> Roots:
    """Along ray i, slack i rises by rises[i] and the others stay: −normals·rays = diag(rises).

    So the rays' determinant, the index, is the product of the rises over the normals' determinant.
    And line i of their inverse is −normals[i] / rises[i], which is kept times the index.
    """
    count, size = normals.shape[:2]
    determinants = vertices[:, -1, -1]
    edges = vertices[:, :-1, :-1].swapaxes(1, 2)
    divisors = np.gcd.reduce(edges, axis=2, initial=0)
    rises = determinants[:, None] // divisors
    rises = rises.astype(dtype_for(magnitude(rises) ** size * magnitude(normals)))
    indices = rises.prod(axis=1) // determinants
    return Roots(
        apexes=vertices[:, :, -1],
        rays=edges // divisors[:, :, None],
        indices=indices,
        inverses=-normals * indices[:, None, None] // rises[:, :, None],
        is_open=np.zeros((count, size), bool),
        shares=np.zeros(count, np.int64),  # as their number is not known
        work=work,
    )
