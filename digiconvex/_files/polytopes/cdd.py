"""The files of cdd and lrs."""

import re
from decimal import Decimal

from ..._runtime.kernel import Array
from .. import fields
from ..options import doubt
from .rows import DECIMAL, Polytope, from_constants_first, from_vertices, numbers

SIGNATURE = rb"(?m)^[ \t]*begin\s+[\d*]+\s+\d+\s+(integer|rational|real)"
_NAMES_OF_EQUATIONS = ("linearity", "equality", "partial_enum")


def read_cdd(text: str) -> Polytope:
    head, _, rest = re.sub(r"(?m)^[ \t]*(?=begin|end)", "", "\n" + text).partition("\nbegin")
    body, _, tail = rest.partition("\nend")
    notes = [line.split() for line in f"{head}\n{tail}".splitlines() if line.strip()]
    keywords = {words[0].partition("*")[0].lower() for words in notes}
    if "begin" in keywords:
        raise ValueError("this cdd file has several matrices; save the one you mean by itself")
    if changes := keywords & {"project", "eliminate"}:
        raise ValueError(f"this cdd file asks to {min(changes)}; have cdd or lrs do that first")
    matrix = _matrix(body.split())
    if "v-representation" in keywords:
        if "linearity" in keywords:
            raise ValueError("this cdd file has lines, so its polyhedron is not bounded")
        return from_vertices(matrix[:, 1:], matrix[:, :1], "cdd")
    if "hull" in keywords and "h-representation" not in keywords:
        raise ValueError("this cdd file asks for a hull; begin it with V-representation")
    options = [
        ["linearity", *words[1:]] for words in notes if words[0].lower() in _NAMES_OF_EQUATIONS
    ]
    if "nonnegative" in keywords:  # as lrs has it, for all variables
        dimension = matrix.shape[1] - 1
        options.append(["nonnegative", *map(str, [dimension, *range(1, dimension + 1)])])
    return from_constants_first(matrix, options, "cdd")


def _matrix(body: list[str]) -> Array:
    """Read the two sizes, the type of the numbers, and then the entries."""
    height, width, *_ = [*body, "", ""]
    words = body[3:]
    if not re.fullmatch(r"[1-9]\d{0,8}", width, re.ASCII) or len(words) % int(width) or not words:
        raise ValueError("its cdd matrix does not have the width that its first line gives")
    if height.strip("*") not in ("", str(len(words) // int(width))):  # lrs writes stars
        raise ValueError(f"its cdd matrix has {len(words) // int(width)} rows, not {height[:20]}")
    _check_reals([word for word in words if DECIMAL.fullmatch(fields.short(word))])
    return numbers(words, int(width), "cdd", takes_decimals=True)


def _check_reals(reals: list[str]) -> None:
    """cdd rounds its reals to ten digits, so only whole ones can be trusted."""
    for word in reals:
        if Decimal(word) != Decimal(word).to_integral_value():
            raise ValueError(
                f"its cdd matrix holds the real {word[:40]!r}, which may have been rounded; "
                "write it as a fraction, such as 1/3"
            )
    if rounded := next(filter(fields.lacks_last_digits, reals), None):
        doubt(fields.may_be_rounded(rounded))
