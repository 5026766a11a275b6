"""Quick searches for a witness: a gap in a row, or a missing midpoint of two points.

What they find depends on the set alone, and not on the order of its points or of its table's axes.
"""

from typing import NamedTuple

import numpy as np

from .._integers.box_kernels import extent, is_dense
from .._runtime.intrinsics.integers import word
from .._runtime.kernel import AnyLayout, Array, Kernel, helper, inlined, not_unrolled, unsigned
from .._tables.sorting_kernels import compare

# What is known of a set. One that is NOT_DENSE is not searched for gaps.
NO_GAP, NOT_DENSE, GAP, MIDPOINT = range(4)
SAMPLE = 32  # the most points among which midpoints are tried
_TRIES = 4
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Evidence(NamedTuple):
    """One entry of each for each set."""

    kinds: Array  # one of the four above
    witnesses: Array  # after GAP or MIDPOINT, the missing point


@not_unrolled
def first_gap(runs: AnyLayout) -> tuple[int, int]:
    """Return the number of points, and the first run that a gap follows in its row, or -1."""
    last = runs.shape[1] - 2
    size = 0
    before_gap = -1
    for i in range(len(runs) - 1, -1, -1):
        size += runs[i, last + 1] - runs[i, last] + 1
        is_apart = i > 0 and runs[i, last] > runs[i - 1, last + 1] + 1
        if is_apart and compare(runs, i - 1, runs, i, last) == 0:
            before_gap = i - 1
    return size, before_gap


@not_unrolled
def _search_for_gaps(runs: AnyLayout, offsets: Array, evidence: Evidence) -> None:
    last = runs.shape[1] - 2
    for number in range(len(evidence.kinds)):
        own = runs[offsets[number] : offsets[number + 1]]
        size, before_gap = first_gap(own)
        cells = 1.0
        if size:
            for axis in range(last + 1):
                low, high = extent(own, axis, axis + (axis == last))
                cells *= high - low + 1
        if not is_dense(cells, size):
            evidence.kinds[number] = NOT_DENSE
        elif before_gap < 0:
            evidence.kinds[number] = NO_GAP
        else:
            evidence.kinds[number] = GAP
            for axis in range(last):
                evidence.witnesses[number, axis] = own[before_gap, axis]
            evidence.witnesses[number, last] = own[before_gap, last + 1] + 1


@Kernel
def find_gaps(runs: AnyLayout, offsets: Array) -> Evidence:
    """Tell whether each set is dense and, if so, look for a gap between two runs of a row."""
    count = len(offsets) - 1
    evidence = Evidence(np.empty(count, np.int64), np.empty((count, runs.shape[1] - 1), np.int64))
    _search_for_gaps(runs, offsets, evidence)
    return evidence


@Kernel
def find_gap_across(runs: AnyLayout, across: int, witness: Array) -> bool:
    """Look for a gap along the axis `across`, which is not that of the runs, in one dense set."""
    last = runs.shape[1] - 2
    lows = np.empty(last + 1, np.int64)
    strides = np.empty(last + 1, np.int64)  # in the box without that axis
    cells = 1
    for axis in range(last, -1, -1):
        low, high = extent(runs, axis, axis + (axis == last))
        lows[axis] = low
        strides[axis] = 0 if axis == across else cells
        cells *= 1 if axis == across else high - low + 1
    # Over each of those cells, the points come in ascending order. This is where the next must be
    # to leave no gap, or 0 before the first.
    expected = np.zeros(cells, np.int64)
    for i in range(len(runs)):
        place = runs[i, across] - lows[across]
        start = 0
        for axis in range(last + 1):
            start += (runs[i, axis] - lows[axis]) * strides[axis]
        own = expected[start : start + runs[i, last + 1] - runs[i, last] + 1]
        gaps = 0
        for j in range(len(own)):  # with no branch, for the sake of SIMD; a gap leaves a 0
            follows_gap = (own[j] != 0) & (own[j] != place)
            own[j] = 0 if follows_gap else place + 1
            gaps += follows_gap
        if gaps:
            for axis in range(last + 1):
                witness[axis] = runs[i, axis] - (axis == across)
            for j in range(len(own)):
                if own[j] == 0:
                    witness[last] = runs[i, last] + j
            return True
    return False


class _Sample(NamedTuple):
    """The points of a set whose hashes are least, which are the same in any order of the set."""

    weights: Array  # per column, in a point's hash
    hashes: Array  # ascending
    sources: Array  # for each of those, its point's line and last coordinate
    points: Array  # and after them, a place for a midpoint


