"""The picture of a planar label image."""

import math
from typing import Any

import numpy as np

from .._api.axes import Table
from .._driver.answering import answer_many
from .._hull.padding import Padding
from .._questions import padded as padded_hulls
from .._regions.images import runs_by_label
from .._regions.painting import paint_missing
from .._runtime.kernel import Array
from .._runtime.lazy import require
from .._runtime.tasks import finish
from ._canvas import MISSING_COLOUR

_MOST_SHOWN = 1024  # cells along a side; of a larger image, every second or third is shown, or so
_POINTS_PER_INCH = 72
_HULL_COLOUR = "#a61e00"


def values_of(table: Table, column: Any, padded: Padding) -> tuple[Array, str]:
    """Return a number for each region, and what to call those."""
    if isinstance(column, str):
        if column not in table:
            raise ValueError(f"there is no column {column!r}; there are {', '.join(table)}")
        name = f"padded {column}" if padded and column == "solidity" else column
        return table[column].astype(float), name
    values = np.asarray(column, float)
    if values.shape != table["label"].shape:
        raise ValueError(
            f"column must be a name, or a number for each of the {len(table['label'])} regions, "
            f"and has the shape {values.shape}"
        )
    return values, str(getattr(column, "name", None) or "value")


def as_picture(image: Any, shape: tuple[int, ...]) -> Array:
    picture = np.asarray(image)
    if picture.shape not in (shape, (*shape, 3), (*shape, 4)):
        raise ValueError(
            f"image must have the labels' shape {shape}, with 3 or 4 colours or none, and has "
            f"{picture.shape}"
        )
    if picture.ndim == 2 or (picture.dtype.kind in "iu" and picture.max(initial=0) <= 255):
        return picture
    return picture / max(np.nanmax(picture, initial=0), 1)  # other colours must lie from 0 to 1


def colour_limits(values: Array, vmin: float | None, vmax: float | None) -> tuple[float, float]:
    """Keep the limits that are given. The others come from the values, and stay on their side."""
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 1)
    if vmin is None:
        top = high if vmax is None else vmax
        vmin = low if low < top else top - (abs(top) or 1) / 10
    if vmax is None:
        vmax = high if high > vmin else vmin + (abs(vmin) or 1) / 10
    return vmin, vmax


class RegionPicture:
    """Rows run down. The centre of a cell lies at its index, times the spacing if there is one."""

    def __init__(self, ax: Any, labels: Array, spacing: Array | None, padded: Padding) -> None:
        self._ax = ax
        self._shape = labels.shape
        self._has_spacing = spacing is not None
        self._spacing = np.ones(2) if spacing is None else spacing
        self._padded = padded
        self._names, self._regions = finish(runs_by_label(labels))
        self._steps = np.array([math.ceil(side / _MOST_SHOWN) for side in labels.shape])
        self._shown = self._thinned(labels)

    def draw(self, values: Array, name: str, colours: dict[str, Any], under: Array | None) -> None:
        ax = self._ax
        if under is not None:
            self._show(self._thinned(under), cmap="gray")
        is_region = self._shown != 0
        filled = np.full(self._shown.shape, np.nan, np.float32)
        filled[is_region] = values[np.searchsorted(self._names, self._shown[is_region])]
        fill = self._show(filled, alpha=1 if under is None else 0.45, **colours)
        self._show(self._missing_cells(is_region))
        outline_width, hull_width = self._line_widths()
        self._add_lines(self._outlines(), "black" if under is None else "white", outline_width)
        self._add_lines(
            self._hulls(), _HULL_COLOUR if under is None else MISSING_COLOUR, hull_width
        )
        bottom, right = (np.array(self._shape) - 0.5) * self._spacing
        top, left = -0.5 * self._spacing
        ax.set(xlim=(left, right), ylim=(bottom, top))
        if not self._has_spacing:
            ax.locator_params(integer=True, min_n_ticks=1)
        # Below the picture, no layout can bring it near the title.
        ax.figure.colorbar(fill, ax=ax, location="bottom", shrink=0.8, aspect=30, label=name)

    def _thinned(self, cells: Array) -> Array:
        return cells[:: self._steps[0], :: self._steps[1]]

    def _show(self, cells: Array, **style: Any) -> Any:
        top, left = -0.5 * self._spacing
        bottom, right = (self._steps * cells.shape[:2] - 0.5) * self._spacing
        return self._ax.imshow(cells, extent=(left, right, bottom, top), **style)

    def _missing_cells(self, is_region: Array) -> Array:
        """Return them in colour. A region shows through those that lie on it."""
        missing = np.zeros(self._shape, bool)
        finish(paint_missing(missing, self._regions, padded=self._padded))
        colour = require("matplotlib.colors", "plot").to_rgba(MISSING_COLOUR)
        cells = np.full((*self._shown.shape, 4), np.multiply(colour, 255), np.uint8)
        cells[..., 3] = np.where(is_region, 220, 255) * self._thinned(missing)
        return cells

    def _line_widths(self) -> tuple[float, float]:
        """An outline must not cover a missing cell, nor a hull the region of a typical cell."""
        cell = min(self._ax.bbox.size) / self._ax.figure.dpi * _POINTS_PER_INCH / max(self._shape)
        sizes = self._regions.sizes().astype(float)
        region = cell * math.sqrt((sizes**2).sum() / max(sizes.sum(), 1))
        return min(max(cell / 3, 0.1), 1.0), min(max(region / 30, 0.1), max(cell / 20, 0.7), 1.5)

    def _outlines(self) -> Array:
        """Return the segments between cells of different labels, as [segment, end, axis]."""
        framed = np.pad(self._shown, 1)
        across = _straight_stretches(framed[1:, 1:-1] != framed[:-1, 1:-1])
        down = _straight_stretches((framed[1:-1, 1:] != framed[1:-1, :-1]).T)[..., ::-1]
        return np.concatenate([across, down]) * self._steps - 0.5

    def _hulls(self) -> Array:
        """Return their edges, likewise."""
        (vertices,) = finish(answer_many([padded_hulls.vertices(self._padded)], self._regions))
        following = np.arange(len(vertices.table)) + 1
        following[vertices.offsets[1:] - 1] = vertices.offsets[:-1]
        edges = np.stack([vertices.table, vertices.table[following]], axis=1)
        return edges / 2 if self._padded else edges

    def _add_lines(self, segments: Array, colour: str, width: float) -> None:
        """One line with breaks is drawn far sooner than a collection of as many."""
        places = np.full((len(segments), 3, 2), np.nan)
        places[:, :2] = segments * self._spacing
        rows, columns = places.reshape(-1, 2).T
        self._ax.plot(columns, rows, color=colour, linewidth=width, solid_capstyle="round")


def _straight_stretches(is_side: Array) -> Array:
    """Join the marked sides of cells along each row of the array."""
    changes = np.diff(is_side, axis=1, prepend=False, append=False)
    return np.argwhere(changes).reshape(-1, 2, 2)
