"""Testing many points against many planes."""

import numpy as np

from .._lattice.arrays import box_of, magnitude, reach_of, slowdown
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick
from .._runtime.threads import parts_for
from .._runtime.turns import new_turns
from .wall_kernels import satisfy


class Walls:
    """Planes laid out for testing many points of bounded size against all of them."""

    def __init__(self, planes: Array, reach: list[int]) -> None:
        widest = [magnitude(column) for column in planes.T]
        bound = sum(map(int.__mul__, [*reach, 1], widest)) + max(reach + widest)
        dtype = np.int32 if bound < 2**31 else np.int64 if bound < 2**63 else object
        self._columns = planes.T.astype(dtype, order="C")
        self.cost = self._columns.size / 20_000 * slowdown(self._columns) * (1 + (bound >= 2**31))

    def hold(self, points: Array) -> Array:
        """Mark the points on the inner side of every plane."""
        dtype, out = self._columns.dtype, np.empty(len(points), bool)
        parts = parts_for(self.cost * len(points), 50)
        # The margin keeps the threads' lines out of reach of each other's prefetching.
        heights = np.empty((parts, self._columns.shape[1] + 1024), dtype)
        points, turns = points.astype(dtype, order="C"), new_turns(len(points), parts)
        satisfy.in_prange(parts, points, self._columns, out, heights, turns)
        return out

    def test(self, points: Array) -> Task[Array]:
        """Like `hold`, a slice at a time."""
        out, step = np.empty(len(points), bool), int(100_000 / self.cost) + 1
        for start in range(0, len(points), step):
            out[start : start + step] = self.hold(points[start : start + step])
            yield Tick(self.cost * min(step, len(points) - start), start / len(points))
        return out


def satisfies(points: Array, planes: Array) -> Array:
    return Walls(planes, reach_of(box_of(points))).hold(points)
