"""The basis stage: each set gets coordinates in which it spans its space, and its box is tight.

Most sets are like that as they come, and keep their coordinates.
"""

from typing import NamedTuple

import numpy as np

from .._integers.box_kernels import SAFE, extent, is_dense
from .._runtime.intrinsics.integers import word
from .._runtime.kernel import AnyLayout, Array, Kernel, inlined, not_unrolled, unsigned
from .._runtime.status import WIDE
from .._thresholds import CUBES_FROM, FAR_FROM, LEAST_SHRINKING, SHORT_ROWS
from .reduction_kernels import Forms, new_forms, reduce_forms, swap_forms

KEPT = 0  # in place of a dimension, for a set that keeps its coordinates
_PRIME = 2**31 - 1  # so that the sum of two products of residues fits int64
_GOLDEN = 0.6180339887498949  # whose multiples spread evenly, at no regular period


class Bases(NamedTuple):
    """Set i has the coordinates forward[i]·(x − origins[i]), of which all but the first k are 0.

    x is origins[i] + own·backward[i]. The last three fields are not filled for a set that is KEPT,
    and only the first is for one that is WIDE.
    """

    dimensions: Array  # k, which is 1 for a single point too; or KEPT, or WIDE
    widths: Array  # of the box in those coordinates; 0 for an empty set
    is_in_cube: Array  # a unit cube of either basis, from CUBES_FROM dimensions on
    keeps_rows: Array  # whether a run is a run in both bases, and sorted runs stay sorted
    origins: Array
    forward: Array
    backward: Array


class _Scratch(NamedTuple):
    forms: Forms
    echelon: Array  # differences of points, modulo the prime
    pivots: Array  # the first column of each of those that is not 0
    chosen: Array  # the ends that make up the sample
    box: Array  # the lowest and the highest value of each form


@inlined
def _count_ends(lines: Array, dimension: int) -> int:
    """The *ends* of a set are its points or, of runs, the first and the last point of each."""
    return len(lines) * (1 + lines.shape[1] - dimension)


@inlined
def _step_to(lines: Array, dimension: int, end: int, axis: int) -> int:
    """Return a coordinate of an end, less that of the first."""
    has_runs = lines.shape[1] - dimension
    column = axis + (end & has_runs if axis == dimension - 1 else 0)
    return lines[unsigned(end >> has_runs), unsigned(column)] - lines[0, unsigned(axis)]


@inlined
def _raises_rank(lines: AnyLayout, end: int, rank: int, scratch: _Scratch) -> bool:
    """Tell whether an end is independent of those so far modulo the prime, and if so, add it."""
    dimension = len(scratch.pivots)
    own = scratch.echelon[rank]
    for axis in range(dimension):
        own[axis] = _step_to(lines, dimension, end, axis) % _PRIME
    for i in range(rank):
        other = scratch.echelon[i]
        pivot = other[scratch.pivots[i]]
        entry = own[scratch.pivots[i]]
        if entry:
            for axis in range(dimension):
                own[axis] = (own[axis] * pivot + other[axis] * (_PRIME - entry)) % _PRIME
    for axis in range(dimension):
        if own[axis]:
            scratch.pivots[rank] = axis
            scratch.chosen[rank + 1] = end
            return True
    return False


@inlined
def _least_dimension(lines: AnyLayout, thorough: bool, scratch: _Scratch) -> int:
    """Return a lower bound on the affine dimension, and choose that many independent ends.

    It is the dimension of a few ends modulo a prime or, if `thorough`, of them all. That one is
    nearly always the true one.
    """
    dimension = len(scratch.pivots)
    ends = _count_ends(lines, dimension)
    stride = ends // (4 * dimension) | 1  # sorted points would take long to leave their first row
    rank = 0
    for first in range(stride if thorough else 1):
        for end in range(ends - 1 - first, 0, -stride):
            rank += _raises_rank(lines, end, rank, scratch)
            if rank == dimension:
                return rank
    return rank


@not_unrolled
def _start_forms(lines: AnyLayout, rank: int, scratch: _Scratch) -> int:
    """Set the forms to the axes, on the chosen ends and some more. Return the number of those."""
    forms = scratch.forms
    dimension = len(scratch.pivots)
    ends = _count_ends(lines, dimension)
    # A line or a plane needs few points to show its shape, and is reduced sooner on few.
    sample = min(ends, len(scratch.chosen), 4 * rank**2 + 1)
    scratch.chosen[0] = 0
    for i in range(sample):
        if sample == ends:
            scratch.chosen[i] = i
        elif i > rank:
            scratch.chosen[i] = int(i * _GOLDEN % 1 * ends)
    for form in range(dimension):
        for i in range(sample):
            forms.values[form, i] = _step_to(lines, dimension, scratch.chosen[i], form)
        for axis in range(dimension):
            forms.forward[form, axis] = forms.backward[form, axis] = int(axis == form)
    return sample


