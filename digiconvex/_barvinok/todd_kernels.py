"""The sum of the generating functions of cones at 1, modulo primes.

A cone of index D has D lattice points in its fundamental cell: in `cone_kernels`' coordinates,
a coset of a group modulo D. Only the value of the linear form is needed at each point and ray.
"""

from math import gcd
from typing import NamedTuple

import numpy as np

from .._runtime.intrinsics.residues import plus_product, times
from .._runtime.kernel import Array, Kernel, helper
from .._runtime.turns import next_turn
from .cone_kernels import ANCHOR, BASE, INDEX, NUMBERS, PLACE, SHARE, SIGN, reduce_basis, split

_STRETCH = 256
# The lines of `Sums.series`: 1/k!; k times the coefficient of z^2k in log(z / (e^z − 1)); 1/k.
FACTORIALS, LOGARITHM, INVERSES = range(3)
# What a split and a cell cost beyond their points, in terms, per square of the dimension.
SPLIT_TERMS = 500
CELL_TERMS = 150


class Sums(NamedTuple):
    primes: Array
    series: Array  # per prime
    totals: Array  # per lane and prime: a numerator for each power of the dilation, the denominator
    leaf: int  # cones of up to this index are listed; times the dimension and a prime, under 2^52


class _Cell(NamedTuple):
    generators: Array  # each followed by how many of its multiples are needed
    cursor: Array  # the point from which the first generator is added
    residues: Array  # per axis, of a stretch of points
    values: Array  # for those points: the form, its power, and their numbers from 0
    offsets: Array  # per prime, the form's value at the residue 0
    powers: Array  # per prime, the sums of the form's powers over the cell
    todd: Array  # scratch for two power series


@helper
def _find_generators(cone: Array, size: int, generators: Array) -> int:
    """Write generators whose multiples add up to each element of the group once; count them."""
    index = cone[NUMBERS, INDEX]
    found = 0
    order = 1
    for i in range(size):
        divisor = index
        for j in range(size):
            cone[i, j] = generators[0, j] = cone[i, j] % index
            divisor = gcd(divisor, cone[i, j]) if divisor > 1 else 1
        if divisor == 1:  # most groups are cyclic
            generators[0, size] = index
            return 1
    for axis in range(size):
        if order == index:
            break
        pivot = generators[found]
        for j in range(size):
            pivot[j] = index if j == axis else 0
        for i in range(size):  # by Euclid's algorithm, only the pivot keeps this coordinate
            while cone[i, axis]:
                quotient = pivot[axis] // cone[i, axis]
                for j in range(axis, size):
                    pivot[j], cone[i, j] = cone[i, j], (pivot[j] - quotient * cone[i, j]) % index
        pivot[size] = index // pivot[axis]
        order = order * pivot[size]
        found = found + int(pivot[size] > 1)
    for i in range(1, found):  # the longest goes first, to be the inner loop
        if generators[i, size] > generators[0, size]:
            for j in range(size + 1):
                generators[0, j], generators[i, j] = generators[i, j], generators[0, j]
    return found


@helper
def _add_powers(cell: _Cell, length: int, form: Array, i: int, prime: float, stride: int) -> None:
    """Add up, over some residues, every `stride`-th power of the form, down from the d-th."""
    size = len(cell.residues)
    reciprocal = 1 / prime
    value = cell.values[0]
    power = cell.values[1]
    offset = cell.offsets[i]
    for k in range(length):
        value[k] = offset
    for j in range(size):
        residue = cell.residues[j]
        slope = form[j]
        for k in range(length):
            value[k] = plus_product(value[k], residue[k], slope)
    total = 0.0
    odd = stride == 1 or size & 1 == 1
    for k in range(length):
        x = times(value[k], 1.0, prime, reciprocal)
        value[k] = times(x, x, prime, reciprocal) if stride == 2 else x
        power[k] = x if odd else value[k]
        total = plus_product(total, power[k], 1.0)
    for degree in range(2 - odd, size + 1, stride):
        cell.powers[i, degree] = times(cell.powers[i, degree] + total, 1.0, prime, reciprocal)
        if degree == size:
            break
        total = 0.0
        for k in range(length):
            power[k] = times(power[k], value[k], prime, reciprocal)
            total = plus_product(total, power[k], 1.0)


