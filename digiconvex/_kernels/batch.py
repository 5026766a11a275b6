"""Many small sets at once, each thread reusing one workspace."""

import numpy as np
from numba import prange

from .policy import FULL, Array, Kernel, helper, share
from .small_plane import count_in_plane, plane_workspace
from .small_space import (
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
)
from .turns import next_turn


@Kernel
def count_many_in_plane(
    points: Array,
    offsets: Array,
    test_only: bool,
    room: int,
    counts: Array,
    turns: Array,
    parts: int,
) -> None:
    """Write what `count_in_plane` returns for each set, or FULL if it has over `room` points."""
    for _ in prange(parts):
        keys, ends = plane_workspace(room)
        first, after = next_turn(turns)
        while first < after:
            for i in range(first, after):
                start, stop, found = offsets[i], offsets[i + 1], (0, FULL)
                if stop - start <= room:
                    found = count_in_plane(points, start, stop, test_only, keys, ends)
                counts[i, 0], counts[i, 1] = found
            first, after = next_turn(turns)


@Kernel
def count_many_in_space(
    points: Array,
    offsets: Array,
    test_only: bool,
    room: int,
    counts: Array,
    turns: Array,
    parts: int,
) -> None:
    """Write what `count_in_space` returns for each set, or FULL if it has over `room` points."""
    for _ in prange(parts):
        workspace = space_workspace(room, points.shape[1], facet_room(room, points.shape[1]))
        first, after = next_turn(turns)
        while first < after:
            for i in range(first, after):
                start, stop, found = offsets[i], offsets[i + 1], (0, FULL)
                if stop - start <= room:
                    budget = work_budget(stop - start)
                    found = count_in_space(points, start, stop, test_only, workspace, budget)
                counts[i, 0], counts[i, 1] = found
            first, after = next_turn(turns)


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
def fill_hulls(corners: Array, shape: Array, masks: Array, statuses: Array, parts: int) -> None:
    """Set in each flattened mask the cells in the hull of its corners; a failure is negative."""
    _, size, dimension = corners.shape
    for part in prange(parts):
        workspace = space_workspace(size, dimension, facet_room(size, dimension))
        start, stop = share(len(corners), part, parts)
        for i in range(start, stop):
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
