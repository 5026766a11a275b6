"""The deepest cell of each piece. A cell's depth is its distance to the nearest facet's plane.

Heights are exact: in an image of up to `MOST_CELLS` cells, their terms add up within a word. Depths
are compared by their squares, each one rounded quotient. So equal depths are equal floats wherever
the spacing is 1 and the squared heights are under 2^53.
"""

from typing import NamedTuple

import numpy as np

from .._measures.diameter_kernels import sum_of_squares
from .._runtime.kernel import SLICE, AnyLayout, Array, Kernel, helper, inlined, unsigned


class Facets(NamedTuple):
    """Those of some regions. An image in 2D is taken as the plane x = 0 of one in 3D."""

    planes: Array
    squared_normals: Array  # in units of length
    offsets: Array


class Search(NamedTuple):
    """The runs to measure, and what is known so far."""

    runs: Array  # in 3D, like the strides
    strides: Array
    parts: Array  # the piece of each run
    pieces: Array
    only_deepest: bool  # whether only each region's deepest dent is wanted
    floors: Array  # if so, its squared depth so far


@Kernel
def squared_normals(planes: AnyLayout, spacing: Array) -> Array:
    squares = np.empty(len(planes))
    for i in range(len(planes)):
        a, b, c = planes[i, 0], planes[i, 1], planes[i, 2]
        squares[i] = sum_of_squares(a / spacing[0], b / spacing[1], c / spacing[2])
    return squares


@inlined
def _squared_distance(facets: Facets, facet: int, run: Array, z: int) -> float:
    plane = facets.planes[unsigned(facet)]
    height = plane[0] * run[0] + plane[1] * run[1] + plane[2] * z + plane[3]
    return float(height) ** 2 / facets.squared_normals[unsigned(facet)]


@helper
def _measure_run(search: Search, facets: Facets, i: int, suspect: int) -> tuple[int, int]:
    """Bisect a run for a cell that is deeper than its piece so far, and make that the deepest.

    One facet that is near enough rules a cell out. The `suspect`, which did so last, is tried
    first. Return the next suspect, and the number of facets that were tried.
    """
    run = search.runs[unsigned(i)]
    piece = search.pieces[unsigned(search.parts[unsigned(i)])]
    start = facets.offsets[unsigned(piece.region)]
    stop = facets.offsets[unsigned(piece.region + 1)]
    if start == stop:  # a flat hull, whose first missing cell is as deep as any
        piece.squared_depth = 0.0
        return suspect, 0
    facet = suspect if start <= suspect < stop else start
    row = run[0] * search.strides[0] + run[1] * search.strides[1]
    work = 0
    low = run[2]
    high = run[3]
    while low <= high:
        z = (low + high) >> 1
        cell = row + z * search.strides[2]
        bar = piece.squared_depth
        wins_a_tie = cell < piece.deepest
        if search.only_deepest:
            bar = max(bar, search.floors[unsigned(piece.region)])
            wins_a_tie = False
        depth = np.inf
        nearest = facet
        is_deeper = True
        for _ in range(stop - start):
            distance = _squared_distance(facets, facet, run, z)
            work += 1
            if distance < bar or (distance == bar and not wins_a_tie):
                is_deeper = False
                break
            if distance < depth:
                depth = distance
                nearest = facet
            facet = facet + 1 if facet + 1 < stop else start
        if is_deeper:
            piece.squared_depth = depth
            piece.deepest = cell
            if search.only_deepest and not piece.is_hole:
                search.floors[unsigned(piece.region)] = depth
            facet = nearest
        # The cells towards that facet are nearer to it still. If the run is parallel to it, no cell
        # is deeper, but an earlier one may win a tie.
        if facets.planes[unsigned(facet), 2] < 0:
            low = z + 1
        else:
            high = z - 1
    return facet, work


@Kernel
def measure_depths(search: Search, facets: Facets, first: int) -> int:
    """Measure the runs from the first on, for a slice of work. Return the next one."""
    suspect = work = 0
    for i in range(first, len(search.runs)):
        if work > SLICE:
            return i
        suspect, tried = _measure_run(search, facets, i, suspect)
        work += tried + 1
    return len(search.runs)
