"""LLL reduction in machine words, of linear forms by the values that they take on a sample.

Floats only choose the steps. Each step is exact and unimodular, so a poor choice costs only time.
The forms may be dependent on the sample, as on a flat set. Some then become 0, as in Pohst's MLLL.
"""

from typing import NamedTuple

import numpy as np

from .._runtime.kernel import Array, allocating, helper, inlined, not_unrolled

GAVE_UP = -1
_LOVASZ = 0.99  # the factor in Lovász's condition
_HALF = 0.51  # with a margin, so that rounding cannot take a step back and forth
_MOST_ENTRY = 2.0**61  # the rounding of a test against this leaves entries under 2^62
_STEPS_PER_PAIR = 200  # of forms; a step takes a bit or so off an entry, and those have under 62


class Forms(NamedTuple):
    """One line of each array for each form."""

    values: Array  # on the sample, whose first point is the origin
    forward: Array  # its coefficients
    backward: Array  # the step that adds 1 to it, and 0 to the others
    # Gram–Schmidt in floats, of the values less their mean
    orthogonal: Array
    squares: Array  # of the lengths of those
    factors: Array  # its share of each orthogonal line before it


@allocating
def new_forms(dimension: int, sample: int) -> Forms:
    return Forms(
        np.empty((dimension, sample), np.int64),
        np.empty((dimension, dimension), np.int64),
        np.empty((dimension, dimension), np.int64),
        np.empty((dimension, sample)),
        np.empty(dimension),
        np.empty((dimension, dimension)),
    )


@not_unrolled
def _add_multiple(target: Array, source: Array, multiple: float) -> bool:
    """Return False, with the target spoilt, if an entry would grow too large."""
    for i in range(len(target)):
        if not abs(target[i]) + abs(multiple * source[i]) < _MOST_ENTRY:
            return False
        target[i] += int(multiple) * source[i] if source[i] else 0
    return True


@inlined
def _swap_lines(table: Array, a: int, b: int) -> None:
    for i in range(table.shape[1]):
        table[a, i], table[b, i] = table[b, i], table[a, i]


@not_unrolled
def swap_forms(forms: Forms, a: int, b: int) -> None:
    _swap_lines(forms.values, a, b)
    _swap_lines(forms.forward, a, b)
    _swap_lines(forms.backward, a, b)


@helper
def _orthogonalise(forms: Forms, form: int, sample: int) -> bool:
    """Work out a form's floats afresh from its values. Return False if those are all 0."""
    values = forms.values[form]
    own = forms.orthogonal[form]
    total = 0.0
    is_zero = True
    for i in range(sample):
        total += values[i]
        is_zero &= values[i] == 0
    for i in range(sample):
        own[i] = values[i] - total / sample
    for earlier in range(form + 1):
        other = forms.orthogonal[earlier]
        product = 0.0
        for i in range(sample):
            product += own[i] * other[i]
        if earlier == form:
            forms.squares[form] = product
        else:
            factor = forms.factors[form, earlier] = product / forms.squares[earlier]
            for i in range(sample):
                own[i] -= factor * other[i]
    return not is_zero


@not_unrolled
def _shorten(forms: Forms, form: int, sample: int) -> int:
    """Subtract the nearest multiple of each earlier form. Return the steps taken, or GAVE_UP."""
    factors = forms.factors
    steps = 0
    for earlier in range(form - 1, -1, -1):
        if abs(factors[form, earlier]) <= _HALF:
            continue
        multiple = np.rint(factors[form, earlier])
        if not (
            _add_multiple(forms.values[form, :sample], forms.values[earlier], -multiple)
            and _add_multiple(forms.forward[form], forms.forward[earlier], -multiple)
            and _add_multiple(forms.backward[earlier], forms.backward[form], multiple)
        ):
            return GAVE_UP
        for before in range(earlier):
            factors[form, before] -= multiple * factors[earlier, before]
        steps += 1
    return steps


@not_unrolled
def reduce_forms(forms: Forms, sample: int) -> int:
    """Reduce them on `sample` points. Return how many are not 0, which go first, or GAVE_UP."""
    live = len(forms.values)
    form = 0
    for _ in range(_STEPS_PER_PAIR * live * live):
        if form == live:
            return live
        if not _orthogonalise(forms, form, sample):
            live -= 1
            swap_forms(forms, form, live)
            continue
        steps = _shorten(forms, form, sample)
        if steps == GAVE_UP:
            break
        if steps:  # the floats are stale now
            continue
        slack = _LOVASZ - forms.factors[form, form - 1] ** 2 if form else 0.0
        if form and forms.squares[form] < slack * forms.squares[form - 1]:
            swap_forms(forms, form, form - 1)
            form -= 1
        else:
            form += 1
    return GAVE_UP
