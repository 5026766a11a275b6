"""The exact convex hull as users see it."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .._driver.answering import answer_one
from .._driver.pointset import PointSet
from .._driver.question import Question
from .._integers.arrays import as_result
from .._polytopes import membership
from .._questions import hull as questions
from .._runtime.kernel import Array
from .._runtime.lazy import lazy
from .._runtime.progress import showing
from .._runtime.tasks import finish
from .._systems import integer_hull
from .._thresholds import MOST_FACET_DIMENSIONS
from .chunked import as_chunked, summarised
from .inequalities import Inequalities, as_system
from .input import Points, as_queries, as_set


class Hull:
    """The closed convex hull of a set of lattice points, as `convex_hull` returns it.

    Hulls are equal, and hash alike, if their vertices are. Any call that asks only about a set's
    hull takes one in place of the points.

    Attributes
    ----------
    vertices : ndarray of shape (v, d)
        The true vertices: counter-clockwise from the lexicographically first in 2D, else sorted.
    inequalities : ndarray of shape (f, d + 1)
        One primitive row ``[a, b]`` per facet, meaning a·x ≤ b.
    equations : ndarray of shape (d − affine_dimension, d + 1)
        Rows ``[a, b]`` meaning a·x = b. The empty hull has the single row 0 = 1.
    affine_dimension : int
        −1 for the empty hull.
    volume : Fraction
        The d-dimensional volume, so 0 for a flat hull.

    Examples
    --------
    >>> hull = convex_hull([(6, 0, 0), (0, 6, 0), (0, 0, 6)])
    >>> hull.affine_dimension, hull.equations.tolist()
    (2, [[1, 1, 1, 6]])
    """

    def __init__(self, points: PointSet, progress: bool | None) -> None:
        self._points = points
        self._dimension = points.dimension
        self._progress = progress

    def _ask(self, question: Question) -> Any:
        return finish(answer_one(question, self._points), self._progress)

    @lazy
    def affine_dimension(self) -> int:
        return int(self._ask(questions.affine_dimension))

    @lazy
    def _vertices(self) -> Array:
        """These are never handed out, so the user cannot change them."""
        return as_result(self._ask(questions.vertices))

    @lazy
    def vertices(self) -> Array:
        return self._vertices.copy()

    @lazy
    def inequalities(self) -> Array:
        return as_result(self._ask(questions.inequalities))

    @lazy
    def equations(self) -> Array:
        if self._points.is_empty:
            return np.array([[0] * self._dimension + [1]], np.int64)
        if self.affine_dimension == self._dimension:
            return np.empty((0, self._dimension + 1), np.int64)
        with showing(self._progress):
            return as_result(questions.equations(self._points))

    @lazy
    def volume(self) -> Fraction:
        normalized = int(self._ask(questions.normalized_volume))
        return Fraction(normalized, math.factorial(self._dimension))

    def contains(self, queries: Points) -> Array:
        """Tell for each row of `queries` whether it lies in the hull, boundary included.

        Parameters
        ----------
        queries : array_like
            Integer points as an (m, d) array.

        Returns
        -------
        ndarray of m booleans

        Examples
        --------
        >>> convex_hull([(0, 0), (4, 2)]).contains([(2, 1), (1, 1)]).tolist()
        [True, False]
        """
        with showing(self._progress):
            return _contains(self._points, queries, MOST_FACET_DIMENSIONS)

    @lazy
    def _key(self) -> tuple[int, tuple[int, ...]]:
        return self._dimension, tuple(self._vertices.ravel().tolist())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Hull):
            return NotImplemented
        return self is other or self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        known = f", {len(self.vertices)} vertices" if "vertices" in vars(self) else ""
        return f"<Hull of dimension {self.affine_dimension} in Z^{self._dimension}{known}>"


def as_hull_set(points: Any, progress: bool | None = None) -> PointSet:
    """Like `as_set`, for work that needs only the hull. A chunked mask is not loaded whole."""
    if isinstance(points, Hull):
        return points._points
    if chunked := as_chunked(points):
        return summarised(finish(chunked.summary(), progress))
    return PointSet.for_hull(as_set(points))


def points_of(given: Any) -> Any:
    """Return a hull's vertices, and anything else as it is."""
    return given._vertices if isinstance(given, Hull) else given


def as_set_or_hull(points: Any) -> PointSet:
    """Return the whole set where it is given, as a scan starts from that."""
    return points._points if isinstance(points, Hull) else PointSet(as_set(points))


def _contains(points: PointSet, queries: Points, most_facet_dimensions: int) -> Array:
    """Use facets up to that many dimensions, and above it if they turn out to be cheaper."""
    queries = as_queries(queries, points.dimension)
    if points.is_empty or not len(queries):
        return np.zeros(len(queries), bool)
    programming = False if points.polytope.dimension <= most_facet_dimensions else None
    return finish(membership.contains(points.polytope, queries, programming))


def convex_hull(points: Points | Hull | Inequalities, *, progress: bool | None = None) -> Hull:
    """Return the exact convex hull of a set of lattice points, or of a mask's true cells.

    Each attribute is computed on first use, from a private copy of the points that matter.

    Parameters
    ----------
    points : array_like, Hull or Inequalities
        Integer points as an (n, d) array, a boolean mask, a hull, or a polytope's inequalities.
        Those give the hull of its lattice points.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    Hull

    Examples
    --------
    >>> hull = convex_hull([(0, 0), (1, 0), (2, 0), (0, 3)])
    >>> hull.vertices.tolist(), hull.volume
    ([[0, 0], [2, 0], [0, 3]], Fraction(3, 1))
    >>> hull.inequalities.tolist()
    [[-1, 0, 0], [0, -1, 0], [3, 2, 6]]
    """
    with showing(progress):
        if isinstance(points, Inequalities):
            candidates = finish(integer_hull.candidates(as_system(points)))
            return Hull(PointSet.for_hull(candidates), progress)
        return Hull(as_hull_set(points), progress)


def in_convex_hull(
    points: Points | Hull, queries: Points, *, progress: bool | None = None
) -> Array:
    """Tell for each query whether it lies in the hull, by facets or exact linear programming.

    It takes whichever is cheaper, so it works in dimensions where facets would be too many.

    Parameters
    ----------
    points : array_like or Hull
        Integer points as an (n, d) array, a boolean mask, or their hull.
    queries : array_like
        Integer points as an (m, d) array.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    ndarray of m booleans

    Examples
    --------
    >>> in_convex_hull([(0, 0), (4, 0), (0, 4)], [(2, 2), (2, 3)]).tolist()
    [True, False]
    """
    with showing(progress):
        return _contains(as_hull_set(points), queries, 2)
