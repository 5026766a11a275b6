"""Lifting: from the runs of a hull's projection to the hull's own, one above each of their points.

The row above such a point meets the hull, so it need only be clipped by the facets whose boxes it
passes through. A row has two *ends*: its highest value, and the complement ~y of its lowest. So a
clip can only lower an end.
"""

import numpy as np

from .._integers import limbs
from .._integers.box_kernels import SAFE
from .._runtime.intrinsics.integers import lowest_bit
from .._runtime.kernel import Array, Kernel, compiled_as, helper, not_unrolled, unsigned
from .bound_kernels import Bounds

# Nanoseconds for a row, for comparing a run with the box of a facet, and for a clip
_ROW_COST = 8.0
_BOX_COST = 0.25
_CLIP_COST = 1.0
_HIGH, _LOW = range(2)  # the two ends
_SIMD_FROM = 12  # rows; SIMD takes a third of the time on a long stretch, but slows a short one


def _floor_of_floats(slack: float, slope: float) -> float:
    """Both are integers under 2^53, so the floor of their rounded quotient is the true one.

    The quotient is whole, and then exact, or 1/slope or more from any integer. Rounding moves it
    by 2^-53·slack/slope at most, which is less.
    """
    return np.floor(slack / slope)


@compiled_as(_floor_of_floats, inline=True)
def floor_ratio(slack: float, slope: float) -> float:
    return slack // slope


@helper
def _clip_by_simd(ends: Array, slack: float, step: float, slope: float) -> None:
    for i in range(len(ends)):
        end = floor_ratio(slack - step * int(np.int32(i)), slope)
        ends[i] = end if end < ends[i] else ends[i]


@not_unrolled
def _clip_in_limbs(plane: Array, run: Array, start: int, ends: Array, height: Array) -> None:
    """Move the ends of the rows from `start` on back to the inner side of a plane."""
    last = len(plane) - 2
    way = limbs.sign(plane[last])
    scale = limbs.bit_length(plane[last])
    slope = abs(limbs.approximate(plane[last], scale))
    for i in range(len(ends)):
        limbs.copy(height, plane[last + 1])
        for j in range(last):
            limbs.add_multiple(height, plane[j], run[j] if j < last - 1 else start + i)
        limbs.add_multiple(height, plane[last], ends[i] if way > 0 else ~ends[i])
        # The quotient meets 6 roundings of 2^-53, so 2^-40 less is under the true one. An end
        # therefore stops at the plane. That is beside the hull, which the row meets: no wrapping.
        while limbs.sign(height) > 0:
            step = limbs.approximate(height, scale) / slope * (1 - 2.0**-40)
            whole = int(max(min(step, 2.0**62), 1.0))
            ends[i] -= whole
            limbs.add_multiple(height, plane[last], -way * whole)


@helper
def _boxes_over(run: Array, boxes: Array, first: int, count: int) -> np.uint64:
    """Return a bit for each of up to 64 boxes, set if it holds the run's constant coordinates."""
    bits = ~np.uint64(0) >> np.uint64(64 - count)
    for j in range(len(run) - 2):
        lows, highs = boxes[j, 0, first:], boxes[j, 1, first:]
        misses = np.uint64(0)
        for bit in range(count):
            misses |= np.uint64((run[j] < lows[bit]) | (run[j] > highs[bit])) << np.uint64(bit)
        bits &= ~misses
        if not bits:
            break
    return bits


@not_unrolled
def _clip_run(
    run: Array, bounds: Bounds, number: int, wide: Array | None, ends: Array, scratch: Array
) -> int:
    """Find the ends of the rows above a run, and return the number of clips."""
    axis = len(run) - 2
    for i in range(run[axis + 1] - run[axis] + 1):
        ends[_HIGH, i] = ends[_LOW, i] = bounds.top
    clips = 0
    after = bounds.offsets[number + 1]
    for first_facet in range(bounds.offsets[number], after, 64):
        bits = _boxes_over(run, bounds.boxes, first_facet, min(64, after - first_facet))
        while bits:
            facet = np.uint64(first_facet + lowest_bit(bits))
            bits &= bits - np.uint64(1)
            first = max(run[axis], bounds.boxes[axis, 0, facet])
            last = min(run[axis + 1], bounds.boxes[axis, 1, facet])
            if first > last:
                continue
            start, stop = first - run[axis], last - run[axis] + 1
            clips += stop - start
            if wide is not None:
                is_floor = limbs.sign(wide[facet, axis + 1]) < 0
                _clip_in_limbs(wide[facet], run, first, ends[int(is_floor), start:stop], scratch)
                continue
            plane = bounds.planes[facet]
            step, slope = plane[axis], plane[axis + 1]
            own = ends[int(slope < 0), start:stop]
            # Row i may have its end up to (slack − step·i) / |slope|.
            slack = min(slope, 0) - plane[axis + 2] - step * first
            for j in range(axis):
                slack -= plane[j] * run[j]
            if len(own) >= _SIMD_FROM:
                _clip_by_simd(own, slack, step, abs(slope))
                continue
            for i in range(len(own)):
                own[i] = min(own[i], floor_ratio(slack - step * i, abs(slope)))
    return clips


