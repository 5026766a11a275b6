"""Asking a `Record` for volumes and inequalities, in slices.

Each works on a copy of one plane at a time, so that threads can share a record.
"""

import numpy as np

from .._exact import limbs
from .._exact.hyperplane_kernels import (
    ERROR,
    LAZY,
    SCALE,
    Planes,
    copy_plane,
    exact_height,
    fill_lowest_terms,
    new_planes,
    take_work,
)
from .._runtime.intrinsics.cofactors import MOST_COFACTOR_DIMENSIONS
from .._runtime.intrinsics.vectors import dot
from .._runtime.kernel import SLICE, Array, Kernel, terse
from .._runtime.status import DONE, MERGED
from .record import END_FACET, FIRST_FACET, RANK, STATUS, Record, planes_for, rows_of

# The fields of a cursor: the set at hand, its facets that are done, and the lines written.
SET, _FACET, _LINE, CURSOR_FIELDS = range(4)
TOP_BIT = np.uint64(1 << 63)


@terse
def _add_pyramids(
    record: Record, spare: Planes, totals: Array, statuses: Array, cursor: Array
) -> None:
    layout, dimension, work = record.layout, len(spare.reach) - 1, 0
    while cursor[SET] < len(totals) and work <= SLICE:
        number = cursor[SET]
        own, rows, total = layout.sets[number], rows_of(layout, number), totals[number]
        facet, after, small = own[FIRST_FACET] + cursor[_FACET], own[END_FACET], 0
        statuses[number] = own[STATUS]
        if own[STATUS] != DONE or own[RANK] <= dimension:
            facet = after
        elif dimension > MOST_COFACTOR_DIMENSIONS or (
            record.starts[after] - record.starts[facet] > dimension * (after - facet)
        ):
            statuses[number], facet = MERGED, after
        while facet < after and work <= SLICE and small < 2**62:
            near = record.planes.near[facet]
            if near[SCALE] == LAZY and not near[ERROR]:  # so its heights are determinants
                small += int(abs(dot(record.planes.near, facet, rows.near, 0)))
            else:
                planes = planes_for(layout, number, spare, 0)
                for j in range(dimension):
                    planes.corners[0, j] = record.members[record.starts[facet] + j]
                planes.near[0, SCALE], planes.near[0, ERROR] = LAZY, 1.0
                determinant = planes.limbs.minors[0]
                exact_height(planes, 0, rows, 0, determinant)
                limbs.add_multiple(total, determinant, limbs.sign(determinant))
            facet, work = facet + 1, work + take_work(spare) + dimension
        limbs.assign(spare.limbs.minors[0], small)
        limbs.add_multiple(total, spare.limbs.minors[0], 1)
        cursor[SET] += facet == after
        cursor[_FACET] = 0 if facet == after else facet - own[FIRST_FACET]


@Kernel
def add_pyramids(record: Record, totals: Array, statuses: Array, cursor: Array) -> None:
    """Sum, in limbs, d! times the volumes of the pyramids from a set's first row to its facets."""
    spare = new_planes(1, record.planes.reach, record.layout.shifts, record.layout.limbs)
    _add_pyramids(record, spare, totals, statuses, cursor)


@terse
def _write_rows(
    record: Record, spare: Planes, entry: Array, words: Array, ends: Array, cursor: Array
) -> None:
    layout, dimension, length, work = record.layout, len(spare.reach) - 1, len(entry), 0
    while cursor[SET] < len(layout.sets) and work <= SLICE:
        number = cursor[SET]
        own, rows = layout.sets[number], rows_of(layout, number)
        facet, after = own[FIRST_FACET] + cursor[_FACET], own[END_FACET]
        while facet < after and work <= SLICE:
            if record.starts[facet] < record.starts[facet + 1]:
                planes = planes_for(layout, number, spare, 0)
                copy_plane(record.planes, facet, planes, 0)
                fill_lowest_terms(planes, 0, rows)
                plane, line = planes.limbs.planes[0], words[cursor[_LINE]]
                for j in range(dimension + 1):
                    limbs.copy(entry, plane[j])
                    if j == dimension:  # a·(x − origin) + c ≤ 0 means a·x ≤ a·origin − c
                        limbs.negate(entry)
                        for axis in range(dimension):
                            limbs.add_multiple(entry, plane[axis], layout.origins[number, axis])
                    line[j * length] = np.int64(entry[length - 1])
                    for k in range(1, length):
                        line[j * length + k] = np.int64(entry[length - 1 - k] ^ TOP_BIT)
                cursor[_LINE] += 1
            facet, work = facet + 1, work + take_work(spare) + 30 * dimension
        ends[number + 1] = cursor[_LINE]
        cursor[SET] += facet == after
        cursor[_FACET] = 0 if facet == after else facet - own[FIRST_FACET]


@Kernel
def write_inequalities(record: Record, words: Array, ends: Array, cursor: Array) -> None:
    """Write each facet's primitive [a, b] in the user's coordinates; `words` has a line for each.

    An entry is its limbs from the highest down, the others with TOP_BIT flipped, so that the lines
    sort as the rows do.
    """
    layout = record.layout
    spare = new_planes(1, record.planes.reach, layout.shifts, layout.limbs)
    _write_rows(record, spare, np.empty(layout.outer_limbs, np.uint64), words, ends, cursor)
