"""Many sets in one call."""

from collections.abc import Callable, Iterable
from functools import partial
from operator import attrgetter
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._driver.answering import answer_many
from .._driver.question import Question
from .._driver.slices import mask_slices, with_long_rows
from .._integers.arrays import as_result
from .._questions import columns, lists
from .._questions.convexity import are_convex
from .._questions.full_convexity import are_fully_convex
from .._reading.masks import as_ragged
from .._runtime.kernel import Array
from .._runtime.tasks import Task, finish, unmeasured
from .._tables.ragged import Ragged
from .batch_record import Batch, BatchSets
from .hull import Hull, points_of
from .input import Points, as_array, as_integers, as_points, as_source, is_dask
from .misreading import lists_tuples, may_be_mask, warn_of_mask

Sets: TypeAlias = Batch | ArrayLike | Iterable[Points]
HullSets: TypeAlias = Sets | Iterable[Hull]


def is_digital_convex_batch(
    sets: Sets, offsets: ArrayLike | None = None, *, progress: bool | None = None
) -> Array:
    """Tell for each of many sets whether it is digital convex.

    Parameters
    ----------
    sets
        A list of sets of one dimension; an (N, d) array, with `offsets`; a `Batch`; or a boolean
        array whose first axis runs over masks.
    offsets : array_like, optional
        k + 1 positions that rise from 0 to N.
    progress : bool, optional
        As in `is_digital_convex`.

    Returns
    -------
    ndarray of k booleans

    Examples
    --------
    >>> is_digital_convex_batch([(0, 0), (0, 1), (5, 5), (5, 7)], [0, 2, 4]).tolist()
    [True, False]
    """
    return _joined(finish(_in_pieces(are_convex, sets, offsets, may_flatten=True), progress))


def is_fully_convex_batch(
    sets: Sets, offsets: ArrayLike | None = None, *, progress: bool | None = None
) -> Array:
    """Tell for each of many sets whether it is fully convex, as `is_fully_convex` does.

    Parameters
    ----------
    sets, offsets, progress
        As in `is_digital_convex_batch`.

    Returns
    -------
    ndarray of k booleans

    Examples
    --------
    >>> is_fully_convex_batch([[(0, 0), (1, 1)], [(0, 0), (1, 2)]]).tolist()
    [True, False]
    """
    return finish(are_fully_convex(as_sets(sets, offsets)), progress)


def count_lattice_points_batch(
    sets: HullSets, offsets: ArrayLike | None = None, *, progress: bool | None = None
) -> Array:
    """Count the lattice points in the hull of each set.

    Parameters
    ----------
    sets, offsets, progress
        As in `is_digital_convex_batch`. The sets may also be `Hulls`, or each a `Hull`.

    Returns
    -------
    ndarray of k integers
        int64, or Python integers if a count is too large for that.

    Examples
    --------
    >>> count_lattice_points_batch([[(0, 0), (3, 3)], [], [(0, 0), (2, 0), (0, 2)]]).tolist()
    [4, 0, 6]
    """
    return count_batch(without_hulls(sets, offsets), offsets, progress)["n_lattice_points"]


def lattice_points_batch(
    sets: HullSets, offsets: ArrayLike | None = None, *, progress: bool | None = None
) -> Batch:
    """List the lattice points of each set's hull, sorted, as `lattice_points` does.

    Parameters
    ----------
    sets, offsets, progress
        As in `count_lattice_points_batch`.

    Returns
    -------
    Batch

    Examples
    --------
    >>> points, offsets = lattice_points_batch([[(0, 0), (2, 2)], [(5, 5)]])
    >>> points.tolist(), offsets.tolist()
    ([[0, 0], [1, 1], [2, 2], [5, 5]], [0, 3, 4])
    """
    return listed(lists.hull_runs, as_sets(without_hulls(sets, offsets), offsets), progress)


def missing_points_batch(
    sets: Sets, offsets: ArrayLike | None = None, *, progress: bool | None = None
) -> Batch:
    """List the points of each set's hull that it lacks, sorted, as `missing_points` does.

    Parameters
    ----------
    sets, offsets, progress
        As in `is_digital_convex_batch`.

    Returns
    -------
    Batch

    Examples
    --------
    >>> points, offsets = missing_points_batch([[(0, 0), (2, 2)], [(5, 5)]])
    >>> points.tolist(), offsets.tolist()
    ([[1, 1]], [0, 1, 1])
    """
    return listed(lists.missing_runs, as_sets(sets, offsets), progress)


