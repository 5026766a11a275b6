"""The convexity tests."""

import numpy as np

from .._auto import methods
from .._auto.methods import TestingMethod
from .._auto.small import MAX_IN_PLANE, count_small
from .._input import Points, as_source, check_method, require_plane, warn_if_misread
from .._plane.steps import Step, steps_of
from .._plane.whole_kernels import count_one_in_plane
from .._pointset import PointSet
from .._runtime.kernel import Array
from .._runtime.tasks import finish
from .report import Report

_NATIVE = (np.dtype(np.int64), np.dtype(np.int32))


def is_digital_convex(
    points: Points,
    *,
    method: TestingMethod = "auto",
    reduce: bool = True,
    progress: bool | None = None,
) -> bool:
    """Tell whether a set holds every lattice point of its convex hull.

    Parameters
    ----------
    points : array_like
        Integer points as an (n, d) array in any order, or a boolean mask. Repeats count once.
    method : {"auto", "quickhull", "scan", "barvinok", "rows", "lp"}
        All give the same answer. "quickhull" is for the plane only.
    reduce : bool
        For "scan": whether to reduce the lattice basis first.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    bool

    Examples
    --------
    >>> is_digital_convex([(0, 0), (1, 0), (5, 1)])
    True
    >>> is_digital_convex([(0, 0), (2, 2)])
    False
    """
    # A small planar array takes under a microsecond in its kernel, so it skips the door.
    if type(points) is np.ndarray and points.dtype in _NATIVE and method == "auto" and reduce:
        shape = points.shape
        if len(shape) == 2 and shape[1] == 2 and shape[0] <= MAX_IN_PLANE:
            distinct, count = count_one_in_plane.serial(points, True)
            if count >= 0:
                return bool(distinct == count)
    source = as_source(points)
    warn_if_misread(points, source)
    return _decide(source, None, method, reduce, progress)[1]


def check(
    points: Points,
    *,
    method: TestingMethod = "auto",
    reduce: bool = True,
    progress: bool | None = None,
) -> Report:
    """Test digital convexity, and return a `Report` with the evidence.

    Parameters
    ----------
    points, method, reduce, progress
        As in `is_digital_convex`.

    Returns
    -------
    Report
        The verdict. Its witness, hull and counts are computed when first asked for.

    Examples
    --------
    >>> report = check([(0, 0), (2, 0), (0, 1)])
    >>> report.convex, report.witness, report.n_missing, report.solidity
    (False, (1, 0), 1, 0.75)
    """
    source = as_source(points)
    warn_if_misread(points, source)
    point_set = PointSet(source)
    return Report(point_set, *_decide(source, point_set, method, reduce, progress), progress)


def _decide(
    source: Array, points: PointSet | None, method: str, reduce: bool, progress: bool | None
) -> tuple[str, bool]:
    check_method(method, methods.TESTING_METHODS, reduce)
    if method == "auto" and (counts := count_small(source, test_only=True)):
        return "pick" if source.shape[1] <= 2 else "rows", counts[0] == counts[1]
    points = points or PointSet(source)
    if method == "quickhull":
        require_plane(points.dimension, "method='quickhull'")
    return finish(methods.decide(points, method, reduce), progress)


def is_fully_convex(points: Points, *, progress: bool | None = None) -> bool:
    """Tell whether a set is fully convex in Lachaud's sense.

    It is when the set is digital convex and so is, recursively, its projection along each axis.
    Unlike digital convexity, this implies that the set is connected.

    Parameters
    ----------
    points : array_like
        Integer points as an (n, d) array, or a boolean mask.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    bool

    Examples
    --------
    >>> is_fully_convex([(0, 0), (1, 1)]), is_fully_convex([(0, 0), (1, 2)])
    (True, False)
    """
    source = as_source(points)
    warn_if_misread(points, source)
    return finish(methods.decide_fully(source), progress)


def quickhull_steps(points: Points) -> list[Step]:
    """Return the steps that the paper's Algorithm 1 takes on the distinct points of a planar set.

    The first split into left and right is not a step. The list ends when no point is kept, or
    with a step that keeps more than half, which proves that the set is not convex.

    Parameters
    ----------
    points : array_like
        Integer points as an (n, 2) array, or a planar mask.

    Returns
    -------
    list of Step

    Examples
    --------
    >>> disc = [(x, y) for x in range(-9, 10) for y in range(-9, 10) if x * x + y * y <= 90]
    >>> [(len(step.remaining), len(step.kept)) for step in quickhull_steps(disc)]
    [(160, 16), (16, 0)]
    """
    source = PointSet(as_source(points))
    require_plane(source.dimension, "quickhull_steps")
    return steps_of(source.points())
