"""Exact primitives: 128-bit products and bit counts.

Each is a Python function, which defines it, beside the machine instructions that stand for it in
compiled code.
"""

import operator
from collections.abc import Callable
from typing import Any, SupportsInt

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from .._runtime.kernel import Array, Function, inlined

_I64, _I128 = ir.IntType(64), ir.IntType(128)


class _Long(types.Type):
    """A signed integer of more than 64 bits."""

    def __init__(self, bits: int) -> None:
        super().__init__(f"int{bits}")
        self.bits = bits


@register_model(_Long)
class _LongModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, ir.IntType(numba_type.bits))


_int128, _int192 = _Long(128), _Long(192)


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
        words = [
            context.cast(builder, value, kind, types.int64)
            if not isinstance(kind, _Long)
            else value
            for value, kind in zip(values, signature.args, strict=True)
        ]
        return emit(builder, *words)

    def register(function: Function) -> Function:
        type_callable(function)(lambda context: typers[len(kinds)])
        lower_builtin(function, *kinds)(lower)
        return function

    return register


def _emit_cross(builder: Any, *words: Any) -> Any:
    a, b, c, d = (builder.sext(word, _I128) for word in words)
    return builder.sub(builder.mul(a, b), builder.mul(c, d))


def _emit_divmod(builder: Any, a: Any, b: Any) -> tuple[Any, Any]:
    """Divide |a| by b > 0, bit by bit past 64 bits: LLVM would call a library that Numba lacks."""
    size = _emit_abs(builder, a)
    quotient, rest = (cgutils.alloca_once_value(builder, start) for start in (size, _I128(0)))
    small = builder.icmp_unsigned("<", builder.or_(size, b), _I128(1 << 64))
    with builder.if_else(small, likely=True) as (then, otherwise):
        with then:
            words = builder.trunc(size, _I64), builder.trunc(b, _I64)
            builder.store(builder.zext(builder.udiv(*words), _I128), quotient)
            builder.store(builder.zext(builder.urem(*words), _I128), rest)
        with otherwise, cgutils.for_range(builder, _I64(128)):
            bits, one = builder.load(quotient), _I128(1)
            part = builder.or_(builder.shl(builder.load(rest), one), builder.lshr(bits, _I128(127)))
            goes = builder.icmp_unsigned(">=", part, b)
            builder.store(builder.select(goes, builder.sub(part, b), part), rest)
            builder.store(builder.or_(builder.shl(bits, one), builder.zext(goes, _I128)), quotient)
    whole, negative = builder.load(quotient), builder.icmp_signed("<", a, _I128(0))
    return builder.select(negative, builder.neg(whole), whole), builder.load(rest)


def _emit_comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.icmp_signed(symbol, a, b)


def _emit_abs(builder: Any, a: Any) -> Any:
    return builder.select(builder.icmp_signed("<", a, _I128(0)), builder.neg(a), a)


for _compare, _symbol in (
    (operator.lt, "<"),
    (operator.le, "<="),
    (operator.gt, ">"),
    (operator.eq, "=="),
    (operator.ne, "!="),
):
    _native(types.boolean, _Long, _Long, emit=_emit_comparison(_symbol))(_compare)
# These two match Python for a positive divisor, on exact quotients and non-negative dividends.
_native(_int128, _Long, _Long, emit=lambda *ab: _emit_divmod(*ab)[0])(operator.floordiv)
_native(_int128, _Long, _Long, emit=lambda *ab: _emit_divmod(*ab)[1])(operator.mod)
_native(_int128, _Long, emit=_emit_abs)(abs)
_native(_int128, _Long, _Long, emit=lambda builder, a, b: builder.add(a, b))(operator.add)


@_native(_int128, *[types.Integer] * 4, emit=_emit_cross)
def cross(a: int, b: int, c: int, d: int) -> int:
    """Return a·b − c·d in 128 bits."""
    return int(a) * int(b) - int(c) * int(d)


@_native(_int128, types.Integer, emit=lambda builder, a: builder.sext(a, _I128))
def widen(a: int) -> int:
    return a if isinstance(a, float) else int(a)  # an infinite limit stays infinite


@_native(types.int64, _Long, emit=lambda builder, a: builder.trunc(a, _I64))
def narrow(a: int) -> int:
    return a


@_native(types.int64, types.Integer, emit=lambda builder, a: builder.ctpop(a))
def popcount(word: SupportsInt) -> int:
    return (int(word) % 2**64).bit_count()


@_native(types.int64, types.Integer, emit=lambda builder, a: builder.cttz(a, ir.IntType(1)(0)))
def lowest_bit(word: SupportsInt) -> int:
    """Return the position of the lowest set bit of a word that is not zero."""
    return (int(word) & -int(word)).bit_length() - 1


@_native(types.int64, types.Integer, emit=lambda builder, a: builder.ctlz(a, ir.IntType(1)(0)))
def leading_zeros(word: int) -> int:
    return 64 - (int(word) % 2**64).bit_length()


def height_over(column: Array, a: tuple[int, int], b: tuple[int, int], x: int, y: int) -> int:
    """Return a height of (x, y) that grows to the right of the line from a to b.

    All are values of the column. For a signed column their differences must fit its type too; an
    unsigned one may use all 64 bits.
    """
    return (int(b[1]) - int(a[1])) * int(x) - (int(b[0]) - int(a[0])) * int(y)


@type_callable(height_over)
def _type_height_over(context: Any) -> Callable[..., Any]:
    results = {types.int32: types.int64, types.int64: _int128, types.uint64: _int192}
    return lambda column, a, b, x, y: results[column.dtype]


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
def gcd(a: int, b: int) -> int:
    """Return the greatest common divisor of two non-negative 128-bit integers."""
    while b != widen(0):
        a, b = b, a % b
    return a
