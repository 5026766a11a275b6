"""Vector operations that the compiler does not find by itself, defined as in `integers`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from ..kernel import Array, unsigned
from ..processors import Processor

LANES = 16
_REGISTER = 512  # bits; a compression that LLVM has to split crashes
_I64 = ir.IntType(64)


def check_index(context: Any, builder: Any, index: Any, length: Any) -> None:
    """Make NUMBA_BOUNDSCHECK see the accesses that are written as instructions."""
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, length)


def pack(values: Array, start: int, bits: Any, out: Array, at: int) -> int:
    """Copy to out[at:] the values from `start` on that the low LANES bits select; return the end.

    Both arrays are contiguous, and all of out[at:at + LANES] may be overwritten.
    """
    for lane in range(min(LANES, len(values) - start)):
        out[unsigned(at)] = values[unsigned(start + lane)]
        at += int(np.int64(bits >> np.uint64(lane) & np.uint64(1)))
    return at


@type_callable(pack)
def _type_pack(context: Any) -> Callable[..., Any]:
    def typer(values: Any, start: Any, bits: Any, out: Any, at: Any) -> Any:
        return types.int64 if values.is_contig and out == values else None

    return typer


@lower_builtin(pack, types.Array, types.int64, types.uint64, types.Array, types.int64)
def _lower_pack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    processor = Processor(*context.codegen().magic_tuple())
    permutes = not processor.has("avx512f")
    has_instruction = not permutes or (processor.has("avx2") and kind.dtype.bitwidth <= 32)
    if not (processor.is_x86 and has_instruction):  # a user can name features that it lacks
        return context.compile_internal(builder, pack, signature, arguments)
    values, start, bits, out, at = arguments
    values, out = (context.make_array(kind)(context, builder, array) for array in (values, out))
    check_index(context, builder, builder.add(at, _I64(LANES - 1)), out.nitems)
    vector = ir.VectorType(context.get_data_type(kind.dtype), LANES)
    source = _group_at(context, builder, values, start, vector)
    bits_each = max(kind.dtype.bitwidth, 32)  # few processors can move narrower lanes
    lanes = 8 if permutes else _REGISTER // bits_each
    piece = ir.VectorType(vector.element, lanes)
    widened = ir.VectorType(ir.IntType(bits_each), lanes)
    compress = _permuted if permutes else _compressed
    for i in range(LANES // lanes):
        group = builder.gep(builder.bitcast(source, piece.as_pointer()), [_I64(i)])
        chosen = builder.trunc(builder.lshr(bits, _I64(i * lanes)), ir.IntType(lanes))
        packed = compress(builder, builder.zext(builder.load(group, align=1), widened), chosen)
        builder.store(builder.trunc(packed, piece), _vector_at(builder, out, at, piece), align=1)
        at = builder.add(at, builder.zext(builder.ctpop(chosen), _I64))
    return at


def _compressed(builder: Any, group: Any, chosen: Any) -> Any:
    piece = group.type
    switches = ir.VectorType(ir.IntType(1), group.type.count)
    name = f"llvm.experimental.vector.compress.v{piece.count}i{piece.element.width}"
    kind = ir.FunctionType(piece, [piece, switches, piece])
    compress = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(compress, [group, builder.bitcast(chosen, switches), piece(None)])


def _permuted(builder: Any, group: Any, chosen: Any) -> Any:
    """Compress eight lanes of 32 bits by a table of orders, as AVX2 has no instruction for it."""
    orders = (sorted(range(8), key=lambda lane: ~bits >> lane & 1) for bits in range(256))
    words = [int.from_bytes(bytes(order), "little") for order in orders]
    if not (table := builder.module.globals.get("orders")):
        table = cgutils.global_constant(builder, "orders", ir.ArrayType(_I64, 256)(words))
    order = builder.load(builder.gep(table, [_I64(0), builder.zext(chosen, _I64)]))
    lanes = builder.zext(builder.bitcast(order, ir.VectorType(ir.IntType(8), 8)), group.type)
    kind = ir.FunctionType(group.type, [group.type] * 2)
    permute = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.permd")
    return builder.call(permute, [group, lanes])


def cell_bits(cells: Array, start: int) -> np.uint64:
    """Return a bit for each of the 64 cells from `start` on, of a contiguous mask or a bitmap."""
    if cells.dtype == np.uint64:
        return cells[start >> 6]
    bits = np.packbits(cells.reshape(-1)[start : start + 64], bitorder="little")
    return np.uint64(int.from_bytes(bits.tobytes(), "little"))


@type_callable(cell_bits)
def _type_cell_bits(context: Any) -> Callable[..., Any]:
    return lambda cells, start: types.uint64 if cells.is_contig else None


@lower_builtin(cell_bits, types.Array, types.int64)
def _lower_cell_bits(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    start = arguments[1]
    cells = context.make_array(kind)(context, builder, arguments[0])
    if kind.dtype == types.uint64:
        check_index(context, builder, index := builder.lshr(start, _I64(6)), cells.nitems)
        return builder.load(builder.gep(cells.data, [index]))
    vector = ir.VectorType(ir.IntType(8), 64)
    group = builder.load(_group_at(context, builder, cells, start, vector), align=1)
    return builder.bitcast(builder.icmp_unsigned("!=", group, vector(None)), _I64)


def change_bits(cells: Array, start: int) -> np.uint64:
    """Return a bit for each of up to 64 contiguous cells that is the last or unlike the next."""
    ahead = cells[start : start + 65]
    changes = np.append(ahead[1:] != ahead[:-1], True)[:64]
    return cell_bits(changes, 0)


@type_callable(change_bits)
def _type_change_bits(context: Any) -> Callable[..., Any]:
    return lambda cells, start: types.uint64 if cells.is_contig else None


@lower_builtin(change_bits, types.Array, types.int64)
def _lower_change_bits(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    start = arguments[1]
    cells = context.make_array(kind)(context, builder, arguments[0])
    vector = ir.VectorType(context.get_data_type(kind.dtype), 64)
    after = builder.add(start, _I64(1))
    places = [_group_at(context, builder, cells, at, vector) for at in (start, after)]
    groups = (builder.load(place, align=1) for place in places)
    changes = builder.bitcast(builder.icmp_unsigned("!=", *groups), _I64)
    last = builder.sub(cells.nitems, after)  # past it, both groups are zeros
    ends = builder.icmp_signed("<", last, _I64(64))
    return builder.or_(changes, builder.select(ends, builder.shl(_I64(1), last), _I64(0)))


def _group_at(context: Any, builder: Any, array: Any, start: Any, vector: Any) -> Any:
    """Point at a vector's worth of an array, through a buffer of zeros where fewer are left."""
    check_index(context, builder, start, builder.add(array.nitems, _I64(1)))
    source = _vector_at(builder, array, start, vector)
    left = builder.sub(array.nitems, start)
    buffer = cgutils.alloca_once(builder, vector)
    place = cgutils.alloca_once_value(builder, source)
    with builder.if_then(builder.icmp_signed("<", left, _I64(vector.count)), likely=False):
        builder.store(vector(None), buffer)
        cgutils.raw_memcpy(builder, buffer, source, left, array.itemsize)
        builder.store(buffer, place)
    return builder.load(place)


