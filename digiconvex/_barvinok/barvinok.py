"""Barvinok's algorithm: the hull's generating function is the sum of its tangent cones' (Brion)."""

import math
import random
from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import islice

import numpy as np

from .._hull.faces import FaceLattice
from .._hull.polytope import Polytope
from .._lattice.arrays import box_of, exact, shape_of, with_ones
from .._lattice.frames import from_flint, to_flint
from .._runtime.kernel import Array
from .._runtime.lazy import late_import
from .._runtime.tasks import Task, Tick
from .._runtime.threads import parts_for
from .cones import Cones, split
from .todd_kernels import sum_cones

# Listing this many points of a cone in the kernel costs about as much as splitting it again.
_MAX_INDEX = 20_000
_BATCH = 256


def count(faces: FaceLattice) -> Task[int]:
    """Count the lattice points of a full-dimensional rational polytope."""
    return (yield from _evaluate(faces, np.ones((1, faces.dimension + 1), object), 1))[0]


def ehrhart(faces: FaceLattice) -> Task[tuple[Fraction, ...]]:
    """Return the Ehrhart coefficients of a lattice polytope, constant term first."""
    # d! times a coefficient is an integer, at most (d + 1)! times the normalised volume.
    scale, size = math.factorial(faces.dimension), faces.dimension + 1
    values = yield from _evaluate(faces, scale * np.eye(size, dtype=object), scale * scale * size)
    return tuple(Fraction(value, scale) for value in values)


def count_interior(faces: FaceLattice) -> Task[int]:
    """Count the interior points of a lattice polytope, by Ehrhart–Macdonald reciprocity."""
    signs = [(-1) ** (faces.dimension - power) for power in range(faces.dimension + 1)]
    return (yield from _evaluate(faces, exact([signs]), 1))[0]


def face_lattice(polytope: Polytope) -> Task[FaceLattice]:
    facets = yield from polytope.facets()
    return (yield from FaceLattice.of_rows(with_ones(polytope.points), facets))


