"""Dask arrays: graphs for whichever scheduler is the default, a `distributed.Client` included."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._rows.rows import Sweep
from .._runtime.kernel import Array
from .._runtime.lazy import late_import
from .._runtime.tasks import Task, Tick, Unit, finish
from .._runtime.threads import limited
from . import summary
from .summary import Point, Summary

_MERGED_AT_ONCE = 8


class Graph:
    def __init__(self, source: Any) -> None:
        known = not np.isnan(source.shape).any()
        self.source = source if known else source.copy().compute_chunk_sizes()

    def _blocks(self) -> Iterator[tuple[Any, Point, Point]]:
        """Yield each block, not yet computed, with its origin and its shape."""
        chunks = self.source.chunks
        starts = [np.cumsum((0, *sides)).tolist() for sides in chunks]
        for index, block in np.ndenumerate(self.source.to_delayed()):
            origin = tuple(along[i] for along, i in zip(starts, index, strict=True))
            yield block, origin, tuple(sides[i] for sides, i in zip(chunks, index, strict=True))

    def _summary(self) -> Any:
        parts = [_later(summary.summarise, block, origin) for block, origin, _ in self._blocks()]
        while len(parts) > 1:
            groups = range(0, len(parts), _MERGED_AT_ONCE)
            parts = [_later(summary.merge, parts[i : i + _MERGED_AT_ONCE]) for i in groups]
        return parts[0]

    def summary(self) -> Task[Summary]:
        yield Tick(Unit.CALL, 1)
        return self._summary().compute()

    def first_missing(self, sweep: Sweep | None) -> Task[Point | None]:
        dask, found = late_import("dask"), []
        shared = dask.delayed(sweep, traverse=False)
        for block, origin, shape in self._blocks():
            if len((yield from summary.runs_within(sweep, origin, shape))):
                found.append(_later(_first_missing, block, origin, shared))
        return min(filter(None, dask.compute(*found)), default=None)

    def hull_mask(self, padded: bool) -> Any:
        sweep = _later(summary.hull_sweep, self._summary(), padded)
        meta = np.empty((0,) * self.source.ndim, bool)
        return late_import("dask.array").map_blocks(
            _hull_block, sweep, chunks=self.source.chunks, dtype=bool, meta=meta
        )


def _later(task: Callable[..., Task[Any]], *arguments: Any) -> Any:
    return late_import("dask").delayed(_run)(task, *arguments)


def _run(task: Callable[..., Task[Any]], *arguments: Any) -> Any:
    with limited(1):
        return finish(task(*arguments), progress=False)


def _first_missing(cells: Array, origin: Point, sweep: Sweep) -> Task[Point | None]:
    runs = yield from summary.runs_within(sweep, origin, cells.shape)
    return summary.first_missing(cells, origin, runs)


def _hull_block(sweep: Sweep | None, block_info: Any = None) -> Array:
    origin = tuple(int(start) for start, _ in block_info[None]["array-location"])
    shape = tuple(map(int, block_info[None]["chunk-shape"]))
    return summary.painted(_run(summary.runs_within, sweep, origin, shape), shape)
