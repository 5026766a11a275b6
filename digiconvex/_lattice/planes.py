"""Setting up the rows and planes of `plane_kernels`, and reading planes back as integers."""

import math
from typing import NamedTuple

import numpy as np

from .._runtime.kernel import SLICE, Array, Kernel
from . import limbs
from .arrays import box_of, compact, magnitude, reach_of
from .cofactors import MOST_COFACTOR_DIMENSIONS
from .plane_kernels import (
    ERROR,
    Limbs,
    Planes,
    Rows,
    cofactor_slack,
    fill_limbs,
    settle,
    store_lowest_terms,
    take_work,
)

# Columns are scaled down to this many bits, so that no product of eight floats overflows.
_ROW_BITS = 100


class Space(NamedTuple):
    """Room for rows whose entries are at most `reach` in size, and for the planes through them."""

    reach: list[int]

    @classmethod
    def of(cls, *blocks: Array) -> "Space":
        reaches = [reach_of(box_of(block)) for block in blocks]
        return cls([max(1, *column) for column in zip(*reaches, strict=True)])

    @property
    def _shifts(self) -> list[int]:
        return [max(reach.bit_length() - _ROW_BITS, 0) for reach in self.reach]

    @property
    def is_small(self) -> bool:
        """Whether every plane through these points is small, so that no limbs are needed.

        This is twice the V of `cofactor_slack`, which bounds the sum of a height's terms.
        """
        size = len(self.reach)
        return 2**size * math.factorial(size - 1) * math.prod(self.reach) < 2**53

    def rows(self, values: Array, wide: bool = True) -> Rows:
        size, shifts = len(self.reach), self._shifts
        near = np.zeros((len(values), -(-size // 4) * 4))
        near[:, :size] = (
            values.astype(object) >> np.array(shifts, object) if any(shifts) else values
        )
        return Rows(near, limbs.to_limbs(values) if wide else None)

    def _limbs(self, least_bits: int = 0) -> int:
        """Return the limbs for any determinant of rows: Hadamard's bound, a sign and a margin.

        In lowest terms, every entry and every height of a plane through rows divides such a one.
        """
        size = len(self.reach)
        bits = math.prod(self.reach).bit_length() + math.ceil(size * math.log2(size) / 2) + 4
        return max(bits, least_bits) // 64 + 1

    def plane_bytes(self, wide: bool = True) -> int:
        return len(self.reach) * (12 + 8 * self._limbs() * wide) + 40

    def planes(self, count: int, wide: bool = True, least_bits: int = 0) -> Planes:
        size, shifts = len(self.reach), self._shifts
        reach = np.array(
            [float((r >> s) + (s > 0)) for r, s in zip(self.reach, shifts, strict=True)]
        )
        # No plane of more dimensions is lazy, so none needs minors or slack.
        subsets = 1 << min(size, MOST_COFACTOR_DIMENSIONS + 1)
        slack = cofactor_slack(reach) if size <= MOST_COFACTOR_DIMENSIONS + 1 else 0.0
        store = None
        if wide:
            length = self._limbs(least_bits)
            store = Limbs(
                np.empty((count, size, length), np.uint64),
                # A turn subtracts two products of an entry and a height.
                np.empty((limbs.GCD_SCRATCH + size, 2 * length + 1), np.uint64),
                np.empty((subsets, length), np.uint64),
                np.array(shifts, np.int64),
                np.zeros(1, np.int64),
            )
        near = np.zeros((count, (size + 5) // 4 * 4))  # the entries, SCALE and ERROR, rounded up
        return Planes(near, np.empty((count, size - 1), np.int32), reach, float(slack), store)

    def load(self, values: Array) -> Planes:
        """Return the given planes."""
        bits = (magnitude(values) * sum(self.reach)).bit_length()
        planes = self.planes(len(values), least_bits=bits)
        assert planes.limbs
        planes.limbs.planes[:] = limbs.to_limbs(values, 64 * planes.limbs.planes.shape[2] - 1)
        _settle_all(planes, len(values), steps=20 * values.size)
        return planes


def select(planes: Planes, which: Array | slice) -> Planes:
    """Return some of the planes, with scratch of their own."""
    store = planes.limbs
    if store is not None:
        scratch = store.scratch.copy(), store.minors.copy()
        store = Limbs(store.planes[which], *scratch, store.shifts, np.zeros(1, np.int64))
    return Planes(planes.near[which], planes.corners[which], planes.reach, planes.slack, store)


def as_integers(planes: Planes, rows: Rows, which: Array) -> Array:
    """Return some of the planes in lowest terms."""
    planes, size = select(planes, which), len(planes.reach)
    if planes.limbs is None or not planes.near[:, ERROR].any():
        values = planes.near[:, :size].astype(np.int64)
        return values // np.gcd.reduce(values, axis=1)[:, None]
    done, steps = 0, len(planes.near) * 10 * size * min(2**size, 64)
    while done < len(planes.near):
        done = _reduce_some(planes, rows, done, SLICE, steps=steps)
    return compact(limbs.from_limbs(planes.limbs.planes))


@Kernel
def _settle_all(planes: Planes, count: int) -> None:
    for plane in range(count):
        settle(planes.limbs, planes, plane)  # type: ignore[arg-type]


@Kernel
def _reduce_some(planes: Planes, rows: Rows, start: int, budget: int) -> int:
    """Put planes in lowest terms until the budget is spent; return the next one."""
    wide: Limbs = planes.limbs  # type: ignore[assignment]
    entries, work = wide.scratch[limbs.GCD_SCRATCH :], 0
    while start < len(planes.near) and work <= budget:
        fill_limbs(wide, planes, start, rows)
        for j in range(len(entries)):
            limbs.copy(entries[j], wide.planes[start, j])
        store_lowest_terms(wide, start)
        start, work = start + 1, work + take_work(wide)
    return start