def listed(question: Question, sets: Ragged, progress: bool | None) -> Batch:
    """Answer a question that gives a table for each set. Runs become points."""
    (found,) = finish(answer_many([question], sets), progress)
    points, offsets, _ = found.points(advice="pass fewer sets at a time")
    return Batch(np.ascontiguousarray(as_result(points)), offsets)


def describe_batch(
    sets: Sets, offsets: ArrayLike | None = None, *, progress: bool | None = None
) -> dict[str, Array]:
    """Measure each set and its hull.

    Parameters
    ----------
    sets, offsets, progress
        As in `is_digital_convex_batch`.

    Returns
    -------
    dict
        The integer columns ``n_points``, ``n_lattice_points``, ``n_missing``, ``n_interior`` (in
        the relative interior), ``n_vertices``, ``affine_dimension`` (−1 for the empty set),
        ``normalized_volume`` (d! times the volume, so 0 for a flat hull) and ``n_facets``; and the
        floats ``solidity``.

    Examples
    --------
    >>> table = describe_batch([[(0, 0), (3, 0), (0, 3)], [(0, 0), (2, 2)]])
    >>> table["n_interior"].tolist(), table["normalized_volume"].tolist()
    ([1, 1], [9, 0])
    """
    describe = partial(columns.describe, names=columns.STATISTICS)
    return _joined_tables(finish(_in_pieces(describe, sets, offsets, may_flatten=False), progress))


def count_batch(sets: Any, offsets: Any, progress: bool | None) -> dict[str, Array]:
    """Return the columns of `describe_batch` that are counts of points."""
    tables = finish(_in_pieces(columns.describe, sets, offsets, may_flatten=True), progress)
    return _joined_tables(tables)


def _joined_tables(tables: list[dict[str, Array]]) -> dict[str, Array]:
    return {name: _joined([table[name] for table in tables]) for name in tables[0]}


def _joined(arrays: list[Array]) -> Array:
    column = np.ascontiguousarray(arrays[0]) if len(arrays) == 1 else np.concatenate(arrays)
    return as_result(column) if column.dtype.hasobject else column


def _in_pieces(
    solve: Callable[[Ragged | Array], Task[Any]], sets: Any, offsets: Any, *, may_flatten: bool
) -> Task[list[Any]]:
    """Solve a stack of masks a slice at a time, and any other batch whole.

    If it `may_flatten` them, masks lose their axes of length 1.
    """
    if (masks := _as_masks(sets, offsets)) is None:
        return [(yield from solve(as_sets(sets, offsets)))]
    if may_flatten:
        masks = masks.reshape(len(masks), *([side for side in masks.shape[1:] if side != 1] or [1]))
    pieces = []
    done = 0
    for some in mask_slices(with_long_rows(masks)):
        pieces.append((yield from unmeasured(solve(some), done / max(len(masks), 1))))
        done += len(some)
    return pieces


def _as_masks(sets: Any, offsets: Any) -> Array | None:
    if is_dask(sets) and getattr(sets, "dtype", None) == np.dtype(bool):
        sets = as_array(sets, "sets")
    if not (isinstance(sets, np.ndarray) and sets.dtype == bool):
        return None
    if offsets is not None or sets.ndim < 2:
        raise ValueError("a boolean batch has masks along its first axis, and takes no offsets")
    return as_array(sets, "sets")


def without_hulls(sets: Any, offsets: Any) -> Any:
    """Put in the place of each hull some points that have it."""
    if isinstance(getattr(sets, "_sets", None), Ragged):  # `Hulls`, whose module imports this one
        if offsets is not None:
            raise ValueError("offsets go with an (N, d) array of integers, not with Hulls")
        return sets._sets
    if offsets is not None or isinstance(sets, Batch | BatchSets | str | bytes):
        return sets
    if hasattr(sets, "dtype"):  # of arrays, only a column of objects can hold them
        may_hold_hulls = sets.dtype == object and getattr(sets, "ndim", 1) == 1 and len(sets)
    else:
        may_hold_hulls = isinstance(sets, Iterable)
    return list(map(points_of, sets)) if may_hold_hulls else sets


