"""Barvinok's method on a polytope whose faces are known: the cones at its vertices."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from .._integers.arrays import box_of, exact, primitive, shape_of
from .._integers.matrices import from_flint, to_flint
from .._polytopes.faces import FaceLattice
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit
from .summing import WHOLE, Roots, evaluate, roots_at_once

Cones = Iterator[tuple[Array, Array]]  # the `rays` and the `inward` of each root


class Root(NamedTuple):
    """A simplicial piece of a vertex's cone."""

    vertex: int
    rays: Array
    determinant: int  # its index
    inverse: Array  # the index times the inverse of the matrix whose columns are the rays
    inward: Array  # it keeps the sides that this direction points in from
    share: int


def root_objects(dimension: int) -> int:
    """Return the operations on Python integers that a `Root` takes to set up."""
    return 1500 + 30 * dimension**2


def count(faces: FaceLattice) -> Task[int]:
    """Count the lattice points of a full-dimensional rational polytope."""
    return (yield from _evaluate(faces, np.ones((1, 1), object), 1))[0]


def ehrhart(faces: FaceLattice) -> Task[tuple[Fraction, ...]]:
    """Return the Ehrhart coefficients of a lattice polytope, constant term first."""
    # d! times a coefficient is an integer, at most (d + 1)! times the normalised volume.
    scale = math.factorial(faces.dimension)
    size = faces.dimension + 1
    values = yield from _evaluate(faces, scale * np.eye(size, dtype=object), scale * scale * size)
    return tuple(Fraction(value, scale) for value in values)


def count_interior(faces: FaceLattice) -> Task[int]:
    """Count the interior points of a lattice polytope, by Ehrhart–Macdonald reciprocity."""
    signs = [(-1) ** (faces.dimension - power) for power in range(faces.dimension + 1)]
    return (yield from _evaluate(faces, exact([signs]), 1))[0]


def roots(faces: FaceLattice, vertex: int) -> Iterator[Root]:
    """Triangulate a vertex's cone by its edges or by its facets, whichever are fewer.

    Where inequalities meet in many edges, as those of tables do, facets give far fewer pieces.
    """
    neighbours = faces.neighbours(vertex)
    facets = len(faces.facets_at(vertex))
    cut = _cones_by_facets if facets < len(neighbours) else _cones_by_edges
    # The number of pieces is not known yet, so each takes a guessed part of what is left. This only
    # paces the progress bar.
    share = WHOLE // len(faces.vertices)
    part = (min(facets, len(neighbours)) - faces.dimension) ** 2 + 1
    for rays, inward in cut(faces, vertex, neighbours):
        yield Root(vertex, rays, *_inverted(rays.T), inward, share // part)
        share -= share // part


def _cones_by_edges(faces: FaceLattice, vertex: int, neighbours: list[int]) -> Cones:
    ends, apex = faces.vertices[neighbours], faces.vertices[vertex]
    rays = primitive(ends[:, :-1] * apex[-1] - ends[:, -1:] * apex[:-1])
    inward = rays.sum(axis=0)
    for piece in faces.tangent_pieces(vertex, neighbours):
        yield rays[[bisect_left(neighbours, neighbour) for neighbour in sorted(piece)]], inward


def _cones_by_facets(faces: FaceLattice, vertex: int, neighbours: list[int]) -> Cones:
    """These are closed, and add up to the whole but for cones with lines, whose function is 0."""
    for piece in faces.normal_pieces(vertex, neighbours):
        rays = primitive(-_inverted(faces.planes[sorted(piece), :-1])[1].T)
        yield rays, rays.sum(axis=0)


def _inverted(square: Array) -> tuple[int, Array]:
    """Return the size of a matrix's determinant, and that times its inverse."""
    matrix = to_flint(square)
    index = abs(matrix.det())
    return int(index), from_flint((matrix.inv() * index).numer_denom()[0])


def _evaluate(faces: FaceLattice, readouts: Array, scale: int) -> Task[list[int]]:
    """Return integer combinations of the coefficients, each under `scale` times the box's cells."""
    box = box_of(faces.vertices[:, :-1] // faces.vertices[:, -1:])
    bound = scale * math.prod(width + 1 for width in shape_of(box))
    return evaluate(lambda: _all_roots(faces), faces.dimension, readouts, bound)


def _all_roots(faces: FaceLattice) -> Iterator[Roots]:
    """A piece keeps the sides that face inward, so the pieces of a cone do not overlap."""
    size = faces.dimension
    waiting = (root for vertex in range(len(faces.vertices)) for root in roots(faces, vertex))
    while group := list(islice(waiting, roots_at_once(size))):
        vertices, rays, indices, inverses, inwards, shares = map(list, zip(*group, strict=True))
        inverse = np.array(inverses)
        order = (inverse * np.array(inwards)[:, None]).sum(axis=2)
        for axis in range(size):  # ties are nudged along each axis in turn
            order = np.where(order == 0, inverse[:, :, axis], order)
        yield Roots(
            apexes=faces.vertices[vertices],
            rays=np.array(rays),
            indices=exact(indices),
            inverses=inverse,
            is_open=order < 0,
            shares=np.array(shares),
            work=Tick(Unit.OBJECT, len(group) * root_objects(size)),
        )
