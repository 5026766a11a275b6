"""Which arrays are read in blocks, and the set that a mask of that kind stands for."""

import math
from typing import Any

import numpy as np

from .._driver.pointset import PointSet
from .._regions import summary
from .._regions.dask_images import DaskImage
from .._regions.stored_images import BLOCK_BYTES, StoredImage
from .._regions.summary import Point, Summary
from .._runtime.kernel import Array
from .._runtime.tasks import Task, unmeasured
from .input import MAX_DIMENSION, as_array, as_labels, has_chunks, is_dask, stored_chunks

Chunked = DaskImage | StoredImage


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
        return DaskImage(array, _as_declared)
    on_disk = isinstance(array, np.memmap) or has_chunks(array)
    is_large = math.prod(array.shape) * dtype.itemsize > BLOCK_BYTES
    return StoredImage(array, stored_chunks(array), _as_declared) if on_disk and is_large else None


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


def summarised(mask: Summary) -> PointSet:
    """Return what stands in for a mask that was read in blocks."""
    return PointSet.of_summary(mask.candidates.table, int(mask.sizes.sum()))


def first_missing(chunked: Chunked, mask: Summary) -> Task[Point | None]:
    walk = yield from unmeasured(summary.hull_walk(mask, padded=False))
    return (yield from chunked.first_missing(walk))
