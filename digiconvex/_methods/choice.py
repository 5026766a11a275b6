"""Choosing among the counting methods by their estimates, with a race in case those are wrong."""

from typing import Any

from .._polytopes.polytope import Polytope
from .._polytopes.rational import Body
from .._runtime.tasks import Entry, Task, race
from . import costs


def run(
    polytope: Body,
    method: str,
    tasks: dict[str, Task[Any]],
    *,
    may_stop: bool = False,
    counts: int = 1,
) -> Task[tuple[str, Any]]:
    """Run the named task or, for "auto", the most promising; return its name and result.

    If `may_stop`, rows can end early. Barvinok's task takes about `counts` counts.
    """
    # A lattice polygon is only ever listed here, as Pick's formula counts it.
    if method != "auto" or polytope.dimension < 2 + isinstance(polytope, Polytope):
        method = "rows" if method == "auto" else method
        return method, (yield from tasks[method])
    by_facets = _by_facets(polytope, tasks, may_stop, counts)
    if polytope.dimension < costs.PROGRAMMING_FROM or "lp" not in tasks:
        return (yield from by_facets)
    terms = (costs.PROGRAMMING_DELAY, costs.PROGRAMMING_COST_FACTOR)
    programming = Entry(
        tasks["lp"], *terms, lambda: costs.programming_is_hopeless(polytope, may_stop)
    )
    name, result = yield from race({"facets": Entry(by_facets), "lp": programming}, costs.of_tick)
    return result if name == "facets" else (name, result)


def _by_facets(
    polytope: Body, tasks: dict[str, Task[Any]], may_stop: bool, counts: int
) -> Task[tuple[str, Any]]:
    facets = yield from polytope.facets()
    rows = costs.of_rows(polytope, facets)
    if "dedekind" in tasks:  # whose estimate needs no safety net
        name = "rows" if rows < costs.of_dedekind(facets) else "dedekind"
        return name, (yield from tasks[name])
    rival = counts * costs.of_roots(polytope, facets) + costs.NOT_WORTH_PLANNING
    if rows > rival:
        rival = counts * costs.of_barvinok(polytope, facets, (yield from polytope.faces()))
    if rows <= rival:
        by_rows = Entry(tasks["rows"])
        delay = costs.TRUST * rival
    else:
        # Rows have their head start, and then only as much time as their estimate leaves hope for.
        cost_factor = min(rows / rival, 2 if may_stop else 1000) + 2
        head_start = costs.HEAD_START * min(rival, 1e9) * cost_factor
        start = -head_start if may_stop else costs.TRUST * rival
        by_rows = Entry(tasks["rows"], start, cost_factor)
        delay = 0.0
    entries = {"rows": by_rows, "barvinok": Entry(tasks["barvinok"], delay)}
    return (yield from race(entries, costs.of_tick))