@helper
def _list_cell(cone: Array, forms: Array, sums: Sums, cell: _Cell, stride: int) -> None:
    """Sum the powers of D times the form over the cell, measured from half its diagonal."""
    size = len(cell.residues)
    index = cone[NUMBERS, INDEX]
    generators = cell.generators
    for i in range(len(sums.primes)):
        prime = float(sums.primes[i])
        form = forms[i]
        diagonal = 0.0
        offset = times(form[BASE], float(index), prime, 1 / prime)
        for j in range(size):
            offset -= times(form[j], float(cone[PLACE, j] % sums.primes[i]), prime, 1 / prime)
            diagonal += form[j]
        half = times(float(index), sums.series[i, INVERSES, 2], prime, 1 / prime)
        cell.offsets[i] = offset - times(diagonal, half, prime, 1 / prime)
        for degree in range(size + 1):
            cell.powers[i, degree] = 0 if degree else index
    count = _find_generators(cone, size, generators)
    whole = float(index)
    reciprocal = 1 / whole
    longest = generators[0, size]
    for number in range(index // longest):
        for j in range(size):
            cell.cursor[j] = cone[PLACE, j] % index
        for g in range(1, count):
            number, multiple = divmod(number, generators[g, size])
            for j in range(size):
                cell.cursor[j] += multiple * generators[g, j]
        for offset in range(0, longest, _STRETCH):
            length = min(_STRETCH, longest - offset)
            steps = cell.values[2]
            for j in range(size):
                step = float(generators[0, j])
                residue = cell.residues[j]
                start = cell.cursor[j] + offset * step
                for k in range(length):
                    value = plus_product(start, steps[k], step)
                    # value < 2^35, so this is off by under 2^-16/D, and 1/2D or more from whole.
                    residue[k] = plus_product(value, np.floor((value + 0.5) * reciprocal), -whole)
            for i in range(len(sums.primes)):
                _add_powers(cell, length, forms[i], i, float(sums.primes[i]), stride)


@helper
def _add_cell(
    cone: Array, form: Array, prime: float, series: Array, powers: Array, todd: Array, total: Array
) -> None:
    """Add the constant term of the cone's function, split by powers of its anchor.

    From half the diagonal the Todd series is even, and the exponential of the rays' power sums.
    """
    size = len(cone) - 2
    index = float(cone[NUMBERS, INDEX])
    reciprocal = 1 / prime
    sums = todd[0]
    terms = todd[1]
    denominator = float(cone[NUMBERS, SIGN])
    for m in range(size // 2 + 1):
        sums[m] = 0.0
    for j in range(size):
        slope = times(form[j], index, prime, reciprocal)
        denominator = times(-denominator, slope, prime, reciprocal)
        power = square = times(slope, slope, prime, reciprocal)
        for m in range(1, size // 2 + 1):
            sums[m] = sums[m] + power
            power = times(power, square, prime, reciprocal)
    terms[0] = 1.0
    for m in range(1, size // 2 + 1):
        sums[m] = times(sums[m], series[LOGARITHM, m], prime, reciprocal)
        term = 0.0
        for k in range(1, m + 1):
            term += times(sums[k], terms[m - k], prime, reciprocal)
        terms[m] = times(term, series[INVERSES, m], prime, reciprocal)
    factor = total[-1]
    anchor = times(form[ANCHOR], index, prime, reciprocal)
    for degree in range(len(total) - 1):
        term = 0.0
        for k in range(size - degree, -1, -2):
            scaled = times(powers[k], series[FACTORIALS, k], prime, reciprocal)
            term += times(scaled, terms[(size - degree - k) // 2], prime, reciprocal)
        weight = times(factor, series[FACTORIALS, degree], prime, reciprocal)
        term = times(term, weight, prime, reciprocal)
        total[degree] = term + times(total[degree], denominator, prime, reciprocal)
        factor = times(factor, anchor, prime, reciprocal)
    total[-1] = times(total[-1], denominator, prime, reciprocal)


@Kernel
def sum_cones(
    part: int,
    parts: int,
    stacks: Array,
    forms: Array,
    tops: Array,
    sums: Sums,
    budget: int,
    turns: Array,
) -> tuple[int, int]:
    """Work each lane's stack down for about `budget` terms; return those, and the share done."""
    size = stacks.shape[2] - 2
    primes = sums.primes
    done = 0
    spent = 0
    # Each array is indexed by axis, by prime, by a power up to d, or by the place in one stretch.
    cell = _Cell(
        np.empty((size + 1, size + 1), np.int64),  # at most one generator per axis
        np.empty(size, np.int64),
        np.empty((size, _STRETCH)),
        np.empty((3, _STRETCH)),
        np.empty(len(primes)),
        np.empty((len(primes), size + 1)),
        np.empty((2, size + 1)),
    )
    for k in range(_STRETCH):
        cell.values[2, k] = k
    floats = np.empty((size, size + 1))
    ratios = np.empty((size + 1, size + 1))
    spare = np.empty((2, size + 2, stacks.shape[3]), np.int64)
    spare_form = np.empty((len(primes), size + 3))
    stride = 2 if sums.totals.shape[2] == 2 else 1
    while True:
        lane = next_turn(turns)[0]
        if lane >= len(tops):
            return spent, done
        cones = stacks[lane]
        top = tops[lane]
        work = 0
        while 0 < top <= len(cones) - size and work < budget:
            top -= 1
            cone = cones[top]
            form = forms[lane, top]
            if cone[NUMBERS, INDEX] > sums.leaf:
                reduce_basis(cone, size, floats, ratios)
                top = split(cones, forms[lane], top, primes, spare, spare_form)
                work += SPLIT_TERMS * size * size
                continue
            _list_cell(cone, form, sums, cell, stride)
            for i in range(len(primes)):
                total = sums.totals[lane, i]
                prime = float(primes[i])
                series = sums.series[i]
                _add_cell(cone, form[i], prime, series, cell.powers[i], cell.todd, total)
            work += size * (CELL_TERMS * size + cone[NUMBERS, INDEX] * (len(primes) + 1))
            done += cone[NUMBERS, SHARE]
        tops[lane] = top
        spent = spent + work
