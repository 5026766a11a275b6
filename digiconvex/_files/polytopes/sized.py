"""Choosing what a matrix under its two sizes means.

It may be PALP's points, LattE's vertices or inequalities, or PolyLib's constraints. The option
`format`, the file's name or its notes can say which. Otherwise each reading is tried, and those
that make sense are kept. If there are several, the first is taken, with a warning.
"""

import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from ..._api.inequalities import Inequalities, as_system
from ..._api.input import MAX_DIMENSION
from ..._integers.arrays import exact, with_ones
from ..._planes.simplex import fat_simplex
from ..._runtime.kernel import Array
from ..._runtime.tasks import finish
from ..options import doubt
from . import polylib
from .matrices import EQUATIONS, OPTIONS, SIZES, Contents, Matrix, latte_options, parse
from .rows import Polytope, as_upper_bounds, from_constants_first, from_vertices

# Each reading, by its name as a `format`.
_READINGS = {
    "table": "a table whose first line is a point",
    "polylib": "PolyLib's constraints",
    "hrep": "LattE's inequalities",
    "latte": "LattE's vertices",
    "palp": "PALP's points",
}
_ENDINGS = {
    ".vrep": "latte",
    ".vrep.latte": "latte",
    ".hrep": "hrep",
    ".hrep.latte": "hrep",
    ".ine": "hrep",
    ".polylib": "polylib",
    ".palp": "palp",
}
LATTE_ENDINGS = (".latte", ".hrep", ".vrep")
_DUAL = "Vertices of P-dual <-> Equations of P"  # PALP's note, where P is reflexive
_LINES_STUDIED = 50


def read_sized(lines: Iterator[str], name: str, format: str | None) -> list[Polytope] | None:
    """Return the polytopes of the file with these lines and this name, or None for a table."""
    head = list(islice(lines, _LINES_STUDIED))
    if not head:
        return None
    if len(head) > 1 and format in (None, "polylib") and polylib.declares_itself(*head[:2]):
        return polylib.read_declared([*head, *lines])
    if format in ("hrep", "latte") or name.endswith(LATTE_ENDINGS):
        head = _with_sizes_on_a_line(head)
    lines = chain(head, lines)
    sizes = SIZES.fullmatch(head[0])
    if not sizes or not int(sizes["height"]):
        if format:
            raise ValueError(f"{head[0][:40]!r} should give the two sizes of a matrix")
        return None
    if format or _is_plainly_a_matrix(sizes, head, name):
        contents = parse(lines)
    elif (matrices := _unless_a_table(sizes, head, lines)) is not None:
        contents = matrices
    else:
        return None
    return _read_as(format or _chosen_reading(contents, name), contents)


def _with_sizes_on_a_line(head: list[str]) -> list[str]:
    """LattE pays no heed to line ends, so its sizes may have two lines, or share one with a row."""
    if head[0].strip().isdigit():
        head = [" ".join(head[:2]), *head[2:]]
    return [*re.sub(r"^(\s*\d+\s+\d+)\s+(?=[-+\d])", r"\1\n", head[0]).split("\n"), *head[1:]]


def _is_plainly_a_matrix(sizes: re.Match[str], head: list[str], name: str) -> bool:
    note = sizes["note"] or ""
    width = int(sizes["width"])
    if name.endswith((*_ENDINGS, ".latte")) or note.startswith((EQUATIONS, _DUAL)):
        return True
    if len(head) < 2 or len(head[1].split()) != width:
        return False
    return bool(re.search("[MN]:", note)) if note else width != 2


def _unless_a_table(sizes: re.Match[str], head: list[str], lines: Iterator[str]) -> Contents | None:
    """Return the matrices, unless the sizes are only a title or the first of some planar points."""
    widths = [len(line.split()) for line in head[1:] if line.split()[0] not in OPTIONS]
    is_planar = set(widths) == {2} and not sizes["note"]
    is_wrapped = widths[:1] != [int(sizes["width"])]
    if is_wrapped and (sizes["note"] or (is_planar and len(head) == _LINES_STUDIED)):
        return None
    try:
        contents = parse(lines)
        options = latte_options(contents.rest)
    except ValueError:
        return None
    if options or not is_planar:
        return contents
    # Too many short tables could be vertices or points on a line, so those alone raise no doubt.
    if is_wrapped and len(contents.matrices) > 1:
        return None
    readings = _sensible_readings(contents)
    if "hrep" in readings or ("palp" in readings and int(sizes["height"]) > 2 and not is_wrapped):
        _doubt_among(["table", *readings])
    return None


def _chosen_reading(contents: Contents, name: str) -> str:
    if any(matrix.note.startswith(_DUAL) for matrix in contents.matrices):
        doubt(
            "its rows give both the inequalities of P and the vertices of P-dual, and P is "
            f"counted; settle it with {_flag('hrep')} for P, or palp for its dual"
        )
        return "hrep"
    if contents.rest and contents.rest[0].split()[0] in OPTIONS:
        return "hrep"
    if ending := next(filter(name.endswith, _ENDINGS), None):
        return _ENDINGS[ending]
    if polylib.has_context(contents) and _is_rather_polylib(contents):
        return "polylib"
    latte_options(contents.rest)  # refuses whatever follows the matrices
    if any(matrix.has_palp_note for matrix in contents.matrices):
        return "palp"
    readings = _sensible_readings(contents)
    if name.endswith(".latte"):
        readings = [reading for reading in readings if reading in ("hrep", "latte")] or ["hrep"]
    if len(readings) > 1:
        _doubt_among(readings)
        return readings[0]
    if len(contents.matrices) > 1:
        return readings[0] if readings else "palp"
    return _only_reading(readings, contents.matrices[0].values)


