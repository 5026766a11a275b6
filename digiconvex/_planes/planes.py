"""Setting up the vectors and planes of `plane_kernels`, and reading planes back as integers."""

import math
from typing import NamedTuple

import numpy as np

from .._integers import limbs
from .._integers.arrays import box_of, exact, magnitude, narrowed, reach_of
from .._runtime.kernel import Array, Kernel
from .plane_kernels import (
    ERROR,
    Planes,
    Vectors,
    WidePlanes,
    cofactor_slack,
    limbs_for,
    new_planes,
    settle,
)

# Columns are scaled down to this many bits, so that no product of nine floats overflows.
_FLOAT_BITS = 100


class Reach(NamedTuple):
    """Makes vectors whose entries are at most `reach` in size, and arrays for their planes."""

    reach: list[int]

    @classmethod
    def of(cls, *tables: Array) -> "Reach":
        reaches = [reach_of(box_of(table)) for table in tables]
        return cls([max(1, *column) for column in zip(*reaches, strict=True)])

    @property
    def shifts(self) -> list[int]:
        return [max(reach.bit_length() - _FLOAT_BITS, 0) for reach in self.reach]

    @property
    def floats(self) -> Array:
        """The reach of the vectors' floats."""
        pairs = zip(self.reach, self.shifts, strict=True)
        return np.array([float((reach >> shift) + (shift > 0)) for reach, shift in pairs])

    @property
    def limbs(self) -> int:
        return limbs_for(math.prod(self.reach).bit_length(), len(self.reach))

    def vectors(self, values: Array) -> Vectors:
        size = len(self.reach)
        shifts = self.shifts
        floats = np.zeros((len(values), -(-size // 4) * 4))
        floats[:, :size] = exact(values) >> exact(shifts) if any(shifts) else values
        return Vectors(floats, limbs.to_limbs(values))

    def planes(self, count: int, least_limbs: int = 0) -> Planes:
        reach = self.floats
        length = max(self.limbs, least_limbs)
        planes = new_planes(count, reach, np.array(self.shifts), length)
        planes.floats.fill(0)  # `as_integers` reads those that were never used too
        return planes._replace(slack=float(cofactor_slack(reach)))

    def load(self, values: Array) -> Planes:
        """Return the given planes."""
        bits = (magnitude(values) * sum(self.reach)).bit_length()
        planes = self.planes(len(values), bits // 64 + 1)
        planes.wide.planes[:] = limbs.to_limbs(values, 64 * planes.wide.planes.shape[2] - 1)
        _settle_all(planes)
        return planes


def select(planes: Planes, which: Array) -> Planes:
    """Return copies of some planes, with scratch of their own."""
    wide = planes.wide
    scratch = wide.scratch.copy(), wide.minors.copy(), wide.shifts, wide.work.copy()
    own = WidePlanes(wide.planes[which], *scratch)
    return Planes(planes.floats[which], planes.corners[which], planes.reach, planes.slack, own)


def as_integers(planes: Planes) -> Array:
    """Return planes of which none is lazy."""
    values = exact(limbs.from_limbs(planes.wide.planes))
    is_small = planes.floats[:, ERROR] == 0
    values[is_small] = planes.floats[is_small, : len(planes.reach)].astype(np.int64)
    return narrowed(values)


@Kernel
def _settle_all(planes: Planes) -> None:
    for plane in range(len(planes.floats)):
        settle(planes, plane)
