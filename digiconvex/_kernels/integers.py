"""Exact primitives: 128-bit products and bit counts.

Each is a Python function, which defines it, beside the machine instructions that stand for it in
compiled code.
"""

import operator
from collections.abc import Callable
from typing import Any, SupportsInt

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from .policy import Array, Function, inlined

_I32, _I64, _I128 = ir.IntType(32), ir.IntType(64), ir.IntType(128)


class _Int128(types.Type):
    """A signed 128-bit integer that can be compared, divided and narrowed."""


@register_model(_Int128)
class _Int128Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _I128)


_int128 = _Int128("int128")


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
            context.cast(builder, value, kind, types.int64) if kind != _int128 else value
            for value, kind in zip(values, signature.args, strict=True)
        ]
        return emit(builder, *words)

    def register(function: Function) -> Function:
        type_callable(function)(lambda context: typers[len(kinds)])
        lower_builtin(function, *kinds)(lower)
        return function

    return register


def _emit_cross(builder: Any, *words: Any, through: Any = _I64, into: Any = _I128) -> Any:
    a, b, c, d = (builder.sext(builder.trunc(word, through), into) for word in words)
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
    _native(types.boolean, _Int128, _Int128, emit=_emit_comparison(_symbol))(_compare)
# These two match Python for a positive divisor, on exact quotients and non-negative dividends.
_native(_int128, _Int128, _Int128, emit=lambda *ab: _emit_divmod(*ab)[0])(operator.floordiv)
_native(_int128, _Int128, _Int128, emit=lambda *ab: _emit_divmod(*ab)[1])(operator.mod)
_native(_int128, _Int128, emit=_emit_abs)(abs)


@_native(_int128, *[types.Integer] * 4, emit=_emit_cross)
def cross(a: int, b: int, c: int, d: int) -> int:
    """Return a·b − c·d in 128 bits."""
    return int(a) * int(b) - int(c) * int(d)


@_native(_int128, types.Integer, emit=lambda builder, a: builder.sext(a, _I128))
def widen(a: int) -> int:
    return a if isinstance(a, float) else int(a)  # an infinite limit stays infinite


@_native(types.int64, _Int128, emit=lambda builder, a: builder.trunc(a, _I64))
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


def cross_like(column: Array, a: int, b: int, c: int, d: int) -> int:
    """Return a·b − c·d for values of the column's type, in twice its width."""
    return cross(a, b, c, d)


@type_callable(cross_like)
def _type_cross_like(context: Any) -> Callable[..., Any]:
    return lambda column, a, b, c, d: types.int64 if column.dtype == types.int32 else _int128


@lower_builtin(cross_like, types.Array, *[types.Integer] * 4)
def _lower_cross_like(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pairs = zip(values[1:], signature.args[1:], strict=True)
    words = [context.cast(builder, value, kind, types.int64) for value, kind in pairs]
    if signature.return_type == _int128:
        return _emit_cross(builder, *words)
    return _emit_cross(builder, *words, through=_I32, into=_I64)


@inlined
def gcd(a: int, b: int) -> int:
    """Return the greatest common divisor of two non-negative 128-bit integers."""
    while b != widen(0):
        a, b = b, a % b
    return a
