"""The normal of the plane through d points, by Gauss–Jordan elimination modulo 2^128.

A row's pivot is its entry with the fewest factors of 2, which therefore divides all the others. The
row is divided by it, and the cofactors, being linear in each row, are multiplied by it at the end.
Dividing by 2^t leaves a quotient's top t bits open, but any choice makes row ≡ pivot × quotient,
which is all that linearity needs.
"""

import numpy as np

from .._integers.limbs import odd_inverse
from .._runtime.intrinsics.integers import Word, lowest_bit, multiply_add, popcount, word
from .._runtime.kernel import Array, inlined, not_unrolled, unsigned

Pair = tuple[Word, Word]  # the low and the high word
_ZERO = Word(0)
_ONE = Word(1)


@inlined
def _plus_product(total: Pair, a: Pair, b: Pair) -> Pair:
    low, carry = multiply_add(a[0], b[0], total[0], _ZERO)
    return low, total[1] + carry + a[0] * b[1] + a[1] * b[0]


@inlined
def _negated(a: Pair) -> Pair:
    return ~a[0] + _ONE, ~a[1] + Word(a[0] == _ZERO)


@inlined
def _halved(a: Pair, times: int) -> Pair:
    if times >= 64:
        return a[1] >> Word(times - 64), _ZERO
    return (a[0] >> Word(times)) | (a[1] << _ONE << Word(63 - times)), a[1] >> Word(times)


@inlined
def _at(table: Array, line: int) -> Pair:
    return table[unsigned(line), 0], table[unsigned(line), 1]


@inlined
def _put(table: Array, line: int, value: Pair) -> None:
    table[unsigned(line), 0], table[unsigned(line), 1] = value


@inlined
def _clear_column(table: Array, size: int, row: int, columns: int) -> tuple[int, Pair]:
    """Take a pivot from the `columns` that are left, a bit set; return its column and its value."""
    column = lowest_bit(columns)
    twos = 127  # which stays for a row of zeros, and makes the normal 0
    rest = columns
    while rest:
        j = lowest_bit(rest)
        rest = rest & (rest - 1)
        low, high = _at(table, row * size + j)
        own = lowest_bit(low) if low else 64 + lowest_bit(high) if high else 127
        column = j if own < twos else column
        twos = min(own, twos)
    pivot = _at(table, row * size + column)
    columns = columns & ~(1 << column)
    odd = _halved(pivot, twos)
    low = odd_inverse(odd[0])  # odd·low ≡ 1 + c·2^64, so the high word is −c·low
    inverse = low, (~_plus_product((_ZERO, _ZERO), odd, (low, _ZERO))[1] + _ONE) * low
    while columns:
        j = lowest_bit(columns)
        columns = columns & (columns - 1)
        entry = _plus_product((_ZERO, _ZERO), _halved(_at(table, row * size + j), twos), inverse)
        for at in range(size, size * size, size):
            product = _plus_product(_at(table, at + j), _at(table, at + column), _negated(entry))
            _put(table, at + j, product)
        _put(table, row * size + j, entry)
    return column, pivot


@not_unrolled
def eliminate(rows: Array, corners: Array, table: Array) -> None:
    """Write the cofactors of the edges from the first corner, signed as `write_normal` signs them.

    They go to the first d of the table's d² lines, and edge i takes the d lines from i·d on. They
    are right modulo 2^127 at least. d ≤ 15, as `pivots` keeps each row's column in 4 bits.
    """
    size = len(corners)
    origin = rows[corners[0]]
    for i in range(1, size):
        for j in range(size):
            edge = int(np.int64(rows[unsigned(corners[i]), j, 0] - origin[j, 0]))
            _put(table, i * size + j, (word(edge), word(edge >> 63)))
    columns = (1 << size) - 1
    pivots = 0
    factor = (_ONE, _ZERO)
    # The sign is that of the order in which columns are taken, times one that depends on d alone:
    # the one that makes it agree with `write_normal`.
    parity = (size - 1) * (size + 2) // 2 + size - 1
    for row in range(1, size):
        column, pivot = _clear_column(table, size, row, columns)
        parity += popcount(columns & ((1 << column) - 1))
        columns = columns & ~(1 << column)
        pivots = pivots | (column << (4 * row))
        factor = _plus_product((_ZERO, _ZERO), factor, pivot)
    free = lowest_bit(columns)
    factor = _negated(factor) if parity & 1 else factor
    for row in range(1, size):
        entry = _plus_product((_ZERO, _ZERO), _at(table, row * size + free), _negated(factor))
        _put(table, (pivots >> (4 * row)) & 15, entry)
    _put(table, free, factor)
