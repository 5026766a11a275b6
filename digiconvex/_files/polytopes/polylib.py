"""PolyLib's matrices, which barvinok and isl read too.

A row [1, a, b] means a·x + b ≥ 0, and [0, a, b] means a·x + b = 0. A second matrix, the context,
says that the last variables are parameters: it has a column for each, and two more.
"""

import re

import numpy as np

from ..._api.inequalities import Inequalities
from ..._runtime.kernel import Array
from .matrices import Contents, parse
from .rows import Polytope, as_upper_bounds, from_vertices

PARAMETERS = (
    "it is PolyLib's with parameters or existential variables, which are not read; for one count, "
    "keep only its first matrix and two sizes, and give each parameter a value by an equation. If "
    "it lists PALP's points, pass format='palp' (--format palp)"
)
# isl and CLooG follow the two sizes by the numbers of outputs, inputs, locals and parameters.
_LONG_SIZES = re.compile(r"\s*(\d{1,9})\s+(\d{1,9})" + r"\s+(\d{1,9})" * 4 + r"\s*", re.ASCII)


def has_form(matrix: Array) -> bool:
    return matrix.shape[1] >= 3 and bool(np.isin(matrix[:, 0], (0, 1)).all())


def is_typical(matrix: Array) -> bool:
    """Tell whether half its rows bound one variable each, and equations leave some variable free.

    Systems mostly look so, and the lists of points that also make sense as systems seldom do.
    """
    normals = matrix[:, 1:-1]
    simple_bounds = int((np.count_nonzero(normals, axis=1) == 1).sum())
    equations = int((matrix[:, 0] == 0).sum())
    return 2 * simple_bounds >= len(matrix) and equations < normals.shape[1]


def has_context(contents: Contents) -> bool:
    """Tell whether a matrix of constraints is followed by what barvinok_enumerate takes."""
    first, *others = contents.matrices
    if not has_form(first.values) or any(matrix.has_palp_note for matrix in contents.matrices):
        return False
    if not others:
        return bool(contents.rest and re.match(r"\s*[EP]\s+\d", contents.rest[0]))
    context = others[0].values
    is_narrower = 2 <= context.shape[1] < first.values.shape[1]
    return len(others) == 1 and is_narrower and bool(np.isin(context[:, 0], (0, 1)).all())


def constraints(matrix: Array) -> Inequalities:
    if not has_form(matrix):
        raise ValueError("each row of PolyLib's is a 0 or a 1, the coefficients, and a constant")
    rows = as_upper_bounds(matrix[:, 1:])
    is_equation = matrix[:, 0] == 0
    return Inequalities(rows[~is_equation], rows[is_equation])


def read_polylib(contents: Contents) -> list[Polytope]:
    first, *others = contents.matrices
    if has_context(contents):
        if not others or others[0].values.shape[1] > 2:
            raise ValueError(PARAMETERS)
        return [constraints(first.values)]
    if contents.rest:
        raise ValueError("more follows its PolyLib matrix; save the one you mean by itself")
    return [constraints(matrix.values) for matrix in contents.matrices]


def declares_itself(first: str, second: str) -> bool:
    """Tell whether two first lines are those of PolyLib's vertices, or of isl's constraints.

    isl may begin with the number of polyhedra in a union, with _LONG_SIZES, or with both.
    """
    if first.strip() == "vertices" or first.strip().isdigit():
        has_two_sizes = re.fullmatch(r"\s*\d+\s+([3-9]|[1-9]\d+)\s*", second)
        return bool(has_two_sizes or _LONG_SIZES.fullmatch(second))
    if not (sizes := _LONG_SIZES.fullmatch(first)):
        return False
    _, width, *variables = map(int, sizes.groups())
    return width == sum(variables) + 2 == len(second.split()) and second.split()[0] in ("0", "1")


def read_declared(lines: list[str]) -> list[Polytope] | None:
    """Read a file that `declares_itself`; return None if the rest of it is not as declared."""
    title, body = ("1", lines) if _LONG_SIZES.fullmatch(lines[0]) else (lines[0].strip(), lines[1:])
    if sizes := _LONG_SIZES.fullmatch(body[0]):
        body = [f"{sizes[1]} {sizes[2]}", *body[1:]]
    try:
        contents = parse(body)
    except ValueError:
        return None
    if not contents.matrices or not has_form(matrix := contents.matrices[0].values):
        return None
    has_more = len(contents.matrices) > 1 and not has_context(contents)
    if has_more or title not in ("1", "vertices"):
        raise ValueError("it is a union of PolyLib's polyhedra; save the one you mean by itself")
    if sizes and (int(sizes[5]) or int(sizes[6])):
        raise ValueError(PARAMETERS)
    if contents.rest and not has_context(contents):
        return None
    if title != "vertices":
        return read_polylib(contents)
    if not matrix[:, 0].all():
        raise ValueError("this PolyLib file has lines, so its polyhedron is not bounded")
    return [from_vertices(matrix[:, 1:-1], matrix[:, -1:], "PolyLib")]
