"""Summing a polytope's vertex cones modulo primes, and putting the answer together."""

import math
import random
from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from .._integers.arrays import box_of, exact, primitive, shape_of
from .._integers.matrices import from_flint, to_flint
from .._polytopes.faces import FaceLattice
from .._runtime.kernel import Array
from .._runtime.lazy import late_import
from .._runtime.tasks import Task, Tick, Unit
from .._runtime.threads import parts_for
from .._runtime.turns import new_turns
from .cone_kernels import BASE, INDEX, MACHINE_LIMIT, NUMBERS, PLACE, SHARE, SIGN, split
from .todd_kernels import Sums, sum_cones

_WHOLE = 2**60  # the shares of all cones add up to this
_ROOTS_AT_ONCE = 512
# Cones are shared among this many stacks, or lanes, whatever the number of threads. So the work is
# always the same.
_LANES = 32
_CONES_PER_LANE = 16
# Terms between two ticks, and the fewest that are worth a thread.
_FIRST_SLICE = 200_000
_LAST_SLICE = 200_000_000
_GRAIN = 1_000_000

Cones = Iterator[tuple[Array, Array]]  # the `rays` and the `inward` of each root


class Root(NamedTuple):
    """A simplicial piece of a vertex's cone."""

    vertex: int
    rays: Array
    determinant: int  # its index
    inverse: Array  # the index times the inverse of the matrix whose columns are the rays
    inward: Array  # it keeps the sides that this direction points in from
    share: int


def leaf_index(dimension: int) -> int:
    """Return the index up to which listing a cone's cell costs less than splitting the cone."""
    return (1, 1, 200, 400, 1000, 2000, 4000, 8000)[dimension] if dimension < 8 else 30_000


def root_objects(dimension: int) -> int:
    """Return the operations on Python integers that a `Root` takes to set up."""
    return 1500 + 30 * dimension**2


def count(faces: FaceLattice) -> Task[int]:
    """Count the lattice points of a full-dimensional rational polytope."""
    return (yield from _evaluate(faces, np.ones((1, 1), object), 1))[0]


def ehrhart(faces: FaceLattice) -> Task[tuple[Fraction, ...]]:
    """Return the Ehrhart coefficients of a lattice polytope, constant term first."""
    # d! times a coefficient is an integer, at most (d + 1)! times the normalised volume.
    scale = math.factorial(faces.dimension)
    size = faces.dimension + 1
    values = yield from _evaluate(faces, scale * np.eye(size, dtype=object), scale * scale * size)
    return tuple(Fraction(value, scale) for value in values)


def count_interior(faces: FaceLattice) -> Task[int]:
    """Count the interior points of a lattice polytope, by Ehrhart–Macdonald reciprocity."""
    signs = [(-1) ** (faces.dimension - power) for power in range(faces.dimension + 1)]
    return (yield from _evaluate(faces, exact([signs]), 1))[0]


