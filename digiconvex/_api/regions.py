"""Label images, and hulls as images."""

from numbers import Rational, Real
from typing import Any

from numpy.typing import ArrayLike

from .._hull.padding import Padding
from .._regions.concavities import Wanted
from .._regions.dask_images import DaskImage
from .._regions.images import with_hulls
from .._runtime.kernel import Array
from .._runtime.tasks import finish
from .axes import warn_unless_space
from .chunked import as_chunked
from .input import as_array, as_labels, as_source
from .region_table import as_padding, concavity_table, measured_table, region_table

_ONE_AT_A_TIME = "pass one index at a time, or its .data if a solid is meant"


def check_regions(
    labels: ArrayLike,
    *,
    padded: Padding = False,
    axes: str | None = None,
    progress: bool | None = None,
) -> dict[str, Array]:
    """Test every region of a label image, in which 0 is the background.

    Parameters
    ----------
    labels : array_like of integers
        An image of any dimension. A Dask, Zarr, HDF5 or memory-mapped one is read in blocks.
    padded : bool or "corners"
        Count in the closed hull of the points p ± eᵢ/2, which gives scikit-image's ``area_convex``
        and ``solidity``; or in that of the cells' corners, as ImageJ takes it. It does not change
        ``convex``.
    axes : str, optional
        A letter for each axis: "t" for time, "c" for channel, "s" for scene, and "x", "y" or "z"
        for space. Each time, channel and scene is then taken apart, and the columns ``time``,
        ``channel`` and ``scene`` come first.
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
    return finish(region_table(labels, axes, as_padding(padded)), progress)


def describe_regions(
    labels: ArrayLike,
    *,
    padded: Padding = False,
    spacing: ArrayLike | None = None,
    axes: str | None = None,
    progress: bool | None = None,
) -> dict[str, Array]:
    """Test every region of a label image, and measure its hull.

    Parameters
    ----------
    labels : array_like of integers
        An image of 2 or 3 dimensions. A Dask, Zarr, HDF5 or memory-mapped one is read in blocks.
    padded : bool or "corners"
        Take a hull that is half a cell larger, as in `check_regions`.
    spacing : array_like, optional
        The length of a cell along each axis of space, or one for all. By default it is 1.
    axes : str, optional
        As in `check_regions`.
    progress : bool, optional
        Whether long work shows a bar. By default it does in a terminal or a notebook.

    Returns
    -------
    dict
        The columns of `check_regions`; ``bbox-0`` and so on, which are each axis's first cell and
        then each one's last plus 1; and four floats in the units of `spacing`: ``hull_volume``
        (area in 2D), ``hull_surface`` (perimeter in 2D), ``feret_max`` (the diameter) and
        ``feret_min`` (the least width). Both sides of a flat hull count as its surface. Then, in
        those units too: the region's own ``volume``; ``centroid-0`` and so on; ``concavity_depth``,
        which is the greatest depth of a concavity that is no hole; and the ends of the diameter,
        ``feret_from-0`` and so on and ``feret_to-0`` and so on.

    Examples
    --------
    >>> table = describe_regions([[1, 0, 1], [1, 0, 0]], spacing=(3, 2))
    >>> [table[name].item() for name in ("hull_volume", "hull_surface", "feret_max", "feret_min")]
    [6.0, 12.0, 5.0, 2.4]
    """
    return finish(measured_table(labels, axes, spacing, as_padding(padded)), progress)


def describe_concavities(
    labels: ArrayLike,
    *,
    padded: Padding = False,
    spacing: ArrayLike | None = None,
    axes: str | None = None,
    min_depth: float = 0,
    progress: bool | None = None,
) -> dict[str, Array]:
    """Find the dents and holes of every region of a label image, and how deep each one is.

    A concavity is a connected part of one region's missing cells, where cells that share a side are
    connected. A cell of another region counts as missing too.

    Parameters
    ----------
    labels, padded, spacing, axes, progress
        As in `describe_regions`.
    min_depth : float
        Leave out the concavities that are less deep, in the units of `spacing`.

    Returns
    -------
    dict
        Columns with a row for each concavity, in the order of the labels and then of their first
        cells: ``label``, ``n_points``, ``volume``, ``depth``, ``deepest-0`` and so on, and
        ``hole``. A cell's depth is the distance from its centre to the hull's boundary, and 0 in a
        flat hull. ``depth`` is the greatest, and ``deepest`` the index of the first cell that has
        it. A hole has no cell that shares a side with one outside the hull.

    Examples
    --------
    >>> cup = [[1, 0, 1], [1, 0, 1], [1, 1, 1]]
    >>> table = describe_concavities(cup, spacing=0.5)
    >>> [table[name].item() for name in ("n_points", "depth", "deepest-0", "deepest-1", "hole")]
    [2, 0.5, 1, 1, False]
    """
    if not isinstance(min_depth, Real):
        raise TypeError(f"min_depth must be a number, not {min_depth!r}")
    if not min_depth >= 0:
        raise ValueError(f"min_depth must be 0 or more, not {min_depth}")
    if isinstance(min_depth, Rational):  # which can be too large for a float
        min_depth = min(min_depth, 1e300)
    wanted = Wanted(as_padding(padded), float(min_depth))
    return finish(concavity_table(labels, axes, spacing, wanted), progress)


def convex_hull_mask(
    mask: ArrayLike, *, padded: Padding = False, progress: bool | None = None
) -> Array:
    """Return the mask of the cells whose centres lie in the hull of the true cells' centres.

    Parameters
    ----------
    mask : array_like of bool
    padded : bool or "corners"
        Take the closed hull of the points p ± eᵢ/2, as scikit-image's ``convex_hull_image`` does,
        or that of the cells' corners.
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
    padded = as_padding(padded)
    warn_unless_space(mask, _ONE_AT_A_TIME)
    if isinstance(chunked := as_chunked(mask), DaskImage):
        return chunked.hull_mask(padded)
    numbers = as_chunked(mask, "iuf")  # a large image of numbers is refused without being loaded
    array: Any = (
        numbers.source if numbers else as_array(mask, "mask", "read_points(path, mask=True)")
    )
    if array.dtype != bool:
        raise TypeError(f"mask must be a boolean array, not {array.dtype}; pass `image > 0`")
    if not array.ndim:
        raise TypeError("mask must be a boolean array with at least one axis, not a single value")
    return finish(with_hulls(as_source(array), padded=padded), progress)


def convex_hull_regions(
    labels: ArrayLike, *, padded: Padding = False, progress: bool | None = None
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
    warn_unless_space(labels, _ONE_AT_A_TIME)
    return finish(with_hulls(as_labels(labels), padded=as_padding(padded)), progress)
