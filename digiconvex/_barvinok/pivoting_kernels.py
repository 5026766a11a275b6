"""All the vertices of a bounded system, one after another: reverse search (Avis and Fukuda).

Each plane i is moved out by ε^(i + 1), for a tiny ε. That adds no lattice point, and leaves exactly
d planes on each vertex. The simplex method would climb from any vertex to the first, and its paths
make a tree. The search walks that tree from its top, and so has nothing to remember.

The table is that of `_programming.tableau_kernels`, with one more line before the coordinates: the
*goal*, which is greatest at the first vertex alone.
"""

from .._programming.tableau_kernels import NONE, determinant, pivot, rising_column
from .._runtime.intrinsics.integers import cross, widen
from .._runtime.kernel import Array, Kernel, helper, inlined

ARRIVED = -1  # as a column: the vertex at hand is new
FINISHED = -2


@inlined
def _goal_line(table: Array) -> int:
    return len(table) - table.shape[1]


@inlined
def _sign_of_cross(a: int, b: int, c: int, d: int) -> int:
    difference = cross(a, b, c, d)
    return int(difference > widen(0)) - int(widen(0) > difference)


@helper
def _blocks_sooner(table: Array, tight: Array, column: int, later: int, earlier: int) -> bool:
    """Compare where two falling slacks reach 0, by their constants and then by the powers of ε.

    A slack holds its own plane's power with a plus, and each tight plane's with minus its entry.
    """
    falls_later, falls_earlier = -table[later, column], -table[earlier, column]
    order = _sign_of_cross(table[earlier, -1], falls_later, table[later, -1], falls_earlier)
    if order:
        return order > 0
    deciding = earlier  # the lowest plane in whose power they differ
    order = 1
    for j in range(len(tight)):
        if tight[j] < deciding:
            sign = _sign_of_cross(table[later, j], falls_earlier, table[earlier, j], falls_later)
            if sign:
                deciding, order = tight[j], sign
    return order > 0


@helper
def _end_of_edge(table: Array, tight: Array, column: int) -> int:
    """Return the plane that ends the edge along a column. A bounded system has one."""
    best = NONE
    for line in range(_goal_line(table)):
        if table[line, column] < 0:  # noqa: SIM102
            if best == NONE or _blocks_sooner(table, tight, column, line, best):
                best = line
    return best


@helper
def _climbs_back(table: Array, tight: Array, column: int, line: int) -> bool:
    """Tell whether, after this pivot downhill, `rising_column` would choose the way back."""
    goal = table[_goal_line(table)]
    for j in range(len(tight)):
        if j != column and tight[j] < line:  # noqa: SIM102
            if _sign_of_cross(goal[column], table[line, j], goal[j], table[line, column]) > 0:
                return False
    return True


@Kernel
def visit(
    table: Array, tight: Array, column: int, vertices: Array, planes: Array, most_steps: int
) -> tuple[int, int, int]:
    """Go on from a column; return the next one, the vertices written, and the steps taken.

    A vertex is written as the lines of the coordinates, and below them the determinant. Its tight
    planes go to `planes`.
    """
    size = len(tight)
    goal = _goal_line(table)
    found = 0
    for steps in range(most_steps):
        if column == FINISHED or found == len(vertices):
            return column, found, steps
        if column == ARRIVED:
            for i in range(size):
                planes[found, i] = tight[i]
                for j in range(size + 1):
                    vertices[found, i, j] = table[goal + 1 + i, j]
            vertices[found, size, size] = determinant(table, tight)
            found += 1
            column = 0
        elif column == size:  # all the edges down are tried, so go up again
            column = rising_column(table, tight, goal, 1)
            if column == NONE:
                column = FINISHED
            else:
                pivot(table, tight, _end_of_edge(table, tight, column), column)
                column += 1
        elif table[goal, column] < 0:
            line = _end_of_edge(table, tight, column)
            if _climbs_back(table, tight, column, line):
                pivot(table, tight, line, column)
                column = ARRIVED
            else:
                column += 1
        else:
            column += 1
    return column, found, most_steps
