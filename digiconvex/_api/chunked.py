"""Which arrays are read in blocks, and the set that a mask of that kind stands for."""

import math
from typing import Any

import numpy as np

from .._regions import summary
from .._regions.graphs import Graph
from .._regions.streams import BLOCK_BYTES, Stream
from .._regions.summary import Point, Summary
from .._route import ladder
from .._route.pointset import PointSet
from .._runtime.kernel import Array
from .._runtime.tasks import Task, finish, unmeasured
from .input import MAX_DIMENSION, as_array, as_labels, as_set, has_chunks, is_dask, stored_chunks

Chunked = Graph | Stream


def as_chunked(array: Any, kinds: str = "b") -> Chunked | None:
    """Return an image with one of these kinds of dtype, if it should not be loaded whole."""
    if type(array) is np.ndarray or not hasattr(array, "shape"):
        return None
    if hasattr(array, "__dask_keys__") and not is_dask(array) and getattr(array, "chunks", None):
        array = array.data  # xarray, around Dask
    dtype = getattr(array, "dtype", None)
    if not (isinstance(dtype, np.dtype) and dtype.kind in kinds):
        return None
    if not 0 < len(array.shape or ()) <= MAX_DIMENSION:
        return None
    if is_dask(array) and has_chunks(array):
        return Graph(array, _as_declared)
    on_disk = isinstance(array, np.memmap) or has_chunks(array)
    is_large = math.prod(array.shape) * dtype.itemsize > BLOCK_BYTES
    return Stream(array, stored_chunks(array), _as_declared) if on_disk and is_large else None


def _as_declared(block: Any, shape: Point, dtype: Any) -> Array:
    """Return a block as labels. One that is not as declared would put points in wrong places."""
    cells = as_array(block, "the image")
    if cells.shape != shape:
        raise ValueError(
            f"a block has shape {cells.shape} where its array declares {shape}; if it comes from "
            "map_blocks, pass chunks= there, or call compute_chunk_sizes() on the result"
        )
    if dtype.kind == "b" and cells.dtype != bool:
        raise ValueError(
            f"a block holds {cells.dtype} where its array declares bool; if it comes from "
            "map_blocks, pass the right dtype= there"
        )
    return as_labels(cells)


def hull_source(points: Any, progress: bool | None = None) -> Array:
    """Like `as_set`, for work that needs only the hull: of a chunked mask, its corners."""
    if chunked := as_chunked(points):
        return finish(chunked.summary(), progress).corners.table
    return as_set(points)


def decide(whole: Summary, method: str) -> Task[tuple[PointSet, str, bool]]:
    """Return a stand-in with a mask's size and hull, the method that tested it, and the verdict."""
    points = PointSet.of_corners(whole.corners.table)
    points.size = int(whole.sizes.sum())
    if points.is_empty:
        return (points, *(yield from ladder.decide(points, method)))
    method, total = yield from ladder.count(points, method, enough=points.size)
    return points, method, total == points.size


def witness(chunked: Chunked, whole: Summary) -> Task[Point | None]:
    sweep = yield from unmeasured(summary.hull_sweep(whole, False))
    return (yield from chunked.first_missing(sweep))
