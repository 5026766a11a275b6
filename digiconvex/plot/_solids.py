"""Artists for three dimensions. Matplotlib is imported with this module."""

from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from mpl_toolkits.mplot3d import proj3d
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from .._hull.record import HullRecord
from .._runtime.kernel import Array

_BRIGHTNESS = (0.62, 0.82, 1.0)  # of the sides across each axis


class FrontEdges(Line3DCollection):
    """The edges of a hull that it does not hide itself, from wherever it is seen."""

    def __init__(self, hull: HullRecord, vertices: Array, **style: Any) -> None:
        """`vertices` are those of the hull, at their places on the axes."""
        ends, self._facets = hull.edges_in_3d()
        self._edges = vertices[ends]
        self._corners = vertices[hull.members[hull.member_offsets[:-1, None] + np.arange(3)]]
        self._centre = vertices.mean(axis=0)
        super().__init__(self._edges, **style)

    def do_3d_projection(self) -> Any:
        """On the screen, a facet is in front if the centre lies deeper than its plane."""
        corners = self._on_screen(self._corners)
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        heights = (normals * (self._on_screen(self._centre) - corners[:, 0])).sum(axis=1)
        is_in_front = heights * normals[:, 2] >= 0
        self.set_segments(self._edges[is_in_front[self._facets].any(axis=1)])
        return super().do_3d_projection()

    def _on_screen(self, places: Array) -> Array:
        projected = proj3d.proj_transform(*places.reshape(-1, 3).T, self.axes.M)
        return np.stack(projected, axis=-1).reshape(places.shape)


def cubes(cells: Array, low: Array, steps: Array, colour: str, **style: Any) -> Any:
    """Return the outer sides of a mask's cubes, which have the size `steps` and start at `low`."""
    squares = []
    colours = []
    for axis in range(3):
        corners = np.argwhere(np.diff(cells, axis=axis, prepend=False, append=False))
        u, v = np.delete(np.eye(3), axis, axis=0)
        squares.append(corners[:, None] + [0 * u, u, u + v, v])
        colours.append(np.tile(np.multiply(to_rgb(colour), _BRIGHTNESS[axis]), (len(corners), 1)))
    shades = np.concatenate(colours)
    places = low + steps * np.concatenate(squares)
    return Poly3DCollection(places, facecolors=shades, edgecolors=shades, **style)
