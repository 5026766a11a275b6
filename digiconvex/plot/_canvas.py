"""Drawing sets with Matplotlib, legibly at any size."""

from typing import Any

import numpy as np

from .._driver.pointset import PointSet
from .._integers.arrays import box_of, exact, narrowed, shape_of, spread_sample, translate
from .._polytopes.polytope import Polytope
from .._questions import lists
from .._reading.result import Runs
from .._runtime.digits import spelled
from .._runtime.kernel import Array
from .._runtime.lazy import late_import, require
from .._runtime.tasks import finish
from .._tables import runs as run_tables

SET_COLOUR = "#3b75af"
MISSING_COLOUR = "#e8590c"
HULL_COLOUR = "#222222"
FAINT_COLOUR = "#c4c9cf"
_MOST_MARKERS = 4000
_RASTER_SIDE = 700
_LISTED_IN_SPACE = 1_000_000
_MOST_MARKERS_IN_SPACE = 150
_CUBES_SIDE = 56
_CUBE_COLOUR = "#7db4e8"
_AXES_OF_MASKS = {1: ["index"], 2: ["row", "column"], 3: ["plane", "row", "column"]}


def new_axes(dimension: int = 2) -> Any:
    figure = require("matplotlib.pyplot", "plot").figure(layout="compressed")
    return figure.add_subplot(projection="3d" if dimension == 3 else None)


