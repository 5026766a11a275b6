"""Many sets end to end, as users hold them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from .._runtime.kernel import Array
from .._tables.ragged import gathered
from .input import as_points


class Batch(NamedTuple):
    """Sets stored end to end. ``batch.sets[i]`` is set i, whereas ``batch[0]`` is all the points.

    Attributes
    ----------
    points : ndarray of shape (N, d)
    offsets : ndarray of k + 1 integers
        Set i is ``points[offsets[i]:offsets[i + 1]]``.

    Examples
    --------
    >>> batch = Batch(np.array([(0, 0), (2, 2), (5, 5)]), np.array([0, 2, 3]))
    >>> len(batch.sets), batch.sets[1].tolist()
    (2, [[5, 5]])
    """

    points: Array
    offsets: Array

    @property
    def sets(self) -> "BatchSets":
        """A sequence of the sets. A slice, a boolean mask or a list of indices gives another."""
        points = self.points if isinstance(self.points, np.ndarray) else as_points(self.points)
        return BatchSets(Batch(points, np.asarray(self.offsets)))

    def __repr__(self) -> str:
        return f"Batch(points={self.points!r}, offsets={self.offsets!r})  # set i is .sets[i]"


class BatchSets(Sequence[Array]):
    """The sets of a `batch`. Calls that take a batch take this too."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch

    def __len__(self) -> int:
        return len(self.batch.offsets) - 1

    def __iter__(self) -> Iterator[Array]:
        points, offsets = self.batch
        return (points[start:stop] for start, stop in pairwise(offsets.tolist()))

    @overload
    def __getitem__(self, index: int) -> Array: ...
    @overload
    def __getitem__(self, index: slice | ArrayLike) -> "BatchSets": ...
    def __getitem__(self, index: Any) -> "Array | BatchSets":
        points, offsets = self.batch
        starts = offsets[:-1][index]
        stops = offsets[1:][index]
        if starts.ndim == 0:
            return points[starts:stops]
        if starts.ndim > 1:
            raise IndexError("choose sets by an integer, a slice, a boolean mask or a list")
        starts = starts.astype(np.int64)
        chosen = gathered(points, starts, stops.astype(np.int64) - starts, points.shape[1])
        return BatchSets(Batch(chosen.table, chosen.offsets))

    def __repr__(self) -> str:
        return f"<{len(self):,} sets of {len(self.batch.points):,} points in all>"
