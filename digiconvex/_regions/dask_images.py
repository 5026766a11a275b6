"""Dask arrays: graphs for whichever scheduler is the default, a `distributed.Client` included."""

from collections.abc import Callable, Iterator
from itertools import groupby, product
from typing import Any, NamedTuple

import numpy as np

from .._concavities.pieces import NONE_FOUND, Found
from .._hull.padding import Padding
from .._rows.walk import RowWalk
from .._runtime.kernel import Array
from .._runtime.lazy import late_import
from .._runtime.tasks import Task, Tick, Unit, finish
from .._runtime.threads import limited
from . import summary
from .concavities import SecondPass
from .summary import AsLabels, Point, Summary

_MERGED_AT_ONCE = 8


class _Place(NamedTuple):
    """What an array declares about a block."""

    origin: Point
    shape: Point
    dtype: Any
    as_labels: AsLabels

    @property
    def stop(self) -> int:
        """Where it ends on the first axis."""
        return self.origin[0] + self.shape[0]


class DaskImage:
    def __init__(self, source: Any, as_labels: AsLabels) -> None:
        if np.isnan(source.shape).any():
            if not hasattr(source, "compute_chunk_sizes"):
                raise ValueError(
                    "the array's chunk sizes are unknown, and with array.query-planning on, Dask "
                    "cannot work them out; turn that off, or call compute()"
                )
            source = source.copy().compute_chunk_sizes()
        self.source = source
        self.shape = tuple(source.shape)
        self._as_labels = as_labels

    def _blocks(self) -> Iterator[tuple[Any, _Place]]:
        """Yield each block, not yet computed, with its place."""
        chunks = self.source.chunks
        origins = product(*(np.cumsum((0, *sides[:-1])).tolist() for sides in chunks))
        blocks = zip(_delayed(self.source), origins, product(*chunks), strict=True)
        for block, origin, shape in blocks:
            yield block, _Place(origin, shape, self.source.dtype, self._as_labels)

    def _summary(self) -> Any:
        parts = [_later(_summarise, *block) for block in self._blocks()]
        while len(parts) > 1:
            groups = range(0, len(parts), _MERGED_AT_ONCE)
            parts = [_later(summary.merge, parts[i : i + _MERGED_AT_ONCE]) for i in groups]
        return parts[0]

    def summary(self) -> Task[Summary]:
        yield Tick(Unit.CALL, 1)
        return self._summary().compute()

    def first_missing(self, walk: RowWalk | None) -> Task[Point | None]:
        dask = late_import("dask")
        found = []
        shared = dask.delayed(walk, traverse=False)
        for block, place in self._blocks():
            if len((yield from summary.runs_within(walk, place.origin, place.shape))):
                found.append(_later(_first_missing, block, place, shared))
        return min(filter(None, dask.compute(*found)), default=None)

    def pieces(self, second_pass: SecondPass) -> Task[Array]:
        dask = late_import("dask")
        shared = dask.delayed(second_pass, traverse=False)
        found = dask.delayed(NONE_FOUND, traverse=False)
        for stop, blocks in groupby(self._blocks(), lambda pair: pair[1].stop):
            layer = [
                _later(_pieces_in, block, place, shared)
                for block, place in blocks
                if len(second_pass.regions_in(place.origin, place.shape))
            ]
            found = dask.delayed(SecondPass.with_layer)(shared, found, layer, stop)
            yield Tick(Unit.CALL, 1)
        return second_pass.pieces_at_the_end(found.compute())

    def frame(self, index: tuple[int | slice, ...]) -> "DaskImage":
        """Return what is left once some axes are fixed."""
        return DaskImage(self.source[index], self._as_labels)

    def hull_mask(self, padded: Padding) -> Any:
        walk = _later(summary.hull_walk, self._summary(), padded)
        if not hasattr(self.source, "to_delayed"):  # with query planning, blocks cannot wait for it
            walk = walk.compute()
        meta = np.empty((0,) * self.source.ndim, bool)
        map_blocks = late_import("dask.array").map_blocks
        return map_blocks(_hull_block, walk, chunks=self.source.chunks, dtype=bool, meta=meta)


def _delayed(array: Any) -> list[Any]:
    if hasattr(array, "to_delayed"):
        return array.to_delayed().ravel().tolist()
    array = array.optimize()  # with query planning on, it has only the protocol of collections
    keys = list(late_import("dask.core").flatten(array.__dask_keys__()))
    layer = f"blocks-{array.name}"
    graphs = late_import("dask.highlevelgraph").HighLevelGraph
    graph = graphs.from_collections(layer, array.__dask_graph__())
    return [late_import("dask.delayed").Delayed(key, graph, layer=layer) for key in keys]


def _later(task: Callable[..., Task[Any]], *arguments: Any) -> Any:
    return late_import("dask").delayed(_run)(task, *arguments)


def _run(task: Callable[..., Task[Any]], *arguments: Any) -> Any:
    with limited(1):
        return finish(task(*arguments), progress=False)


def _summarise(block: Any, place: _Place) -> Task[Summary]:
    return summary.summarise(place.as_labels(block, place.shape, place.dtype), place.origin)


def _first_missing(block: Any, place: _Place, walk: RowWalk) -> Task[Point | None]:
    cells = place.as_labels(block, place.shape, place.dtype)
    runs = yield from summary.runs_within(walk, place.origin, place.shape)
    return summary.first_missing(cells, place.origin, runs)


def _pieces_in(block: Any, place: _Place, second_pass: SecondPass) -> Task[Found]:
    return second_pass.pieces_in(place.as_labels(block, place.shape, place.dtype), place.origin)


def _hull_block(walk: RowWalk | None, block_info: Any = None) -> Array:
    origin = tuple(int(start) for start, _ in block_info[None]["array-location"])
    shape = tuple(map(int, block_info[None]["chunk-shape"]))
    return summary.painted(_run(summary.runs_within, walk, origin, shape), shape)
