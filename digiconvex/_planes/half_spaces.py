"""Testing many points against many planes."""

import numpy as np

from .._integers.arrays import box_of, magnitude, reach_of, with_ones
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit
from .._runtime.threads import parts_for
from .._runtime.turns import new_turns
from .half_space_kernels import satisfy, satisfy_wide
from .planes import Reach

# Products between two ticks, and the fewest that are worth a thread.
_SLICE = 500_000_000
_GRAIN = 500_000
_LANES = 16  # products in SIMD that take as long as one elsewhere


class HalfSpaces:
    """Planes laid out for testing many points of bounded size against all of them."""

    def __init__(self, planes: Array, reach: list[int]) -> None:
        widest = [magnitude(column) for column in planes.T]
        bound = sum(map(int.__mul__, [*reach, 1], widest)) + max(reach + widest)
        self._products = planes.size
        self._space = Reach([max(side, 1) for side in (*reach, 1)])
        self._wide = self._space.load(planes) if bound >= 2**63 else None
        if self._wide is None:
            self._columns = planes.T.astype(np.int32 if bound < 2**31 else np.int64, order="C")

    def hold(self, points: Array) -> Array:
        """Mark the points on the inner side of every plane."""
        out = np.empty(len(points), bool)
        products = self._products * len(points)
        if self._wide is not None:
            vectors = self._space.vectors(with_ones(points))
            done = 0
            while done < len(out):
                done = satisfy_wide(self._wide, vectors, out, done)
            return out
        dtype = self._columns.dtype
        parts = parts_for(products, _GRAIN)
        # The margin keeps the threads' lines out of reach of each other's prefetching.
        heights = np.empty((parts, self._columns.shape[1] + 1024), dtype)
        points = points.astype(dtype, order="C")
        turns = new_turns(len(points), parts)
        satisfy.in_prange(parts, points, self._columns, out, heights, turns)
        return out

    def test(self, points: Array) -> Task[Array]:
        """Like `hold`, a slice at a time."""
        out = np.empty(len(points), bool)
        step = _SLICE // self._products + 1
        for start in range(0, len(points), step):
            out[start : start + step] = found = self.hold(points[start : start + step])
            work = self._products * len(found) / (_LANES if self._wide is None else 1)
            yield Tick(Unit.PRODUCT, work, start / len(points))
        return out


def satisfies(points: Array, planes: Array) -> Array:
    return HalfSpaces(planes, reach_of(box_of(points))).hold(points)
