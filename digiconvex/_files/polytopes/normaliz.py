"""What a Normaliz file means, as far as it gives a polytope in the standard lattice.

Generators and constraints are intersected. A homogeneous file gives a cone, and stands for its
points of degree 1.
"""

from typing import NamedTuple

import numpy as np

from ..._api.inequalities import Inequalities, as_rows, as_system, bounding_rows
from ..._polytopes.rational import least_dilation
from ..._runtime.kernel import Array
from ..._runtime.tasks import finish
from ..options import doubt
from .normaliz_syntax import NO_ORTHANT, Input, parse
from .rows import Polytope, as_upper_bounds, from_vertices

SIGNATURE = rb"\bamb_space\s+(auto|\d)"
# Normaliz 2 begins with two sizes, and names a matrix's type below it.
OLD_START = rb"(\s|/\*([^*]|\*(?!/))*\*/)*\d+\s+\d+\s"
OLD_TYPE = (
    rb"\n[-+\d/.eE \t]*\b(polytope|vertices|grading"
    rb"|(inhom_|strict_)?(inequalities|equations|congruences|signs)"
    rb"|integral_closure|cone(_and_lattice)?|excluded_faces|hyperplanes|normalization"
    rb"|lattice(_ideal)?|rees_algebra|dehomogenization)\s"
)
# With any of these, Normaliz leaves the grading as it is given.
_UNDIVIDING_GOALS = {
    "EhrhartQuasiPolynomial",
    "EhrhartSeries",
    "EuclideanIntegral",
    "EuclideanVolume",
    "Integral",
    "LatticePointTriangulation",
    "LatticePoints",
    "NoGradingDenom",
    "NumberLatticePoints",
    "RenfVolume",
    "SingleLatticePoint",
    "Volume",
}
_INHOMOGENEOUS = ("inhom_", "strict_", "vertices")  # how the names of such types begin
_GENERATORS = ("polytope", "vertices", "cone", "subspace")


class _Constraints(NamedTuple):
    """Rows [a, b] for a·x + b ≥ 0, and for a·x + b = 0."""

    inequalities: Array
    equations: Array


def read_normaliz(text: str) -> Polytope:
    file = parse(text)
    is_inhomogeneous = any(kind.startswith(_INHOMOGENEOUS) for kind in file.blocks)
    # An empty block of constraints keeps the default orthant away, and one of generators does not.
    blocks = {
        kind: rows for kind, rows in file.blocks.items() if len(rows) or kind not in _GENERATORS
    }
    file = file._replace(blocks=blocks)
    if "subspace" in blocks:
        raise ValueError("this Normaliz file has a subspace, so its generators give no polytope")
    if "polytope" in blocks:
        return _from_polytope(file)
    if "dehomogenization" in blocks:
        if is_inhomogeneous:
            raise ValueError("this Normaliz file has a dehomogenization beside inhomogeneous types")
        return _section(file, _only_row(file, "dehomogenization"), 1)
    if not is_inhomogeneous:
        return _from_graded_cone(file)
    if "cone" in blocks:
        raise ValueError(
            "this Normaliz file has a cone beside inhomogeneous types, so its generators give no "
            "polytope"
        )
    return _intersection(blocks.get("vertices"), _constraints(file))


def _only_row(file: Input, kind: str) -> Array:
    if len(file.blocks[kind]) > 1:
        raise ValueError(f"this Normaliz file has several {kind}s")
    return file.blocks[kind][0]


def _constraints(file: Input) -> _Constraints:
    """The rows of an "inhom" type end in a constant, and those of a "strict" one mean ≥ 1."""
    nothing = np.empty((0, file.space + 1), object)
    inequalities = [nothing]
    equations = [nothing]
    for kind, rows in file.blocks.items():
        if not kind.endswith(("inequalities", "equations")):
            continue
        if not kind.startswith("inhom_"):
            constant = -1 if kind.startswith("strict_") else 0
            rows = np.column_stack([rows, np.full(len(rows), constant, object)])
        (equations if kind.endswith("equations") else inequalities).append(rows)
    has_inequalities = len(inequalities) > 1
    has_generators = any(kind in _GENERATORS for kind in file.blocks)
    if not (has_inequalities or has_generators or NO_ORTHANT in file.options):
        inequalities.append(np.eye(file.space, file.space + 1, dtype=object))
    return _Constraints(np.vstack(inequalities), np.vstack(equations))


def _intersection(vertices: Array | None, constraints: _Constraints) -> Polytope:
    """Cut the hull of vertices, which end in their denominators, or else all of space."""
    rows, equations = map(as_upper_bounds, constraints)
    if vertices is None:
        return Inequalities(rows, equations)
    if not (len(rows) or len(equations)) or (vertices[:, -1] <= 0).any():
        return from_vertices(vertices[:, :-1], vertices[:, -1:], "Normaliz")
    own_rows, own_equations = bounding_rows(vertices)
    return Inequalities(np.vstack([own_rows, rows]), np.vstack([own_equations, equations]))


def _from_polytope(file: Input) -> Polytope:
    """Its points lack their last coordinate, which is 1."""
    if others := sorted(set(file.blocks) - {"polytope", "inequalities", "equations"}):
        raise ValueError(f"this Normaliz file has {others[0]}, which does not go with polytope")
    points = file.blocks["polytope"]
    vertices = np.column_stack([points, np.ones(len(points), np.int64)])
    return _intersection(vertices, _Constraints(*(rows[:, :-1] for rows in _constraints(file))))


def _section(file: Input, form: Array, level: int) -> Polytope:
    """Return the part of the file's cone where a linear form takes a value."""
    constraints = _constraints(file)
    if "cone" in file.blocks:
        return _intersection(_rays_at(file.blocks["cone"], form, level), constraints)
    equations = np.vstack([constraints.equations, [*form, -level]])
    return _intersection(None, constraints._replace(equations=equations))


def _rays_at(rays: Array, form: Array, level: int) -> Array:
    """Return the point of each ray where the form is `level`, with its denominator last."""
    rays = as_rows(rays[(rays != 0).any(axis=1)], "the cone")
    degrees = rays.dot(form.astype(object))
    if not len(rays) or (degrees <= 0).any():
        raise ValueError(
            "the grading or dehomogenization of this Normaliz file is not positive on each "
            "generator of its cone, so they give no polytope"
        )
    return np.column_stack([level * rays, degrees])


def _has_points(section: Polytope) -> bool:
    return not isinstance(section, Inequalities) or finish(as_system(section).is_solvable())


def _from_graded_cone(file: Input) -> Polytope:
    if "grading" not in file.blocks:
        raise ValueError(
            "this Normaliz file gives a cone; add the grading that cuts a polytope off"
        )
    grading = _only_row(file, "grading")
    section = _section(file, grading, 1)
    if not isinstance(section, Inequalities):  # its vertices are lattice points of degree 1
        return section
    if "cone" in file.blocks and not any(map(len, _constraints(file))):
        vertices = _rays_at(file.blocks["cone"], grading, 1)
    else:
        vertices = finish(as_system(section).vertices())
    if not len(vertices):
        if "cone" not in file.blocks and _has_points(_section(file, grading, -1)):
            raise ValueError("the grading of this Normaliz file is positive nowhere on its cone")
        return section
    unit = least_dilation(vertices)
    if unit == 1 or file.options & _UNDIVIDING_GOALS:
        return section
    doubt(
        f"its grading is divided by {unit}, as Normaliz does by default; the goal NoGradingDenom "
        "keeps it, in a file that has amb_space"
    )
    return _section(file, grading, unit)