class Canvas:
    """Axes fitted to some points. Masks are drawn as images are: rows run down."""

    def __init__(self, ax: Any, extent: Array, as_image: bool) -> None:
        dimension = extent.shape[1]
        if dimension > 3:
            raise ValueError(f"only 1 to 3 dimensions can be drawn, not {dimension}; project first")
        self.ax = new_axes(dimension) if ax is None else ax
        if (self.ax.name == "3d") != (dimension == 3):
            raise ValueError("3D sets need axes with projection='3d', and others need plain axes")
        self._as_image = as_image and dimension == 2
        self._is_mask = as_image
        low, high = box_of(extent) if len(extent) else ([0] * dimension, [0] * dimension)
        self._shape = shape_of((low, high))
        if max(self._shape, default=0) > 1e150:
            raise ValueError("the set is too wide to draw with floating-point numbers")
        # Far from the origin, floats could not tell neighbours apart.
        self._origin = [
            a if abs(a) > 10**6 * w else 0 for a, w in zip(low, self._shape, strict=True)
        ]
        self._low, self._high = self.place(exact([low, high]))
        self._frame_axes()

    def place(self, points: Array) -> Array:
        """Return where points go on the axes."""
        places = translate(points, [-value for value in self._origin]).astype(float)
        if places.shape[1] < 2:
            return np.hstack([places, np.zeros((len(places), 2 - places.shape[1]))])
        return places[:, ::-1] if self._as_image else places

    def _frame_axes(self) -> None:
        names = _AXES_OF_MASKS[len(self._origin)] if self._is_mask else "xyz"
        labels = [
            f"{n} − {spelled(o)}" if o else n for n, o in zip(names, self._origin, strict=False)
        ]
        sides = self._high - self._low + 1
        margins = 0.5 + 0.03 * sides
        for i, axis in enumerate("xyz"[: len(sides)]):
            limits = (self._low[i] - margins[i], self._high[i] + margins[i])
            self.ax.set(**{f"{axis}lim": limits[:: -1 if self._as_image and i else 1]})
            getattr(self.ax, f"{axis}axis").get_major_locator().set_params(integer=True)
        for axis, label in zip("yx" if self._as_image else "xyz", labels, strict=False):
            self.ax.set(**{f"{axis}label": label})
        is_even = sides.max() <= 12 * sides.min()
        if is_even:
            self.ax.set_aspect("equal")
        if len(sides) == 3:
            self.ax.locator_params(nbins=5)
            self.ax.yaxis.labelpad = 8
            self.ax.computed_zorder = False  # the hull and the missing points are never hidden
            # Layouts take no heed of the labels of 3D axes, so those need room within them.
            self.ax.set_box_aspect(sides + 2 * margins if is_even else None, zoom=0.86)

    def points(self, points: Array, colour: str, label: str, marker: str = "o") -> None:
        """Draw markers, or an image once they would be too many to see."""
        flat = len(self._low) == 2
        if not len(points):
            return
        if flat and len(points) > _MOST_MARKERS:
            self._raster(self.place(points), colour)
            self.ax.scatter([], [], color=colour, marker="s", label=label)
            return
        shown = spread_sample(points, _MOST_MARKERS)
        label += "" if len(shown) == len(points) else " (a sample)"
        spacing = (130 if flat else 70) / min(max(self._shape), len(shown) ** 0.5 * 4 + 20)
        size = min(max(spacing, 2 if flat else 3), 7) ** 2
        style: dict[str, Any] = {"color": colour, "marker": marker, "label": label}
        if not flat:
            style["depthshade"] = False
            style["alpha"] = 0.25 if marker == "s" else 1  # S′ would hide all the rest
        self.ax.scatter(*self.place(shown).T, s=size, linewidths=0, zorder=3, **style)

    def cubes(self, points: Array, colour: str, label: str, *, is_opaque: bool) -> None:
        """Draw points in 3D as cubes. In a large box, one cube stands for several."""
        steps = np.array(_cube_sides(self._shape), float)
        cells = np.zeros(((self._high - self._low) // steps + 1).astype(int), bool)
        indices = ((self.place(points) - self._low) // steps).astype(int)
        cells[tuple(indices.clip(0, np.subtract(cells.shape, 1)).T)] = True
        style = {"linewidths": 0.2, "zorder": 2} if is_opaque else {"linewidths": 0, "zorder": 2.2}
        style["alpha"] = 1 if is_opaque else 0.45
        self.ax.add_collection(_solids().cubes(cells, self._low - 0.5, steps, colour, **style))
        self.ax.scatter([], [], [], color=colour, marker="s", label=label, depthshade=False)

    def _raster(self, places: Array, colour: str) -> None:
        steps = np.ceil((self._high - self._low + 1) / _RASTER_SIDE)
        width, height = ((self._high - self._low) // steps + 1).astype(int)
        column, row = ((places - self._low) // steps).astype(int).T
        image = np.zeros((height, width, 4), np.float32)
        image[..., :3] = require("matplotlib.colors", "plot").to_rgb(colour)
        image[row, column, 3] = 1
        left, bottom = self._low - 0.5
        extent = (left, left + width * steps[0], bottom, bottom + height * steps[1])
        limits = (self.ax.get_xlim(), self.ax.get_ylim())
        aspect = self.ax.get_aspect()
        self.ax.imshow(image, extent=extent, origin="lower", aspect=aspect, zorder=2)
        self.ax.set(xlim=limits[0], ylim=limits[1])

    def outline(self, vertices: Array, label: str = "hull") -> None:
        """Draw a closed polygon."""
        ring = self.place(np.vstack([vertices, vertices[:1]]))
        self.ax.plot(*ring.T, color=HULL_COLOUR, linewidth=1, zorder=2.5, label=label)

    def hull(self, polytope: Polytope) -> None:
        candidates = polytope.frame.outer(polytope.points)
        if polytope.dimension < 3:
            self.outline(candidates)
            return
        hull = finish(polytope.hull())
        vertices = self.place(polytope.frame.outer(hull.vertices))
        width = 1 if len(vertices) < 100 else 0.35
        style = {"colors": HULL_COLOUR, "linewidths": width, "zorder": 2.5, "label": "hull"}
        self.ax.add_collection(_solids().FrontEdges(hull, vertices, **style))

    def finish(self, title: str) -> Any:
        self.ax.set_title(title)
        if self.ax.get_legend_handles_labels()[0]:
            beside = (-0.12, 1) if len(self._low) == 3 else (1, 1)
            legend = self.ax.legend(loc="upper left", bbox_to_anchor=beside, frameon=False)
            for handle in legend.legend_handles:
                if hasattr(handle, "set_sizes"):
                    handle.set_alpha(1)
                    handle.set_sizes([36])
        return self.ax


def _solids() -> Any:
    require("mpl_toolkits.mplot3d", "plot")
    return late_import(f"{__package__}._solids")


def _cube_sides(shape: list[int]) -> list[int]:
    return [-(-side // _CUBES_SIDE) for side in shape]


def draw_set(points: PointSet, convex: bool, title: str, ax: Any) -> Any:
    if points.is_empty:
        return Canvas(ax, points.points(), points.is_mask).finish(title)
    polytope = points.polytope
    candidates = polytope.frame.outer(polytope.points)
    canvas = Canvas(ax, candidates, points.is_mask)
    canvas.hull(polytope)
    in_space = points.dimension == 3
    runs = points.axis_runs if in_space and points.size > _MOST_MARKERS_IN_SPACE else None
    if runs:
        canvas.cubes(_one_to_a_cube(runs), _CUBE_COLOUR, "set", is_opaque=True)
    else:
        canvas.points(points.points(), SET_COLOUR, "set")
    if convex:
        return canvas.finish(title)
    limit = _LISTED_IN_SPACE if in_space else _MOST_MARKERS + 1
    missing = finish(lists.list_points(points, "auto", limit, missing=True))
    label = "missing" if len(missing) < limit else "first missing"
    if runs and len(missing) > 1:
        canvas.cubes(missing, MISSING_COLOUR, label, is_opaque=False)
    elif len(missing) < limit or in_space:
        canvas.points(missing, MISSING_COLOUR, label, marker="X")
    else:  # whatever the set leaves uncovered is missing
        shade = {"color": MISSING_COLOUR, "alpha": 0.45, "linewidth": 2, "zorder": 1}
        canvas.ax.fill(*canvas.place(candidates).T, label="missing", **shade)
    return canvas.finish(title)


def _one_to_a_cube(runs: Runs) -> Array:
    """Return a point of each cube that holds some, without listing them all."""
    low, high = box_of(runs.table)
    low = low[:-1]
    sides = _cube_sides(shape_of((low, [*high[:-2], high[-1]])))
    coarse = run_tables.shifted(runs.table, -exact(low)) // exact([*sides, sides[-1]])
    cubes = run_tables.expand(np.unique(coarse.astype(np.int64), axis=0))
    return runs.frame.outer(translate(narrowed(exact(cubes) * exact(sides)), low))
