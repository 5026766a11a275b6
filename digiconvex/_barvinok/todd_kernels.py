"""The sum of the generating functions of small-index cones at 1, modulo primes under 2^30.

A simplicial cone of index D has D lattice points in its fundamental cell. In the basis of its rays
they are (shift + residue) / D, where the residues run over a coset of a group modulo D. Only the
value of one generic linear form is needed at each point and ray.
"""

import numpy as np

from .._runtime.kernel import Array, Kernel, helper, inlined


@inlined
def _reduced(value: int, prime: int, reciprocal: float) -> int:
    """Return a number congruent to the value and under 2·prime in size, with no division."""
    return value - np.int64(value * reciprocal) * prime  # type: ignore[return-value]


@helper
def _inverse(value: int, prime: int) -> int:
    a, b, u, v = value, prime, 1, 0
    while b:
        quotient = a // b
        a, b, u, v = b, a - quotient * b, v, u - quotient * v
    return u % prime


@helper
def _list_residues(generators: Array, index: int, start: Array, residues: Array) -> None:
    """Write as columns the coset of `start` by the group that the rows of `generators` span."""
    size = len(start)
    pivot = generators[size]
    for j in range(size):
        residues[j, 0] = start[j]
    count = 1
    for axis in range(size):
        for j in range(size):
            pivot[j] = index if j == axis else 0
        for i in range(size):  # Euclid's algorithm gathers this axis into the pivot
            while generators[i, axis]:
                quotient = pivot[axis] // generators[i, axis]
                for j in range(axis, size):
                    remainder = (pivot[j] - quotient * generators[i, j]) % index
                    pivot[j], generators[i, j] = generators[i, j], remainder
        total = count * (index // pivot[axis])
        while count < total:  # each round shifts a copy of all so far, and doubles the shift
            added = min(count, total - count)
            for j in range(size):
                source, target, step = residues[j, :added], residues[j, count:], pivot[j]
                for k in range(added):
                    value = source[k] + step
                    target[k] = value - index if value >= index else value
                pivot[j] = 2 * step % index
            count += added


@helper
def _power_sums(
    residues: Array, index: int, rays: Array, shift: int, prime: int, values: Array, sums: Array
) -> None:
    """Sum the powers of the form over the cell's points."""
    reciprocal, scale = 1.0 / prime, _inverse(index, prime)
    value, power = values[0, :index], values[1, :index]
    for k in range(index):
        value[k], power[k] = shift * scale % prime, 1
    for j in range(len(rays)):
        weight, residue = rays[j] * scale % prime, residues[j]
        for k in range(index):
            value[k] += weight * residue[k]
    for k in range(index):
        value[k] = _reduced(value[k], prime, reciprocal)
    sums[0] = index
    for degree in range(1, len(sums)):
        total = 0
        for k in range(index):
            power[k] = _reduced(power[k] * value[k], prime, reciprocal)
            total += power[k]
        sums[degree] = total % prime


@helper
def _add_cone(
    rays: Array, anchor: int, sign: int, prime: int, series: Array, sums: Array, out: Array
) -> None:
    """Add the constant term of the cone's function, split by powers of its anchor.

    series[0] holds 1/k! and series[1] the coefficients of z / (e^z − 1).
    """
    size = len(rays)
    for k in range(size + 1):
        sums[k] = sums[k] * series[0, k] % prime
    denominator = 1
    for j in range(size):
        denominator = -denominator * rays[j] % prime
        for k in range(size, 0, -1):
            total = 0
            for m in range(k, -1, -1):
                total = (total * rays[j] + series[1, m] * sums[k - m]) % prime
            sums[k] = total
    factor = sign * _inverse(denominator, prime)
    for k in range(size + 1):
        out[k] = (out[k] + factor * series[0, k] % prime * sums[size - k]) % prime
        factor = factor * anchor % prime


@Kernel
def sum_cones(
    part: int,
    parts: int,
    indices: Array,
    signs: Array,
    generators: Array,
    starts: Array,
    forms: Array,
    primes: Array,
    series: Array,
    totals: Array,
) -> None:
    """Add to totals[part, prime] the cones' polynomial in the factor that dilates their anchors.

    forms[cone, prime] is the linear form on each ray, on D times the shift, and on the anchor.
    """
    size, largest = starts.shape[1], 0
    for cone in range(len(indices)):
        largest = max(largest, indices[cone])
    residues, values = np.empty((size, largest), np.int64), np.empty((2, largest), np.int64)
    sums = np.empty(size + 1, np.int64)
    for cone in range(part, len(indices), parts):
        _list_residues(generators[cone], indices[cone], starts[cone], residues)
        for i in range(len(primes)):
            rays, shift, anchor = (
                forms[cone, i, :size],
                forms[cone, i, size],
                forms[cone, i, -1],
            )
            _power_sums(residues, indices[cone], rays, shift, primes[i], values, sums)
            _add_cone(rays, anchor, signs[cone], primes[i], series[i], sums, totals[part, i])
