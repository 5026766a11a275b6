"""Summing the functions of simplicial cones modulo primes, and putting the answer together."""

import math
import random
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from .._integers.arrays import dtype_for, exact, magnitude, multiply
from .._integers.matrices import from_flint, to_flint
from .._runtime.kernel import Array
from .._runtime.lazy import late_import
from .._runtime.tasks import Task, Tick, Unit
from .._runtime.threads import parts_for
from .._runtime.turns import new_turns
from .cone_kernels import BASE, INDEX, MACHINE_LIMIT, NUMBERS, PLACE, SHARE, SIGN, split
from .todd_kernels import Sums, sum_cones

WHOLE = 2**60  # the shares of all cones add up to this
_FORM_BITS = 42  # as many as a prime has at most, which leaves room in a word for short rays
# Cones are shared among this many stacks, or lanes, whatever the number of threads. So the work is
# always the same.
_LANES = 32
_CONES_PER_LANE = 16
# Terms between two ticks, and the fewest that are worth a thread.
_FIRST_SLICE = 200_000
_LAST_SLICE = 200_000_000
_GRAIN = 1_000_000


class Roots(NamedTuple):
    """Some of the simplicial cones whose functions add up to a polytope's, one on each line."""

    apexes: Array  # as homogeneous vectors
    rays: Array
    indices: Array
    inverses: Array  # the index times the inverse of the matrix whose columns are the rays
    is_open: Array  # for each ray, whether the side opposite to it is left out
    shares: Array  # of the whole work
    work: Tick  # that finding them took


