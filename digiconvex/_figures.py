"""The pictures of `digiconvex.plot`."""

from typing import Any

import numpy as np

from . import _convexity, _counting
from ._drawing import FAINT_COLOUR, MISSING_COLOUR, SET_COLOUR, Canvas
from ._drivers.pointset import PointSet
from ._input import as_source
from ._kernels.lazy import require


def quickhull_steps(points: Any, axes: Any = None) -> Any:
    """Draw what each step of Algorithm 1 discards and keeps; return the axes, one per step."""
    source = as_source(points)
    steps = _convexity.quickhull_steps(source)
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
    source = as_source(points)
    members, around = PointSet(source), _counting.surrounding_set(source)
    canvas = Canvas(ax, around, members.is_mask)
    if not members.is_empty:
        canvas.points(around, FAINT_COLOUR, "S′", marker="s")
        canvas.points(members.points(), SET_COLOUR, "set")
        canvas.points(_counting.missing_points(source), MISSING_COLOUR, "missing", marker="X")
        canvas.hull(members.polytope)
    return canvas.finish(f"|S′| = {len(around):,}, |S| = {members.size:,}")
