"""Pictures of the paper's algorithms and of label images. They need the ``plot`` extra."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._api.chunked import as_chunked
from .._api.input import Points, as_labels, as_set, require_plane
from .._api.region_table import region_table
from .._driver.pointset import PointSet
from .._questions import lists
from .._quickhull.steps import steps_of
from .._regions.images import with_hulls
from .._runtime.kernel import Array
from .._runtime.lazy import require
from .._runtime.tasks import finish
from ._canvas import FAINT_COLOUR, MISSING_COLOUR, SET_COLOUR, Canvas, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["quickhull_steps", "regions", "surrounding_set"]


def __dir__() -> list[str]:
    return __all__


def quickhull_steps(points: Points, axes: "Sequence[Axes] | Array | None" = None) -> Array:
    """Draw what each step of Algorithm 1 discards and keeps; return the axes, one per step.

    Parameters
    ----------
    points : array_like
        Integer points as an (n, 2) array, or a planar mask.
    axes : sequence of matplotlib.axes.Axes, optional
        At least one for each step; by default, a new figure.

    Returns
    -------
    ndarray of matplotlib.axes.Axes

    Examples
    --------
    >>> quickhull_steps([(0, 0), (1, 1), (0, 2)])[0].get_title()
    'step 1 keeps 0 of 1'
    """
    source = as_set(points)
    members = PointSet(source)
    require_plane(members.dimension, "quickhull_steps")
    steps = steps_of(members.points())
    if not steps:
        raise ValueError("quickhull takes no step on this set: the first split leaves no point")
    if axes is None:
        columns = len(steps) if len(steps) <= 4 else 3
        rows = -(-len(steps) // columns)
        size = 3.4 * columns + 1.4, 3.4 * rows
        figure = require("matplotlib.pyplot", "plot").figure(figsize=size, layout="constrained")
        axes = [figure.add_subplot(rows, columns, i + 1) for i in range(len(steps))]
    axes = np.array(axes, object).ravel()
    if len(axes) < len(steps):
        raise ValueError(f"there are {len(steps)} steps but only {len(axes)} axes")
    extent = np.vstack([steps[0].vertices, steps[0].remaining])
    for number, (step, ax) in enumerate(zip(steps, axes, strict=False), start=1):
        canvas = Canvas(ax, extent, source.dtype == bool)
        canvas.points(step.remaining, FAINT_COLOUR, "discarded")
        canvas.points(step.kept, SET_COLOUR, "kept")
        canvas.outline(step.vertices, "partial hull")
        canvas.finish(f"step {number} keeps {len(step.kept):,} of {len(step.remaining):,}")
        ax.get_legend().remove()
    entries = axes[0].get_legend_handles_labels()
    axes[len(steps) - 1].legend(*entries, loc="upper left", bbox_to_anchor=(1, 1), markerscale=2)
    return axes


def regions(labels: ArrayLike, ax: "Axes | None" = None, *, padded: bool = False) -> "Axes":
    """Draw a label image's regions by solidity, with what their hulls add; return the axes.

    An image that is not planar, or is read in blocks, is drawn as solidity against size.

    Parameters
    ----------
    labels : array_like of integers
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, a new figure.
    padded : bool
        As in `digiconvex.check_regions`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> regions([[1, 1, 0], [7, 0, 7]]).get_title()
    '1 of 2 regions are digital convex'
    """
    ax = ax or new_axes()
    table = finish(region_table(labels, padded=padded))
    image = None if as_chunked(labels, "biuf") else as_labels(labels)
    measure = "padded solidity" if padded else "solidity"
    if image is not None and image.ndim == 2 and len(table["label"]):
        rows = np.searchsorted(table["label"], image).clip(max=len(table["label"]) - 1)
        added = (finish(with_hulls(image, padded=padded)) != 0) & (image == 0)
        colours = require("matplotlib.colors", "plot").ListedColormap([MISSING_COLOUR])
        ax.imshow(np.ma.masked_array(added, ~added), cmap=colours)
        shown = ax.imshow(np.ma.masked_array(table["solidity"][rows], image == 0), vmax=1)
        ax.figure.colorbar(shown, ax=ax, label=f"{measure}; orange is missing")
    else:
        ax.scatter(table["n_points"], table["solidity"], s=12, color=SET_COLOUR)
        ax.set(xscale="log", xlabel="points", ylabel=measure)
    convex = table["convex"]
    ax.set_title(f"{convex.sum():,} of {len(convex):,} regions are digital convex")
    return ax


def surrounding_set(points: Points, ax: "Axes | None" = None) -> "Axes":
    """Draw S′ with the set, its hull and the missing points; return the axes.

    Parameters
    ----------
    points : array_like
        Integer points as an (n, d) array, or a boolean mask.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> surrounding_set([(0, 0), (1, 2)]).get_title()
    '|S′| = 4, |S| = 2'
    """
    members = PointSet(as_set(points))
    around = finish(lists.surrounding_set(members))
    canvas = Canvas(ax, around, members.is_mask)
    if not members.is_empty:
        canvas.points(around, FAINT_COLOUR, "S′", marker="s")
        canvas.points(members.points(), SET_COLOUR, "set")
        missing = finish(lists.list_points(members, "auto", None, missing=True))
        canvas.points(missing, MISSING_COLOUR, "missing", marker="X")
        canvas.hull(members.polytope)
    return canvas.finish(f"|S′| = {len(around):,}, |S| = {members.size:,}")
