"""Exact primitives: 128-bit products and bit counts.

Each is a Python function, which defines it, beside the machine instructions that stand for it in
compiled code.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any, SupportsInt

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from ..kernel import Array, Function, inlined

Word = np.uint64
LOW_BITS = 62
_I64 = ir.IntType(64)
_I128 = ir.IntType(128)


class _Long(types.Type):
    """A signed integer of more than 64 bits."""

    def __init__(self, bits: int) -> None:
        super().__init__(f"int{bits}")
        self.bits = bits


@register_model(_Long)
class _LongModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, ir.IntType(numba_type.bits))


_int128 = _Long(128)
_int192 = _Long(192)


def _native(result: Any, *kinds: Any, emit: Callable[..., Any]) -> Callable[[Function], Function]:
    """Compile calls with arguments of the given kinds to `emit(builder, *values)`."""

    def typed(*given: Any) -> Any:
        return result if all(map(isinstance, given, kinds)) else None

    typers = {
        1: lambda a: typed(a),
        2: lambda a, b: typed(a, b),
        4: lambda a, b, c, d: typed(a, b, c, d),
    }

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        targets = (kind if isinstance(kind, _Long) else types.int64 for kind in signature.args)
        return emit(builder, *map(partial(context.cast, builder), values, signature.args, targets))

    def register(function: Function) -> Function:
        type_callable(function)(lambda context: typers[len(kinds)])
        lower_builtin(function, *kinds)(lower)
        return function

    return register


def _emit_cross(builder: Any, *words: Any) -> Any:
    a, b, c, d = (builder.sext(word, _I128) for word in words)
    return builder.sub(builder.mul(a, b), builder.mul(c, d))


def _emit_floor_quotient(builder: Any, a: Any, word: Any) -> Any:
    """Divide bit by bit past 64 bits: LLVM would call a library that Numba lacks."""
    # The floor of a negative quotient is the complement of that of the dividend's complement.
    mask = builder.ashr(a, _I128(127))
    b = builder.zext(word, _I128)
    size = builder.xor(a, mask)
    quotient, rest = (cgutils.alloca_once_value(builder, start) for start in (size, _I128(0)))
    with builder.if_else(builder.icmp_unsigned("<", size, _I128(1 << 64)), likely=True) as ways:
        with ways[0]:
            short = builder.udiv(builder.trunc(size, _I64), word)
            builder.store(builder.zext(short, _I128), quotient)
        with ways[1], cgutils.for_range(builder, _I64(128)):
            bits = builder.load(quotient)
            one = _I128(1)
            part = builder.or_(builder.shl(builder.load(rest), one), builder.lshr(bits, _I128(127)))
            goes = builder.icmp_unsigned(">=", part, b)
            builder.store(builder.select(goes, builder.sub(part, b), part), rest)
            builder.store(builder.or_(builder.shl(bits, one), builder.zext(goes, _I128)), quotient)
    return builder.trunc(builder.xor(builder.load(quotient), mask), _I64)


def _emit_comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.icmp_signed(symbol, a, b)


_COMPARISONS = {"<=": operator.le, ">": operator.gt, "==": operator.eq}
for _symbol, _compare in _COMPARISONS.items():
    _native(types.boolean, _Long, _Long, emit=_emit_comparison(_symbol))(_compare)
_native(_int128, _Long, _Long, emit=lambda builder, a, b: builder.add(a, b))(operator.add)
_native(_int128, _Long, _Long, emit=lambda builder, a, b: builder.sub(a, b))(operator.sub)


@_native(_int128, *[types.Integer] * 4, emit=_emit_cross)
def cross(a: int, b: int, c: int, d: int) -> int:
    """Return a·b − c·d in 128 bits."""
    return int(a) * int(b) - int(c) * int(d)


@_native(_int128, types.Integer, emit=lambda builder, a: builder.sext(a, _I128))
def widen(a: int) -> int:
    return int(a)


@_native(types.int64, _Long, types.Integer, emit=_emit_floor_quotient)
def floor_quotient(a: int, b: int) -> int:
    """Return a // b for a 128-bit a and b > 0. The result must fit 64 bits."""
    return a // int(b)


