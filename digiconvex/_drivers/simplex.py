"""Fat simplices, and exact linear programming by walking from one."""

import math
from typing import NamedTuple

import numpy as np

from .._kernels.policy import WIDE, Array
from .._kernels.simplex import INSIDE, find_simplex, locate
from .._kernels.threads import parts_for
from .arrays import box_of, compact, exact, magnitude, reach_of, slowdown, with_ones
from .tasks import Task, Tick

_SLICE = 50_000  # microseconds of work between two ticks


def limits_for(*blocks: Array) -> Array:
    """Return how large a plane's entries may be for its product with any row to fit int64."""
    size = blocks[0].shape[1]
    if any(block.dtype == object for block in blocks):
        return np.full(size, math.inf, object)
    reach = np.max([reach_of(box_of(block)) for block in blocks], axis=0)
    return 2**62 // size // np.maximum(reach, 1)


def arithmetics(rows: Array) -> tuple[type, ...]:
    """Return the dtypes to try in turn. int64 needs limits that admit at least a unit vector."""
    return (np.int64, object) if magnitude(rows) < 2**55 else (object,)


class Simplex(NamedTuple):
    corners: Array  # indices of rows, as many as the rank
    planes: Array  # the facet opposite each corner, then the equations


def fat_simplex(rows: Array) -> Simplex:
    """Return a simplex of the rows' rank, within a constant factor of the largest in volume."""
    size = rows.shape[1]
    for dtype in arithmetics(rows):
        rows = rows.astype(dtype, copy=False)
        planes: Array = np.empty((size, size), dtype)
        corners = np.empty(size, np.int64)
        rank = find_simplex(rows, planes, corners, limits_for(rows))
        if rank != WIDE:
            break
    return Simplex(corners[:rank], compact(planes))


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