def as_sets(sets: Any, offsets: Any) -> Ragged:
    """Return a batch in any form as one table, in the user's axes."""
    if isinstance(sets, Ragged):
        return sets
    if (masks := _as_masks(sets, offsets)) is not None:
        return as_ragged(masks)
    points, offsets = as_batch(sets, offsets)
    return Ragged(points, offsets, points.shape[1])


def as_batch(sets: Any, offsets: Any = None) -> Batch:
    sets = as_array(sets, "sets") if is_dask(sets) else sets
    if isinstance(sets, BatchSets):
        sets = sets.batch
    if isinstance(sets, Batch) and offsets is None:
        sets, offsets = sets
    if offsets is not None:
        array = as_array(sets, "sets")
        bounds = _as_offsets(offsets, len(array) if array.ndim else 0)
        try:
            points = as_source(array, "sets")
        except (TypeError, ValueError):
            if array.ndim == 2 and len(bounds) > 1:
                _join_each(np.split(array, bounds[1:-1]))  # names the set at fault
            raise
        if points.dtype == bool:
            raise ValueError("offsets go with an (N, d) array of integers, not with a mask")
        return Batch(points, bounds)
    if isinstance(sets, np.ndarray) and (sets.dtype != object or not sets.size):
        if sets.ndim != 3 and sets.size:
            raise ValueError(f"an array of shape {sets.shape} needs offsets to say where sets end")
        if sets.ndim == 3 and sets.shape[2]:
            count, size, dimension = sets.shape
            stacked = as_batch(sets.reshape(-1, dimension), np.arange(count + 1) * size)
            if may_be_mask(stacked.points):
                warn_of_mask()
            return stacked
    if isinstance(sets, str | bytes) or not isinstance(sets, Iterable):
        raise TypeError(f"sets must be a list of sets or an array, not {type(sets).__name__}")
    sets = list(sets)
    joined = _join(sets)
    if may_be_mask(joined.points) and any(map(_may_be_misread, sets)):
        warn_of_mask()
    return joined


def _may_be_misread(points: Any) -> bool:
    return not lists_tuples(points) and as_array(points, "sets").dtype != bool


def _join(sets: list[Any]) -> Batch:
    if set(map(type, sets)) == {np.ndarray} and sets[0].dtype.kind in "iuf":
        alike = set(map(attrgetter("dtype", "ndim"), sets)) == {(sets[0].dtype, 2)}
        if alike and len({array.shape[1] for array in sets}) == 1:
            return as_batch(np.concatenate(sets), _offsets_of(sets))
    return _join_each(sets)


def _offsets_of(sets: list[Array]) -> Array:
    return np.append(0, np.cumsum(np.fromiter(map(len, sets), np.int64, len(sets))))


def _join_each(sets: list[Any]) -> Batch:
    sources = [as_points(points, f"set {i}") for i, points in enumerate(sets)]
    filled = {i: source for i, source in enumerate(sources) if len(source)}
    first = next(iter(filled), 0)
    for i, source in filled.items():
        if source.shape[1] != filled[first].shape[1]:
            raise ValueError(
                f"set {i} has {source.shape[1]} coordinates but set {first} has "
                f"{filled[first].shape[1]}; a batch has one dimension"
            )
    nothing = np.empty((0, max((source.shape[1] for source in sources), default=0)), np.int64)
    return Batch(np.concatenate(list(filled.values()) or [nothing]), _offsets_of(sources))


def _as_offsets(offsets: Any, total: int) -> Array:
    bounds = as_array(offsets, "offsets")
    if bounds.ndim != 1 or not len(bounds):
        raise ValueError(f"offsets must be k + 1 positions for k sets, not of shape {bounds.shape}")
    bounds = as_integers(bounds, "offsets")
    if bounds[0] != 0:
        raise ValueError(f"offsets[0] must be 0, not {bounds[0]}")
    if (falls := bounds[1:] < bounds[:-1]).any():
        i = int(falls.argmax())
        raise ValueError(
            f"offsets[{i + 1}] = {bounds[i + 1]} is below offsets[{i}] = {bounds[i]}, so set {i} "
            "would end before it starts"
        )
    if bounds[-1] != total:
        raise ValueError(
            f"offsets[{len(bounds) - 1}] must be the number of points, {total}, not {bounds[-1]}"
        )
    return np.ascontiguousarray(bounds, np.int64)
