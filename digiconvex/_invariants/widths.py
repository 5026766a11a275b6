"""The lattice width of one polytope of any size, by Fincke and Pohst's enumeration.

Values in a window of length w have a variance of at most w²/4. The variance of a direction's values
is a quadratic form. So the directions that could be narrower than the best lie in an ellipsoid.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from .._integers.arrays import exact, multiply, translate
from .._integers.matrices import from_flint, to_flint
from .._runtime.kernel import Array
from .._runtime.lazy import late_import
from .._runtime.tasks import Task, Tick, Unit


def width_of(vertices: Array) -> Task[tuple[int, Array]]:
    """Return the width of a solid polytope, and a direction that has it."""
    vertices = translate(vertices, -exact(vertices[0]))
    size = len(vertices)
    totals = exact(vertices).sum(axis=0)
    # This is size² times the variance.
    spread = size * exact(multiply(vertices.T, vertices)) - np.outer(totals, totals)
    forms = from_flint(to_flint(spread).lll(transform=True, rep="gram", gram="exact")[1])
    squares, factors = _sum_of_squares(forms.dot(spread).dot(forms.T))
    values = exact(multiply(vertices, forms.T))

    def width_along(coefficients: Array) -> int:
        own = values.dot(coefficients)
        return own.max() - own.min()

    best = min(np.eye(len(forms), dtype=object), key=width_along)
    width = width_along(best)

    def complete(chosen: list[int], spent: Any, done: float, share: float) -> Task[None]:
        """Try the directions that end in the chosen coefficients, of which u and −u are one."""
        nonlocal best, width
        level = len(forms) - 1 - len(chosen)
        yield Tick(Unit.OBJECT, 20 * len(forms), done)
        if level < 0:
            if 0 < (own := width_along(exact(chosen))) < width:
                best, width = exact(chosen), own
            return
        centre = -sum(factors[level] * exact(chosen), _fraction(0))
        for value in _by_distance(centre) if any(chosen) else count():
            cost = spent + squares[level] * (value - centre) ** 2
            if width == 1 or 4 * cost > (size * (width - 1)) ** 2:
                return
            share /= 2  # the nearest values have the most completions
            yield from complete([value, *chosen], cost, done, share)
            done += share

    yield from complete([], 0, 0.0, 1.0)
    return width, best.dot(forms)


def _fraction(value: int) -> Any:
    return late_import("flint").fmpq(value)  # ten times as fast as a Fraction


def _sum_of_squares(form: Array) -> tuple[list[Any], list[Array]]:
    """Write a quadratic form as the sum of squares[j]·(u[j] + factors[j]·u[j + 1:])²."""
    form = np.frompyfunc(_fraction, 1, 1)(form)
    squares, factors = [], []
    while len(form):
        squares.append(form[0, 0])
        factors.append(form[0, 1:] / form[:1, 0])
        form = form[1:, 1:] - np.outer(form[1:, 0], factors[-1])
    return squares, factors


def _by_distance(centre: Any) -> Iterator[int]:
    """Yield all the integers, the nearest first."""
    below = int(centre.floor())
    above = below + 1
    while True:
        if centre - below <= above - centre:
            yield below
            below -= 1
        else:
            yield above
            above += 1
