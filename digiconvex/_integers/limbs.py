"""Integers of any width in kernels, as arrays of 64-bit limbs in two's complement, lowest first.

Each operation is defined on Python integers, beside the loop over limbs that is compiled in its
place. Results wrap at the length of their array, so callers size it by a proven bound.
"""

import math
from contextlib import suppress

import numpy as np

from .._runtime.intrinsics.integers import Word, leading_zeros, lowest_bit, multiply_add, word
from .._runtime.kernel import Array, compiled_as, inlined, not_unrolled, unsigned

_ZERO = np.uint64(0)
_ONE = np.uint64(1)
GCD_SCRATCH = 4  # the lines that `to_lowest_terms` needs


def to_limbs(values: Array, least_bits: int = 0) -> Array:
    """Return the values with a last axis of as few limbs as hold them all, and that many bits."""
    with suppress(OverflowError):
        if least_bits < 64:
            return np.ascontiguousarray(values, np.int64).view(np.uint64).reshape(*values.shape, 1)
    numbers = values.ravel().tolist()
    count = max(least_bits, max(numbers).bit_length(), min(numbers).bit_length()) // 64 + 1
    data = b"".join([number.to_bytes(8 * count, "little", signed=True) for number in numbers])
    return np.frombuffer(data, "<u8").astype(np.uint64).reshape(*values.shape, count)


def from_limbs(limbs: Array) -> Array:
    """Undo `to_limbs`, into int64 if that holds all."""
    lowest = limbs[..., 0].astype(np.int64)
    if (limbs[..., 1:].astype(np.int64) == lowest[..., None] >> 63).all():
        return lowest
    numbers = np.ascontiguousarray(limbs, "<u8").view(f"V{8 * limbs.shape[-1]}").ravel().tolist()
    values = [int.from_bytes(number, "little", signed=True) for number in numbers]
    return np.array(values, object).reshape(lowest.shape)


def value_of(limbs: Array) -> int:
    return int.from_bytes(limbs.astype("<u8").tobytes(), "little", signed=True)


def _store(limbs: Array, value: int) -> None:
    size = 8 * len(limbs)
    limbs[:] = np.frombuffer((value % 256**size).to_bytes(size, "little"), "<u8")


@inlined
def _fill(a: Array) -> np.uint64:
    """Return the limb that extends a number: all ones if it is negative."""
    return np.uint64(np.int64(a[len(a) - 1]) >> 63)


@inlined
def _is_negative(a: Array) -> bool:
    return bool(np.int64(a[len(a) - 1]) < 0)


@not_unrolled
def assign(out: Array, value: int) -> None:
    for i in range(len(out)):
        out[i] = word(value >> 63 if i else value)


@not_unrolled
def copy(out: Array, a: Array) -> None:
    fill = _fill(a)
    for i in range(len(out)):
        out[i] = a[i] if i < len(a) else fill


@not_unrolled
def negate(a: Array) -> None:
    carry = _ONE
    for i in range(len(a)):
        a[i] = ~a[i] + carry
        carry = carry if a[i] == _ZERO else _ZERO


@not_unrolled
def bit_length(a: Array) -> int:
    """Return the number of bits below the repeats of the sign bit."""
    fill = _fill(a)
    for i in range(len(a) - 1, -1, -1):
        if a[i] != fill:
            return 64 * i + 64 - leading_zeros(a[i] ^ fill)
    return 0


@not_unrolled
def _shifted(a: Array, bits: int) -> int:
    """Return the low 64 bits of a >> bits, as a signed integer."""
    i = bits >> 6
    rest = word(bits & 63)
    fill = _fill(a)
    low = a[i] if i < len(a) else fill
    high = a[i + 1] if i + 1 < len(a) else fill
    return int(np.int64(low >> rest | high << _ONE << (np.uint64(63) - rest)))


@not_unrolled
def approximate(a: Array, shift: int) -> float:
    """Return a / 2^shift within a relative 2^-52. It may underflow, and is exact below 2^53."""
    dropped = max(bit_length(a) - 62, 0)
    return math.ldexp(float(_shifted(a, dropped)), int(dropped - shift))


@not_unrolled
def sign(a: Array) -> int:
    return -1 if _is_negative(a) else int(bit_length(a) > 0)


@inlined
def _add_shifted(out: Array, start: int, a: Array, digit: np.uint64, subtract: bool) -> None:
    """Add a·digit, moved up by `start` limbs, or subtract it."""
    # Subtracting x is adding it to the complement.
    fill = _fill(a)
    mask = ~_ZERO if subtract else _ZERO
    carry = _ZERO
    for j in range(len(out) - start):
        at = unsigned(start + j)
        low, carry = multiply_add(a[j] if j < len(a) else fill, digit, out[at] ^ mask, carry)
        out[at] = low ^ mask


def _add_product(out: Array, a: Array, b: Array, subtract: bool) -> None:
    top = bit_length(b) >> 6
    for i in range(top + 1):
        negative = i == top and _is_negative(b)
        _add_shifted(out, i, a, ~b[i] + _ONE if negative else b[i], subtract != negative)


