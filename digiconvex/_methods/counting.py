"""Counting and listing the lattice points of one polytope, by a named method or the best one."""

from typing import Literal, NamedTuple, get_args

import numpy as np

from .._barvinok import barvinok, bisection, dedekind
from .._frames.frame import Frame
from .._integers.arrays import as_result
from .._polytopes.polytope import Polytope
from .._polytopes.rational import Body
from .._rows import general as rows
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._tables import runs as run_tables
from .._tables.sorting import sorted_points
from . import costs
from .choice import run

CountingMethod = Literal["auto", "rows", "lp", "scan", "barvinok"]
TestingMethod = Literal[CountingMethod, "quickhull"]
COUNTING_METHODS = get_args(CountingMethod)
TESTING_METHODS = get_args(TestingMethod)
LIMIT_ADVICE = "pass limit= to get some of them"


class Counted(NamedTuple):
    method: str
    total: int


def count_points(
    polytope: Body, method: str, *, interior: bool = False, enough: int | None = None
) -> Task[Counted]:
    """Count, perhaps only until there are more than `enough`.

    Only a lattice polytope has its `interior` counted here.
    """

    def by_barvinok() -> Task[int]:
        faces = yield from polytope.faces()
        return (yield from (barvinok.count_interior if interior else barvinok.count)(faces))

    def by_dedekind(solid: Polytope) -> Task[int]:
        terms = yield from dedekind.ehrhart(solid)
        dilation = -1 if interior else 1  # by Ehrhart–Macdonald reciprocity
        return int(abs(sum(term * dilation**power for power, term in enumerate(terms))))

    if polytope.dimension == 0:
        return Counted(method, 1)
    tasks = {
        "rows": rows.count(polytope, interior=interior, enough=enough),
        "barvinok": by_barvinok(),
    }
    if isinstance(polytope, Polytope) and not interior:
        tasks["lp"] = rows.count(polytope, programming=True, enough=enough)
    if isinstance(polytope, Polytope) and polytope.dimension == 3 and enough is None:
        tasks["dedekind"] = by_dedekind(polytope)
    return Counted(*(yield from run(polytope, method, tasks, may_stop=enough is not None)))


def find_runs(
    polytope: Body, method: str, wanted: int, table: Array | None = None
) -> Task[list[Array]]:
    """Return run tables of a polytope's points outside `table`: all, or `wanted` or more."""
    table = np.empty((0, polytope.dimension + 1), np.int64) if table is None else table
    tasks = {
        "rows": rows.missing(polytope, table, wanted),
        "barvinok": bisection.missing(polytope, table, wanted),
    }
    if isinstance(polytope, Polytope):
        tasks["lp"] = rows.missing(polytope, table, wanted, programming=True)
    counts = costs.COUNTS_PER_WITNESS * (min(wanted, 10**9) // bisection.LEAF_CELLS + 1)
    _, found = yield from run(polytope, method, tasks, may_stop=True, counts=counts)
    return found


def first_points(found: list[Array], frame: Frame, wanted: int) -> Array:
    """Return up to `wanted` points of some run tables, sorted, in the frame's outer coordinates."""
    if not any(map(len, found)):
        return np.empty((0, len(frame.origin)), np.int64)
    table, _ = run_tables.cut(np.vstack(found), wanted)
    if not frame.only_translates:
        return as_result(sorted_points(frame.outer(run_tables.expand(table))))
    table = table if len(found) == 1 else sorted_points(table)  # disjoint runs sort as points do
    return as_result(run_tables.expand(run_tables.shifted(table, frame.origin)))
