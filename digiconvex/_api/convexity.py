"""The convexity tests."""

import numpy as np

from .._driver.pointset import PointSet
from .._methods.counting import TESTING_METHODS, TestingMethod
from .._questions import convexity, full_convexity
from .._questions.at_once import decide_at_once
from .._quickhull.steps import Step, steps_of
from .._runtime.kernel import Array
from .._runtime.progress import showing
from .._runtime.tasks import finish
from . import chunked as blockwise
from .input import Points, as_set, check_method, require_plane
from .report import ChunkedReport, Report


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
        A Dask, Zarr, HDF5 or memory-mapped mask is read in blocks.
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
    # A small or sorted planar set takes microseconds, so it skips the checks that it passes.
    if type(points) is np.ndarray and points.ndim == 2 and method == "auto" and reduce:
        is_decided, convex = decide_at_once(points)
        if is_decided:
            return bool(convex)
    if chunked := _chunked(points, method, reduce):
        members = blockwise.summarised(finish(chunked.summary(), progress))
    else:
        members = PointSet(_tested(points, method, reduce))
    return finish(convexity.is_convex(members, method, reduce=reduce), progress)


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
    if chunked := _chunked(points, method, reduce):
        return ChunkedReport(chunked, method, progress)
    members = PointSet(_tested(points, method, reduce))
    with showing(progress):
        return Report(members, finish(convexity.decide(members, method, reduce=reduce)), progress)


def _chunked(points: Points, method: str, reduce: bool) -> blockwise.Chunked | None:
    """The scan and quickhull need the points themselves; the other methods only count."""
    counts = method in ("auto", "rows", "lp", "barvinok") and reduce
    return blockwise.as_chunked(points) if counts else None


def _tested(points: Points, method: str, reduce: bool) -> Array:
    source = as_set(points)
    if method != "auto" or not reduce:
        check_method(method, TESTING_METHODS, reduce)
    if method == "quickhull":
        dimension = source.ndim if source.dtype == bool else source.shape[1]
        require_plane(dimension, "method='quickhull'")
    return source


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
    return finish(full_convexity.is_fully_convex(as_set(points)), progress)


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
    source = PointSet(as_set(points))
    require_plane(source.dimension, "quickhull_steps")
    return steps_of(source.points())
