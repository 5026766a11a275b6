"""The race between the ways to answer a question about a system."""

from typing import Any, Literal, get_args

from .._methods import costs
from .._runtime.tasks import Entry, Task, race
from .system import System

SystemMethod = Literal["auto", "search", "rows", "barvinok"]
SYSTEM_METHODS = get_args(SystemMethod)


def race_with_vertices(system: System, by_vertices: Task[Any], **by_planes: Entry) -> Task[Any]:
    """Return the result of whichever ends first. The number of planes says which side to favour."""
    if len(system.planes) < costs.MANY_PLANES * system.dimension:
        vertices = Entry(by_vertices, costs.VERTICES_DELAY, costs.OUTSIDER_COST_FACTOR)
    else:
        vertices = Entry(by_vertices, costs.VERTICES_DELAY, 1 / costs.OUTSIDER_COST_FACTOR)
    return (yield from race(by_planes | {"vertices": vertices}, costs.of_tick))[1]
