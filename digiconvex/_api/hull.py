"""The exact convex hull as users see it."""

from fractions import Fraction

import numpy as np

from .._auto import methods
from .._chunks.sources import hull_source
from .._hull import membership
from .._hull.polytope import Polytope
from .._input import Points, as_queries
from .._lattice.arrays import as_result, sorted_points
from .._pointset import PointSet
from .._runtime.kernel import Array
from .._runtime.lazy import lazy
from .._runtime.progress import showing
from .._runtime.tasks import finish


class Hull:
    """The closed convex hull of a set of lattice points, as `convex_hull` returns it.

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
        self._points, self._dimension, self._progress = points, points.dimension, progress

    @lazy
    def _polytope(self) -> Polytope | None:
        with showing(self._progress):
            return None if self._points.is_empty else self._points.polytope

    @lazy
    def affine_dimension(self) -> int:
        return self._polytope.dimension if self._polytope else -1

    @lazy
    def vertices(self) -> Array:
        if self._dimension == 2 and not self._points.is_empty:
            with showing(self._progress):
                return as_result(self._points.vertices_in_plane.copy())
        if self._polytope is None:
            return np.empty((0, self._dimension), np.int64)
        local = finish(self._polytope.vertices(), self._progress)
        return as_result(sorted_points(self._polytope.frame.outer(local)))

    @lazy
    def inequalities(self) -> Array:
        if self._polytope is None or self.affine_dimension == 0:
            return np.empty((0, self._dimension + 1), np.int64)
        with showing(self._progress):
            return _as_rows(
                self._polytope.frame.outer_planes(finish(self._polytope.facets()).planes)
            )

    @lazy
    def equations(self) -> Array:
        if self._polytope is None:
            return np.array([[0] * self._dimension + [1]], np.int64)
        return _as_rows(self._polytope.frame.equations())

    @lazy
    def volume(self) -> Fraction:
        return finish(methods.volume(self._points), self._progress)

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
        queries = as_queries(queries, self._dimension)
        if self._polytope is None or not len(queries):
            return np.zeros(len(queries), bool)
        programming = self.affine_dimension > 6  # facets could be too many
        return finish(membership.contains(self._polytope, queries, programming), self._progress)

    def __repr__(self) -> str:
        known = f", {len(self.vertices)} vertices" if "vertices" in vars(self) else ""
        return f"<Hull of dimension {self.affine_dimension} in Z^{self._dimension}{known}>"


def _as_rows(planes: Array) -> Array:
    """Turn planes a·x + c into sorted rows [a, −c]."""
    return as_result(sorted_points(np.column_stack([planes[:, :-1], -planes[:, -1]])))


def convex_hull(points: Points, *, progress: bool | None = None) -> Hull:
    """Return the exact convex hull of a set of lattice points, or of a mask's true cells.

    Each attribute is computed on first use, from a private copy of the points that matter.

    Parameters
    ----------
    points : array_like
        Integer points as an (n, d) array, or a boolean mask.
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
        return Hull(PointSet(hull_source(points)).for_hull(), progress)


def in_convex_hull(points: Points, queries: Points, *, progress: bool | None = None) -> Array:
    """Tell for each query whether it lies in the hull, by exact linear programming.

    No facet is listed, so this works in dimensions where they would be too many.

    Parameters
    ----------
    points : array_like
        Integer points as an (n, d) array, or a boolean mask.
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
        source = PointSet(hull_source(points))
        queries = as_queries(queries, source.dimension)
        if source.is_empty or not len(queries):
            return np.zeros(len(queries), bool)
        return finish(membership.contains(source.polytope, queries, programming=True))
