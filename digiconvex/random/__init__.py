"""Random lattice sets.

Each generator returns one (n, d) int64 array or, with ``size=k``, a `Batch` of k sets. `rng` is a
seed or a ``numpy.random.Generator``, as in SciPy.

Checkpoints rely on what a seed gives here, so the order of random draws must never change.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any, overload

import numpy as np

from .._api.batch import as_batch
from .._api.batch_record import Batch, BatchSets
from .._api.input import Points, Seed, as_count, as_dimension, as_points, as_set
from .._integers.arrays import as_result, dtype_for, magnitude
from .._reading.masks import as_ragged
from .._runtime import memory
from .._runtime.kernel import Array
from .._runtime.progress import showing
from .._tables.ragged import joined
from . import _families

__all__ = [
    "Batch",
    "ball",
    "convex",
    "ellipsoid",
    "polytope",
    "remove",
    "scatter",
    "shear",
    "subset",
    "unimodular",
]


def __dir__() -> list[str]:
    return __all__


@overload
def subset(
    shape: Sequence[int], density: float = ..., *, size: None = ..., rng: Seed = ...
) -> Array: ...
@overload
def subset(shape: Sequence[int], density: float = ..., *, size: int, rng: Seed = ...) -> Batch: ...
def subset(
    shape: Sequence[int], density: float = 0.5, *, size: int | None = None, rng: Seed = None
) -> Array | Batch:
    """Keep each point of the box ``range(shape)`` with probability `density`.

    Parameters
    ----------
    shape : sequence of int
    density : float
    size : int, optional
        The number of sets.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray or Batch
        One (n, d) array or, with `size`, a batch.

    Examples
    --------
    >>> subset((2, 2), 1.0).tolist()
    [[0, 0], [0, 1], [1, 0], [1, 1]]
    """
    return _collect(_families.subset(shape, density), size, rng)


@overload
def scatter(shape: Sequence[int], n_points: int, *, size: None = ..., rng: Seed = ...) -> Array: ...
@overload
def scatter(shape: Sequence[int], n_points: int, *, size: int, rng: Seed = ...) -> Batch: ...
def scatter(
    shape: Sequence[int], n_points: int, *, size: int | None = None, rng: Seed = None
) -> Array | Batch:
    """Return `n_points` distinct points of the box ``range(shape)``, each choice as likely.

    Parameters
    ----------
    shape : sequence of int
        The sides may have any size.
    n_points : int
    size : int, optional
        The number of sets.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray or Batch
        One sorted (n, d) array or, with `size`, a batch.

    Examples
    --------
    >>> scatter((10**9, 10**9), 4, rng=0).shape
    (4, 2)
    """
    return _collect(_families.scatter(shape, n_points), size, rng)


@overload
def ball(radius: float, dimension: int = ..., *, size: None = ..., rng: Seed = ...) -> Array: ...
@overload
def ball(radius: float, dimension: int = ..., *, size: int, rng: Seed = ...) -> Batch: ...
def ball(
    radius: float, dimension: int = 2, *, size: int | None = None, rng: Seed = None
) -> Array | Batch:
    """Return the lattice points of a ball whose centre is random in the unit cube.

    Parameters
    ----------
    radius : float
    dimension : int
    size : int, optional
        The number of sets.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray or Batch
        One (n, d) array or, with `size`, a batch.

    Examples
    --------
    >>> len(ball(10, rng=0)) // 10
    31
    """
    return _collect(_families.ball(radius, dimension), size, rng)


@overload
def ellipsoid(radii: Sequence[float], *, size: None = ..., rng: Seed = ...) -> Array: ...
@overload
def ellipsoid(radii: Sequence[float], *, size: int, rng: Seed = ...) -> Batch: ...
def ellipsoid(
    radii: Sequence[float], *, size: int | None = None, rng: Seed = None
) -> Array | Batch:
    """Return the lattice points of an ellipsoid, randomly turned and centred in the unit cube.

    Its matrix is rounded to integers, which keeps the set exactly convex and moves the radii by
    about a thousandth.

    Parameters
    ----------
    radii : sequence of float
        One for each axis.
    size : int, optional
        The number of sets.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray or Batch
        One (n, d) array or, with `size`, a batch.

    Examples
    --------
    >>> ellipsoid((9, 3, 2), size=5, rng=0).offsets.shape
    (6,)
    """
    return _collect(_families.ellipsoid(radii), size, rng)


@overload
def polytope(
    shape: Sequence[int], n_vertices: int, *, size: None = ..., rng: Seed = ...
) -> Array: ...
@overload
def polytope(shape: Sequence[int], n_vertices: int, *, size: int, rng: Seed = ...) -> Batch: ...
def polytope(
    shape: Sequence[int], n_vertices: int, *, size: int | None = None, rng: Seed = None
) -> Array | Batch:
    """Return all lattice points in the hull of `n_vertices` random points of ``range(shape)``.

    Parameters
    ----------
    shape : sequence of int
    n_vertices : int
    size : int, optional
        The number of sets.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray or Batch
        One (n, d) array or, with `size`, a batch.

    Examples
    --------
    >>> polytope((9, 9), 1, rng=0).shape
    (1, 2)
    """
    return _collect(_families.polytope(shape, n_vertices), size, rng)


@overload
def convex(
    shape: Sequence[int], *, size: None = ..., rng: Seed = ..., progress: bool | None = ...
) -> Array: ...
@overload
def convex(
    shape: Sequence[int], *, size: int, rng: Seed = ..., progress: bool | None = ...
) -> Batch: ...
def convex(
    shape: Sequence[int], *, size: int | None = None, rng: Seed = None, progress: bool | None = None
) -> Array | Batch:
    """Draw uniformly from the digital convex subsets of a planar box, the empty set included.

    Parameters
    ----------
    shape : sequence of int
        The box ``range(shape)``, of up to 16,384 cells.
    size : int, optional
        The number of sets. Many at once cost little more than one.
    rng : int or numpy.random.Generator, optional
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    ndarray or Batch
        One (n, d) array or, with `size`, a batch.

    Examples
    --------
    >>> from digiconvex import is_digital_convex_batch
    >>> bool(is_digital_convex_batch(convex((9, 6), size=100, rng=0)).all())
    True
    """
    with showing(progress):
        return _collect(_families.convex(shape), size, rng)


def unimodular(
    dimension: int, steps: int = 8, *, size: int | None = None, rng: Seed = None
) -> Array:
    """Return an integer matrix of determinant ±1, or `size` of them stacked.

    Each of the `steps` adds ±1 or ±2 times one row to another, so entries grow exponentially.
    They become Python integers where int64 would not hold them.

    Parameters
    ----------
    dimension : int
    steps : int
    size : int, optional
        The number of matrices.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray of shape (d, d) or (size, d, d)

    Examples
    --------
    >>> abs(round(np.linalg.det(unimodular(3, rng=0))))
    1
    """
    dimension = as_dimension(dimension)
    rng = np.random.default_rng(rng)
    count = 1 if size is None else as_count(size, "size")
    order = rng.random((count, dimension)).argsort(axis=1)
    matrices = np.eye(dimension, dtype=np.int64)[order] * rng.choice([-1, 1], (count, dimension, 1))
    each = np.arange(count)
    target = rng.integers(0, dimension, count)
    additions = as_count(steps, "steps") if dimension > 1 else 0
    for _ in range(additions):
        source = target
        target = (target + rng.integers(1, dimension, count)) % dimension
        matrices = matrices.astype(dtype_for(magnitude(matrices)), copy=False)
        matrices[each, target] += rng.choice([-2, -1, 1, 2], (count, 1)) * matrices[each, source]
    return as_result(matrices[0] if size is None else matrices)


@overload
def shear(  # type: ignore[overload-overlap]
    sets: Batch, steps: int = ..., *, rng: Seed = ...
) -> Batch: ...
@overload
def shear(sets: Points, steps: int = ..., *, rng: Seed = ...) -> Array: ...
def shear(sets: Batch | Points, steps: int = 8, *, rng: Seed = None) -> Array | Batch:
    """Apply a `unimodular` map to a set, or one each to the sets of a `Batch`.

    This changes neither convexity nor any count.

    Parameters
    ----------
    sets : array_like or Batch
    steps : int
        As in `unimodular`.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray or Batch
        A batch for a batch, and otherwise an (n, d) array.

    Examples
    --------
    >>> from digiconvex import count_lattice_points
    >>> count_lattice_points(shear([(0, 0), (2, 0), (0, 2)], rng=0))
    6
    """
    points, offsets = _as_sets(sets)
    if len(points):
        matrices = unimodular(points.shape[1], steps, size=len(offsets) - 1, rng=rng)
        dtype = dtype_for(points.shape[1] * (magnitude(points) + 1) * magnitude(matrices))
        owners = np.repeat(np.arange(len(matrices)), np.diff(offsets))
        points = points.astype(dtype)
        matrices = matrices.astype(dtype)
        terms = (points[:, [j]] * matrices[owners, j] for j in range(points.shape[1]))
        points = reduce(np.add, terms)
    return _like(sets, Batch(as_result(points.copy()), offsets.copy()))


@overload
def remove(  # type: ignore[overload-overlap]
    sets: Batch, count: int = ..., *, rng: Seed = ...
) -> Batch: ...
@overload
def remove(sets: Points, count: int = ..., *, rng: Seed = ...) -> Array: ...
def remove(sets: Batch | Points, count: int = 1, *, rng: Seed = None) -> Array | Batch:
    """Drop `count` random rows from a set, or from each set of a `Batch`; all, if it has fewer.

    Parameters
    ----------
    sets : array_like or Batch
    count : int
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray or Batch
        A batch for a batch, and otherwise an (n, d) array.

    Examples
    --------
    >>> len(remove(subset((3, 3), 1.0), 2, rng=0))
    7
    """
    (points, offsets) = _as_sets(sets)
    rng = np.random.default_rng(rng)
    count = min(as_count(count, "count"), len(points))
    sizes = np.diff(offsets)
    owners = np.repeat(np.arange(len(sizes)), sizes)
    shuffled = np.argsort(owners * len(points) + rng.permutation(len(points)))
    keep = np.empty(len(points), bool)
    keep[shuffled] = np.arange(len(points)) - offsets[owners] >= count
    offsets = np.append(0, np.cumsum(np.maximum(sizes - count, 0)))
    return _like(sets, Batch(as_result(points[keep]), offsets))


def _as_sets(sets: Any) -> Batch:
    if isinstance(sets, Batch | BatchSets):
        return as_batch(sets)
    points = as_points(as_set(sets))
    return Batch(points, np.array([0, len(points)]))


def _like(sets: Any, batch: Batch) -> Array | Batch:
    return batch if isinstance(sets, Batch | BatchSets) else batch.points


def _collect(family: _families.Family, size: int | None, rng: Seed) -> Array | Batch:
    count = 1 if size is None else as_count(size, "size")
    pieces = family.pieces(count, np.random.default_rng(rng))
    kept = []
    sizes = [np.zeros(1, np.int64)]
    total = 0
    dimension = len(family.shape)
    for piece in map(as_ragged, pieces):
        kept.append(piece)
        sizes.append(piece.sizes())
        total += int(sizes[-1].sum())
        if not memory.fits(8 * (dimension + 1) * total):
            raise ValueError(
                f"{total} points or more do not fit in memory; ask for fewer sets at a time "
                "(chunk_size, in an experiment) or smaller ones"
            )
    points = joined(kept).points().table if kept else np.empty((0, dimension), np.int64)
    return points if size is None else Batch(points, np.cumsum(np.concatenate(sizes)))
