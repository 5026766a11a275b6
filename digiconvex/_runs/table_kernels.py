"""Work on run tables (see `runs`): gaps, differences, painting and likely vertices."""

from .._runtime.kernel import Array, Kernel, inlined


@inlined
def _row_order(a: Array, i: int, b: Array, j: int, last: int) -> int:
    """Return -1, 0 or 1 as the row of run a[i] comes before, is, or follows that of b[j]."""
    for axis in range(last):
        if a[i, axis] != b[j, axis]:
            return -1 if a[i, axis] < b[j, axis] else 1
    return 0


@Kernel
def first_gap(table: Array, last: int) -> int:
    """Return a run that has a gap after it and then more of its row, or -1."""
    for i in range(len(table) - 1):
        if _row_order(table, i, table, i + 1, last) == 0 and table[i + 1, last] > table[i, -1] + 1:
            return i
    return -1


@Kernel
def subtract(rows: Array, table: Array, out: Array) -> int:
    """Write what is left of `rows` without the runs inside them; return the number of runs."""
    last = rows.shape[1] - 2
    found = j = 0
    for i in range(len(rows)):
        while j < len(table) and _row_order(table, j, rows, i, last) < 0:
            j += 1
        start = rows[i, last]
        while start <= rows[i, -1]:
            taken = j < len(table) and _row_order(table, j, rows, i, last) == 0
            stop = table[j, last] - 1 if taken else rows[i, -1]
            if start <= stop:
                for axis in range(last):
                    out[found, axis] = rows[i, axis]
                out[found, last], out[found, last + 1] = start, stop
                found += 1
            if not taken:
                break
            start = table[j, -1] + 1
            j += 1
    return found


@Kernel
def paint(cells: Array, starts: Array, lengths: Array, values: Array) -> None:
    """Write each run's value over it, the last run first."""
    for i in range(len(starts) - 1, -1, -1):
        stretch, value = cells[starts[i] : starts[i] + lengths[i]], values[i]
        for j in range(len(stretch)):
            stretch[j] = value


@Kernel
def keep_peaks(cells: Array, ends: Array, steps: Array, grid: Array, kept: Array) -> int:
    """List the rows whose end passes the mean end of each opposite pair of neighbouring rows.

    No other end can be a vertex of the upper hull. Rows have `cells` in a grid with a margin, which
    comes filled with a value far below all ends; `steps` lead to the neighbours.
    """
    count = len(cells)
    for i in range(count):
        grid[cells[i]], kept[i] = ends[i], i
    for s in range(len(steps)):
        survivors = 0
        for k in range(count):
            row = kept[k]
            kept[survivors] = row
            survivors += 2 * ends[row] > grid[cells[row] - steps[s]] + grid[cells[row] + steps[s]]
        count = survivors
    return count
