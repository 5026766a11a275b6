"""Lattice widths in words: reduce the basis, bound the directions that could win, and try them all.

A direction u is a sum of the reduced forms, with integer coefficients u_j. Its values y_i on the
vertices start with y_0 = 0. If its width is under w, they lie in a window of length w − 1.
"""

import numpy as np

from .._frames.reduction_kernels import Forms, new_forms, reduce_forms
from .._integers.box_kernels import SAFE
from .._runtime.kernel import Array, Kernel, helper, not_unrolled
from .._runtime.status import COSTLY, DONE, WIDE
from .._tables.offsets import longest

_MOST_DIRECTIONS = 1 << 15  # which take about as long as the general way does
_MOST_VERTICES = 1 << 12
# A sum of n products errs by under n·2^−52 of the sum of their sizes. This is 256 times that for
# the most vertices.
_ROUNDING = 2.0**-32
_MOST_RESIDUE = 0.25


@helper
def _reduce(forms: Forms, vertices: Array) -> bool:
    count, size = vertices.shape
    for form in range(size):
        for i in range(count):
            if not -SAFE < vertices[i, form] < SAFE:
                return False
            forms.values[form, i] = vertices[i, form] - vertices[0, form]
        for j in range(size):
            forms.forward[form, j] = forms.backward[form, j] = form == j
    return reduce_forms(forms, count) == size


@not_unrolled
def _to_duals(forms: Forms, count: int) -> None:
    """Turn the orthogonal lines into *duals*: dual j times a direction's values is about u_j."""
    duals = forms.orthogonal
    for form in range(len(duals) - 1, -1, -1):
        for i in range(count):
            duals[form, i] /= forms.squares[form]
            for later in range(form + 1, len(duals)):
                duals[form, i] -= forms.factors[later, form] * duals[later, i]


@not_unrolled
def _residue(forms: Forms, form: int, count: int) -> float:
    """Return an r for which |dual·y − u_j| ≤ r·max |u|, however poor the dual is."""
    residue = 0.0
    for other in range(len(forms.values)):
        product = -1.0 if form == other else 0.0
        sizes = 1.0
        for i in range(count):
            term = forms.orthogonal[form, i] * forms.values[other, i]
            product += term
            sizes += abs(term)
        residue += abs(product) + _ROUNDING * sizes
    return residue


@not_unrolled
def _bound_coefficients(forms: Forms, count: int, window: int, bounds: Array) -> int:
    """Bound each |u_j| for values in the window. Return a status.

    The window holds 0, so |dual·y| is at most its length times the larger of the sums of the
    dual's positive and negative entries. Call that the dual's reach.
    """
    _to_duals(forms, count)
    reaches = forms.squares  # which are no longer needed
    residue = greatest = 0.0
    for form in range(len(bounds)):
        positive = negative = 0.0
        for i in range(1, count):
            positive += max(forms.orthogonal[form, i], 0.0)
            negative -= min(forms.orthogonal[form, i], 0.0)
        reaches[form] = window * max(positive, negative) * (1 + _ROUNDING)
        own = _residue(forms, form, count)
        if not own < _MOST_RESIDUE:
            return WIDE
        residue, greatest = max(residue, own), max(greatest, reaches[form])
    directions = 1.0
    sizes = 0.0  # at least any value or coordinate of such a direction
    for form in range(len(bounds)):
        # As max |u| ≤ greatest + residue·max |u|
        bound = (reaches[form] + residue * greatest / (1 - residue)) * (1 + _ROUNDING)
        bounds[form] = int(min(bound, _MOST_DIRECTIONS))
        directions *= 2 * bounds[form] + 1
        sizes += bound * max(_size_of(forms.values[form, :count]), _size_of(forms.forward[form]))
    return COSTLY if directions > _MOST_DIRECTIONS else DONE if sizes < SAFE else WIDE


@helper
def _size_of(values: Array) -> int:
    size = 0
    for i in range(len(values)):
        size = max(size, abs(values[i]))
    return size


@not_unrolled
def _try_direction(forms: Forms, count: int, coefficients: Array, best: Array) -> None:
    """If it is narrower than best[0], write its width and its coordinates there."""
    low = high = 0
    for i in range(1, count):
        value = 0
        for form in range(len(coefficients)):
            value += coefficients[form] * forms.values[form, i]
        low, high = min(low, value), max(high, value)
        if high - low >= best[0]:
            return
    best[0] = high - low
    for j in range(len(coefficients)):
        best[j + 1] = 0
        for form in range(len(coefficients)):
            best[j + 1] += coefficients[form] * forms.forward[form, j]


@helper
def _find_width(
    vertices: Array, forms: Forms, bounds: Array, coefficients: Array, best: Array
) -> int:
    count, size = vertices.shape
    if count > _MOST_VERTICES:
        return COSTLY
    if not _reduce(forms, vertices):
        return WIDE
    best[0] = 2**63 - 1  # more than the difference of any two values, which are under 2^62
    for form in range(size):
        coefficients[form] = 1
        _try_direction(forms, count, coefficients, best)
        coefficients[form] = 0
    status = _bound_coefficients(forms, count, best[0] - 1, bounds)
    if status != DONE:
        return status
    # Counting up from 0 meets one of u and −u.
    while True:
        digit = 0
        while digit < size and coefficients[digit] == bounds[digit]:
            coefficients[digit] = -bounds[digit]
            digit += 1
        if digit == size:
            return DONE
        coefficients[digit] += 1
        _try_direction(forms, count, coefficients, best)


@Kernel
def find_widths(vertices: Array, offsets: Array, statuses: Array) -> Array:
    """Return a line of each hull's width and direction, and change the status of any that fails."""
    size = vertices.shape[1]
    forms = new_forms(size, min(longest(offsets), _MOST_VERTICES))
    bounds = np.zeros(size, np.int64)
    found = np.zeros((len(statuses), size + 1), np.int64)
    for number in range(len(statuses)):
        own = vertices[offsets[number] : offsets[number + 1]]
        if len(own) > 1:
            coefficients = np.zeros(size, np.int64)
            statuses[number] = _find_width(own, forms, bounds, coefficients, found[number])
    return found
