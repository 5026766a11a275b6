"""From a system of planes and equations, and a question, to the answer."""

import math
from typing import NamedTuple

import numpy as np

from .._driver.answering import answer_one
from .._driver.pointset import PointSet
from .._hull.hulls import candidates_of
from .._integers.arrays import as_result, cells_of, exact, narrowed
from .._methods.counting import LIMIT_ADVICE, count_points, find_runs, first_points
from .._planes.simplex import fat_simplex
from .._polytopes import rational
from .._polytopes.rational import RationalPolytope
from .._questions.hull import vertices
from .._rows.general import walk_of
from .._runtime import memory
from .._runtime.digits import spelled
from .._runtime.kernel import Array
from .._runtime.tasks import Task, finish, unmeasured
from .._tables import runs as run_tables
from .._tables.ragged import Ragged
from .cones import is_in_cone

_WORTH_A_HULL = 1 << 17  # candidates for the vertices of an integer hull


class System(NamedTuple):
    """The points x with plane·(x, 1) ≤ 0 and equation·(x, 1) = 0, for rows of integers."""

    planes: Array
    equations: Array

    def solutions(self) -> Task[rational.Solutions]:
        return unmeasured(rational.solve(self.planes, self.equations))

    def polytope(self) -> Task[RationalPolytope | None]:
        return (yield from rational.fitted((yield from self.solutions())))

    def is_solvable(self) -> Task[bool]:
        """Tell whether it has a real solution: by Farkas's lemma, unless it implies 1 ≤ 0."""
        contradiction = np.eye(self.planes.shape[1], dtype=np.int64)[-1]
        return not (yield from is_in_cone(contradiction, self._half_spaces()))

    def is_bounded(self) -> Task[bool]:
        """Tell whether some half-space ends each ray, as it does if their normals span all ways."""
        normals = self._half_spaces()[:, :-1]
        if not ((normals > 0).any(axis=0) & (normals < 0).any(axis=0)).all():
            return False
        if len(fat_simplex(normals)) < normals.shape[1]:
            return False
        return (yield from is_in_cone(-exact(normals).sum(axis=0), normals))

    def _half_spaces(self) -> Array:
        return narrowed(np.vstack([self.planes, self.equations, -self.equations]))

    def nothing(self) -> Array:
        return np.empty((0, self.planes.shape[1] - 1), np.int64)


def count(system: System, method: str, interior: bool) -> Task[int]:
    polytope = yield from system.polytope()
    if interior and polytope and polytope.dimension:
        planes = exact((yield from polytope.facets()).planes)
        planes[:, -1] += 1  # on integers, h < 0 means h + 1 ≤ 0
        polytope = yield from System(planes, planes[:0]).polytope()
    return (yield from count_points(polytope, method)).total if polytope else 0


def list_points(system: System, method: str, limit: int | None) -> Task[Array]:
    polytope = yield from system.polytope()
    if not polytope or limit == 0:
        return system.nothing()
    frame = polytope.frame
    if not polytope.dimension:
        return as_result(frame.origin[None])
    wanted = int(min(cells_of(polytope.box), math.inf if limit is None else limit))
    size = len(frame.origin)
    wide = frame.outer(polytope.points).dtype.hasobject
    if not memory.list_fits(wanted, size, wide=wide):
        wanted = min((yield from count_points(polytope, "auto")).total, wanted)
        memory.require_list(wanted, size, LIMIT_ADVICE, wide=wide)
    found = (yield from find_runs(polytope, method, wanted)) if wanted else []
    return first_points(found, frame, wanted)


def hull_candidates(system: System) -> Task[Array]:
    """Return points whose hull is that of all the lattice points: the ends of some of the rows."""
    solutions = yield from system.solutions()
    if solutions.is_lattice:
        return solutions.vertices[:, :-1]
    if not (polytope := (yield from rational.fitted(solutions))):
        return system.nothing()
    if not polytope.dimension:
        return narrowed(polytope.frame.origin[None])
    found = [np.empty((0, polytope.dimension), np.int64)]  # the vertices so far, then candidates
    candidates = 0

    def add_ends(runs: Array) -> bool:
        nonlocal candidates
        runs = narrowed(runs[:, 1:])
        if runs.dtype.hasobject:
            found.append(run_tables.run_ends(runs))
        else:
            found.append(candidates_of(Ragged.of_one(runs, polytope.dimension)).table.copy())
        candidates += len(found[-1])
        if candidates > len(found[0]) + _WORTH_A_HULL:  # so memory follows the vertices
            points = PointSet.for_hull(np.vstack(found))
            found[:] = [finish(answer_one(vertices, points), progress=False)]
            candidates = 0
        return True

    yield from (yield from walk_of(polytope)).run(add_ends)
    return polytope.frame.outer(np.vstack(found))


def lattice_vertices(system: System) -> Task[Array]:
    found = (yield from system.solutions()).vertices
    if len(others := found[found[:, -1] > 1]):
        *numerators, denominator = map(spelled, others[0].tolist())
        raise ValueError(
            f"the vertex ({', '.join(numerators)})/{denominator} is not a lattice point, so no "
            "polynomial need count the dilates; for the integer hull, pass convex_hull(…).vertices"
        )
    return found[:, :-1]