@not_unrolled
def _log_sample_cells(forms: Forms, sample: int) -> float:
    total = 0.0
    for form in range(len(forms.values)):
        low = high = 0
        for i in range(sample):
            low = min(low, forms.values[form, i])
            high = max(high, forms.values[form, i])
        total += np.log(float(high) - float(low) + 1)
    return total


@not_unrolled
def _measure_box(lines: AnyLayout, rank: int, scratch: _Scratch) -> bool:
    """Find the box of the forms modulo 2^64, and tell whether that proves it to be the true one.

    It does if the box maps back to steps under 2^62. The step to each end is as short, and agrees
    modulo 2^64 with one of those, so the two are equal. The forms from `rank` on must be 0.
    """
    forms = scratch.forms
    lows, highs = scratch.box[0], scratch.box[1]
    dimension = len(lows)
    for form in range(dimension):
        low = high = 0
        coefficients = forms.forward[form]
        for i in range(len(lines)):
            line = lines[i]
            at_first = word(0)
            for axis in range(dimension):
                at_first += word(coefficients[axis]) * word(line[axis] - lines[0, axis])
            length = line[len(line) - 1] - line[dimension - 1]  # of a run, less 1; of a point, 0
            at_last = at_first + word(coefficients[dimension - 1]) * word(length)
            low = min(low, int(np.int64(at_first)), int(np.int64(at_last)))
            high = max(high, int(np.int64(at_first)), int(np.int64(at_last)))
        if low <= -SAFE or high >= SAFE or (form >= rank and low < high):
            return False
        lows[form] = low
        highs[form] = high
    for axis in range(dimension):
        reach = 0.0
        for form in range(rank):
            reach += abs(float(forms.backward[form, axis])) * max(-lows[form], highs[form])
        if reach >= 2.0**62:  # were it twice that, the proof would still hold
            return False
    return True


@not_unrolled
def _store_basis(lines: AnyLayout, rank: int, scratch: _Scratch, bases: Bases, number: int) -> None:
    """The widest form goes last, which makes for few, long rows."""
    widths = bases.widths[number]
    for form in range(len(widths)):
        widths[form] = scratch.box[1, form] - scratch.box[0, form] + 1
    for form in range(1, rank):
        for place in range(form, 0, -1):
            if widths[place - 1] > widths[place]:
                widths[place - 1], widths[place] = widths[place], widths[place - 1]
                swap_forms(scratch.forms, place - 1, place)
    for axis in range(len(widths)):
        bases.origins[number, axis] = lines[0, axis]
        for form in range(len(widths)):
            bases.forward[number, form, axis] = scratch.forms.forward[form, axis]
            bases.backward[number, form, axis] = scratch.forms.backward[form, axis]


@not_unrolled
def _store_axes(lines: AnyLayout, bases: Bases, number: int) -> None:
    """Move the axes of width 1 to the end. The others stay in their order."""
    widths = bases.widths[number]
    dimension = len(widths)
    varying = 0
    for axis in range(dimension):
        varying += widths[axis] > 1
    bases.keeps_rows[number] = widths[dimension - 1] > 1
    placed = 0
    for axis in range(dimension):
        width = widths[axis]
        form = placed if width > 1 else varying + axis - placed
        bases.origins[number, axis] = lines[0, axis]
        for other in range(dimension):
            entry = int(other == axis)
            bases.forward[number, form, other] = bases.backward[number, form, other] = entry
        if width > 1:
            widths[axis] = 1
            widths[form] = width
            placed += 1


@inlined
def _is_dense(lines: AnyLayout, widths: Array) -> bool:
    last = len(widths) - 1
    cells = 1.0
    for width in widths:
        cells = min(cells * width, 1e280)
    size = float(len(lines))
    for i in range(len(lines)):
        size += lines[unsigned(i), lines.shape[1] - 1] - lines[unsigned(i), last]
    return is_dense(cells, size)


