"""Pictures of the paper's algorithms and of label images. They need the ``plot`` extra."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._api.axes import warn_unless_space
from .._api.chunked import as_chunked
from .._api.input import Points, as_labels, as_set, require_plane
from .._api.region_table import as_padding, as_spacing, measured_table, region_table
from .._driver.pointset import PointSet
from .._hull.padding import Padding
from .._questions import lists
from .._quickhull.steps import steps_of
from .._runtime.kernel import Array
from .._runtime.lazy import require
from .._runtime.tasks import finish
from ._canvas import FAINT_COLOUR, MISSING_COLOUR, SET_COLOUR, Canvas, new_axes
from ._regions import RegionPicture, as_picture, colour_limits, values_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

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


def regions(
    labels: ArrayLike,
    ax: "Axes | None" = None,
    *,
    padded: Padding = False,
    column: str | ArrayLike = "solidity",
    cmap: "str | Colormap | None" = None,
    vmin: float | None = None,
    vmax: float | None = None,
    spacing: ArrayLike | None = None,
    image: ArrayLike | None = None,
) -> "Axes":
    """Draw a label image's regions, their hulls and their missing cells; return the axes.

    An image that is not planar, or is read in blocks, is drawn as the column against size.

    Parameters
    ----------
    labels : array_like of integers
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, a new figure.
    padded, spacing
        As in `digiconvex.describe_regions`.
    column : str or array_like
        What to colour by: a column of `digiconvex.describe_regions`, or a number for each region.
    cmap, vmin, vmax
        As in Matplotlib's ``imshow``.
    image : array_like, optional
        A grey or colour picture of the same height and width, to draw over.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> regions([[1, 1, 0], [7, 0, 7]], column="feret_max").get_title()
    '1 of 2 regions are digital convex'
    """
    padded = as_padding(padded)
    chunked = as_chunked(labels, "biuf")
    warn_unless_space(labels, "draw one index at a time")
    cells = chunked.source if chunked else as_labels(labels)
    steps = as_spacing(spacing, len(cells.shape))
    table = finish(region_table(cells, None, padded))
    if isinstance(column, str) and column not in table:
        if len(cells.shape) not in (2, 3):
            raise ValueError(f"outside 2D and 3D, column must be one of {', '.join(table)}")
        table = finish(measured_table(cells, None, spacing, padded))
    values, name = values_of(table, column, padded)
    is_picture = not chunked and cells.ndim == 2 and len(values) > 0
    if image is not None and (chunked or cells.ndim != 2):
        raise ValueError(
            "image= goes under planar labels in memory; pass a slice or a crop of both"
        )
    under = None if image is None else as_picture(image, cells.shape)
    ax = ax or new_axes()
    if is_picture or (under is not None and cells.size):
        vmax = 1 if vmax is None and name.endswith("solidity") else vmax
        vmin, vmax = colour_limits(values, vmin, vmax)
        picture = RegionPicture(ax, cells, None if spacing is None else steps, padded)
        picture.draw(values, name, {"cmap": cmap, "vmin": vmin, "vmax": vmax}, under)
    else:
        ax.scatter(table["n_points"], values, s=12, color=SET_COLOUR)
        ax.set(xscale="log", xlabel="points", ylabel=name)
        ax.set_ylim(vmin, vmax)
    convex = table["convex"]
    title = f"{convex.sum():,} of {len(convex):,} regions are digital convex"
    ax.set_title(title, fontsize="medium")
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
