"""The shortcut for small sets: one kernel call, and no driver unless it gives up."""

from .._plane.polygon import as_planar
from .._plane.whole_kernels import count_one_in_plane
from .._runtime.kernel import Array
from .space_kernels import count_one_in_space

# Past these sizes the drivers' linear-time passes win back their Python overhead.
MAX_IN_PLANE, MAX_IN_SPACE = 2048, 1024


def count_small(source: Array, test_only: bool) -> tuple[int, int] | None:
    """Return the number of distinct points and of the hull's points, or None.

    If `test_only`, the two are merely unequal for a set that is not convex.
    """
    if source.dtype.kind != "i" or not source.size:
        return None
    planar = source.shape[1] <= 2
    if len(source) > (MAX_IN_PLANE if planar else MAX_IN_SPACE):
        return None
    if planar:
        distinct, count = count_one_in_plane.serial(as_planar(source), test_only)
    else:
        distinct, count = count_one_in_space.serial(source, test_only)
    return (int(distinct), int(count)) if count >= 0 else None