@inlined
def _fit(
    lines: AnyLayout, reduces: bool, thorough: bool, scratch: _Scratch, bases: Bases, number: int
) -> int:
    """Find the basis of n > 0 lines. Return their entry of `Bases.dimensions`."""
    widths = bases.widths[number]
    dimension = len(widths)
    last = dimension - 1
    widest = reach = varying = 0
    for axis in range(dimension):
        low, high = extent(lines, axis, lines.shape[1] - 1 if axis == last else axis)
        if low <= -SAFE or high >= SAFE:
            return WIDE
        widths[axis] = high - low + 1
        widest = max(widest, widths[axis])
        reach = max(reach, -low, high)
        varying += low < high
    bases.is_in_cube[number] = dimension >= CUBES_FROM and widest <= 2
    rank = _least_dimension(lines, thorough, scratch)
    own_dimension = max(rank, 1)
    is_flat = own_dimension < dimension
    is_slanted = rank < varying  # flat in a way that no axis of width 1 explains
    is_far = reach >= FAR_FROM and reach // 4 > widest
    if not reduces and dimension > 2 and widest > 2:  # Pick's formula takes any basis
        reduces = dimension >= CUBES_FROM or not _is_dense(lines, widths)
    if is_slanted or reduces:
        sample = _start_forms(lines, rank, scratch)
        before = _log_sample_cells(scratch.forms, sample)
        live = reduce_forms(scratch.forms, sample)  # or GAVE_UP, or more if `rank` is too low
        shrinks = before - _log_sample_cells(scratch.forms, sample) > np.log(LEAST_SHRINKING)
        is_better = is_slanted or shrinks or widest // SHORT_ROWS > widths[last]
        if live == rank and is_better and _measure_box(lines, own_dimension, scratch):
            _store_basis(lines, rank, scratch, bases, number)
            bases.is_in_cube[number] |= dimension >= CUBES_FROM and widths[own_dimension - 1] <= 2
            return own_dimension
    if is_slanted or (is_flat and widest >= SAFE):
        return WIDE
    if not (is_flat or is_far):
        return KEPT
    _store_axes(lines, bases, number)
    return own_dimension


@not_unrolled
def _fit_each(
    table: AnyLayout, offsets: Array, reduces: bool, scratch: _Scratch, bases: Bases
) -> None:
    for number in range(len(bases.dimensions)):
        lines = table[offsets[number] : offsets[number + 1]]
        if not len(lines):
            continue
        for thorough in (False, True):  # a few points nearly always tell the dimension
            bases.dimensions[number] = _fit(lines, reduces, thorough, scratch, bases, number)
            if bases.dimensions[number] != WIDE:
                break


@Kernel
def find_bases(table: AnyLayout, offsets: Array, dimension: int, always_reduces: bool) -> Bases:
    """Find those of runs, or of points in any order.

    Planar and dense sets are reduced only if it `always_reduces`, or they are flat.
    """
    count = len(offsets) - 1
    sample = 16 + 8 * dimension  # which has a place for the origin and the independent ends
    scratch = _Scratch(
        new_forms(dimension, sample),
        np.empty((dimension, dimension), np.int64),
        np.empty(dimension, np.int64),
        np.empty(sample, np.int64),
        np.empty((2, dimension), np.int64),
    )
    bases = Bases(
        np.zeros(count, np.int64),
        np.zeros((count, dimension), np.int64),
        np.zeros(count, np.bool_),
        np.zeros(count, np.bool_),
        np.empty((count, dimension), np.int64),
        np.empty((count, dimension, dimension), np.int64),
        np.empty((count, dimension, dimension), np.int64),
    )
    _fit_each(table, offsets, always_reduces, scratch, bases)
    return bases


# These two map points of the sets' hulls. Both results fit int64, so words may wrap on the way.


@Kernel
def to_own(points: AnyLayout, offsets: Array, bases: Bases, own_dimension: int) -> Array:
    out = np.empty((len(points), own_dimension), np.int64)
    for number in range(len(offsets) - 1):
        for i in range(offsets[number], offsets[number + 1]):
            for form in range(own_dimension):
                value = word(0)
                for axis in range(points.shape[1]):
                    step = points[i, axis] - bases.origins[number, axis]
                    value += word(bases.forward[number, form, axis]) * word(step)
                out[i, form] = np.int64(value)
    return out


@Kernel
def to_outer(points: AnyLayout, offsets: Array, bases: Bases) -> Array:
    out = np.empty((len(points), bases.origins.shape[1]), np.int64)
    for number in range(len(offsets) - 1):
        for i in range(offsets[number], offsets[number + 1]):
            for axis in range(out.shape[1]):
                value = word(bases.origins[number, axis])
                for form in range(points.shape[1]):
                    value += word(bases.backward[number, form, axis]) * word(points[i, form])
                out[i, axis] = np.int64(value)
    return out