@not_unrolled
def _write_rows(parent: Array, ends: Array, out: Array) -> int:
    """Write the rows above a run that have points, and return their number."""
    axis = len(parent) - 2
    found = 0
    for i in range(parent[axis + 1] - parent[axis] + 1):
        low = ~int(ends[_LOW, i])
        high = int(ends[_HIGH, i])
        if low <= high:
            row = out[unsigned(found)]
            for j in range(axis):
                row[j] = parent[j]
            row[axis] = parent[axis] + i
            row[axis + 1], row[axis + 2] = low, high
            found += 1
    return found


@not_unrolled
def _add_points(total: int, ends: Array, rows: int) -> int:
    """Add the points of some rows to a total, which stops at SAFE."""
    for i in range(rows):
        low = ~int(ends[_LOW, i])
        high = int(ends[_HIGH, i])
        total = min(total + max(high - low + 1, 0), SAFE)
    return total


@helper
def _lift_each(
    parents: Array,
    bounds: Bounds,
    wide: Array | None,
    budgets: Array,
    totals: Array,
    scratch: tuple[Array, Array],
    out: Array,
) -> tuple[int, int]:
    ends, limb_scratch = scratch
    found = all_clips = 0
    for i in range(len(parents)):
        parent = parents[unsigned(i)]
        number = parent[0]
        if budgets[number] < 0:
            continue
        clips = _clip_run(parent[1:], bounds, number, wide, ends, limb_scratch)
        budgets[number] -= _CLIP_COST * clips
        all_clips += clips
        if len(totals):
            totals[number] = _add_points(totals[number], ends, parent[-1] - parent[-2] + 1)
        else:
            found += _write_rows(parent, ends, out[found:])
    return found, all_clips


@Kernel
def lift(
    parents: Array, bounds: Bounds, wide: Array | None, budgets: Array, totals: Array
) -> tuple[Array, int]:
    """Return the runs above some parent runs, and the number of clips that they took.

    If `totals` is not empty, the points of the runs are added to it instead. A hull pays for its
    clips from its budget, and is passed over once that is negative. `wide` is None, or holds the
    planes in limbs. The parents must not be empty runs, and their points must fit in memory.
    """
    rows = longest = 0
    for i in range(len(parents)):
        length = parents[i, -1] - parents[i, -2] + 1
        rows += length
        longest = max(longest, length)
    out = np.empty((0 if len(totals) else rows, parents.shape[1] + 1), parents.dtype)
    ends = np.empty((2, longest), bounds.planes.dtype)
    limb_scratch = np.empty(0 if wide is None else wide.shape[2], np.uint64)
    found, clips = _lift_each(parents, bounds, wide, budgets, totals, (ends, limb_scratch), out)
    return out[:found], clips


@Kernel
def pay_for_rows(parents: Array, facet_offsets: Array, budgets: Array) -> Array:
    """Charge each hull for the rows above its runs, before they are lifted.

    Return the runs of the hulls that can pay, moved to the front of `parents`.
    """
    for i in range(len(parents)):
        number = parents[i, 0]
        facets = facet_offsets[number + 1] - facet_offsets[number]
        budgets[number] -= _ROW_COST * (parents[i, -1] - parents[i, -2] + 1) + _BOX_COST * facets
    kept = 0
    for i in range(len(parents)):
        if budgets[parents[i, 0]] >= 0:
            if kept < i:
                for j in range(parents.shape[1]):
                    parents[kept, j] = parents[i, j]
            kept += 1
    return parents[:kept]
