"""From a system of planes and equations, and a question, to the answer."""

import math
from typing import NamedTuple

import numpy as np

from .._exact.arrays import as_result, cells_of, compact, exact
from .._exact.simplex import fat_simplex
from .._hull import rational
from .._hull.cones import is_in_cone
from .._hull.rational import RationalPolytope
from .._rows.rows import Sweep
from .._runs import tables
from .._runs.blocks import Block
from .._runtime import memory
from .._runtime.digits import spelled
from .._runtime.kernel import Array
from .._runtime.tasks import Task, finish, unmeasured
from .ladder import count_body, vertices
from .listing import ADVICE, find_runs, first_points
from .pointset import PointSet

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
        return compact(np.vstack([self.planes, self.equations, -self.equations]))

    def nothing(self) -> Array:
        return np.empty((0, self.planes.shape[1] - 1), np.int64)


def count(system: System, method: str, interior: bool) -> Task[int]:
    polytope = yield from system.polytope()
    if interior and polytope and polytope.dimension:
        planes = exact((yield from polytope.facets()).planes)
        planes[:, -1] += 1  # on integers, h < 0 means h + 1 ≤ 0
        polytope = yield from System(planes, planes[:0]).polytope()
    return (yield from count_body(polytope, method)).total if polytope else 0


def list_points(system: System, method: str, limit: int | None) -> Task[Array]:
    polytope = yield from system.polytope()
    if not polytope or limit == 0:
        return system.nothing()
    frame = polytope.frame
    if not polytope.dimension:
        return as_result(frame.origin[None])
    wanted = int(min(cells_of(polytope.box), math.inf if limit is None else limit))
    size, wide = len(frame.origin), frame.outer(polytope.points).dtype.hasobject
    if not memory.list_fits(wanted, size, wide):
        wanted = min((yield from count_body(polytope, "auto")).total, wanted)
        memory.require_list(wanted, size, ADVICE, wide)
    found = (yield from find_runs(polytope, method, wanted)) if wanted else []
    return first_points(found, frame, wanted)


def corners(system: System) -> Task[Array]:
    """Return points whose hull is that of all the lattice points: the ends of some of the rows."""
    solutions = yield from system.solutions()
    if solutions.is_lattice:
        return solutions.vertices[:, :-1]
    if not (polytope := (yield from rational.fitted(solutions))):
        return system.nothing()
    if not polytope.dimension:
        return compact(polytope.frame.origin[None])
    found = [np.empty((0, polytope.dimension), np.int64)]  # the vertices so far, then candidates
    candidates = 0

    def visit(runs: Array) -> bool:
        nonlocal candidates
        is_prunable = polytope.dimension > 1 and not (runs := compact(runs)).dtype.hasobject
        block = Block.of_one(runs, polytope.dimension)
        found.append(block.pruned().table.copy() if is_prunable else tables.run_ends(runs))
        candidates += len(found[-1])
        if candidates > len(found[0]) + _WORTH_A_HULL:  # so memory follows the vertices
            found[:] = [finish(vertices(PointSet.of_corners(np.vstack(found))), progress=False)]
            candidates = 0
        return True

    yield from (yield from Sweep.of(polytope)).run(visit)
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