def roots(faces: FaceLattice, vertex: int) -> Iterator[Root]:
    """Triangulate a vertex's cone by its edges or by its facets, whichever are fewer.

    Where inequalities meet in many edges, as those of tables do, facets give far fewer pieces.
    """
    neighbours = faces.neighbours(vertex)
    facets = len(faces.facets_at(vertex))
    cut = _cones_by_facets if facets < len(neighbours) else _cones_by_edges
    # The number of pieces is not known yet, so each takes a guessed part of what is left. This only
    # paces the progress bar.
    share = _WHOLE // len(faces.vertices)
    part = (min(facets, len(neighbours)) - faces.dimension) ** 2 + 1
    for rays, inward in cut(faces, vertex, neighbours):
        yield Root(vertex, rays, *_inverted(rays.T), inward, share // part)
        share -= share // part


def _cones_by_edges(faces: FaceLattice, vertex: int, neighbours: list[int]) -> Cones:
    ends, apex = faces.vertices[neighbours], faces.vertices[vertex]
    rays = primitive(ends[:, :-1] * apex[-1] - ends[:, -1:] * apex[:-1])
    inward = rays.sum(axis=0)
    for piece in faces.tangent_pieces(vertex, neighbours):
        yield rays[[bisect_left(neighbours, neighbour) for neighbour in sorted(piece)]], inward


def _cones_by_facets(faces: FaceLattice, vertex: int, neighbours: list[int]) -> Cones:
    """These are closed, and add up to the whole but for cones with lines, whose function is 0."""
    for piece in faces.normal_pieces(vertex, neighbours):
        rays = primitive(-_inverted(faces.planes[sorted(piece), :-1])[1].T)
        yield rays, rays.sum(axis=0)


def _inverted(square: Array) -> tuple[int, Array]:
    """Return the size of a matrix's determinant, and that times its inverse."""
    matrix = to_flint(square)
    index = abs(matrix.det())
    return int(index), from_flint((matrix.inv() * index).numer_denom()[0])


def _evaluate(faces: FaceLattice, readouts: Array, scale: int) -> Task[list[int]]:
    """Return integer combinations of the coefficients, each under `scale` times the box's cells.

    They are found modulo enough primes to fix them, then joined by the Chinese remainder theorem.
    With one coefficient, that is the count.
    """
    anchors = faces.vertices[:, :-1] // faces.vertices[:, -1:]
    bound = 2 * scale * math.prod(width + 1 for width in shape_of(box_of(anchors)))
    bits = min(52 - ((leaf_index(faces.dimension) + 2) * faces.dimension).bit_length(), 42)
    values = np.zeros(len(readouts), object)
    modulus = 1
    used = 0
    while modulus <= bound:
        needed = (bound // modulus).bit_length() // bits + 1
        primes = [_prime(bits, rank) for rank in range(used + needed)][used:]
        generator = random.Random(used)
        form = exact([generator.getrandbits(60) for _ in range(faces.dimension)])
        residues = yield from _Sum(faces, anchors, form, primes, readouts.shape[1]).run()
        used += needed
        for prime, coefficients in residues.items():
            correction = (readouts.dot(coefficients) - values) * pow(modulus, -1, prime) % prime
            values = values + modulus * correction
            modulus = modulus * prime
    return ((values + modulus // 2) % modulus - modulus // 2).tolist()


class _Sum:
    """One pass over all cones, with one linear form and a few primes."""

    def __init__(
        self, faces: FaceLattice, anchors: Array, form: Array, primes: list[int], terms: int
    ) -> None:
        self._faces = faces
        self._anchors = anchors
        self._form = form
        self._size = faces.dimension
        totals = np.zeros((_LANES, len(primes), terms + 1))
        totals[:, :, -1] = 1
        series = np.array([_series(self._size, prime) for prime in primes], float)
        self._sums = Sums(np.array(primes), series, totals, leaf_index(self._size))
        self._slice = _FIRST_SLICE
        self._done = 0

    def run(self) -> Task[dict[int, Array]]:
        """Return the coefficients modulo each prime for which the form proved generic."""
        faces = self._faces
        waiting = (root for vertex in range(len(faces.vertices)) for root in roots(faces, vertex))
        while group := list(islice(waiting, min(_ROOTS_AT_ONCE, 20_000 // self._size**2))):
            pending = [self._cones(group)]
            yield self._tick(Unit.OBJECT, len(group) * root_objects(self._size))
            while pending:
                cones, forms = pending.pop()
                fits = (abs(cones[:, :NUMBERS]) < MACHINE_LIMIT).all(axis=(1, 2))
                fits &= cones[:, NUMBERS, INDEX] < MACHINE_LIMIT
                yield from self._add(cones[fits].astype(np.int64), forms[fits])
                wide = np.flatnonzero(~fits)
                for start in range(0, len(wide), 64):
                    some = wide[start : start + 64]
                    pieces = zip(*map(self._narrowed, cones[some], forms[some]), strict=True)
                    pending.append(tuple(map(np.concatenate, pieces)))  # type: ignore[arg-type]
                    yield self._tick(Unit.OBJECT, len(some) * 250 * self._size**3)
        return dict(self._residues())

    def _tick(self, unit: Unit, amount: float) -> Tick:
        return Tick(unit, amount, min(self._done / _WHOLE, 1.0))

    def _cones(self, group: list[Root]) -> tuple[Array, Array]:
        """Return cones and forms for `cone_kernels`. A piece keeps the sides that face inward."""
        vertices, rays, indices, inverses, inwards, shares = map(list, zip(*group, strict=True))
        size = self._size
        inverse = np.array(inverses)
        apexes = self._faces.vertices[vertices]
        order = (inverse * np.array(inwards)[:, None]).sum(axis=2)
        for axis in range(size):  # ties are nudged along each axis in turn
            order = np.where(order == 0, inverse[:, :, axis], order)
        anchors = self._anchors[vertices]
        denominators = apexes[:, -1:]
        places = (inverse * (anchors * denominators - apexes[:, :-1])[:, None]).sum(axis=2)
        cones = np.zeros((len(group), size + 2, max(size, 3)), object)
        cones[:, :size, :size] = inverse.swapaxes(1, 2)
        cones[:, PLACE, :size] = np.where(order < 0, places - 1, places) // denominators
        cones[:, NUMBERS, INDEX] = indices
        cones[:, NUMBERS, SIGN] = 1
        cones[:, NUMBERS, SHARE] = shares
        heights = anchors.dot(self._form)
        counting = self._sums.totals.shape[2] == 2
        forms = np.column_stack([np.array(rays).dot(self._form), heights * counting, heights])
        primes = exact(self._sums.primes)[:, None]
        return cones, ((forms[:, None] + primes // 2) % primes - primes // 2).astype(float)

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
