"""The simplex method on inequalities, in integers with no fractions.

A table has a line for the *slack* of each plane, which is minus its height, and then one for each
coordinate. At the vertex at hand, d lines are 0: `tight` names them, one for each column. Line i is

    (table[i, 0]·y₀ + … + table[i, d − 1]·y_{d−1} + table[i, d]) / determinant,

where y_j is the value of line tight[j]. By Cramer's rule each entry is a minor of the first table.
So every division in a pivot is exact, and one bound on those minors holds throughout.
"""

import numpy as np

from .._runtime.intrinsics.integers import cross, floor_quotient, widen
from .._runtime.kernel import Array, Kernel, compiled_as, helper, inlined
from .._runtime.status import DONE, PAUSED, UNBOUNDED

NONE = -1


@inlined
def determinant(table: Array, tight: Array) -> int:
    """A tight line is its own column times the determinant, which is kept positive."""
    return table[tight[0], 0]


def _eliminate_in_words(table: Array, row: Array, column: int, divisor: int) -> None:
    size = abs(row[column])
    sign = 1 if row[column] > 0 else -1
    for i in range(len(table)):
        factor = sign * table[i, column]
        if factor or size != divisor:
            for j in range(len(row)):
                table[i, j] = floor_quotient(cross(table[i, j], size, factor, row[j]), divisor)
        table[i, column] = factor


@compiled_as(_eliminate_in_words)
def _eliminate(table: Array, row: Array, column: int, divisor: int) -> None:
    """Rewrite all lines in terms of the line `row`, in place of the column's own."""
    factors = table[:, column].astype(object) * (1 if row[column] > 0 else -1)
    scaled = table.astype(object) * int(abs(row[column]))
    table[:] = (scaled - np.outer(factors, row.astype(object))) // int(divisor)
    table[:, column] = factors


@Kernel
def pivot(table: Array, tight: Array, line: int, column: int) -> None:
    """Make a line tight in place of the column's. Their entry must not be 0."""
    _eliminate(table, table[line].copy(), column, determinant(table, tight))
    tight[column] = line


@helper
def rising_column(table: Array, tight: Array, line: int, sign: int) -> int:
    """Return a column along which sign·line rises, or NONE.

    Taking the lowest tight line here, and the lowest that blocks, is Bland's rule against cycles.
    """
    best = NONE
    for column in range(len(tight)):
        rises = sign * table[line, column] > 0 or tight[column] == line
        if rises and (best == NONE or tight[column] < tight[best]):
            best = column
    return best


@helper
def _blocking_line(table: Array, column: int, way: int, ignored: int) -> int:
    """Return the slack that first falls to 0 along a column, or NONE."""
    size = table.shape[1] - 1
    best = NONE
    best_fall = 0
    for line in range(len(table) - size):
        fall = -way * table[line, column]
        if fall <= 0 or line == ignored:
            continue
        if best == NONE or cross(table[best, size], fall, table[line, size], best_fall) > widen(0):
            best, best_fall = line, fall
    return best


@Kernel
def climb(
    table: Array, tight: Array, line: int, sign: int, stops_past_0: bool, most_pivots: int
) -> tuple[int, int]:
    """Raise sign·line as far as the other planes allow, or only until sign·line > 0.

    Return a status and the number of pivots. If it is UNBOUNDED, `rising_column` says which way.
    """
    for pivots in range(most_pivots):
        column = rising_column(table, tight, line, sign)
        if column == NONE or (stops_past_0 and sign * table[line, -1] > 0):
            return DONE, pivots
        way = sign if tight[column] == line else 1  # only the line's own slack may fall below 0
        blocking = _blocking_line(table, column, way, line)
        if blocking == NONE:
            return UNBOUNDED, pivots
        pivot(table, tight, blocking, column)
    return PAUSED, most_pivots


@helper
def _costs_less(table: Array, goals: Array, line: int, column: int, other: int) -> bool:
    """Compare what raising a line along either column adds to the goals, first goal first."""
    for goal in goals:
        excess = cross(
            table[goal, column], table[line, other], table[goal, other], table[line, column]
        )
        if excess > widen(0):
            return False
        if widen(0) > excess:
            return True
    return False


@Kernel
def meet_planes(table: Array, tight: Array, goals: Array, most_pivots: int) -> tuple[int, int]:
    """Move to a solution if there is one. Return a status and the number of pivots.

    This is the dual simplex method. The `goals` are the lines that were tight at first, and it
    keeps them as low as the tight planes allow. They are independent, so each pivot raises them in
    lexicographic order, and no vertex comes twice.
    """
    size = len(tight)
    for pivots in range(most_pivots):
        worst = 0
        for line in range(len(table) - size):
            if table[line, size] < table[worst, size]:
                worst = line
        if table[worst, size] >= 0:
            return DONE, pivots
        best = NONE
        for column in range(size):
            if table[worst, column] > 0:  # noqa: SIM102
                if best == NONE or _costs_less(table, goals, worst, column, best):
                    best = column
        if best == NONE:  # nothing raises it
            return DONE, pivots
        pivot(table, tight, worst, best)
    return PAUSED, most_pivots
