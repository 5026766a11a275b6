"""Counting and listing the lattice points of a hull."""

from fractions import Fraction
from typing import Any

from .._driver.pointset import PointSet
from .._methods import series
from .._methods.counting import COUNTING_METHODS, CountingMethod
from .._questions import counts, lists
from .._questions.ehrhart import ehrhart
from .._runtime.kernel import Array
from .._runtime.tasks import finish
from .._systems import counting, listing
from .._systems.choice import SYSTEM_METHODS, SystemMethod
from .chunked import as_hull_set
from .inequalities import Inequalities, as_system
from .input import Points, as_count, as_set, check_method


def count_lattice_points(
    points: Points | Inequalities,
    *,
    interior: bool = False,
    method: CountingMethod | SystemMethod = "auto",
    reduce: bool = True,
    progress: bool | None = None,
) -> int:
    """Count the lattice points in the convex hull of a set.

    Parameters
    ----------
    points : array_like or Inequalities
        Integer points as an (n, d) array, a boolean mask, or the inequalities of a polytope.
    interior : bool
        Count only the points of the relative interior.
    method : {"auto", "scan", "barvinok", "rows", "lp", "search"}
        "scan" and "lp" take only points, and "search" only `Inequalities`.
    reduce, progress
        As in `is_digital_convex`.

    Returns
    -------
    int

    Examples
    --------
    >>> count_lattice_points([(0, 0), (10**15, 0), (0, 10**15)])
    500000000000001500000000000001
    >>> count_lattice_points([(0, 0, 0), (3, 3, 3)], interior=True)
    2
    """
    if isinstance(points, Inequalities):
        check_method(method, SYSTEM_METHODS, reduce)
        return finish(counting.count(as_system(points), method, interior=bool(interior)), progress)
    check_method(method, COUNTING_METHODS, reduce)
    if interior and method == "lp":
        raise ValueError(
            "method='lp' cannot tell the boundary apart; use another for interior=True"
        )
    source = as_hull_set(points, progress)
    task = counts.count(source, method, interior=bool(interior), reduce=reduce)
    return finish(task, progress).total


def lattice_points(
    points: Points | Inequalities,
    *,
    limit: int | None = None,
    method: CountingMethod | SystemMethod = "auto",
    reduce: bool = True,
    progress: bool | None = None,
) -> Array:
    """List the lattice points of the convex hull, sorted. With `limit`, any that many of them.

    Parameters
    ----------
    points : array_like or Inequalities
        Integer points as an (n, d) array, a boolean mask, or the inequalities of a polytope.
    limit : int, optional
        Return at most this many points.
    method, reduce, progress
        As in `count_lattice_points`.

    Returns
    -------
    ndarray of shape (m, d)
        Sorted points, as int64 or, where that would not hold them, Python integers.

    Examples
    --------
    >>> lattice_points([(0, 0), (4, 2)]).tolist()
    [[0, 0], [2, 1], [4, 2]]
    """
    return _listing(points, limit, method, reduce, progress, missing=False)


def missing_points(
    points: Points,
    *,
    limit: int | None = None,
    method: CountingMethod = "auto",
    reduce: bool = True,
    progress: bool | None = None,
) -> Array:
    """List the lattice points of the hull that the set lacks. With `limit`, any that many.

    Parameters
    ----------
    points : array_like
        Integer points as an (n, d) array, or a boolean mask.
    limit : int, optional
        Return at most this many points.
    method, reduce, progress
        As in `count_lattice_points`.

    Returns
    -------
    ndarray of shape (m, d)
        Sorted points, as int64 or, where that would not hold them, Python integers.

    Examples
    --------
    >>> missing_points([(0, 0), (2, 0), (0, 2)]).tolist()
    [[0, 1], [1, 0], [1, 1]]
    """
    return _listing(points, limit, method, reduce, progress, missing=True)


def _listing(
    points: Any, limit: Any, method: str, reduce: bool, progress: bool | None, missing: bool
) -> Array:
    is_system = isinstance(points, Inequalities) and not missing
    check_method(method, SYSTEM_METHODS if is_system else COUNTING_METHODS, reduce)
    limit = None if limit is None else as_count(limit, "limit")
    if is_system:
        return finish(listing.list_points(as_system(points), method, limit), progress)
    source = PointSet(as_set(points))
    return finish(
        lists.list_points(source, method, limit, missing=missing, reduce=reduce), progress
    )


def surrounding_set(points: Points, *, progress: bool | None = None) -> Array:
    """List the paper's S′: the lattice points whose closed unit cube meets the hull.

    Parameters
    ----------
    points : array_like
        Integer points as an (n, d) array, or a boolean mask.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    ndarray of shape (m, d)
        Sorted points, as int64 or, where that would not hold them, Python integers.

    Examples
    --------
    >>> surrounding_set([(0, 0), (1, 2)]).tolist()
    [[0, 0], [0, 1], [1, 1], [1, 2]]
    """
    return finish(lists.surrounding_set(PointSet(as_set(points))), progress)


def ehrhart_polynomial(
    points: Points | Inequalities, *, progress: bool | None = None
) -> tuple[Fraction, ...]:
    """Return the polynomial that counts the lattice points of the hull dilated by t.

    The constant term comes first, and the degree is the affine dimension. The empty set gives
    the zero polynomial.

    Parameters
    ----------
    points : array_like or Inequalities
        Integer points as an (n, d) array, a boolean mask, or the inequalities of a polytope.
        Its vertices must be lattice points.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    tuple of Fraction

    Examples
    --------
    >>> [str(term) for term in ehrhart_polynomial([(0, 0), (1, 0), (0, 1)])]
    ['1', '3/2', '1/2']
    """
    if isinstance(points, Inequalities):
        source = PointSet(finish(as_system(points).lattice_vertices(), progress))
    else:
        source = as_hull_set(points, progress)
    return finish(ehrhart(source), progress)


def h_star_vector(
    points: Points | Inequalities, *, progress: bool | None = None
) -> tuple[int, ...]:
    """Return the numerator of the hull's Ehrhart series, h*(z) / (1 − z)^(k + 1).

    It has k + 1 entries for the affine dimension k, so none for the empty set. They add up to the
    normalised volume in the hull's own lattice.

    Parameters
    ----------
    points, progress
        As in `ehrhart_polynomial`.

    Returns
    -------
    tuple of int

    Examples
    --------
    >>> h_star_vector([(0, 0), (2, 0), (0, 2), (2, 2)])
    (1, 6, 1)
    """
    return series.to_h_star(ehrhart_polynomial(points, progress=progress))
