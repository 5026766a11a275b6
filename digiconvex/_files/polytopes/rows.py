"""From the rows of a file's matrix to a polytope."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from ..._api.inequalities import Inequalities, bounding_rows
from ..._integers.arrays import as_result, exact
from ..._runtime.digits import parsed
from ..._runtime.kernel import Array
from ..fields import short

Polytope: TypeAlias = Array | Inequalities

_FRACTION = re.compile(r"([+-]?\d+)(?:/([1-9]\d*)|\.0*)?", re.ASCII)
DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)


def numbers(words: list[str], width: int, program: str, *, takes_decimals: bool = False) -> Array:
    """Return a matrix of integers or, if some are not whole, of Fractions."""
    if re.fullmatch(r"(?:[+-]?\d{1,18} )*", " ".join([*words, ""]), re.ASCII):
        return np.array(words, np.int64).reshape(-1, width)
    values = []
    for word in map(short, words):
        if match := _FRACTION.fullmatch(word):
            values.append(Fraction(parsed(match[1]), parsed(match[2] or 1)))
        elif takes_decimals and DECIMAL.fullmatch(word):
            values.append(Fraction(Decimal(word)))
        else:
            raise ValueError(
                f"its {program} matrix holds {word[:40]!r}, which is not an integer or a fraction"
            )
    is_whole = all(value.denominator == 1 for value in values)
    return (as_result(exact(values)) if is_whole else np.array(values)).reshape(-1, width)


def from_vertices(numerators: Array, denominators: Array, program: str) -> Polytope:
    """Return the vertices if they are lattice points, and else the inequalities of their hull."""
    if not len(numerators):
        raise ValueError(f"this {program} file lists no vertices")
    if (denominators <= 0).any():
        raise ValueError(f"this {program} file has rays, so its polyhedron is not bounded")
    if not (numerators % denominators).any():
        return numerators // denominators
    return Inequalities(*bounding_rows(np.hstack([numerators, denominators])))


def as_upper_bounds(rows: Array) -> Array:
    """Turn rows [a, b] for a·x + b ≥ 0 into those of `Inequalities`, for −a·x ≤ b."""
    bounds = -rows.astype(object)
    bounds[:, -1] = rows[:, -1]
    return bounds


def from_constants_first(matrix: Array, options: list[list[str]], program: str) -> Inequalities:
    """Take rows [b, a] for b + a·x ≥ 0, as LattE and cdd write them.

    Each option is a name, a count and a list. "linearity" lists the rows that are equations, and
    "nonnegative" the variables that are at least 0.
    """
    rows = as_upper_bounds(np.roll(matrix, -1, axis=1))
    dimension = rows.shape[1] - 1
    is_equation = np.zeros(len(rows), bool)
    signs = []
    for name, *words in options:
        most = len(rows) if name == "linearity" else dimension
        listed = [int(word) if re.fullmatch(r"[0-9]{1,9}", word) else -1 for word in words]
        if listed[:1] != [len(listed) - 1] or not all(0 < i <= most for i in listed[1:]):
            raise ValueError(f"{program}'s {name} takes a count, and so many numbers up to {most}")
        chosen = [i - 1 for i in listed[1:]]
        if name == "linearity":
            is_equation[chosen] = True
        else:
            signs.append(-np.eye(dimension, dimension + 1, dtype=object)[chosen])
    return Inequalities(np.vstack([rows[~is_equation], *signs]), rows[is_equation])
