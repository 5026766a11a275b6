"""The generators of `digiconvex.random`.

Checkpoints rely on what a seed gives here, so the order of random draws must never change.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from ._batch import Batch, as_batch
from ._drivers import listing, memory
from ._drivers.arrays import as_result, dtype_for, magnitude
from ._drivers.batch import mask_points
from ._drivers.pointset import PointSet
from ._drivers.tasks import finish
from ._input import MAX_DIMENSION, as_count, as_points
from ._kernels.batch import fill_hulls
from ._kernels.policy import Array, parts_for

_GRAIN = 256  # centres and radii are multiples of 1/_GRAIN, so that membership is exact
_CELLS_AT_ONCE = 1 << 20


def subset(
    shape: Sequence[int], density: float = 0.5, *, size: int | None = None, rng: Any = None
) -> Any:
    """Keep each point of the box ``range(shape)`` with probability `density`.

    Examples
    --------
    >>> subset((2, 2), 1.0).tolist()
    [[0, 0], [0, 1], [1, 0], [1, 1]]
    """
    shape, rng = _as_shape(shape), np.random.default_rng(rng)
    if not 0 <= density <= 1:
        raise ValueError(f"density must lie between 0 and 1, not {density}")
    return _collect(shape, size, lambda count: rng.random((count, *shape)) < density)


def ball(radius: float, dimension: int = 2, *, size: int | None = None, rng: Any = None) -> Any:
    """Return the lattice points of a ball whose centre is random in the unit cube."""
    dimension, rng = _as_dimension(dimension), np.random.default_rng(rng)
    if not 0 <= radius < math.inf:
        raise ValueError(f"radius must be finite and not negative, not {radius}")
    axes = np.eye(dimension, dtype=np.int64)
    return _quadrics(lambda count: axes[None], radius, radius, dimension, size, rng)


def ellipsoid(radii: Sequence[float], *, size: int | None = None, rng: Any = None) -> Any:
    """Return the lattice points of an ellipsoid, randomly turned and centred in the unit cube.

    Its matrix is rounded to integers, which keeps the set exactly convex and moves the radii by
    about a thousandth.
    """
    lengths, rng = np.asarray(radii, float), np.random.default_rng(rng)
    if lengths.ndim != 1 or not ((lengths > 0) & np.isfinite(lengths)).all():
        raise ValueError(f"radii must be one positive number per axis, not {radii}")
    dimension, longest = _as_dimension(len(lengths)), float(lengths.max())
    if longest / lengths.min() * (longest + 2) * dimension**1.5 > 2**31 / _GRAIN / 512:
        raise ValueError(f"radii {radii} are too long or unequal for exact 64-bit sums")

    def matrices(count: int) -> Array:
        turns = np.linalg.qr(rng.standard_normal((count, dimension, dimension)))[0]
        return np.rint(turns.swapaxes(1, 2) * (512 * longest / lengths)[:, None]).astype(np.int64)

    return _quadrics(matrices, 512 * longest, 1.01 * longest, dimension, size, rng)


def polytope(
    shape: Sequence[int], n_vertices: int, *, size: int | None = None, rng: Any = None
) -> Any:
    """Return all lattice points in the hull of `n_vertices` random points of ``range(shape)``."""
    shape, rng = _as_shape(shape), np.random.default_rng(rng)
    n_vertices = as_count(n_vertices, "n_vertices", least=1)

    def masks(count: int) -> Array:
        corners = rng.integers(0, shape, (count, n_vertices, len(shape)))
        filled, statuses = np.zeros((count, *shape), bool), np.empty(count, np.int64)
        parts = parts_for(count, 64)
        fill_hulls(
            corners, np.array(shape), filled.reshape(count, -1), statuses, parts, parts=parts
        )
        for i in np.flatnonzero(statuses < 0):
            filled[i] = finish(listing.fill(PointSet(corners[i]), shape))
        return filled

    return _collect(shape, size, masks)


def unimodular(
    dimension: int, steps: int = 8, *, size: int | None = None, rng: Any = None
) -> Array:
    """Return an integer matrix of determinant ±1, or `size` of them stacked.

    Each of the `steps` adds ±1 or ±2 times one row to another, so entries grow exponentially.
    They become Python integers where int64 would not hold them.
    """
    dimension, rng = _as_dimension(dimension), np.random.default_rng(rng)
    count = 1 if size is None else as_count(size, "size")
    order = rng.random((count, dimension)).argsort(axis=1)
    matrices = np.eye(dimension, dtype=np.int64)[order] * rng.choice([-1, 1], (count, dimension, 1))
    each, target = np.arange(count), rng.integers(0, dimension, count)
    for _ in range(as_count(steps, "steps") if dimension > 1 else 0):
        source, target = target, (target + rng.integers(1, dimension, count)) % dimension
        matrices = matrices.astype(dtype_for(magnitude(matrices)), copy=False)
        matrices[each, target] += rng.choice([-2, -1, 1, 2], (count, 1)) * matrices[each, source]
    return as_result(matrices[0] if size is None else matrices)


def shear(sets: Any, steps: int = 8, *, rng: Any = None) -> Any:
    """Apply a `unimodular` map to a set, or one each to the sets of a `Batch`.

    This changes neither convexity nor any count.
    """
    points, offsets = _as_sets(sets)
    if len(points):
        matrices = unimodular(points.shape[1], steps, size=len(offsets) - 1, rng=rng)
        dtype = dtype_for(points.shape[1] * (magnitude(points) + 1) * magnitude(matrices))
        owners = np.repeat(np.arange(len(matrices)), np.diff(offsets))
        points, matrices = points.astype(dtype), matrices.astype(dtype)
        points = reduce(
            np.add, (points[:, [j]] * matrices[owners, j] for j in range(points.shape[1]))
        )
    return _like(sets, Batch(as_result(points), offsets))


def remove(sets: Any, count: int = 1, *, rng: Any = None) -> Any:
    """Drop `count` random rows from a set, or from each set of a `Batch`; all, if it has fewer."""
    (points, offsets), rng = _as_sets(sets), np.random.default_rng(rng)
    count, sizes = min(as_count(count, "count"), len(points)), np.diff(offsets)
    owners = np.repeat(np.arange(len(sizes)), sizes)
    shuffled = np.argsort(owners * len(points) + rng.permutation(len(points)))
    keep = np.empty(len(points), bool)
    keep[shuffled] = np.arange(len(points)) - offsets[owners] >= count
    offsets = np.append(0, np.cumsum(np.maximum(sizes - count, 0)))
    return _like(sets, Batch(as_result(points[keep]), offsets))


def _as_sets(sets: Any) -> Batch:
    if isinstance(sets, Batch):
        return as_batch(sets)
    points = as_points(sets)
    return Batch(points, np.array([0, len(points)]))


def _like(sets: Any, batch: Batch) -> Any:
    return batch if isinstance(sets, Batch) else batch.points


def _as_dimension(dimension: int) -> int:
    if as_count(dimension, "the dimension", least=1) > MAX_DIMENSION:
        raise ValueError(f"the dimension must be at most {MAX_DIMENSION}, not {dimension}")
    return int(dimension)


def _as_shape(shape: Sequence[int]) -> tuple[int, ...]:
    sides = tuple(as_count(side, "each side of shape", least=1) for side in np.atleast_1d(shape))
    _as_dimension(len(sides))
    return sides


def _quadrics(
    matrices: Callable[[int], Array],
    level: float,
    reach: float,
    dimension: int,
    size: int | None,
    rng: np.random.Generator,
) -> Any:
    """Return the points within `reach` of the unit cube for which |matrix·(x − centre)| ≤ level."""
    margin = math.ceil(reach)
    shape = (2 * margin + 2,) * dimension
    if level * _GRAIN >= 2**31:
        raise ValueError(f"a radius of {reach} is too long for exact 64-bit sums")

    def masks(count: int) -> Array:
        spread = (slice(None),) + (None,) * dimension
        centres = rng.integers(0, _GRAIN, (dimension, count))
        axes = [
            _GRAIN * (axis - margin) - centre[spread]
            for axis, centre in zip(np.indices(shape, sparse=True), centres, strict=True)
        ]
        squares = sum(
            sum(
                weight[spread] * axis
                for weight, axis in zip(row, axes, strict=True)
                if weight.any()
            )
            ** 2
            for row in matrices(count).transpose(1, 2, 0)
        )
        return np.asarray(squares <= round(level * _GRAIN) ** 2)

    return _collect(shape, size, masks, corner=-margin)


def _collect(
    shape: tuple[int, ...], size: int | None, masks: Callable[[int], Array], corner: int = 0
) -> Any:
    """Gather the points of `size` masks, drawn a few at a time."""
    total, cells = 1 if size is None else as_count(size, "size"), math.prod(shape)
    if not memory.fits(cells * (24 + total * len(shape) * 8)):
        raise ValueError(
            f"{total} sets in a box of {cells} cells may not fit in memory; ask for fewer at a "
            "time (chunk_size, in an experiment) or smaller ones"
        )
    step = _CELLS_AT_ONCE // cells + 1
    blocks = [mask_points(masks(min(step, total - start))) for start in range(0, total, step)]
    if len(blocks) == 1:
        points, offsets = blocks[0]
    else:
        points = np.concatenate([np.empty((0, len(shape)), np.int64), *(b[0] for b in blocks)])
        offsets = np.cumsum(np.concatenate([[0], *(np.diff(block[1]) for block in blocks)]))
    if corner:
        points += corner
    return points if size is None else Batch(points, offsets)
