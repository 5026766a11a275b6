"""Many small sets at once, each thread reusing one workspace."""

import numpy as np

from .._plane.whole_kernels import count_in_plane, plane_workspace
from .._runtime.kernel import FULL, Array, Kernel, helper
from .._runtime.turns import next_turn
from .space_kernels import (
    WIDTH,
    Workspace,
    count_in_space,
    facet_room,
    find_walls,
    first_row,
    load_rows,
    next_row,
    row_bounds,
    space_workspace,
    work_budget,
    work_done,
)

# Work, of about a nanosecond each, after which a thread hands back so that Ctrl-C is heard.
_SLICE = 100_000_000


@Kernel
def count_many_in_plane(
    part: int,
    parts: int,
    points: Array,
    offsets: Array,
    test_only: bool,
    room: int,
    counts: Array,
    turns: Array,
) -> None:
    """Write what `count_in_plane` returns for a slice's worth of sets; FULL past `room` points."""
    keys, ends = plane_workspace(room)
    work = 0
    while work < _SLICE:
        first, after = next_turn(turns)
        if first >= after:
            break
        for i in range(first, after):
            start, stop, found = offsets[i], offsets[i + 1], (0, FULL)
            if stop - start <= room:
                found = count_in_plane(points, start, stop, test_only, keys, ends)
            counts[i, 0], counts[i, 1] = found
        work += 20 * (offsets[after] - offsets[first] + after - first)


@Kernel
def count_many_in_space(
    part: int,
    parts: int,
    points: Array,
    offsets: Array,
    test_only: bool,
    room: int,
    counts: Array,
    turns: Array,
) -> None:
    """Write what `count_in_space` returns for a slice's worth of sets; FULL past `room` points."""
    workspace = space_workspace(room, points.shape[1], facet_room(room, points.shape[1]))
    work = 0
    while work < _SLICE:
        first, after = next_turn(turns)
        if first >= after:
            break
        for i in range(first, after):
            start, stop, found = offsets[i], offsets[i + 1], (0, FULL)
            if stop - start <= room:
                budget = work_budget(stop - start)
                found = count_in_space(points, start, stop, test_only, workspace, budget)
                work += work_done(workspace, stop - start)
            counts[i, 0], counts[i, 1] = found


@helper
def _fill_hull(corners: Array, shape: Array, workspace: Workspace, cells: Array) -> int:
    rows, box = workspace[0], workspace[1]
    load_rows(corners, 0, rows)
    for axis in range(len(shape)):
        box[WIDTH, axis] = shape[axis]
    walls = find_walls(rows, workspace, work_budget(len(cells)))
    for row in range(first_row(box) if walls >= 0 else 0):
        start, stop = row_bounds(workspace[3], walls, box)
        for cell in range(row * shape[-1] + start, row * shape[-1] + stop):
            cells[cell] = True
        next_row(box)
    return walls


@Kernel
def fill_hulls(
    part: int, parts: int, corners: Array, shape: Array, masks: Array, statuses: Array
) -> None:
    """Set in each flattened mask the cells in the hull of its corners; a failure is negative."""
    _, size, dimension = corners.shape
    workspace = space_workspace(size, dimension, facet_room(size, dimension))
    for i in range(part, len(corners), parts):
        statuses[i] = _fill_hull(corners[i], shape, workspace, masks[i])


@Kernel
def gather_cells(masks: Array, grid: Array, points: Array, offsets: Array) -> None:
    """Copy the grid points of each flattened mask's true cells. `points` needs one spare row."""
    found = np.uint64(0)
    for i in range(len(masks)):
        offsets[i] = found
        for cell in range(len(grid)):
            for axis in range(grid.shape[1]):
                points[found, axis] = grid[cell, axis]
            found += np.uint64(masks[i, cell] != 0)
    offsets[len(masks)] = found
