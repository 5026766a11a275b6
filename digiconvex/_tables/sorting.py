"""Sorting the points of one set, of any width."""

import math
from contextlib import suppress

import numpy as np

from .._integers.arrays import (
    SAFE,
    as_result,
    box_of,
    decode,
    encode,
    exact,
    narrowed,
    shape_of,
)
from .._runtime.kernel import SLICE, Array
from .._thresholds import KEYED_SORT_FROM
from .offsets import one_set
from .sorting_kernels import sort_sets


def distinct_keys(keys: Array) -> Array:
    """Sort the keys in place, and return each once."""
    keys.sort()
    fresh = keys[1:] != keys[:-1]
    return keys if fresh.all() else keys.compress(np.append(True, fresh))


def sorted_points(points: Array) -> Array:
    """Return the distinct points in lexicographic order."""
    if not points.size:
        return narrowed(points[:1])
    if len(points) >= KEYED_SORT_FROM or points.dtype == object:
        box = box_of(points)
        if math.prod(shape := shape_of(box)) < SAFE:
            return decode(distinct_keys(encode(points, box[0], shape)), shape, box[0])
    if (points := as_result(points)).dtype == object:
        return narrowed(exact(sorted(set(map(tuple, points.tolist())))))
    sort = sort_sets.aside if points.size > SLICE else sort_sets
    return narrowed(sort(points, one_set(points))[0])


def lexicographic_order(table: Array) -> Array:
    """Return the order of the lines of a table of Python integers.

    Floats nearly always tell the first entries apart. On wide hulls of 1,000 to 30,000 vertices in
    3D, that gives the inequalities 1.5 to 2.3 times as fast as comparing lists does.
    """
    with suppress(OverflowError):
        keys = table[:, 0].astype(float)
        order = np.argsort(keys)
        if np.diff(keys[order]).all():
            return order
    return np.array(sorted(range(len(table)), key=table.tolist().__getitem__), np.intp)
