"""The points of many sets as `Vectors`, each set's measured from an origin of its own."""

import math
from typing import NamedTuple

import numpy as np

from .._integers.arrays import with_ones
from .._integers.box_kernels import SAFE, extent
from .._runtime.intrinsics.integers import word
from .._runtime.kernel import AnyLayout, Array, Kernel, allocating, inlined, not_unrolled
from .._runtime.status import DONE, WAITING, WIDE
from .._tables.offsets import one_set
from .plane_kernels import Planes, Vectors, cofactor_slack, limbs_for, new_planes
from .planes import Reach


class SetVectors(NamedTuple):
    vectors: Vectors
    offsets: Array
    statuses: Array  # WAITING; DONE for an empty set; WIDE if a coordinate is not under SAFE
    origins: Array  # the centres of the boxes, which halve the reach
    reaches: Array  # for each set, as in `Planes`
    shifts: Array  # as in `WidePlanes`
    plane_limbs: int  # enough for any plane through the vectors of a set
    moved_limbs: int  # and for the same plane when it is no longer measured from the set's origin


def vectors_of(points: Array, offsets: Array) -> SetVectors:
    """Python integers must be one set."""
    if points.dtype.hasobject:
        return one_set_of_vectors(with_ones(points))
    return vectors_of_words(points.astype(np.int64, copy=False), offsets)


def one_set_of_vectors(values: Array) -> SetVectors:
    """Take homogeneous vectors of any width as they are."""
    reach = Reach.of(values)
    origins = np.zeros((1, values.shape[1] - 1), np.int64)
    return SetVectors(
        reach.vectors(values),
        one_set(values),
        np.array([WAITING]),
        origins,
        reach.floats[None],
        np.array(reach.shifts),
        reach.limbs,
        reach.limbs,
    )


@not_unrolled
def _write_set(points: AnyLayout, origin: Array, reach: Array, vectors: Vectors) -> bool:
    """Fill a set's origin, reach and vectors, unless a coordinate is not under SAFE."""
    dimension = len(origin)
    for axis in range(dimension):
        low, high = extent(points, axis, axis)
        if low <= -SAFE or high >= SAFE:
            return False
        origin[axis] = (low + high) >> 1
        reach[axis] = max(high - origin[axis], 1)
    for i in range(len(points)):
        for axis in range(dimension):
            value = points[i, axis] - origin[axis]
            vectors.floats[i, axis] = value
            vectors.limbs[i, axis, 0] = word(value)
        vectors.floats[i, dimension] = 1.0
        vectors.limbs[i, dimension, 0] = 1
    return True


@not_unrolled
def _write_sets(points: AnyLayout, sets: SetVectors) -> tuple[float, float]:
    """Return the `bits` for `limbs_for` that give `plane_limbs` and `moved_limbs`."""
    most_bits = most_moved_bits = 0.0
    for number in range(len(sets.statuses)):
        own = points[sets.offsets[number] : sets.offsets[number + 1]]
        origin = sets.origins[number]
        reach = sets.reaches[number]
        if not len(own):
            sets.statuses[number] = DONE
        elif not _write_set(own, origin, reach, vectors_of_set(sets, number)):
            sets.statuses[number] = WIDE
        else:
            sets.statuses[number] = WAITING
            # Entry j of a plane is at most the bound on its heights over reach[j]. Moving the
            # plane adds that entry times origin[j] to its constant.
            bits = 0.0
            growth = 1.0
            for axis in range(len(origin)):
                bits += math.log2(reach[axis])
                growth += abs(origin[axis]) / reach[axis]
            most_bits = max(most_bits, bits)
            most_moved_bits = max(most_moved_bits, bits + math.log2(growth))
    return most_bits, most_moved_bits


@Kernel
def vectors_of_words(points: AnyLayout, offsets: Array) -> SetVectors:
    count = len(offsets) - 1
    size = points.shape[1] + 1
    floats = np.zeros((len(points), (size + 3) // 4 * 4))
    vectors = Vectors(floats, np.empty((len(points), size, 1), np.uint64))
    statuses = np.empty(count, np.int64)
    origins = np.empty((count, size - 1), np.int64)
    reaches = np.ones((count + 1, size))  # with a line to spare, so that there is a first
    shifts = np.zeros(size, np.int64)
    sets = SetVectors(vectors, offsets, statuses, origins, reaches, shifts, 0, 0)
    bits, moved_bits = _write_sets(points, sets)
    plane_limbs = limbs_for(bits, size)
    moved_limbs = limbs_for(moved_bits, size)
    return SetVectors(
        vectors, offsets, statuses, origins, reaches, shifts, plane_limbs, moved_limbs
    )


@allocating
def planes_for_any_set(sets: SetVectors, count: int) -> Planes:
    """Return arrays for so many planes, which `planes_for_set` lends to one set after another."""
    return new_planes(count, sets.reaches[0], sets.shifts, sets.plane_limbs)


# The next two return views without counting references, so only other helpers may call them.


@inlined
def vectors_of_set(sets: SetVectors, number: int) -> Vectors:
    start, stop = sets.offsets[number], sets.offsets[number + 1]
    return Vectors(sets.vectors.floats[start:stop], sets.vectors.limbs[start:stop])


@inlined
def planes_for_set(sets: SetVectors, number: int, planes: Planes) -> Planes:
    reach = sets.reaches[number]
    return Planes(planes.floats, planes.corners, reach, cofactor_slack(reach), planes.wide)
