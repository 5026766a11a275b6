"""The exact convex hull as users see it."""

import math
from fractions import Fraction

import numpy as np

from .._exact.arrays import as_result, sorted_points
from .._hull import membership
from .._hull.polygons import Polygon
from .._route import ladder, planar, systems
from .._route.pointset import PointSet
from .._runtime.kernel import Array
from .._runtime.lazy import lazy
from .._runtime.progress import showing
from .._runtime.tasks import finish
from .._thresholds import MOST_FACET_DIMENSIONS
from .chunked import hull_source
from .inequalities import Inequalities, as_system
from .input import Points, as_queries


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
    def affine_dimension(self) -> int:
        return finish(ladder.affine_dimension(self._points), self._progress)

    @lazy
    def vertices(self) -> Array:
        return as_result(finish(ladder.vertices(self._points), self._progress))

    @lazy
    def inequalities(self) -> Array:
        return as_result(finish(ladder.inequalities(self._points), self._progress))

    @lazy
    def equations(self) -> Array:
        if self._points.is_empty:
            return np.array([[0] * self._dimension + [1]], np.int64)
        if self.affine_dimension == self._dimension:
            return np.empty((0, self._dimension + 1), np.int64)
        with showing(self._progress):
            planes = self._points.polytope.frame.equations()
        return as_result(sorted_points(np.column_stack([planes[:, :-1], -planes[:, -1]])))

    @lazy
    def volume(self) -> Fraction:
        scaled = finish(ladder.normalized_volume(self._points), self._progress)
        return Fraction(scaled, math.factorial(self._dimension))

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

    def __repr__(self) -> str:
        known = f", {len(self.vertices)} vertices" if "vertices" in vars(self) else ""
        return f"<Hull of dimension {self.affine_dimension} in Z^{self._dimension}{known}>"


class _PlanarHull(Hull):
    """A hull whose questions take microseconds, which going by way of tasks would double."""

    def __init__(self, polygon: Polygon) -> None:
        self._polygon, self._dimension, self._progress = polygon, 2, None

    @lazy
    def _points(self) -> PointSet:
        return PointSet.of_corners(self._polygon.vertices)

    @lazy
    def vertices(self) -> Array:
        return as_result(self._polygon.vertices.copy())

    @lazy
    def inequalities(self) -> Array:
        return self._polygon.inequalities()

    @lazy
    def volume(self) -> Fraction:
        return Fraction(self._polygon.measures(counts=False)[2], 2)


def _contains(points: PointSet, queries: Points, most_facet_dimensions: int) -> Array:
    """Use facets up to that many dimensions, and above it if they turn out to be cheaper."""
    queries = as_queries(queries, points.dimension)
    if points.is_empty or not len(queries):
        return np.zeros(len(queries), bool)
    programming = False if points.polytope.dimension <= most_facet_dimensions else None
    return finish(membership.contains(points.polytope, queries, programming))


def convex_hull(points: Points | Inequalities, *, progress: bool | None = None) -> Hull:
    """Return the exact convex hull of a set of lattice points, or of a mask's true cells.

    Each attribute is computed on first use, from a private copy of the points that matter.

    Parameters
    ----------
    points : array_like or Inequalities
        Integer points as an (n, d) array, a boolean mask, or the inequalities of a polytope.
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
    if isinstance(points, Inequalities):
        source = finish(systems.corners(as_system(points)), progress)
    else:
        source = hull_source(points, progress)
    if progress is None and (polygon := planar.polygon_of(source)):
        return _PlanarHull(polygon)
    with showing(progress):
        return Hull(PointSet(source).for_hull(), progress)


def in_convex_hull(points: Points, queries: Points, *, progress: bool | None = None) -> Array:
    """Tell for each query whether it lies in the hull, by facets or exact linear programming.

    It takes whichever is cheaper, so it works in dimensions where facets would be too many.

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
        return _contains(PointSet(hull_source(points)), queries, 2)
