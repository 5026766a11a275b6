"""Arithmetic modulo primes under 2^46, on whole numbers held in floats, so that it vectorises.

A residue is any congruent number within about half the prime of 0. As in `integers`, each operation
is defined in Python, beside the instructions that stand for it.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

_F64 = ir.DoubleType()


def times(a: float, b: float, prime: float, reciprocal: float) -> float:
    """Return a residue of a·b, which must be under 2^50 times the prime.

    Compiled, the product is split exactly into two floats. The quotient is within 1/2 + 3/8 of the
    true one, so what is left of the high part is an integer under 2^47, which floats hold.
    """
    half = int(prime) // 2
    return float((int(a) * int(b) + half) % int(prime) - half)


@type_callable(times)
def _type_times(context: Any) -> Callable[..., Any]:
    return lambda a, b, prime, reciprocal: types.float64


@lower_builtin(times, *[types.float64] * 4)
def _lower_times(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    def call(name: str, *arguments: Any) -> Any:
        kind = ir.FunctionType(_F64, [_F64] * len(arguments))
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)

    a, b, prime, reciprocal = values
    high = builder.fmul(a, b)
    low = call("llvm.fma.f64", a, b, builder.fneg(high))  # what rounding took off the product
    quotient = call("llvm.rint.f64", builder.fmul(high, reciprocal))
    return builder.fadd(call("llvm.fma.f64", builder.fneg(quotient), prime, high), low)


def plus_product(total: float, a: float, b: float) -> float:
    """Return total + a·b, where every such sum is exact, so that their order is free."""
    return total + a * b


@type_callable(plus_product)
def _type_plus_product(context: Any) -> Callable[..., Any]:
    return lambda total, a, b: types.float64


@lower_builtin(plus_product, *[types.float64] * 3)
def _lower_plus_product(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    total, a, b = values
    flags = ("reassoc", "contract", "nsz")
    return builder.fadd(total, builder.fmul(a, b, flags=flags), flags=flags)
