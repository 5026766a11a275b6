"""The normal of the plane through some points, in floats: one expansion for Python and for LLVM."""

import operator
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from .._runtime.intrinsics.simd import check_index
from .._runtime.kernel import Array

# The expansion takes d·2^(d−1) steps, which is only worth it up to this many dimensions.
MOST_COFACTOR_DIMENSIONS = 9
_I64 = ir.IntType(64)


def _expand(points: Sequence[Sequence[Any]], subtract: Any, multiply: Any, zero: Any) -> list[Any]:
    """Return the cofactors of the edges from the first point, signed as `fill_limbs` signs them."""
    dimension = len(points)
    edges = [list(map(subtract, point, points[0])) for point in points[1:]]
    minors: dict[tuple[int, ...], Any] = {(j,): entry for j, entry in enumerate(edges[0])}
    for rank in range(2, dimension):
        for columns in combinations(range(dimension), rank):
            total = None
            for i, j in enumerate(columns):  # the signs alternate
                term = multiply(edges[rank - 1][j], minors[columns[:i] + columns[i + 1 :]])
                total = term if total is None else subtract(term, total)
            minors[columns] = total
    last = [minors[tuple(k for k in range(dimension) if k != j)] for j in range(dimension)]
    parity = (dimension - 1) * (dimension + 2) // 2
    return [subtract(zero, minor) if (parity + j) & 1 else minor for j, minor in enumerate(last)]


def write_normal(vectors: Array, corners: Array, out: Array) -> None:
    """Write the normal of the plane through d vectors, which are points in 2 ≤ d ≤ 9 dimensions."""
    points = vectors[corners, : len(corners)].tolist()
    out[: len(corners)] = _expand(points, operator.sub, operator.mul, 0.0)


@type_callable(write_normal)
def _type_write_normal(context: Any) -> Callable[..., Any]:
    return lambda vectors, corners, out: (
        types.none if vectors.is_c_contig and out.is_contig else None
    )


@lower_builtin(write_normal, types.Array, types.Array, types.Array)
def _lower_write_normal(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pairs = zip(signature.args, values, strict=True)
    vectors, corners, out = (context.make_array(kind)(context, builder, v) for kind, v in pairs)
    width = builder.extract_value(vectors.shape, 1)
    done = builder.append_basic_block()
    check_index(context, builder, builder.sub(corners.nitems, _I64(1)), out.nitems)
    switch = builder.switch(corners.nitems, done)
    for dimension in range(2, MOST_COFACTOR_DIMENSIONS + 1):
        switch.add_case(_I64(dimension), block := builder.append_basic_block())
        builder.position_at_end(block)
        axes = list(map(_I64, range(dimension)))
        points = []
        for i in axes:
            vector = builder.sext(builder.load(builder.gep(corners.data, [i])), _I64)
            check_index(context, builder, vector, builder.extract_value(vectors.shape, 0))
            start = builder.gep(vectors.data, [builder.mul(vector, width)])
            points.append([builder.load(builder.gep(start, [j])) for j in axes])
        # Fusing a product with a difference only spares a rounding, and a third of the time.
        less, times = (partial(step, flags=["contract"]) for step in (builder.fsub, builder.fmul))
        normal = _expand(points, less, times, ir.DoubleType()(0.0))
        for j, entry in zip(axes, normal, strict=True):
            builder.store(entry, builder.gep(out.data, [j]))
        builder.branch(done)
    builder.position_at_end(done)
    return context.get_dummy_value()
