"""Determinants and h*-vectors of many simplices, each reached from the last by exchanging corners.

The table holds the coordinates of a point inside the polytope and of each unit vector, in the basis
of the corners and times its determinant. They are integers, kept in floats for the sake of SIMD.
While they and a vector's sum of sizes are at most LIMIT, no sum of products passes 2^53; and each
quotient is whole. So all is exact, and a simplex that would pass LIMIT is given up.
"""

from typing import NamedTuple

import numpy as np

from .._runtime.kernel import SLICE, Array, Kernel, allocating, inlined, not_unrolled, unsigned

LIMIT = 2**26


class Tableau(NamedTuple):
    table: Array
    entering: Array  # the coordinates of the vector that comes in
    corners: Array  # the vector in each place; a unit vector counts as the vector after the last
    is_corner: Array  # for each vector
    wanted_by: Array  # for each vector, the latest simplex that has it


@allocating
def _new_tableau(vectors: Array, inner: Array) -> Tableau:
    size = vectors.shape[1]
    table = np.zeros((size + 1, size))
    corners = np.empty(size, np.int64)
    for i in range(size):
        table[0, i] = inner[i]
        table[i + 1, i] = 1.0
        corners[i] = len(vectors)
    return Tableau(
        table,
        np.empty(size),
        corners,
        np.zeros(len(vectors) + 1, np.bool_),
        np.zeros(len(vectors) + 1, np.int64),
    )


@inlined
def _exchange(tableau: Tableau, place: int, old: float) -> float:
    """Put the entering vector in a place. Return the new determinant, or 0 past LIMIT."""
    entering = tableau.entering
    new = abs(entering[place])
    sign = np.sign(entering[place])
    is_wide = False
    for i in range(len(entering)):
        is_wide |= abs(entering[i]) > LIMIT
    for j in range(len(tableau.table)):
        line = tableau.table[j]
        factor = sign * line[place]
        if factor or new != old:
            for i in range(len(line)):
                line[i] = (new * line[i] - factor * entering[i]) / old
                is_wide |= abs(line[i]) > LIMIT
            line[place] = factor
    return 0.0 if is_wide else new


@not_unrolled
def _move(
    tableau: Tableau, vectors: Array, corners: Array, simplex: int, determinant: float
) -> float:
    """Make the corners the basis. Being independent, each finds a place that is not wanted."""
    entering = tableau.entering
    for k in range(len(corners)):
        tableau.wanted_by[unsigned(corners[k])] = simplex
    for k in range(len(corners)):
        corner = unsigned(corners[k])
        if tableau.is_corner[corner] or not determinant:
            continue
        for i in range(len(entering)):
            entering[i] = 0.0
        for j in range(len(entering)):
            value = vectors[corner, j]
            line = tableau.table[j + 1]
            if value:
                for i in range(len(entering)):
                    entering[i] += value * line[i]
        for place in range(len(entering)):
            if entering[place] and tableau.wanted_by[tableau.corners[place]] != simplex:
                break
        tableau.is_corner[tableau.corners[place]] = False
        tableau.is_corner[corner] = True
        tableau.corners[place] = corners[k]
        determinant = _exchange(tableau, place, determinant)
    return determinant


@Kernel
def find_determinants(simplices: Array, vectors: Array) -> Array:
    """Return their sizes. From a simplex that is given up on, they are 0."""
    tableau = _new_tableau(vectors, np.zeros(vectors.shape[1]))
    determinant = 1.0
    found = np.empty(len(simplices), np.int64)
    for i in range(len(simplices)):
        determinant = _move(tableau, vectors, simplices[i], i + 1, determinant)
        found[i] = int(determinant)
    return found


@not_unrolled
def _find_generators(table: Array, index: int, lines: Array, orders: Array) -> int:
    """Put the unit vectors' coordinates modulo the index in Hermite form; return how many are left.

    They come first in `lines`, with their orders, whose product is the index. The others follow.
    """
    size = len(orders)
    count = 0
    product = 1
    axis = 0
    for j in range(size):
        for i in range(size):
            lines[size + j, i] = int(table[j + 1, i]) % index
    while product < index:
        pivot = lines[count]
        for i in range(size):
            pivot[i] = index * (i == axis)
        for j in range(size):
            other = lines[size + j]
            while other[axis]:  # Euclid's algorithm, on whole lines
                multiple = pivot[axis] // other[axis]
                for i in range(axis, size):
                    pivot[i], other[i] = other[i], (pivot[i] - multiple * other[i]) % index
        orders[count] = index // pivot[axis]
        axis = axis + 1
        product = product * orders[count]
        count = count + (orders[count] > 1)
    return count


@not_unrolled
def _add_cell(table: Array, index: int, lines: Array, scratch: Array, heights: Array) -> None:
    """Count the points of a half-open simplex's fundamental cell by their height.

    A facet is left out if the inner point, nudged along each axis in turn, lies beyond it. The
    coordinate is then in (0, index], and is kept less 1.
    """
    point = scratch[0]
    orders = scratch[1]
    digits = scratch[2]
    open_facets = 0
    for i in range(len(point)):
        j = 0
        while not table[j, i]:
            j += 1
        is_open = int(table[j, i] < 0)
        point[i] = is_open * (index - 1)
        digits[i] = 0
        open_facets = open_facets + is_open
    heights[open_facets] += 1
    count = _find_generators(table, index, lines, orders) if index > 1 else 0
    for _ in range(index - 1):
        # The later digits go through a whole coset of their subgroup from wherever they start. So
        # a digit that wraps need not take its steps back.
        digit = count - 1
        total = open_facets
        while digits[digit] == orders[digit] - 1:
            digits[digit] = 0
            digit = digit - 1
        digits[digit] += 1
        step = lines[unsigned(digit)]
        for i in range(len(point)):
            value = point[i] + step[i]
            point[i] = value - index if value >= index else value
            total += point[i]
        heights[unsigned(total / index)] += 1


@Kernel
def add_cells(simplices: Array, vectors: Array, inner: Array) -> tuple[Array, int]:
    """Return the h*-vector of a slice of the simplices, and their number; −1 if one is given up."""
    tableau = _new_tableau(vectors, inner)
    size = vectors.shape[1]
    determinant = 1.0
    lines = np.empty((2 * size, size), np.int64)
    scratch = np.empty((3, size), np.int64)
    heights = np.zeros(size, np.int64)  # some facet is closed, so they fit
    done = work = 0
    while done < len(simplices) and work < SLICE:
        determinant = _move(tableau, vectors, simplices[done], done + 1, determinant)
        if not determinant:
            return heights, -1
        _add_cell(tableau.table, int(determinant), lines, scratch, heights)
        done = done + 1
        work = work + size * int(determinant) // 2
    return heights, done