@compiled_as(_add_product)
def add_product(out: Array, a: Array, b: Array, subtract: bool) -> None:
    """Add a·b to `out`, or subtract it."""
    _store(out, value_of(out) + (-1 if subtract else 1) * value_of(a) * value_of(b))


def _add_multiple(out: Array, a: Array, factor: int) -> None:
    _add_shifted(out, 0, a, ~word(factor) + _ONE if factor < 0 else word(factor), factor < 0)


@compiled_as(_add_multiple)
def add_multiple(out: Array, a: Array, factor: int) -> None:
    _store(out, value_of(out) + value_of(a) * int(factor))


@not_unrolled
def _mix(out: Array, a: Array, u: int, b: Array, v: int) -> None:
    """Set `out` to |u·a + v·b|."""
    assign(out, 0)
    add_multiple(out, a, u)
    add_multiple(out, b, v)
    if _is_negative(out):
        negate(out)


@not_unrolled
def _gcd(a: Array, b: Array, first: Array, second: Array) -> None:
    """Leave in `a` the greatest common divisor of two non-negative numbers, by Lehmer's method.

    Every step is unimodular, and shortens the smaller number or, leaving that alone, the larger.
    """
    x, y = a, b
    while True:
        if bit_length(x) < bit_length(y):
            x, y = y, x
        long = bit_length(x)
        short = bit_length(y)
        if short == 0:
            return copy(a, x)
        if long <= 62:
            return assign(a, math.gcd(_shifted(x, 0), _shifted(y, 0)))
        high = _shifted(x, long - 62)
        if long - short >= 20:  # one step of long division, with a quotient that is not too large
            dropped = max(short - 31, 0)
            quotient = high // (_shifted(y, dropped) + (dropped > 0))
            shift = long - 62 - dropped
            quotient = quotient >> max(-shift, 0)
            shift = max(shift, 0)
            assign(first, 0)
            _add_shifted(first, shift >> 6, y, _ONE << word(shift & 63), subtract=False)
            add_multiple(x, first, -quotient)
            continue
        low = _shifted(y, long - 62)
        p = 1
        q = 0
        r = 0
        s = 1
        while low >> 31:
            quotient = high // low
            high, low = low, high - quotient * low
            p, q, r, s = r, s, p - quotient * r, q - quotient * s
        _mix(first, x, p, y, q)
        _mix(second, x, r, y, s)
        copy(x, first)
        copy(y, second)


@inlined
def _remainder(a: Array, divisor: int) -> int:
    """Return a modulo a positive number under 2^31."""
    rest = divisor - 1 if _is_negative(a) else 0
    for half in range(2 * len(a) - 1, -1, -1):
        digit = (int(np.int64(a[half >> 1])) >> (32 * (half & 1))) & (2**32 - 1)
        rest = int(np.int64(word((rest << 32) | digit) % word(divisor)))
    return rest


@not_unrolled
def _halve(a: Array, times: int) -> None:
    if not times:
        return
    for i in range(len(a)):  # the last limb, which has the sign, changes last
        a[i] = word(_shifted(a, 64 * i + times))


@inlined
def odd_inverse(odd: Word) -> Word:
    """Return the inverse modulo 2^64. Newton's method doubles the three right bits each time."""
    inverse = odd
    for _ in range(5):
        inverse *= Word(2) - odd * inverse
    return inverse


def _to_lowest_terms(vector: Array, scratch: Array) -> None:
    length = vector.shape[1]
    divisor = scratch[0, :length]
    entry = scratch[1, :length]
    bits = 0
    assign(divisor, 0)
    for j in range(len(vector)):
        if 0 < bits <= 31:
            short = int(np.int64(divisor[0]))
            divisor[0] = math.gcd(short, _remainder(vector[j], short))
        else:
            copy(entry, vector[j])
            if _is_negative(entry):
                negate(entry)
            _gcd(divisor, entry, scratch[2, :length], scratch[3, :length])
        bits = bit_length(divisor)
        if bits == 1:
            return
    twos = 0
    while divisor[twos >> 6] == _ZERO:
        twos += 64
    twos += lowest_bit(divisor[twos >> 6])
    _halve(divisor, twos)
    inverse = odd_inverse(divisor[0])
    for j in range(len(vector)):  # an exact quotient can be found from its lowest limb up
        _halve(vector[j], twos)
        for i in range(len(divisor)):
            digit = vector[j, i] * inverse
            _add_shifted(vector[j], i, divisor, digit, subtract=True)
            vector[j, i] = digit


@compiled_as(_to_lowest_terms)
def to_lowest_terms(vector: Array, scratch: Array) -> None:
    """Divide numbers, not all 0, by their greatest common divisor. Each must leave a bit spare."""
    values = list(map(value_of, vector))
    divisor = math.gcd(*values)
    for limbs, value in zip(vector, values, strict=True):
        _store(limbs, value // divisor)