def dot(planes: Array, plane: int, rows: Array, row: int) -> float:
    """Return the product of a row, whose length is a multiple of 4, and the start of a plane."""
    return float(planes[plane, : rows.shape[1]].dot(rows[row]))


@type_callable(dot)
def _type_dot(context: Any) -> Callable[..., Any]:
    return lambda planes, plane, rows, row: types.float64 if rows.is_c_contig else None


@lower_builtin(dot, types.Array, types.Integer, types.Array, types.Integer)
def _lower_dot(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector = ir.VectorType(ir.DoubleType(), 4)
    starts = []
    widths = []
    for i in (0, 2):
        array = context.make_array(signature.args[i])(context, builder, arguments[i])
        line = context.cast(builder, arguments[i + 1], signature.args[i + 1], types.int64)
        check_index(context, builder, line, builder.extract_value(array.shape, 0))
        widths.append(width := builder.extract_value(array.shape, 1))
        starts.append(_vector_at(builder, array, builder.mul(line, width), vector))
    check_index(context, builder, builder.sub(width, _I64(1)), widths[0])

    def product(index: Any) -> Any:
        return builder.fmul(*(builder.load(builder.gep(at, [index]), align=8) for at in starts))

    total = cgutils.alloca_once_value(builder, product(_I64(0)))
    groups = builder.lshr(width, _I64(2))
    with builder.if_then(builder.icmp_unsigned(">", groups, _I64(1))):
        builder.store(builder.fadd(builder.load(total), product(_I64(1))), total)
        with cgutils.for_range(builder, groups, start=_I64(2)) as loop:
            builder.store(builder.fadd(builder.load(total), product(loop.index)), total)
    a, b, c, d = (builder.extract_element(builder.load(total), _I64(lane)) for lane in range(4))
    return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))


def _vector_at(builder: Any, array: Any, index: Any, vector: Any) -> Any:
    return builder.bitcast(builder.gep(array.data, [index]), vector.as_pointer())