@inlined
def _keep(sample: _Sample, count: int, key: np.uint64, line: int, end: int) -> int:
    """Put a point in its place unless it is there; return the size of the sample."""
    hashes = sample.hashes
    sources = sample.sources
    place = count
    while place > 0 and hashes[place - 1] > key:
        place -= 1
    if place > 0 and hashes[place - 1] == key:
        return count
    for i in range(min(count, len(hashes) - 1), place, -1):
        hashes[i] = hashes[i - 1]
        sources[i, 0], sources[i, 1] = sources[i - 1, 0], sources[i - 1, 1]
    hashes[place] = key
    sources[place, 0], sources[place, 1] = line, end
    return min(count + 1, len(hashes))


@not_unrolled
def _draw(table: AnyLayout, sample: _Sample) -> int:
    """Fill the sample from points or runs, and return its size."""
    last = len(sample.weights) - 1
    count = 0
    limit = ~np.uint64(0)  # what a hash must be under to get in
    for i in range(len(table)):
        line = table[unsigned(i)]
        key = np.uint64(0)
        for axis in range(last + 1):
            key += sample.weights[axis] * word(line[axis])
        for step in range(np.int64(line[len(line) - 1]) - np.int64(line[last]) + 1):
            mixed = (key ^ (key >> np.uint64(32))) * _GOLDEN
            if mixed < limit:
                count = _keep(sample, count, mixed, i, int(line[last]) + step)
                limit = sample.hashes[-1] if count == len(sample.hashes) else limit
            key += sample.weights[last]
    for i in range(count):
        for axis in range(last):
            sample.points[i, axis] = table[sample.sources[i, 0], axis]
        sample.points[i, last] = sample.sources[i, 1]
    return count


@not_unrolled
def _holds(table: AnyLayout, point: Array) -> bool:
    """Tell whether some point or run is, or covers, point[0]."""
    last = point.shape[1] - 1
    first = point[0, 0]
    for i in range(len(table)):
        line = table[unsigned(i)]
        if last and line[0] != first:  # which rules out most lines at once
            continue
        is_within = line[last] <= point[0, last] <= line[len(line) - 1]
        if is_within and compare(table, i, point, 0, last) == 0:
            return True
    return False


@not_unrolled
def lacks_a_midpoint(table: AnyLayout, sample: AnyLayout, middle: Array) -> bool:
    """Try the sample's first few pairs of equal parity. A missing midpoint stays in middle[0]."""
    tries = 0
    for a in range(len(sample)):
        for b in range(a):
            differences = 0
            for axis in range(sample.shape[1]):
                u, v = sample[unsigned(a), axis], sample[unsigned(b), axis]
                differences |= u ^ v
                middle[0, axis] = (u >> 1) + (v >> 1) + (u & 1)
            if differences & 1:
                continue
            if not _holds(table, middle):
                return True
            tries += 1
            if tries == _TRIES:
                return False
    return False


@helper
def _search_for_midpoints(
    table: AnyLayout, offsets: Array, dense_too: bool, sample: _Sample, evidence: Evidence
) -> int:
    drawn = 0
    for number in range(len(evidence.kinds)):
        own = table[offsets[number] : offsets[number + 1]]
        kind = evidence.kinds[number]
        if kind == NOT_DENSE or (dense_too and kind == NO_GAP):
            drawn = _draw(own, sample)
            if lacks_a_midpoint(own, sample.points[:drawn], sample.points[SAMPLE:]):
                evidence.kinds[number] = MIDPOINT
                for axis in range(sample.points.shape[1]):
                    evidence.witnesses[number, axis] = sample.points[SAMPLE, axis]
    return drawn


@Kernel
def find_midpoints(
    table: AnyLayout, offsets: Array, axes: Array, evidence: Evidence, dense_too: bool
) -> Array:
    """Add to the evidence by trying a few midpoints of each set that is NOT_DENSE, or has NO_GAP.

    A set is points in any order, or runs. `axes` says which of the user's axes each column is.
    Return the sample of the last set that was tried.
    """
    size = min(2 ** min(len(axes), 5) + _TRIES, SAMPLE)  # up to 4D, so many pairs agree in parity
    sample = _Sample(
        np.empty(len(axes), np.uint64),
        np.empty(size, np.uint64),
        np.empty((size, 2), np.int64),
        np.empty((SAMPLE + 1, len(axes)), np.int64),
    )
    for column in range(len(axes)):
        sample.weights[column] = _GOLDEN
        for _ in range(axes[column]):
            sample.weights[column] *= _GOLDEN
    return sample.points[: _search_for_midpoints(table, offsets, dense_too, sample, evidence)]
