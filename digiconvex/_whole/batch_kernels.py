"""Many sets at once, each thread reusing one workspace."""

from collections.abc import Callable
from typing import Any

from .._runtime.kernel import FULL, AnyLayout, Array, Kernel, helper, unsigned
from .._runtime.turns import next_turn
from .plane_kernels import plane_space, solve_plane
from .solid_kernels import solid_space, solve_solid
from .space_kernels import any_space, solve_space

# Work, of about a nanosecond each, after which a thread hands back so that Ctrl-C is heard.
_SLICE = 100_000_000


def _for_many(solve: Callable[..., tuple[int, int, int]], new_space: Callable[..., Any]) -> Kernel:
    @helper  # which counts no references to the arrays that threads share
    def take_turns(
        table: AnyLayout,
        bounds: Array,
        job: int,
        room: int,
        space: Any,
        out: Array,
        results: Array,
        turns: Array,
    ) -> None:
        work, starts, places = 0, bounds[0], bounds[-1]
        while work < _SLICE:
            first, after = next_turn(turns)
            if first >= after:
                break
            for number in range(first, after):
                i, size, answer, spent = unsigned(number), 0, 0, 0
                start, stop = starts[i], starts[unsigned(number + 1)]
                if stop - start > room:
                    answer = FULL
                elif stop > start:
                    size, answer, spent = solve(table[start:stop], job, space, out[places[i] :])
                results[i, 0], results[i, 1], work = size, answer, work + spent + 5

    def solve_many(
        part: int,
        parts: int,
        table: AnyLayout,
        bounds: Array,
        dimension: int,
        job: int,
        room: int,
        most_rows: int,
        out: Array,
        results: Array,
        turns: Array,
    ) -> None:
        """Do a job on a slice's worth of sets, and write each one's size and answer.

        Set i starts at line bounds[0, i] of the table, and writes from line bounds[-1, i] of `out`.
        One of over `room` lines gets FULL.
        """
        space = new_space(room, dimension, table.shape[1] > dimension, most_rows)
        take_turns(table, bounds, job, room, space, out, results, turns)

    solve_many.__qualname__ = f"{solve.__name__}_many"  # which names its files in the cache
    return Kernel(solve_many)


solve_planes = _for_many(solve_plane, plane_space)
solve_solids = _for_many(solve_solid, solid_space)
solve_spaces = _for_many(solve_space, any_space)
