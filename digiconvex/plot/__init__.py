"""Pictures of the paper's algorithms. They need the ``plot`` extra; see also `Report.plot`."""

from typing import Any

import numpy as np

from .._auto import listing
from .._input import as_source, require_plane
from .._plane.steps import steps_of
from .._pointset import PointSet
from .._runtime.lazy import require
from .._runtime.tasks import finish
from .._scan.scan import surrounding
from ._canvas import FAINT_COLOUR, MISSING_COLOUR, SET_COLOUR, Canvas

__all__ = ["quickhull_steps", "surrounding_set"]


def __dir__() -> list[str]:
    return __all__


def quickhull_steps(points: Any, axes: Any = None) -> Any:
    """Draw what each step of Algorithm 1 discards and keeps; return the axes, one per step."""
    source = as_source(points)
    members = PointSet(source)
    require_plane(members.dimension, "quickhull_steps")
    steps = steps_of(members.points())
    if not steps:
        raise ValueError("quickhull takes no step on this set: the first split leaves no point")
    if axes is None:
        columns = len(steps) if len(steps) <= 4 else 3
        rows = -(-len(steps) // columns)
        figure = require("matplotlib.pyplot", "plot").figure(
            figsize=(3.4 * columns + 1.4, 3.4 * rows), layout="constrained"
        )
        axes = [figure.add_subplot(rows, columns, i + 1) for i in range(len(steps))]
    axes = np.ravel(axes)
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


def surrounding_set(points: Any, ax: Any = None) -> Any:
    """Draw S′ with the set, its hull and the missing points; return the axes."""
    members = PointSet(as_source(points))
    around = finish(surrounding(members))
    canvas = Canvas(ax, around, members.is_mask)
    if not members.is_empty:
        canvas.points(around, FAINT_COLOUR, "S′", marker="s")
        canvas.points(members.points(), SET_COLOUR, "set")
        missing = finish(listing.list_points(members, "auto", None, missing=True))
        canvas.points(missing, MISSING_COLOUR, "missing", marker="X")
        canvas.hull(members.polytope)
    return canvas.finish(f"|S′| = {len(around):,}, |S| = {members.size:,}")
