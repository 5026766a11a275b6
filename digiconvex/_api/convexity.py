"""The convexity tests."""

import numpy as np

from .._auto import costs, methods
from .._auto.methods import TestingMethod
from .._chunks import sources
from .._input import Points, as_source, check_method, require_plane, warn_if_misread
from .._plane.steps import Step, steps_of
from .._pointset import PointSet
from .._runs.reading import is_plain, sorted_table
from .._runtime.kernel import Array
from .._runtime.tasks import Task, finish
from .._whole.jobs import TEST
from .._whole.plane_kernels import solve_one_plane, solve_plane_mask
from .._whole.solve import NOWHERE
from .report import ChunkedReport, Report

_INT64, _BOOL = np.dtype(np.int64), np.dtype(bool)
_MOST_AT_ONCE, _, _MOST_BY_RUNS = costs.WHOLE_POINTS[2]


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
    # A planar set that is small or sorted takes microseconds in kernels, so it skips the door.
    if type(points) is np.ndarray and points.ndim == 2 and method == "auto" and reduce:
        (length, width), kernel = points.shape, None
        table: Array | None = points
        if points.dtype is _INT64:
            if width == 2 and 0 < length <= _MOST_BY_RUNS:
                kernel = solve_one_plane.latest
                if kernel and length > _MOST_AT_ONCE:
                    table = sorted_table(points)
        elif points.dtype is _BOOL and is_plain(points):
            kernel = solve_plane_mask.latest
        if kernel and table is not None:
            size, count, _ = kernel(table, TEST, NOWHERE)
            if count >= 0:
                return bool(size == count)
    if chunked := _chunked(points, method, reduce):
        return finish(sources.decide(finish(chunked.summary(), progress), method), progress)[2]
    source = _tested(points, method, reduce)
    return finish(methods.is_convex(source, method, reduce), progress)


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
    return finish(_report(_tested(points, method, reduce), method, reduce, progress), progress)


def _chunked(points: Points, method: str, reduce: bool) -> sources.Chunked | None:
    """The scan and quickhull need the points themselves; the other methods only count."""
    counts = method in ("auto", "rows", "lp", "barvinok") and reduce
    return sources.as_chunked(points) if counts else None


def _tested(points: Points, method: str, reduce: bool) -> Array:
    source = as_source(points)
    warn_if_misread(points, source)
    if method != "auto" or not reduce:
        check_method(method, methods.TESTING_METHODS, reduce)
    if method == "quickhull":
        require_plane(
            source.ndim if source.dtype == bool else source.shape[1], "method='quickhull'"
        )
    return source


def _report(source: Array, method: str, reduce: bool, progress: bool | None) -> Task[Report]:
    points, is_small = PointSet(source), method == "auto" and source.dtype != bool
    if is_small and (counts := methods.at_once(source, TEST, costs.WHOLE_POINTS_CHECKED)):
        verdict = "pick" if points.dimension <= 2 else "rows", counts[0] == counts[1]
    else:
        verdict = yield from methods.decide(points, method, reduce)
    return Report(points, *verdict, progress)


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
    return finish(methods.is_fully_convex(_tested(points, "auto", True)), progress)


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