def _emit_halve(builder: Any, a: Any) -> Any:
    low = builder.and_(builder.ashr(a, _I128(1)), _I128(2**LOW_BITS - 1))
    parts = (low, builder.ashr(a, _I128(LOW_BITS + 1)))
    return cgutils.pack_array(builder, [builder.trunc(part, _I64) for part in parts])


@_native(types.UniTuple(types.int64, 2), _Long, emit=_emit_halve)
def halve(a: int) -> tuple[int, int]:
    """Return the LOW_BITS of a // 2, and the rest of it. Compiled, |a| must be under 2^126."""
    high, low = divmod(a // 2, 2**LOW_BITS)
    return low, high


def _emit_multiply_add(builder: Any, *words: Any) -> Any:
    a, b, c, d = (builder.zext(word, _I128) for word in words)
    total = builder.add(builder.add(builder.mul(a, b), c), d)
    halves = (builder.trunc(half, _I64) for half in (total, builder.lshr(total, _I128(64))))
    return cgutils.pack_array(builder, list(halves))


@_native(types.UniTuple(types.uint64, 2), *[types.Integer] * 4, emit=_emit_multiply_add)
def multiply_add(a: Word, b: Word, c: Word, d: Word) -> tuple[Word, Word]:
    """Return the low and the high word of a·b + c + d."""
    high, low = divmod(int(a) * int(b) + int(c) + int(d), 2**64)
    return Word(low), Word(high)


@_native(types.int64, types.Integer, emit=lambda builder, a: builder.ctpop(a))
def popcount(word: SupportsInt) -> int:
    return (int(word) % 2**64).bit_count()


@_native(types.int64, types.Integer, emit=lambda builder, a: builder.cttz(a, ir.IntType(1)(0)))
def lowest_bit(word: SupportsInt) -> int:
    """Return the position of the lowest set bit of a word that is not zero."""
    return (int(word) & -int(word)).bit_length() - 1


@_native(types.int64, types.Integer, emit=lambda builder, a: builder.ctlz(a, ir.IntType(1)(0)))
def leading_zeros(word: SupportsInt) -> int:
    return 64 - (int(word) % 2**64).bit_length()


def height_over(column: Array, a: tuple[int, int], b: tuple[int, int], x: int, y: int) -> int:
    """Return a height of (x, y) that grows to the right of the line from a to b.

    All are values of the column. For a signed column their differences must fit its type too; an
    unsigned one may use all 64 bits.
    """
    return (int(b[1]) - int(a[1])) * int(x) - (int(b[0]) - int(a[0])) * int(y)


@type_callable(height_over)
def _type_height_over(context: Any) -> Callable[..., Any]:
    results = {"int16": types.int32, "int32": types.int64, "int64": _int128, "uint64": _int192}
    return lambda column, a, b, x, y: results[column.dtype.name]


@lower_builtin(height_over, types.Array, *[types.BaseTuple] * 2, *[types.Integer] * 2)
def _lower_height_over(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    column, a, b, *kinds = signature.args
    given = [*cgutils.unpack_tuple(builder, values[1]), *cgutils.unpack_tuple(builder, values[2])]
    pairs = zip([*given, *values[3:]], [*a, *b, *kinds], strict=True)
    words = [context.cast(builder, value, kind, column.dtype) for value, kind in pairs]
    wide = context.get_value_type(signature.return_type)
    ax, ay, bx, by, x, y = words if column.dtype.signed else (builder.zext(w, wide) for w in words)
    dx, dy, x, y = (builder.sext(w, wide) for w in (builder.sub(bx, ax), builder.sub(by, ay), x, y))
    return builder.sub(builder.mul(dy, x), builder.mul(dx, y))


@inlined
def word(value: int) -> np.uint64:
    """Return the value modulo 2^64, where arithmetic wraps instead of being undefined."""
    return np.uint64(np.int64(value))


@inlined
def hashed(key: int, bits: int) -> int:
    """Return a place for a key in a table of 2^bits."""
    return int(np.int64(word(key) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(64 - bits)))