def roots_at_once(dimension: int) -> int:
    return min(512, 20_000 // dimension**2)


def leaf_index(dimension: int) -> int:
    """Return the index up to which listing a cone's cell costs less than splitting the cone."""
    return (1, 1, 200, 400, 1000, 2000, 4000, 8000)[dimension] if dimension < 8 else 30_000


def evaluate(
    all_roots: Callable[[], Iterator[Roots]], size: int, readouts: Array, bound: int
) -> Task[list[int]]:
    """Return integer combinations of the Ehrhart coefficients, each at most `bound` in size.

    They are found modulo enough primes to fix them, then joined by the Chinese remainder theorem.
    With one coefficient, that is the count.
    """
    bits = min(52 - ((leaf_index(size) + 2) * size).bit_length(), 42)
    values = np.zeros(len(readouts), object)
    modulus = 1
    used = 0
    while modulus <= 2 * bound:
        needed = (2 * bound // modulus).bit_length() // bits + 1
        primes = [_prime(bits, rank) for rank in range(used + needed)][used:]
        generator = random.Random(used)
        form = exact([generator.getrandbits(_FORM_BITS) for _ in range(size)])
        residues = yield from _Sum(form, primes, readouts.shape[1]).run(all_roots())
        used += needed
        for prime, coefficients in residues.items():
            correction = (readouts.dot(coefficients) - values) * pow(modulus, -1, prime) % prime
            values = values + modulus * correction
            modulus = modulus * prime
    return ((values + modulus // 2) % modulus - modulus // 2).tolist()


def _cones(roots: Roots) -> Array:
    """Return the cones for `cone_kernels`. The base of each is its apex, rounded down."""
    count, size = roots.is_open.shape
    denominators = roots.apexes[:, -1:]
    most = max(size * magnitude(roots.inverses) * magnitude(denominators), magnitude(roots.indices))
    dtype = dtype_for(most)
    inverses: Array = roots.inverses.astype(dtype)
    remainders: Array = (roots.apexes[:, :-1] % denominators).astype(dtype)
    places = -(inverses * remainders[:, None]).sum(axis=2) - roots.is_open
    cones: Array = np.zeros((count, size + 2, max(size, 3)), dtype)
    cones[:, :size, :size] = inverses.swapaxes(1, 2)
    cones[:, PLACE, :size] = places // denominators.astype(dtype)
    cones[:, NUMBERS, INDEX] = roots.indices
    cones[:, NUMBERS, SIGN] = 1
    cones[:, NUMBERS, SHARE] = roots.shares
    return cones


class _Sum:
    """One pass over all cones, with one linear form and a few primes."""

    def __init__(self, form: Array, primes: list[int], terms: int) -> None:
        self._form = form
        self._size = len(form)
        totals = np.zeros((_LANES, len(primes), terms + 1))
        totals[:, :, -1] = 1
        series = np.array([_series(self._size, prime) for prime in primes], float)
        self._sums = Sums(np.array(primes), series, totals, leaf_index(self._size))
        self._slice = _FIRST_SLICE
        self._done = 0

    def run(self, all_roots: Iterator[Roots]) -> Task[dict[int, Array]]:
        """Return the coefficients modulo each prime for which the form proved generic."""
        for roots in all_roots:
            pending = [(_cones(roots), self._forms(roots))]
            yield self._tick(roots.work.unit, roots.work.amount)
            while pending:
                cones, forms = pending.pop()
                fits = (abs(cones[:, :NUMBERS]) < MACHINE_LIMIT).all(axis=(1, 2))
                fits &= cones[:, NUMBERS, INDEX] < MACHINE_LIMIT
                yield from self._add(cones[fits].astype(np.int64), forms[fits])
                wide = np.flatnonzero(~fits)
                for start in range(0, len(wide), 64):
                    some = wide[start : start + 64]
                    shortened = map(self._narrowed, exact(cones[some]), forms[some])
                    pieces = zip(*shortened, strict=True)
                    pending.append(tuple(map(np.concatenate, pieces)))  # type: ignore[arg-type]
                    yield self._tick(Unit.OBJECT, len(some) * 250 * self._size**3)
        return dict(self._residues())

    def _tick(self, unit: Unit, amount: float) -> Tick:
        return Tick(unit, amount, min(self._done / WHOLE, 1.0))

    def _forms(self, roots: Roots) -> Array:
        """Return the forms for `cone_kernels`."""
        form = self._form[:, None]
        on_rays = multiply(roots.rays.reshape(-1, self._size), form).reshape(-1, self._size)
        on_anchors = multiply(roots.apexes[:, :-1] // roots.apexes[:, -1:], form)
        is_counting = self._sums.totals.shape[2] == 2
        primes = self._sums.primes[:, None]
        residues = [
            ((values[:, None] + primes // 2) % primes - primes // 2).astype(float)
            for values in (on_rays, on_anchors)
        ]
        return np.concatenate([residues[0], residues[1] * is_counting, residues[1]], axis=2)

    def _narrowed(self, cone: Array, form: Array) -> tuple[Array, Array]:
        """Shorten a cone that is too wide for the kernel, and split it if that is not enough."""
        size = self._size
        index = cone[NUMBERS, INDEX]
        primes = self._sums.primes
        cone[:size, :size] = from_flint(to_flint(cone[:size, :size]).lll())
        whole_rays = cone[PLACE] // index
        cone[PLACE] = cone[PLACE] % index
        moved = exact(form[:, :size].astype(np.int64)).dot(whole_rays[:size])
        form[:, BASE] = (exact(form[:, BASE].astype(np.int64)) - moved) % exact(primes)
        if max(index, abs(cone[:size]).max()) < MACHINE_LIMIT:
            return cone[None], form[None]
        # A split makes at most d pieces, and its spare form has one entry more than a form.
        cones = np.stack([cone] * size)
        forms = np.stack([form] * size)
        spare = np.stack([cone] * 2), np.empty((len(primes), size + 3))
        top = split(cones, forms, 0, primes, *spare)
        return cones[:top], forms[:top]

    def _add(self, cones: Array, forms: Array) -> Task[None]:
        """Add cones to the totals, sharing out what is left of them again after each slice."""
        while len(cones):
            lanes = min(len(cones), _LANES)
            depth = min(len(cones) // lanes, _CONES_PER_LANE)
            # The kernel leaves a lane whose stack could not take another split, of d pieces.
            kept = len(cones) - lanes * depth
            capacity = depth + 12 * self._size
            stacks = np.empty((lanes, capacity, *cones.shape[1:]), np.int64)
            values = np.empty((lanes, capacity, *forms.shape[1:]))
            for target, source in ((stacks, cones), (values, forms)):
                layers = source[kept:].reshape(depth, lanes, *source.shape[1:])
                target[:, :depth] = layers.swapaxes(0, 1)
            tops = np.full(lanes, depth)
            parts = min(parts_for(self._slice, _GRAIN), lanes)
            budget = self._slice // lanes
            turns = new_turns(lanes, lanes)
            arguments = stacks, values, tops, self._sums, budget, turns
            results = sum_cones.in_parts(parts, *arguments)
            left = np.arange(capacity) < tops[:, None]
            cones = np.concatenate([cones[:kept], stacks[left]])
            forms = np.concatenate([forms[:kept], values[left]])
            self._done += sum(int(done) for _, done in results)
            self._slice = min(self._slice * (4 if len(cones) else 1), _LAST_SLICE)
            yield self._tick(Unit.CONE_TERM, sum(int(work) for work, _ in results) + _FIRST_SLICE)

    def _residues(self) -> Iterator[tuple[int, Array]]:
        totals = exact(self._sums.totals.astype(np.int64))
        for i, prime in enumerate(self._sums.primes.tolist()):
            lanes = totals[:, i] % prime
            if lanes[:, -1].all():  # else the form vanished on some ray
                weights = exact([pow(value, -1, prime) for value in lanes[:, -1]])
                yield prime, weights.dot(lanes[:, :-1]) % prime


@cache
def _prime(bits: int, rank: int) -> int:
    """Return the primes under 2^bits, the largest first."""
    candidate = (_prime(bits, rank - 1) if rank else 2**bits + 1) - 2
    while not late_import("flint").fmpz(candidate).is_prime():
        candidate -= 2
    return candidate


@cache
def _series(degree: int, prime: int) -> list[list[int]]:
    """Return the lines of `Sums.series`."""

    def logarithm(k: int) -> int:
        bernoulli = late_import("flint").fmpq.bernoulli(2 * k)
        divisor = 2 * math.factorial(2 * k) * int(bernoulli.denom())
        return -int(bernoulli.numer()) * pow(divisor, -1, prime) % prime

    orders = range(degree + 2)
    factorials = [pow(math.factorial(k), -1, prime) for k in orders]
    return [factorials, list(map(logarithm, orders)), [pow(k or 1, -1, prime) for k in orders]]
