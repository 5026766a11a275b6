"""Vector operations that the compiler does not find by itself, defined as in `integers`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from .._runtime.kernel import Array

LANES = 16
_REGISTER = 512  # bits; a compression that LLVM has to split crashes
_I64 = ir.IntType(64)


def pack(values: Array, start: int, bits: Any, out: Array, at: int) -> int:
    """Copy to out[at:] the values from `start` on that the low LANES bits select; return the end.

    Both arrays are contiguous, and all of out[at:at + LANES] may be overwritten.
    """
    for lane in range(min(LANES, len(values) - start)):
        out[np.uint64(at)] = values[np.uint64(start + lane)]
        at += int(np.int64(bits >> np.uint64(lane) & np.uint64(1)))
    return at


@type_callable(pack)
def _type_pack(context: Any) -> Callable[..., Any]:
    def typer(values: Any, start: Any, bits: Any, out: Any, at: Any) -> Any:
        return types.int64 if values.is_contig and out == values else None

    return typer


@lower_builtin(pack, types.Array, types.int64, types.uint64, types.Array, types.int64)
def _lower_pack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if "+avx512f" not in context.codegen().magic_tuple()[2]:
        return context.compile_internal(builder, pack, signature, arguments)
    values, start, bits, out, at = arguments
    kind = signature.args[0]
    values, out = (context.make_array(kind)(context, builder, array) for array in (values, out))
    vector = ir.VectorType(context.get_data_type(kind.dtype), LANES)
    source = _vector_at(builder, values, start, vector)
    # A last, short group goes through a buffer, so that no read passes the end of the array.
    left, buffer = builder.sub(values.nitems, start), cgutils.alloca_once(builder, vector)
    short = builder.icmp_signed("<", left, _I64(LANES))
    with builder.if_then(short, likely=False):
        cgutils.raw_memcpy(builder, buffer, source, left, values.itemsize)
    source, lanes = builder.select(short, buffer, source), _REGISTER // kind.dtype.bitwidth
    piece, switches = ir.VectorType(vector.element, lanes), ir.VectorType(ir.IntType(1), lanes)
    compress = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(piece, [piece, switches, piece]),
        f"llvm.experimental.vector.compress.v{lanes}i{kind.dtype.bitwidth}",
    )
    for i in range(LANES // lanes):
        group = builder.gep(builder.bitcast(source, piece.as_pointer()), [_I64(i)])
        chosen = builder.trunc(builder.lshr(bits, _I64(i * lanes)), ir.IntType(lanes))
        operands = builder.load(group, align=1), builder.bitcast(chosen, switches), piece(None)
        builder.store(
            builder.call(compress, operands), _vector_at(builder, out, at, piece), align=1
        )
        at = builder.add(at, builder.zext(builder.ctpop(chosen), _I64))
    return at


def nonzero_bits(cells: Array, start: int) -> np.uint64:
    """Return a bit for each of the 64 contiguous cells from `start` on, set unless it is 0."""
    return np.packbits(cells[start : start + 64], bitorder="little").view("<u8")[0]


@type_callable(nonzero_bits)
def _type_nonzero_bits(context: Any) -> Callable[..., Any]:
    return lambda cells, start: types.uint64 if cells.is_contig else None


@lower_builtin(nonzero_bits, types.Array, types.int64)
def _lower_nonzero_bits(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    cells = context.make_array(kind)(context, builder, arguments[0])
    vector = ir.VectorType(context.get_data_type(kind.dtype), 64)
    group = builder.load(_vector_at(builder, cells, arguments[1], vector), align=1)
    return builder.bitcast(builder.icmp_unsigned("!=", group, vector(None)), _I64)


def _vector_at(builder: Any, array: Any, index: Any, vector: Any) -> Any:
    return builder.bitcast(builder.gep(array.data, [index]), vector.as_pointer())
