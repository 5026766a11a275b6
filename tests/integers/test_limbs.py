"""The compiled forms of wide arithmetic against Python integers, on both sides of each limb."""

import math
import random

import numpy as np
import pytest

from digiconvex._integers import limbs
from digiconvex._planes.elimination_kernels import eliminate
from digiconvex._runtime.intrinsics.integers import cross, floor_quotient
from digiconvex._runtime.intrinsics.residues import times
from digiconvex._runtime.kernel import Kernel

from ..planes.test_float_bounds import determinant


def number(rng, most_bits):
    bits = min(rng.choice([0, 1, 31, 52, 53, 62, 63, 64, 127, 128, rng.randrange(700)]), most_bits)
    value = rng.choice([2**bits - 1, 2**bits, 2**bits + 1, rng.getrandbits(bits + 1)])
    return value * rng.choice([-1, 1])


def packed(values, bits=0):
    return limbs.to_limbs(np.array(values, object), bits).copy()


@Kernel
def operate(out: np.ndarray, a: np.ndarray, b: np.ndarray, factor: int) -> tuple:
    limbs.add_product(out[0], a[0], b[0], subtract=False)
    limbs.add_product(out[1], a[0], b[0], subtract=True)
    limbs.add_multiple(out[2], a[0], factor)
    limbs.copy(out[3], b[0])
    limbs.negate(out[3])
    return limbs.sign(a[0]), limbs.approximate(a[0], 7)


@Kernel
def reduce(vector: np.ndarray, scratch: np.ndarray) -> None:
    limbs.to_lowest_terms(vector, scratch)


@Kernel
def divide(a: int, b: int, c: int, d: int, divisor: int, prime: int) -> tuple:
    residue = times(float(a % prime), float(b % prime), float(prime), 1 / prime)
    return floor_quotient(cross(a, b, c, d), divisor), residue


def test_sums_and_products():
    rng = random.Random(0)
    for _ in range(3000):
        a, b, start = number(rng, 700), number(rng, 700), number(rng, 700)
        factor = rng.choice([-(2**63), 2**63 - 1, number(rng, 61)])
        out = packed([start] * 4, 1500)
        sign, near = operate(out, packed([a]), packed([b]), factor)
        expected = [start + a * b, start - a * b, start + a * factor, -b]
        assert limbs.from_limbs(out).tolist() == expected
        assert sign == (a > 0) - (a < 0)
        assert abs(int(near * 128) - a) <= (abs(a) >> 52 if abs(a) > 2**53 else 0)


def test_lowest_terms():
    rng = random.Random(1)
    for _ in range(3000):
        common = abs(number(rng, 400)) or 1
        values = [common * number(rng, 400) for _ in range(rng.randrange(1, 6))] + [
            common * 3 ** rng.randrange(200)
        ]
        rng.shuffle(values)
        vector = packed(values, max(map(abs, values)).bit_length() + 1)
        reduce(vector, np.empty((limbs.GCD_SCRATCH, vector.shape[1]), np.uint64))
        assert limbs.from_limbs(vector).tolist() == [v // math.gcd(*values) for v in values]


@pytest.mark.parametrize("prime", [2**31 - 1, 2**42 - 11])
def test_quotients_and_residues(prime):
    rng = random.Random(2)
    for _ in range(3000):
        a, b, c, d = (number(rng, 60) for _ in range(4))
        divisor = abs(number(rng, 60)) + (abs(a * b - c * d) >> 62) + 1
        quotient, residue = divide(a, b, c, d, divisor, prime)
        assert quotient == (a * b - c * d) // divisor
        assert (int(residue) - a * b) % prime == 0
        assert abs(residue) < 0.51 * prime


@Kernel
def normal(rows: np.ndarray, corners: np.ndarray, table: np.ndarray) -> None:
    eliminate(rows, corners, table)


@pytest.mark.parametrize("dimension", range(2, 10))
def test_normals_by_elimination_with_many_factors_of_2_or_dependent_corners(dimension):
    rng, bits = np.random.default_rng(dimension), min(115 // (dimension - 1) - 2, 60)
    for trial in range(40):
        points = rng.integers(-3, 4, (dimension,) * 2) << rng.integers(0, bits, dimension)
        if trial % 4 == 0:
            points[rng.integers(1, dimension)] = points[0]
        table = np.empty((dimension**2, 2), np.uint64)
        normal(limbs.to_limbs(points), np.arange(dimension, dtype=np.int32), table)
        edges = points[1:] - points[0]
        minors = [determinant(np.delete(edges, j, 1).tolist()) for j in range(dimension)]
        cofactors = [(-1) ** j * minor for j, minor in enumerate(minors)]
        assert limbs.from_limbs(table[:dimension]).tolist() in (cofactors, [-c for c in cofactors])
