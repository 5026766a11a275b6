"""The relative interior of a system's solutions."""

import numpy as np

from .._integers.arrays import exact, multiply, narrowed
from .._programming.tableau import Tableau
from .._runtime.kernel import Array
from .._runtime.tasks import Entry, Task
from .choice import race_with_vertices
from .system import BoundedSystem, System


def interior_of(bounded: BoundedSystem) -> Task[BoundedSystem]:
    """Make each plane strict, unless all the solutions lie on it."""
    planes, equations = system = bounded.system
    by_programs = Entry(_equations_by_programs(system))
    by_vertices = _equations_by_vertices(bounded)
    is_equation = yield from race_with_vertices(system, by_vertices, programs=by_programs)
    planes = planes.copy()
    planes[~is_equation, -1] += 1  # on integers, h < 0 means h + 1 ≤ 0
    return BoundedSystem(System(narrowed(planes), equations), bounded.box)


def _equations_by_programs(system: System) -> Task[Array]:
    if not (tableau := (yield from Tableau.of(*system))):
        return np.ones(len(system.planes), bool)
    return (yield from tableau.equations(len(system.planes)))


def _equations_by_vertices(bounded: BoundedSystem) -> Task[Array]:
    inner = exact((yield from bounded.solutions()).vertices).sum(axis=0)  # as a vector
    return multiply(bounded.system.planes, inner[:, None])[:, 0] == 0
