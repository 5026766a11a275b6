"""Label images, and hulls as images."""

from typing import Any

from numpy.typing import ArrayLike

from .._regions.dask_images import DaskImage
from .._regions.images import with_hulls
from .._runtime.kernel import Array
from .._runtime.tasks import finish
from .chunked import as_chunked
from .input import as_array, as_labels, as_source
from .region_table import measured_table, region_table


def check_regions(
    labels: ArrayLike, *, padded: bool = False, progress: bool | None = None
) -> dict[str, Array]:
    """Test every region of a label image, in which 0 is the background.

    Parameters
    ----------
    labels : array_like of integers
        An image of any dimension. A Dask, Zarr, HDF5 or memory-mapped one is read in blocks.
    padded : bool
        Count in the closed hull of the points p ± eᵢ/2, which gives scikit-image's ``area_convex``
        and ``solidity``. It does not change ``convex``.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    dict
        The columns ``label`` (ascending), ``n_points``, ``n_lattice_points``, ``convex`` and
        ``solidity``, ready for ``pandas.DataFrame``. A region need not be connected.

    Examples
    --------
    >>> table = check_regions([[1, 1, 0], [7, 0, 7]])
    >>> table["label"].tolist(), table["convex"].tolist(), table["n_lattice_points"].tolist()
    ([1, 7], [True, False], [2, 3])
    """
    return finish(region_table(labels, padded=bool(padded)), progress)


def describe_regions(
    labels: ArrayLike,
    *,
    padded: bool = False,
    spacing: ArrayLike | None = None,
    progress: bool | None = None,
) -> dict[str, Array]:
    """Test every region of a label image, and measure its hull.

    Parameters
    ----------
    labels : array_like of integers
        An image of 2 or 3 dimensions. A Dask, Zarr, HDF5 or memory-mapped one is read in blocks.
    padded : bool
        Take the closed hull of the points p ± eᵢ/2, as in `check_regions`.
    spacing : array_like, optional
        The length of a cell along each axis, or one for all. By default it is 1.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    dict
        The columns of `check_regions`; ``bbox-0`` and so on, which are each axis's first cell and
        then each one's last plus 1; and four floats in the units of `spacing`: ``hull_volume``
        (area in 2D), ``hull_surface`` (perimeter in 2D), ``feret_max`` (the diameter) and
        ``feret_min`` (the least width). Both sides of a flat hull count as its surface.

    Examples
    --------
    >>> table = describe_regions([[1, 0, 1], [1, 0, 0]], spacing=(3, 2))
    >>> [table[name].item() for name in ("hull_volume", "hull_surface", "feret_max", "feret_min")]
    [6.0, 12.0, 5.0, 2.4]
    """
    return finish(measured_table(labels, spacing, padded=bool(padded)), progress)


def convex_hull_mask(
    mask: ArrayLike, *, padded: bool = False, progress: bool | None = None
) -> Array:
    """Return the mask of the cells whose centres lie in the hull of the true cells' centres.

    Parameters
    ----------
    mask : array_like of bool
    padded : bool
        Take the closed hull of the points p ± eᵢ/2, as scikit-image's ``convex_hull_image`` does.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    ndarray of bool
        A mask of the same shape. For a Dask array, a Dask array that is not yet computed.

    Examples
    --------
    >>> import numpy as np
    >>> convex_hull_mask(np.array([[1, 0, 1], [0, 0, 0], [1, 0, 0]]) > 0).astype(int).tolist()
    [[1, 1, 1], [1, 1, 0], [1, 0, 0]]
    """
    if isinstance(chunked := as_chunked(mask), DaskImage):
        return chunked.hull_mask(bool(padded))
    numbers = as_chunked(mask, "iuf")  # which are refused, and so not loaded
    array: Any = (
        numbers.source if numbers else as_array(mask, "mask", "read_points(path, mask=True)")
    )
    if array.dtype != bool:
        raise TypeError(f"mask must be a boolean array, not {array.dtype}; pass `image > 0`")
    if not array.ndim:
        raise TypeError("mask must be a boolean array with at least one axis, not a single value")
    return finish(with_hulls(as_source(array), padded=bool(padded)), progress)


def convex_hull_regions(
    labels: ArrayLike, *, padded: bool = False, progress: bool | None = None
) -> Array:
    """Paint the hull of each region of a label image with its label.

    A labelled cell keeps its label. Where hulls overlap on the background, the least label wins.

    Parameters
    ----------
    labels : array_like of integers
        An image of any dimension, in which 0 is the background.
    padded, progress
        As in `convex_hull_mask`.

    Returns
    -------
    ndarray
        A label image of the same shape and, for booleans or integers, the same dtype.

    Examples
    --------
    >>> convex_hull_regions([[0, 7, 0, 0], [2, 0, 2, 0], [0, 7, 0, 0], [5, 0, 0, 5]]).tolist()
    [[0, 7, 0, 0], [2, 2, 2, 0], [0, 7, 0, 0], [5, 5, 5, 5]]
    """
    return finish(with_hulls(as_labels(labels), padded=bool(padded)), progress)