def _evaluate(faces: FaceLattice, readouts: Array, scale: int) -> Task[list[int]]:
    """Return integer combinations of the coefficients, each under `scale` times the box's cells.

    They are found modulo enough primes to fix them, then joined by the Chinese remainder theorem.
    """
    anchors = faces.vertices[:, :-1] // faces.vertices[:, -1:]
    bound = 2 * scale * math.prod(width + 1 for width in shape_of(box_of(anchors)))
    values, modulus, used = np.zeros(len(readouts), object), 1, 0
    while modulus <= bound:
        needed = (bound // modulus).bit_length() // 29 + 1
        primes = [_prime(used + i) for i in range(needed)]
        generator = random.Random(used)
        form = exact([generator.getrandbits(60) for _ in range(faces.dimension)])
        residues = yield from _Sum(faces, anchors, form, primes).run()
        used += needed
        for prime, coefficients in residues.items():
            correction = (readouts @ coefficients - values) * pow(modulus, -1, prime) % prime
            values, modulus = values + modulus * correction, modulus * prime
    return ((values + modulus // 2) % modulus - modulus // 2).tolist()


class _Sum:
    """One pass over all cones, with one linear form and a few primes."""

    def __init__(self, faces: FaceLattice, anchors: Array, form: Array, primes: list[int]) -> None:
        self._faces, self._anchors, self._form = faces, anchors, form
        self._heights, self._primes = anchors @ form, primes
        self._totals = np.zeros((len(primes), faces.dimension + 1), np.int64)
        self._usable = np.ones(len(primes), bool)
        self._series = np.array([_series(faces.dimension, prime) for prime in primes])

    def run(self) -> Task[dict[int, Array]]:
        """Return the coefficients modulo each prime for which the form proved generic."""
        size, done = self._faces.dimension, 0.0
        batch = max(min(_BATCH, 8000 // size**2), 4)
        roots = self._tangent_cones()
        while group := list(islice(roots, batch)):
            kinds = (object, object, object, np.int64, np.int64, float)
            pending = [Cones(*map(np.array, zip(*group, strict=True), kinds))]
            yield Tick(len(group) * (30 + 2 * size**2), done)
            while pending:
                cones = pending.pop()
                small = cones.det <= _MAX_INDEX
                cost = self._add(cones.take(small)) if small.any() else 0.0
                done += cones.share[small].sum()
                if not small.all():
                    children = split(cones.take(~small))
                    starts = range(0, len(children.det), batch)
                    pending += [children.take(slice(at, at + batch)) for at in starts]
                    cost += 300 + len(children.det) * (10 + size**2 / 2)
                yield Tick(cost, min(done, 1.0))
        results = zip(self._primes, exact(self._totals), self._usable, strict=True)
        return {prime: totals for prime, totals, usable in results if usable}

    def _tangent_cones(self) -> Iterator[tuple[object, ...]]:
        """Yield the fields of `Cones` for each simplicial piece of each vertex's cone."""
        vertices, size = self._faces.vertices, self._faces.dimension
        for vertex, apex in enumerate(vertices):
            neighbours, pieces = self._faces.tangent_cone(vertex)
            rays = vertices[neighbours, :-1] * apex[-1] - vertices[neighbours, -1:] * apex[:-1]
            rays //= abs(np.gcd.reduce(rays, axis=1))[:, None]
            fraction = apex[:-1] - self._anchors[vertex] * apex[-1]
            probes = to_flint(
                np.column_stack([rays.sum(axis=0), np.eye(size, dtype=object), fraction])
            )
            slopes, share = rays @ self._form, 1 / len(vertices)
            for piece in pieces:
                chosen = [bisect_left(neighbours, neighbour) for neighbour in sorted(piece)]
                basis = to_flint(rays[chosen].T)
                index = abs(basis.det())
                dual = from_flint((basis.solve(probes) * index).numer_denom()[0])
                share /= 1 if len(neighbours) == size else 2  # their number is not known yet
                yield dual, slopes[chosen], int(index), 1, vertex, share

    def _add(self, cones: Cones) -> float:
        """Add cones of small index to the totals, and return the cost."""
        count, size = cones.slopes.shape
        firsts = cones.first_values(self._faces.vertices[:, -1])
        index = cones.det.astype(np.int64)
        generators = np.empty((count, size + 1, size), np.int64)
        generators[:, :size] = (cones.dual[:, :, 1:-1] % cones.det[:, None, None]).swapaxes(1, 2)
        starts = (-firsts % cones.det[:, None]).astype(np.int64, order="C")
        shifts = (cones.slopes * firsts).sum(axis=1)
        forms = np.column_stack([cones.slopes, shifts, self._heights[cones.vertex]])
        forms = (forms[:, None, :] % exact(self._primes)[:, None]).astype(np.int64, order="C")
        self._usable &= forms[:, :, :size].all(axis=(0, 2))
        work = (index.sum() * size / 3000 + count * size**3 / 500) * (len(self._primes) + 1)
        totals = np.zeros((parts_for(work, 500), *self._totals.shape), np.int64)
        primes = np.array(self._primes)
        arguments = (index, cones.sign, generators, starts, forms, primes, self._series, totals)
        sum_cones.in_parts(len(totals), *arguments)
        self._totals = (self._totals + totals.sum(axis=0)) % primes[:, None]
        return 200 + work + count * size**2 / 5


@cache
def _prime(rank: int) -> int:
    """Return the primes under 2^30, the largest first."""
    fmpz = late_import("flint").fmpz
    candidate = (_prime(rank - 1) if rank else 2**30 + 1) - 2
    while not fmpz(candidate).is_prime():
        candidate -= 2
    return candidate


@cache
def _series(degree: int, prime: int) -> list[list[int]]:
    """Return the coefficients of e^z and of z / (e^z − 1), modulo a prime."""
    exponential = [pow(math.factorial(k), -1, prime) for k in range(degree + 2)]
    todd = [1]
    for k in range(1, degree + 1):
        todd.append(-sum(todd[j] * exponential[k + 1 - j] for j in range(k)) % prime)
    return [exponential[:-1], todd]
