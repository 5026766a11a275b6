"""From a set to a convex one near it."""

from collections.abc import Callable

import numpy as np

from .._census import program
from .._census.heaviest import heaviest
from .._driver.answering import answer_one
from .._driver.pointset import PointSet
from .._envelope import envelope_candidates
from .._integers.arrays import as_result, box_of, exact, shape_of, translate
from .._questions import lists
from .._runtime.kernel import Array
from .._runtime.progress import showing
from .._runtime.tasks import Task, finish
from .._tables.ragged import Ragged
from .hull import Hull, points_of
from .input import Points, as_set


def largest_convex_subset(points: Points, *, progress: bool | None = None) -> Array:
    """Return a largest digital convex subset of a planar set.

    Parameters
    ----------
    points : array_like
        Integer points as an (n, 2) array, or a planar mask. The bounding box of the set may have
        up to 16,384 cells.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    ndarray
        Sorted points or, for a mask, a mask of the same shape. Of several best sets, any one.

    Examples
    --------
    >>> largest_convex_subset([(0, 0), (0, 1), (0, 2), (0, 4)]).tolist()
    [[0, 0], [0, 1], [0, 2]]
    """
    return _repaired(points, lambda members: _best(members, "largest_convex_subset"), progress)


def nearest_convex_set(points: Points, *, progress: bool | None = None) -> Array:
    """Return a digital convex set that takes the fewest points added plus removed, in the plane.

    Parameters
    ----------
    points, progress
        As in `largest_convex_subset`.

    Returns
    -------
    ndarray
        Sorted points or, for a mask, a mask of the same shape. Of several best sets, any one.

    Examples
    --------
    >>> nearest_convex_set([(0, 0), (0, 1), (0, 3), (0, 4), (0, 9)]).tolist()
    [[0, 0], [0, 1], [0, 2], [0, 3], [0, 4]]
    """
    return _repaired(points, lambda members: _best(members, "nearest_convex_set", 1), progress)


def fully_convex_envelope(points: Points | Hull, *, progress: bool | None = None) -> Array:
    """Return Feschet and Lachaud's fully convex envelope of a set, in any dimension.

    It is fully convex, holds the set and stays in its box, and a fully convex set is its own
    envelope. It is not monotone: a subset's envelope can reach outside the set's.

    Parameters
    ----------
    points : array_like or Hull
        Integer points as an (n, d) array, a boolean mask, or their hull.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    ndarray
        Sorted points or, for a mask, a mask of the same shape.

    Examples
    --------
    >>> fully_convex_envelope([(0, 0), (1, 2)]).tolist()
    [[0, 0], [0, 1], [1, 1], [1, 2]]
    """
    return _repaired(points_of(points), envelope_candidates, progress)


def _repaired(
    points: Points, find_candidates: Callable[[PointSet], Task[PointSet]], progress: bool | None
) -> Array:
    with showing(progress):
        source = as_set(points)
        candidates = finish(find_candidates(PointSet(source)))
        if source.dtype != bool:
            return as_result(finish(lists.list_points(candidates, missing=False)))
        mask = np.zeros(source.shape, bool)
        if not candidates.is_empty:
            runs = finish(answer_one(lists.hull_runs, candidates))
            Ragged.of_one(runs, mask.ndim).paint(mask, np.ones(1, bool))
        return mask


def _best(members: PointSet, what: str, penalty: int | None = None) -> Task[PointSet]:
    """Return the heaviest set's vertices. A point weighs 1; by default a gap cancels them all."""
    program.require_size([1] * members.dimension, 1, what)
    if members.is_empty:
        return members
    box = box_of(members.candidates())
    program.require_size(shape := shape_of(box), program.MOST_CELLS, what)
    weights = np.full(shape, -(penalty or members.size), np.int64)
    weights[tuple(translate(members.points(), -exact(box[0])).T)] = 1
    vertices = (yield from heaviest(np.atleast_2d(weights)))[:, -len(shape) :]
    return PointSet(translate(vertices, box[0]))
