"""Finding missing points with Barvinok's counts alone: halve a box until it is small.

Each point costs at most one count per bit of each coordinate, however thin the hull.
"""

import math
from typing import NamedTuple

import numpy as np

from .._integers.arrays import Box, decode, exact, narrowed, shape_of, translate
from .._planes.half_spaces import satisfies
from .._polytopes.faces import FaceLattice
from .._polytopes.rational import Body
from .._polytopes.searches import cone_facets
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit, unmeasured
from .._tables import runs as run_tables
from . import barvinok

LEAF_CELLS = 1 << 14


class _Piece(NamedTuple):
    """A piece of the hull, cut off at half-integers, so that no lattice point is on a cut."""

    planes: Array
    faces: FaceLattice
    table: Array  # the set's runs in it
    missing: int


def missing(polytope: Body, table: Array, wanted: int) -> Task[list[Array]]:
    """Return run tables of the hull's points outside `table`: all, or at least `wanted`."""
    faces = yield from polytope.faces()
    total = (yield from unmeasured(barvinok.count(faces))) - run_tables.size(table)
    pending = [_Piece((yield from polytope.facets()).planes, faces, table, total)]
    found: list[Array] = []
    goal = left = min(wanted, total)
    while left > 0:
        piece = pending.pop()
        box = _lattice_box(piece.faces)
        window = _central_window(piece.faces, box)
        if window == box or left <= LEAF_CELLS:
            runs = _list_window(piece, window)
            yield Tick(Unit.CALL, 20, 1 - left / goal)
            if window == box or run_tables.size(runs) >= left:
                found.append(runs)
                left -= run_tables.size(runs)
                continue
        pending += yield from unmeasured(_halves(piece, box), 1 - left / goal)
    return found


def _lattice_box(faces: FaceLattice) -> Box:
    numerators, denominators = faces.vertices[:, :-1], faces.vertices[:, -1:]
    low = (-(-numerators // denominators)).min(axis=0)
    high = (numerators // denominators).max(axis=0)
    return low.tolist(), high.tolist()


def _central_window(faces: FaceLattice, box: Box) -> Box:
    """Return the whole box if it is small, else a small part in the middle of the piece."""
    if math.prod(shape := shape_of(box)) <= LEAF_CELLS:
        return box
    while math.prod(shape) > LEAF_CELLS:
        shape[shape.index(max(shape))] = min(max(shape) // 2, LEAF_CELLS)
    centre = (faces.vertices[:, :-1] // faces.vertices[:, -1:]).sum(axis=0) // len(faces.vertices)
    sides = exact(shape)
    low = np.clip(centre - (sides - 1) // 2, exact(box[0]), exact(box[1]) - sides + 1)
    return low.tolist(), (low + sides - 1).tolist()


def _list_window(piece: _Piece, window: Box) -> Array:
    shape = shape_of(window)
    cells = translate(decode(np.arange(math.prod(shape)), shape), window[0])
    inside = cells[satisfies(cells, piece.planes)]
    if not len(inside):
        return run_tables.as_runs(inside)
    rows = run_tables.row_extents(run_tables.as_runs(inside))
    return run_tables.difference(rows, _clipped(piece.table, window))[0]


def _clipped(table: Array, box: Box) -> Array:
    low, high = (narrowed(exact(corner)) for corner in box)
    table = table[((table[:, :-2] >= low[:-1]) & (table[:, :-2] <= high[:-1])).all(axis=1)]
    first = np.maximum(table[:, -2], low[-1:])
    last = np.minimum(table[:, -1], high[-1:])
    return narrowed(np.column_stack([table[:, :-2], first, last])[first <= last])


def _halves(piece: _Piece, box: Box) -> Task[list[_Piece]]:
    """Cut across the thinnest side, as lattice points of a thin hull lie in few layers."""
    shape = shape_of(box)
    axis = shape.index(min(width for width in shape if width > 1))
    middle = (box[0][axis] + box[1][axis]) // 2
    cut = np.zeros(len(shape) + 1, object)
    cut[axis] = 2
    cut[-1] = -2 * middle - 1
    below = (box[0], [*box[1][:axis], middle, *box[1][axis + 1 :]])
    above = ([*box[0][:axis], middle + 1, *box[0][axis + 1 :]], box[1])
    lower_table = _clipped(piece.table, below)
    planes, faces = yield from _with_cut(piece.planes, cut)
    count = (yield from barvinok.count(faces)) - run_tables.size(lower_table)
    halves = [_Piece(planes, faces, lower_table, count)] if count else []
    if count < piece.missing:
        planes, faces = yield from _with_cut(piece.planes, -cut)
        halves.append(_Piece(planes, faces, _clipped(piece.table, above), piece.missing - count))
    return halves


def _with_cut(planes: Array, cut: Array) -> Task[tuple[Array, FaceLattice]]:
    """Add a plane. By duality, the vertices are the facets of the cone that the planes span."""
    planes = narrowed(np.vstack([exact(planes), cut]))
    dual = yield from cone_facets(planes)
    planes = dual.vertices  # those that are not redundant
    return planes, FaceLattice(dual.planes, planes, dual.members, dual.member_facets())
