"""Membership in a hull by exact linear programming."""

import numpy as np

from .._integers import limbs
from .._integers.arrays import exact, narrowed, with_ones
from .._planes.plane_kernels import Vectors
from .._planes.planes import Reach, as_integers, select
from .._planes.simplex import start_simplex
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit
from .._runtime.threads import run_parts
from .oracle_kernels import FIRST_QUERY, locate

_GRAIN = 1_000_000  # the fewest products that are worth a thread
# Queries are shared out whatever the number of threads, so that the work is always the same.
_QUERIES_AT_ONCE = 1 << 14
_MOST_SHARES = 8


class Oracle:
    """Membership in a full-dimensional hull of points, each grown to a cube of half-side `pad`."""

    def __init__(self, points: Array, pad: int = 0) -> None:
        self._values = with_ones(points)
        self._pad = pad
        size = self._values.shape[1]
        seeds = self._values
        if pad:
            cube_corners = pad * (2 * np.eye(size, size - 1, dtype=np.int64) - 1)
            seeds = with_ones(points[0] + cube_corners)
        space = Reach.of(seeds)
        planes = space.planes(size + 1)
        vectors = space.vectors(seeds)
        corners = start_simplex(planes, vectors)
        self._start = as_integers(select(planes, np.arange(size)))
        self._centre = narrowed(exact(seeds[corners]).sum(axis=0, keepdims=True))
        self._reach = narrowed(exact([Reach.of(self._values).reach]) + pad)

    def separate(self, queries: Array) -> Task[tuple[Array, Array]]:
        """Tell which homogeneous queries are inside; give the others a facet that cuts them off."""
        size = self._values.shape[1]
        inside = np.zeros(len(queries), bool)
        if not len(queries):
            return inside, queries
        space = Reach.of(self._reach, self._centre, queries)
        vectors = space.vectors(self._values)
        first = space.load(self._start)
        cuts = np.empty((len(queries), *first.wide.planes.shape[1:]), np.uint64)
        each = size * (self._values.size // 3 + 15 * size * size)  # a guess at the products
        # Which of the first planes each of those of `oracle_kernels` starts as
        sources = np.array([0] * (size + 1) + list(range(size)))

        def work_on(some: Array) -> tuple[int, int]:
            # The scratch ray must have the limbs for any corner, which the reach has.
            rays: Vectors = space.vectors(np.vstack([self._centre, self._reach, queries[some]]))
            assert len(rays.floats) == FIRST_QUERY + len(some)
            found = inside[some]
            planes = cuts[some]
            arguments = (select(first, sources), vectors, self._pad, rays, found, planes)
            done = work = 0
            while not done:
                done, spent = locate(*arguments, bool(work))
                work += spent
            inside[some[:done]] = found[:done]
            cuts[some[:done]] = planes[:done]
            return done, work

        todo = np.arange(len(queries))
        while len(todo):
            now, todo = todo[:_QUERIES_AT_ONCE], todo[_QUERIES_AT_ONCE:]
            parts = min(each * len(now) // _GRAIN + 1, _MOST_SHARES, len(now))
            shares = [now[part::parts] for part in range(parts)]
            results = run_parts(lambda part: work_on(shares[part]), parts)  # noqa: B023
            left = (some[done:] for some, (done, _) in zip(shares, results, strict=True))
            todo = np.concatenate([*left, todo])
            work = sum(work for _, work in results) + 100_000
            yield Tick(Unit.PRODUCT, work, 1 - len(todo) / len(queries))
        return inside, narrowed(limbs.from_limbs(cuts))
