"""Membership in a hull by exact linear programming."""

import numpy as np

from .._lattice.arrays import box_of, compact, exact, reach_of, slowdown, with_ones
from .._lattice.simplex import fat_simplex, limits_for
from .._runtime.kernel import WIDE, Array
from .._runtime.tasks import Task, Tick
from .._runtime.threads import parts_for
from .programming_kernels import INSIDE, locate

_SLICE = 50_000  # microseconds of work between two ticks


class Oracle:
    """Membership in a full-dimensional hull of points, each grown to a cube of half-side `pad`."""

    def __init__(self, points: Array, pad: int = 0) -> None:
        self._rows, self._pad = with_ones(points), pad
        seeds = self._rows
        if pad:
            size = points.shape[1]
            cube_corners = pad * (2 * np.eye(size + 1, size, dtype=np.int64) - 1)
            seeds = with_ones(points[0] + cube_corners)
        corners, self._start = fat_simplex(seeds)
        self._centre = compact(exact(seeds[corners]).sum(axis=0, keepdims=True))
        self._reach = compact(exact([reach_of(box_of(self._rows))]) + pad)

    def separate(self, queries: Array) -> Task[tuple[Array, Array]]:
        """Tell which homogeneous queries are inside; give the others a facet that cuts them off."""
        size = self._rows.shape[1]
        statuses, facets = np.full(len(queries), WIDE), np.zeros(queries.shape, np.int64)
        for dtype in (np.int64, object):
            todo = np.flatnonzero(statuses == WIDE)
            if not len(todo) or not (dtype is object or self._fits_machine(queries)):
                continue
            facets = facets.astype(dtype, copy=False)
            cost = 2 * size * size * (len(self._rows) / 2000 + size / 100) * slowdown(facets)
            step = int(_SLICE / cost) + 1
            for start in range(0, len(todo), step):
                chunk = todo[start : start + step]
                statuses[chunk], facets[chunk] = self._locate(queries[chunk].astype(dtype), cost)
                yield Tick(100 + cost * len(chunk), start / len(todo))
        return statuses == INSIDE, facets

    def _fits_machine(self, queries: Array) -> bool:
        limits = limits_for(self._reach, self._centre, queries)
        narrow = slowdown(limits) == slowdown(self._start) == 1
        return narrow and bool((abs(self._start) <= limits).all())

    def _locate(self, queries: Array, cost: float) -> tuple[Array, Array]:
        dtype, size = queries.dtype, queries.shape[1]
        parts = parts_for(cost * len(queries), 200)
        rays = np.ones((parts, 3, size), dtype)
        rays[:, 0] = self._centre
        statuses, facets = np.empty(len(queries), np.int64), np.empty_like(queries)
        locate.in_parts(
            parts,
            self._rows.astype(dtype, copy=False),
            self._pad,
            self._start.astype(dtype, copy=False),
            limits_for(self._reach, self._centre, queries),
            rays,
            np.empty((parts, size, size), dtype),
            queries,
            facets,
            statuses,
        )
        return statuses, facets
