"""Arrays on disk, read block by block in this process: Zarr, HDF5 and memory maps."""

import math
import mmap
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, product
from typing import Any

import numpy as np

from .._concavities.pieces import NONE_FOUND
from .._rows.walk import RowWalk
from .._runtime import memory
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, TooLargeError, Unit, unmeasured
from . import summary
from .concavities import SecondPass
from .summary import AsLabels, Point, Summary

BLOCK_BYTES = 1 << 26
_MERGED_AT_ONCE = 8


class StoredImage:
    """Anything with a shape and a dtype that gives an array when sliced."""

    def __init__(self, source: Any, chunks: Point | None, as_labels: AsLabels) -> None:
        self.source = source
        self.shape = tuple(source.shape)
        self._chunks = chunks
        self._as_labels = as_labels
        stored = chunks or (1,) * len(self.shape)
        self._block = [max(min(pair), 1) for pair in zip(stored, self.shape, strict=True)]
        cells = BLOCK_BYTES // source.dtype.itemsize
        if not memory.fits(2 * math.prod(self._block) * source.dtype.itemsize):
            raise TooLargeError(f"one stored chunk, of shape {stored}, does not fit in memory")
        axes = list(range(len(self.shape)))
        if strides := getattr(source, "strides", None):
            axes.sort(key=lambda axis: -abs(strides[axis]))
        for axis in reversed(axes):  # whole stored chunks, first along the axis that lies together
            times = max(cells // math.prod(self._block), 1)
            self._block[axis] = max(min(self._block[axis] * times, self.shape[axis]), 1)

    def _blocks(self) -> Iterator[tuple[Point, Point, float]]:
        """Yield each block's origin and shape, and the share of the blocks before it."""
        starts = [range(0, *pair) for pair in zip(self.shape, self._block, strict=True)]
        for number, origin in enumerate(product(*starts)):
            shape = np.minimum(self._block, np.subtract(self.shape, origin)).tolist()
            yield origin, tuple(shape), number / math.prod(map(len, starts))

    def _read(self, origin: Point, shape: Point) -> Array:
        _release_pages(self.source)
        cells = self.source[tuple(map(slice, origin, np.add(origin, shape).tolist()))]
        return self._as_labels(cells, shape, self.source.dtype)

    def summary(self) -> Task[Summary]:
        levels = [[Summary.empty(len(self.shape))]]  # as in counting, a full level carries
        for origin, shape, done in self._blocks():
            part = yield from unmeasured(summary.summarise(self._read(origin, shape), origin), done)
            for level in levels:
                level.append(part)
                if len(level) < _MERGED_AT_ONCE:
                    break
                part = yield from unmeasured(summary.merge(level), done)
                level.clear()
            else:
                levels.append([part])
            yield Tick(Unit.CALL, 1, done)
        return (yield from unmeasured(summary.merge([p for level in levels for p in level]), 1.0))

    def first_missing(self, walk: RowWalk | None) -> Task[Point | None]:
        best = None
        for origin, shape, done in self._blocks():
            if best is not None and best < origin:
                break
            runs = yield from unmeasured(summary.runs_within(walk, origin, shape), done)
            found = len(runs) and summary.first_missing(self._read(origin, shape), origin, runs)
            if found:
                best = min(best or found, found)
            yield Tick(Unit.CALL, 1, done)
        return best

    def pieces(self, second_pass: SecondPass) -> Task[Array]:
        found = NONE_FOUND
        for start, blocks in groupby(self._blocks(), lambda block: block[0][0]):
            layer = []
            for origin, shape, done in blocks:
                if len(second_pass.regions_in(origin, shape)):
                    finding = second_pass.pieces_in(self._read(origin, shape), origin)
                    layer.append((yield from unmeasured(finding, done)))
                yield Tick(Unit.CALL, 1, done)
            found = second_pass.with_layer(found, layer, start + self._block[0])
        return second_pass.pieces_at_the_end(found)

    def frame(self, index: tuple[int | slice, ...]) -> "StoredImage":
        """Return what is left once some axes are fixed, without reading it."""
        chunks = self._chunks and _free(self._chunks, index)
        return StoredImage(_Frame(self.source, index), chunks, self._as_labels)


class _Frame:
    def __init__(self, whole: Any, index: tuple[int | slice, ...]) -> None:
        self._whole = whole
        self._index = index
        self.stored = getattr(whole, "stored", whole)
        self.dtype = whole.dtype
        self.shape = _free(whole.shape, index)
        strides = getattr(whole, "strides", None)
        self.strides = strides and _free(strides, index)

    def __getitem__(self, slices: tuple[slice, ...]) -> Any:
        given = iter(slices)
        index = [next(given) if isinstance(own, slice) else own for own in self._index]
        return self._whole[tuple(index)]


def _free(per_axis: Point, index: tuple[int | slice, ...]) -> Point:
    return tuple(own for own, at in zip(per_axis, index, strict=True) if isinstance(at, slice))


def _release_pages(source: Any) -> None:
    """Let go of what was read through a shared memory map, which would count as our memory."""
    source = getattr(source, "stored", source)
    if isinstance(source, np.memmap) and source.mode != "c":
        with suppress(AttributeError, OSError, ValueError):
            source._mmap.madvise(mmap.MADV_DONTNEED)  # type: ignore[attr-defined]
