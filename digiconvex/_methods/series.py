"""Ehrhart polynomials past 3D, by simplices or by Barvinok's method; and h*-vectors."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from .._barvinok import barvinok
from .._measures.pulling import Triangulation
from .._polytopes.polytope import Polytope
from .._runtime.tasks import Entry, Task, TooLargeError, Unit, race, unmeasured
from . import costs


def ehrhart(polytope: Polytope) -> Task[tuple[Fraction, ...]]:
    """The simplices' cost is known, and the cones' only guessed. So cones get that long at most."""

    def by_cones() -> Task[tuple[Fraction, ...]]:
        return (yield from barvinok.ehrhart((yield from polytope.faces())))

    def by_simplices() -> Task[tuple[Fraction, ...]]:
        heights = yield from simplices.h_star(volume)
        return from_h_star(heights) if heights else (yield from cones)

    cones = by_cones()
    facets = yield from polytope.facets()
    found = (yield from _measured(polytope)) if costs.may_triangulate(polytope, facets) else None
    if not found:
        return (yield from cones)
    simplices, volume = found
    cost = simplices.products(volume) * costs.PRICES[Unit.PRODUCT]
    if cost <= costs.TRUST * costs.of_roots(polytope, facets) + costs.NOT_WORTH_PLANNING:
        return (yield from by_simplices())
    if cost <= costs.of_barvinok(polytope, facets, (yield from polytope.faces())):
        return (yield from by_simplices())
    entries = {"cones": Entry(cones), "simplices": Entry(by_simplices(), cost, cost_factor=0)}
    return (yield from race(entries, costs.of_tick))[1]


def _measured(polytope: Polytope) -> Task[tuple[Triangulation, int] | None]:
    """Return the simplices and their volume, if they fit in memory and in floats."""
    with suppress(TooLargeError):
        simplices = yield from polytope.triangulation()
        if simplices.is_narrow:
            volume = yield from unmeasured(simplices.volume())  # which tries its determinants
            return (simplices, volume) if simplices.is_narrow else None
    return None


def from_h_star(heights: Sequence[int]) -> tuple[Fraction, ...]:
    """A point at height j stands for C(t − j + d, d) points of the dilate by t."""
    degree = len(heights) - 1
    total = [0] * len(heights)
    for j, count in enumerate(heights):
        terms = [count]
        for root in range(j - degree, j):
            terms = [low - root * high for low, high in zip([0, *terms], [*terms, 0], strict=True)]
        total = [a + b for a, b in zip(total, terms, strict=True)]
    return tuple(Fraction(term, math.factorial(degree)) for term in total)


def to_h_star(terms: Sequence[Fraction]) -> tuple[int, ...]:
    size = len(terms) if terms[0] else 0
    counts = [int(sum(term * t**power for power, term in enumerate(terms))) for t in range(size)]
    return tuple(
        sum((-1) ** i * math.comb(size, i) * counts[j - i] for i in range(j + 1))
        for j in range(size)
    )
