"""Sets up to a change of basis: normal forms, widths and layers."""

import numpy as np
from numpy.typing import ArrayLike

from .._driver.answering import answer_many, answer_one
from .._integers.arrays import as_result, dtype_for, magnitude
from .._questions import invariants, layers
from .._questions.hull import equations
from .._runtime.kernel import Array
from .._runtime.tasks import finish
from .batch import HullSets, as_sets, listed, without_hulls
from .batch_record import Batch
from .hull import Hull, as_hull_set
from .input import Points, as_set


def normal_form(points: Points | Hull, *, progress: bool | None = None) -> Array:
    """Return the hull's vertices in coordinates that depend on no basis and no origin.

    Two sets in Z^d have the same normal form exactly when an integer matrix of determinant ±1 and
    an integer shift take one hull onto the other. No later release will change it.

    Parameters
    ----------
    points : array_like or Hull
        Integer points as an (n, d) array, a boolean mask, or their hull.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    ndarray of shape (v, d)
        Sorted points, as int64 or, where that would not hold them, Python integers.

    Examples
    --------
    >>> normal_form([(5, 5), (6, 7), (8, 12)]).tolist()
    [[0, 0], [0, 1], [1, 0]]
    """
    source = as_hull_set(points, progress)
    return as_result(finish(answer_one(invariants.normal_form, source), progress))


def normal_form_batch(
    sets: HullSets, offsets: ArrayLike | None = None, *, progress: bool | None = None
) -> Batch:
    """Return the `normal_form` of each set.

    Parameters
    ----------
    sets, offsets, progress
        As in `count_lattice_points_batch`.

    Returns
    -------
    Batch

    Examples
    --------
    >>> forms = normal_form_batch([[(0, 0), (2, 4)], [(7, 1), (5, 1)], [(3, 3)]])
    >>> [form.tolist() for form in forms.sets]
    [[[0, 0], [2, 0]], [[0, 0], [2, 0]], [[0, 0]]]
    """
    return listed(invariants.normal_form, as_sets(without_hulls(sets, offsets), offsets), progress)


def unimodular_map(
    a: Points | Hull, b: Points | Hull, *, progress: bool | None = None
) -> tuple[Array, Array] | None:
    """Find a change of basis and a shift that take the hull of `a` onto that of `b`.

    Parameters
    ----------
    a, b : array_like or Hull
        Two sets with the same number of coordinates, as in `normal_form`.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    (matrix, shift) or None
        ``a @ matrix.T + shift`` has the hull of `b`, and the determinant is ±1. Both are int64, or
        both are Python integers if that product could overflow or `a` is uint64. None if there is
        no such map.

    Examples
    --------
    >>> a, b = np.array([(0, 0), (1, 0), (0, 2)]), [(5, 5), (6, 5), (7, 7)]
    >>> matrix, shift = unimodular_map(a, b)
    >>> sorted((a @ matrix.T + shift).tolist())
    [[5, 5], [6, 5], [7, 7]]
    """
    source, target = as_hull_set(a, progress), as_hull_set(b, progress)
    size = max(source.dimension, target.dimension)
    if 0 < min(source.dimension, target.dimension) < size:
        raise ValueError(f"a has {source.dimension} coordinates, but b has {target.dimension}")
    if source.is_empty != target.is_empty:
        return None
    if source.is_empty:
        return np.eye(size, dtype=np.int64), np.zeros(size, np.int64)
    found = finish(invariants.unimodular_map(source, target), progress)
    if found is None:
        return None
    reach = magnitude(source.candidates()) + 1
    is_unsigned = getattr(a, "dtype", None) == np.dtype(np.uint64)  # times int64, that gives floats
    found = found.astype(
        object if is_unsigned else dtype_for((size + 1) * reach * magnitude(found))
    )
    return found[:-1, :-1].T.copy(), found[-1, :-1]


def lattice_width(
    points: Points | Hull, *, progress: bool | None = None
) -> tuple[int, tuple[int, ...]]:
    """Return the least of max u·x − min u·x over the integer directions u ≠ 0, and such a u.

    Parameters
    ----------
    points, progress
        As in `normal_form`.

    Returns
    -------
    width : int
        0 for a flat or an empty set.
    direction : tuple of int
        Its first entry that is not 0 is positive.

    Examples
    --------
    >>> lattice_width([(0, 0), (100, 99), (100, 101)])
    (2, (1, -1))
    """
    source = as_hull_set(points, progress)
    if source.is_empty:
        return 0, tuple(int(axis == 0) for axis in range(source.dimension))
    width, *direction = finish(answer_one(invariants.lattice_width, source), progress).tolist()
    if not width:
        direction = equations(source)[0, :-1].tolist()
    return width, max(tuple(direction), tuple(-entry for entry in direction))


def lattice_width_batch(
    sets: HullSets, offsets: ArrayLike | None = None, *, progress: bool | None = None
) -> Array:
    """Return the `lattice_width` of each set, without its direction.

    Parameters
    ----------
    sets, offsets, progress
        As in `count_lattice_points_batch`.

    Returns
    -------
    ndarray of k integers
        int64, or Python integers if a width is too large for that.

    Examples
    --------
    >>> lattice_width_batch([[(0, 0), (3, 0), (0, 3)], [(0, 0), (5, 5)]]).tolist()
    [3, 0]
    """
    task = answer_many([invariants.lattice_width], as_sets(without_hulls(sets, offsets), offsets))
    return as_result(finish(task, progress)[0][:, 0].copy())


def convex_layers(points: Points, *, progress: bool | None = None) -> Array:
    """Number the layers of a set: 1 for the hull's vertices, 2 for those of the rest, and so on.

    Parameters
    ----------
    points : array_like
        Integer points as an (n, d) array, or a boolean mask.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    ndarray of int64
        The layer of each of the n points, where repeats share theirs. For a mask, an image of its
        shape that is 0 outside the set.

    Examples
    --------
    >>> convex_layers(np.ones((3, 3), bool)).tolist()
    [[1, 2, 1], [2, 3, 2], [1, 2, 1]]
    """
    source = as_set(points)
    peel = layers.layers_of_mask if source.dtype == bool else layers.layers_of_points
    return finish(peel(source), progress)