def _only_reading(readings: list[str], matrix: Array) -> str:
    """Take the one reading that makes sense or, if none does, the one that the shape suggests."""
    height, width = matrix.shape
    if readings:
        reading = readings[0]
    else:  # the constants of a system are seldom negative, and PALP has no square matrices
        is_system = height == width or (height > width and (matrix[:, 0] >= 0).all())
        reading = "hrep" if is_system else "palp"
    is_points = reading == "palp" or (reading == "latte" and (matrix[:, 0] != 1).any())
    # What is read as points may be a system with a mistake in it.
    systems = []
    if is_points and (height >= width or not readings):
        systems.append("hrep")
    if is_points and polylib.has_form(matrix) and 2 * matrix[:, 0].sum() > height:
        systems.append("polylib")
    if systems or not readings:
        rivals = f"as {_named(systems)} it" if systems else "it"
        doubt(
            f"it is read as {_READINGS[reading]}, and {rivals} is unbounded or has no solution; "
            f"{_flag(reading)} settles it"
        )
    return reading


def _is_rather_polylib(contents: Contents) -> bool:
    """Tell a system and its context from two of PALP's polytopes."""
    if contents.rest or not all(_is_solid(matrix.values) for matrix in contents.matrices):
        return True
    return finish(as_system(polylib.constraints(contents.matrices[0].values)).is_solvable())


def _sensible_readings(contents: Contents) -> list[str]:
    """Return those that make sense of every matrix, the likeliest in front."""
    first, *others = (matrix.values for matrix in contents.matrices)
    readings = _readings_of(first)
    for matrix in others:
        if set(readings) <= {"palp"}:  # a long list of PALP's is not studied to its end
            break
        readings = [reading for reading in _readings_of(matrix) if reading in readings]
    if others:  # only PALP writes lists
        readings.sort(key=lambda reading: reading != "palp")
    return readings


def _readings_of(matrix: Array) -> list[str]:
    first_column = matrix[:, 0]
    width = matrix.shape[1]
    fits_latte = 2 <= width <= MAX_DIMENSION + 1
    fits_polylib = polylib.has_form(matrix) and first_column.any() and width <= MAX_DIMENSION + 2
    is_polylib = fits_polylib and _is_polytope(polylib.constraints(matrix))
    candidates = [
        ("polylib", is_polylib and polylib.is_typical(matrix)),
        ("latte", fits_latte and (first_column == 1).all()),
        ("hrep", fits_latte and _is_polytope(from_constants_first(matrix, [], "LattE"))),
        ("palp", _is_solid(matrix)),
        ("latte", fits_latte and (first_column > 0).all()),
        ("polylib", is_polylib),
    ]
    return list(dict.fromkeys(reading for reading, makes_sense in candidates if makes_sense))


def _is_polytope(inequalities: Inequalities) -> bool:
    return finish(as_system(inequalities).is_polytope())


def _is_solid(matrix: Array) -> bool:
    """Tell whether PALP would take these points: it needs integers that span their space."""
    points = _palp_points(matrix)
    if not 0 < points.shape[1] <= MAX_DIMENSION or (points % 1).any():
        return False
    return len(fat_simplex(with_ones(exact(points)))) > points.shape[1]


def _doubt_among(readings: list[str]) -> None:
    taken, *others = readings
    doubt(
        f"it is read as {_READINGS[taken]}, but could be {_named(others)}; "
        f"{_flag(taken)} settles it"
    )


def _named(readings: list[str]) -> str:
    return " or ".join(f"{_READINGS[reading]} (--format {reading})" for reading in readings)


def _flag(reading: str) -> str:
    return f"format='{reading}' (--format {reading})"


def _read_as(reading: str, contents: Contents) -> list[Polytope]:
    if reading == "polylib":
        return polylib.read_polylib(contents)
    matrices = contents.matrices
    options = latte_options(contents.rest)
    if options and (reading != "hrep" or len(matrices) > 1):
        raise ValueError(f"its {options[0][0]} goes with one matrix of LattE's inequalities")
    if not all(len(matrix.values) for matrix in matrices):
        raise ValueError("one of its matrices has no rows")
    if reading == "latte":
        return [from_vertices(values[:, 1:], values[:, :1], "LattE") for values, _ in matrices]
    # PALP's notes say which of its matrices can be inequalities, and those are not laid out as
    # LattE's are.
    if reading == "palp" or any(note.startswith((EQUATIONS, _DUAL)) for _, note in matrices):
        return [_from_palp(matrix, takes_dual=reading == "palp") for matrix in matrices]
    return [from_constants_first(values, options, "LattE") for values, _ in matrices]


def _from_palp(matrix: Matrix, *, takes_dual: bool) -> Polytope:
    values, note = matrix
    if note.startswith(EQUATIONS):
        return Inequalities(as_upper_bounds(values))
    if note.startswith(_DUAL) and not takes_dual:  # each vertex v of the dual gives v·x + 1 ≥ 0
        return Inequalities(as_upper_bounds(np.column_stack([values, np.ones(len(values), int)])))
    return _palp_points(values)


def _palp_points(matrix: Array) -> Array:
    """PALP has its points along the longer side."""
    return matrix.T.copy() if len(matrix) < matrix.shape[1] else matrix
