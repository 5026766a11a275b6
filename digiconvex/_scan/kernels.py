"""Growing a frontier over the 2d neighbours, with points as ascending integer keys."""

from numba import prange

from .._runtime.kernel import Array, Kernel, helper, unsigned


@helper
def _merge(
    frontier: Array, previous: Array, steps: Array, cursors: Array, stop: int, out: Array
) -> int:
    """Merge the frontier's copies, one per step, up to a key; keep what neither layer has."""
    found = 0
    here = cursors[-2]
    before = cursors[-1]
    key = frontier[cursors[0]] + steps[0]
    for i in range(len(steps)):
        key = min(key, frontier[cursors[i]] + steps[i])
    while key < stop:
        while frontier[unsigned(here)] < key:
            here += 1
        while previous[unsigned(before)] < key:
            before += 1
        out[unsigned(found)] = key
        found += int((frontier[unsigned(here)] != key) & (previous[unsigned(before)] != key))
        following = stop
        for i in range(len(steps)):
            at = cursors[i] + int(frontier[unsigned(cursors[i])] + steps[i] == key)
            cursors[i] = at
            following = min(following, frontier[unsigned(at)] + steps[i])
        key = following
    return found


@Kernel
def find_neighbours(
    frontier: Array,
    previous: Array,
    steps: Array,
    cursors: Array,
    stops: Array,
    out: Array,
    found: Array,
) -> None:
    """List in order the neighbours in neither of the last two layers, a range of keys per part.

    Both layers end in a key that no step brings below a stop. A part's cursors are where its range
    begins in each copy of the frontier, and then in the two layers.
    """
    for part in prange(len(stops)):
        own = cursors[part].copy()
        found[part] = _merge(frontier, previous, steps, own, stops[part], out[part])
