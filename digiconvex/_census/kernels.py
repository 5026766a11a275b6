"""Extending paths by one direction after another, and tracing them back.

paths[x, y, limb, lane] is about the paths that have got to (x, y). A lane stands for a first vertex
in row 0 or, when sets are counted by size, for a weight modulo the number of lanes. sums[x, y] is
the weight of the cells before y in row x. The direction (0, 0) stands for the turn at the last row.
"""

import numpy as np

from .._runtime.kernel import Array, Kernel, helper, inlined, unsigned
from .._runtime.structs import struct

ADD = 1
SUBTRACT = -1
MAXIMISE = 0
LIMB_BITS = 48  # which leaves bits to spare for a product with a number of rows
_LIMB = (1 << LIMB_BITS) - 1
# A walker traces one path back from its end.
WALKER = struct(
    x=np.int64,
    y=np.int64,
    lane=np.int64,
    shift=np.int64,  # of its polygon along the rows
    n_vertices=np.int64,  # so far
)


@inlined
def _weigh(sums: Array, x: int, dx: int, dy: int, first: int, weights: Array) -> None:
    """Weigh the step from each (x, first + i).

    The lower side takes off what is below it and the upper side adds all up to it, in every row but
    the polygon's last. That row gets its weight from the steps along it and from the turn.
    """
    for i in range(len(weights)):
        weights[i] = 0
    if not len(sums) or (dx == 0 and dy < 0):
        return
    for row in range(min(dx, 0), max(dx, 0) if dx else 1):
        if dx > 0:
            taken = sums[x + row, first - (-dy * row // dx) :]
            for i in range(len(weights)):
                weights[i] -= taken[i]
        else:
            added = sums[x + row, first + (dy * row // dx if dx else 0) + 1 :]
            for i in range(len(weights)):
                weights[i] += added[i]
    if dx == 0:
        for i in range(len(weights)):
            weights[i] -= sums[x, first + i]


@inlined
def _add(target: Array, source: Array, factor: int, shift: int, carries: Array) -> int:
    """Add a multiple of each lane to the one `shift` further on. Return 0 unless that overflows."""
    lanes = len(carries)
    spilled = 0
    for lane in range(lanes):
        carries[lane] = 0
    for limb in range(len(target)):
        for start, to, length in ((0, shift, lanes - shift), (lanes - shift, 0, shift)):
            into = target[limb, to:]
            terms = source[limb, start:]
            carry = carries[start:]
            for lane in range(length):
                total = into[lane] + factor * terms[lane] + carry[lane]
                into[lane] = total & _LIMB
                carry[lane] = total >> LIMB_BITS
    for lane in range(lanes):
        spilled |= carries[lane]
    return spilled


@helper
def _extend(
    paths: Array, sums: Array, dx: int, dy: int, how: int, weights: Array, carries: Array
) -> int:
    """Go along the direction, so that a step can repeat; or against it, to undo that."""
    rows = len(paths) - abs(dx)
    width = paths.shape[1] - abs(dy)
    lanes = len(carries)
    spilled = 0
    first = max(-dy, 0)
    weights = weights[: max(width, 0)]
    is_turn = dx == 0 and dy == 0
    is_maximum = paths.itemsize == 4  # which the compiler knows, unlike `how`
    if width <= 0:
        return 0
    for i in range(rows):
        x = max(-dx, 0) + (i if (dx < 0) == (how == SUBTRACT) else rows - 1 - i)
        _weigh(sums, x, dx, dy, first, weights)
        here, there = paths[x, first:], paths[x + dx, first + dy :]
        for j in range(width):
            y = unsigned(j if dx or (dy < 0) == (how == SUBTRACT) else width - 1 - j)
            if is_maximum and is_turn:
                for lane in range(lanes):
                    there[y, 0, lane] += weights[y]
            elif is_maximum:
                target = there[y, 0]
                source = here[y, 0]
                weight = weights[y]
                for lane in range(lanes):
                    target[lane] = max(target[lane], np.int32(source[lane] + weight))
            elif is_turn:  # a polygon that ends in this row has that many places in the box
                spilled |= _add(there[y], here[y], rows - x - 1, 0, carries)
            else:
                shift = weights[y] % lanes if len(sums) else 0
                spilled |= _add(there[y], here[y], how, shift, carries)
    return spilled


@Kernel
def extend(paths: Array, sums: Array, directions: Array, how: int) -> bool:
    """Extend the paths by each direction in turn. Return False if a count outgrows its limbs.

    Maxima are int32, and sums are int64.
    """
    weights = np.empty(paths.shape[1], np.int32)
    carries = np.empty(paths.shape[3], np.int64)
    for i in range(len(directions)):
        if _extend(paths, sums, directions[i, 0], directions[i, 1], how, weights, carries):
            return False
    return True


@inlined
def _takes_step(rank: Array, before: Array, lane: int) -> bool:
    """Paths without a step in this direction come first. Past them, count on from 0."""
    limb = len(rank) - 1
    while limb > 0 and rank[limb] == before[limb, lane]:
        limb -= 1
    if rank[limb] < before[limb, lane]:
        return False
    borrow = 0
    for limb in range(len(rank)):
        total = rank[limb] - before[limb, lane] + borrow
        rank[limb] = total & _LIMB
        borrow = total >> LIMB_BITS
    return True


@inlined
def _divide(number: Array, divisor: int) -> int:
    rest = 0
    for limb in range(len(number) - 1, -1, -1):
        number[limb], rest = divmod(rest << LIMB_BITS | number[limb], divisor)
    return rest


@Kernel
def step_back(
    before: Array, dx: int, dy: int, walkers: Array, ranks: Array, vertices: Array
) -> None:
    """Take each walker back along one direction, by its rank among the paths that end where it is.

    The paths are those before that direction, and the ranks are in limbs. At the turn, a rank also
    tells the polygon's place.
    """
    for i in range(len(walkers)):
        walker = walkers[i]
        if dx == 0 and dy == 0:
            walker.shift = _divide(ranks[i], len(before) - walker.x)
            continue
        has_moved = False
        while _takes_step(ranks[i], before[unsigned(walker.x), unsigned(walker.y)], walker.lane):
            walker.x -= dx
            walker.y -= dy
            has_moved = True
        if has_moved:
            vertex = vertices[i, walker.n_vertices]
            vertex[0] = walker.x
            vertex[1] = walker.y
            walker.n_vertices += 1
