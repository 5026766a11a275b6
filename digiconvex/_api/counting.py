"""Counting and listing the lattice points of a hull."""

from fractions import Fraction
from typing import Any

from .._driver.pointset import PointSet
from .._methods.counting import COUNTING_METHODS, CountingMethod
from .._questions import counts, lists
from .._questions.ehrhart import ehrhart, h_star
from .._runtime.kernel import Array
from .._runtime.tasks import finish
from .._systems import counting, listing
from .._systems.choice import SYSTEM_METHODS, SystemMethod
from .._systems.hull_interior import interior_points
from .hull import Hull, as_hull_set, as_set_or_hull
from .inequalities import Inequalities, as_system
from .input import Points, as_count, as_set, check_method


def count_lattice_points(
    points: Points | Hull | Inequalities,
    *,
    interior: bool = False,
    method: CountingMethod | SystemMethod = "auto",
    reduce: bool = True,
    progress: bool | None = None,
) -> int:
    """Count the lattice points in the convex hull of a set.

    Parameters
    ----------
    points : array_like, Hull or Inequalities
        Integer points as an (n, d) array, a boolean mask, a hull, or a polytope's inequalities.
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
    _check_method_for_points(method, reduce, interior)
    source = as_hull_set(points, progress)
    task = counts.count(source, method, interior=bool(interior), reduce=reduce)
    return finish(task, progress).total


def _check_method_for_points(method: str, reduce: bool, interior: bool) -> None:
    check_method(method, COUNTING_METHODS, reduce)
    if interior and method == "lp":
        raise ValueError(
            "method='lp' cannot tell the boundary apart; use another for interior=True"
        )


def lattice_points(
    points: Points | Hull | Inequalities,
    *,
    interior: bool = False,
    limit: int | None = None,
    method: CountingMethod | SystemMethod = "auto",
    reduce: bool = True,
    progress: bool | None = None,
) -> Array:
    """List the lattice points of the convex hull, sorted. With `limit`, any that many of them.

    Parameters
    ----------
    points : array_like, Hull or Inequalities
        Integer points as an (n, d) array, a boolean mask, a hull, or a polytope's inequalities.
    interior : bool
        List only the points of the relative interior.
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
    >>> lattice_points([(0, 0), (3, 0), (0, 3)], interior=True).tolist()
    [[1, 1]]
    """
    limit = None if limit is None else as_count(limit, "limit")
    if isinstance(points, Inequalities):
        check_method(method, SYSTEM_METHODS, reduce)
        task = listing.list_points(as_system(points), method, limit, interior=bool(interior))
        return finish(task, progress)
    _check_method_for_points(method, reduce, interior)
    source = as_set_or_hull(points)
    if interior:
        return finish(interior_points(source, method, limit, reduce=reduce), progress)
    return finish(lists.list_points(source, method, limit, missing=False, reduce=reduce), progress)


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
    check_method(method, COUNTING_METHODS, reduce)
    limit = None if limit is None else as_count(limit, "limit")
    source = PointSet(as_set(points))
    return finish(lists.list_points(source, method, limit, missing=True, reduce=reduce), progress)


def surrounding_set(points: Points | Hull, *, progress: bool | None = None) -> Array:
    """List the paper's S′: the lattice points whose closed unit cube meets the hull.

    Parameters
    ----------
    points : array_like or Hull
        Integer points as an (n, d) array, a boolean mask, or their hull.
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
    return finish(lists.surrounding_set(as_set_or_hull(points)), progress)


def ehrhart_polynomial(
    points: Points | Hull | Inequalities, *, progress: bool | None = None
) -> tuple[Fraction, ...]:
    """Return the polynomial that counts the lattice points of the hull dilated by t.

    The constant term comes first, and the degree is the affine dimension. The empty set gives
    the zero polynomial.

    Parameters
    ----------
    points : array_like, Hull or Inequalities
        Integer points as an (n, d) array, a boolean mask, a hull, or a polytope's inequalities.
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
    return finish(ehrhart(_as_lattice_polytope(points, progress)), progress)


def _as_lattice_polytope(points: Any, progress: bool | None) -> PointSet:
    if isinstance(points, Inequalities):
        return PointSet(finish(as_system(points).lattice_vertices(), progress))
    return as_hull_set(points, progress)


def h_star_vector(
    points: Points | Hull | Inequalities, *, progress: bool | None = None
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
    return finish(h_star(_as_lattice_polytope(points, progress)), progress)
