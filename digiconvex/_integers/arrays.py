"""Exact operations on integer arrays: int64 where a bound proves it safe, objects elsewhere."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._runtime.kernel import Array
from .._runtime.threads import parts_for
from .box_kernels import SAFE as SAFE
from .box_kernels import find_extremes

NOTHING = np.empty(0, np.int64)
_LONG_LINE = 256
_INTERLEAVED = 128
_WIDE_TERMS = 1 << 20  # in one product of Python integers, which does not stop for Ctrl-C
_WORDS = {size: np.dtype(f"i{size}") for size in (1, 2, 4, 8)}
Box = tuple[list[int], list[int]]
_to_int = np.frompyfunc(int, 1, 1)


def magnitude(values: Array) -> int:
    return max(-int(values.min()), int(values.max())) if values.size else 0


def dtype_for(bound: int) -> type:
    return np.int64 if bound < SAFE else object


def narrowed(values: Array) -> Array:
    """Return the values, C-ordered, in the narrowest arithmetic that is safe."""
    return np.ascontiguousarray(values, dtype_for(magnitude(values)))


def as_result(values: Array) -> Array:
    """Return the values as int64 if it holds them all, else as Python integers."""
    try:
        return values.astype(np.int64, copy=False)
    except OverflowError:
        return values


def exact(values: object) -> Array:
    """Return integers as an array of Python integers, never of NumPy scalars, which overflow."""
    if isinstance(values, np.ndarray):
        return values.astype(object)
    return _to_int(np.array(values, dtype=object))


def as_words(values: Array) -> Array:
    """View values as signed integers of their size, for a kernel that only copies or equates them.

    One build for each size then serves every dtype and byte order.
    """
    return values if values.dtype.hasobject else values.view(_WORDS[values.itemsize])


def pass_parts(points: Array) -> int:
    """Return the number of threads worth using on one pass over the points."""
    return parts_for(points.size, 1 << 18)


def box_of(points: Array) -> Box:
    """Return the lowest and the highest value of each coordinate."""
    if len(points) < 1 << 13 or points.dtype == object:
        columns = np.ascontiguousarray(points.T)
        return columns.min(axis=1).tolist(), columns.max(axis=1).tolist()
    sequences, stride = in_memory_order(points)
    # Each thread keeps the extremes of many interleaved subsets of its points, which suits SIMD.
    extremes = np.tile(sequences[:, :stride], (pass_parts(points), 2, 1, _INTERLEAVED))
    find_extremes.in_parts(len(extremes), sequences, stride, extremes)
    boxes = np.moveaxis(extremes.reshape(len(extremes), 2, -1, _INTERLEAVED, stride), 3, 0)
    return merge_boxes(boxes.reshape(-1, 2, points.shape[1]))


def in_memory_order(points: Array) -> tuple[Array, int]:
    """Return the coordinates as sequences that run along memory, and the stride of a point.

    That is one sequence with a stride of d, or one for each axis with a stride of 1.
    """
    return (points.reshape(1, -1), points.shape[1]) if points.flags.c_contiguous else (points.T, 1)


def merge_boxes(boxes: Array) -> Box:
    return boxes[:, 0].min(axis=0).tolist(), boxes[:, 1].max(axis=0).tolist()


def shape_of(box: Box) -> list[int]:
    return [high - low + 1 for low, high in zip(*box, strict=True)]


def cells_of(box: Box) -> int:
    return math.prod(shape_of(box))


def reach_of(box: Box) -> list[int]:
    """Return the largest size of each coordinate."""
    return [max(-low, high) for low, high in zip(*box, strict=True)]


def strides_of(shape: Sequence[int]) -> list[int]:
    return [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]


def translate(points: Array, shift: Sequence[int] | Array) -> Array:
    offset = exact(shift)
    dtype = dtype_for(magnitude(points) + magnitude(offset))
    moved: Array = points.astype(dtype, order="C")
    # NumPy is slow along short lines, so many points at a time make up one long line.
    lines = len(moved) // _LONG_LINE * _LONG_LINE
    if lines and moved.size:
        long_offset: Array = np.tile(offset.astype(dtype), _LONG_LINE)
        moved[:lines].reshape(-1, len(long_offset))[:] += long_offset
    moved[lines:] += offset.astype(dtype)
    return narrowed(moved) if dtype is object else moved


def multiply(points: Array, matrix: Array) -> Array:
    """Return the matrix product."""
    if not points.size or not matrix.size:
        return np.zeros((len(points), matrix.shape[1]), np.int64)
    reach = exact(reach_of(box_of(points))) + 1
    if max(max(reach.dot(abs(exact(matrix)))), max(reach)) < SAFE:
        return np.matmul(points.astype(np.int64, copy=False), matrix.astype(np.int64))
    step = _WIDE_TERMS // matrix.size + 1
    blocks = (exact(points[start : start + step]) for start in range(0, len(points), step))
    return narrowed(np.concatenate([block.dot(exact(matrix)) for block in blocks]))


def primitive(vectors: Array) -> Array:
    """Divide each vector by the greatest common divisor of its entries."""
    return vectors // np.maximum(abs(np.gcd.reduce(vectors, axis=1, keepdims=True)), 1)


def with_ones(points: Array) -> Array:
    vectors = np.ones((len(points), points.shape[1] + 1), dtype_for(magnitude(points)))
    vectors[:, :-1] = points
    return vectors


def encode(points: Array, low: Sequence[int], shape: Sequence[int]) -> Array:
    """Return each point's position in the box with this corner and shape, counted in C order."""
    dtype = dtype_for(math.prod(shape) + max(map(abs, low), default=0))
    keys: Array = np.zeros(len(points), dtype)
    for axis, (start, width) in enumerate(zip(low, shape, strict=True)):
        keys *= width
        keys -= start
        keys += points[:, axis].astype(dtype, copy=False)
    return keys


def decode(keys: Array, shape: Sequence[int], low: Sequence[int] | None = None) -> Array:
    """Undo `encode`. By default the box has its corner at the origin."""
    points = np.empty((len(keys), len(shape)), keys.dtype)
    for axis in reversed(range(len(shape))):
        rest: Any = keys // shape[axis] if axis else 0
        np.subtract(keys, rest * shape[axis] - (low[axis] if low else 0), out=points[:, axis])
        keys = rest
    return narrowed(points) if points.dtype == object else points


def spread_sample(points: Array, size: int) -> Array:
    """Return up to `size` points from all over the array, at no regular period."""
    if len(points) <= size:
        return points
    return points[(np.arange(size) * 0.6180339887498949 % 1 * len(points)).astype(np.intp)]
