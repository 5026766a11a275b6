"""Measure the speed map and draw it: ``python -m asv_benchmarks.picture docs/speed.png``."""

import sys

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import digiconvex as dc

from .benchmarks.speed_map import CELLS

PANELS = {
    "Filled 2D shapes, against OpenCV": ("points", lambda row: row.startswith("2D")),
    "Filled 3D shapes, against SciPy": (
        "points",
        lambda row: row[:2] == "3D" and "cloud" not in row,
    ),
    "Hulls, against SciPy": ("coordinates within", lambda row: "cloud" in row),
}


def draw(ratios):
    figure = Figure(figsize=(13, 3.1), layout="constrained")
    axes = figure.subplots(1, 3, width_ratios=(6, 5, 3))
    for ax, (title, (label, belongs)) in zip(axes, PANELS.items(), strict=True):
        cells = [cell for cell in ratios if belongs(cell[0])]
        rows, columns = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
        grid = np.array([[ratios.get((row, column), np.nan) for column in columns] for row in rows])
        ax.imshow(grid, cmap="Blues", norm=LogNorm(0.7, 300), aspect="auto")
        for (i, j), ratio in np.ndenumerate(grid):
            style = {"color": "white" if ratio > 30 else "black", "ha": "center", "va": "center"}
            if ratio == min(ratios.values()):
                style["bbox"] = {"facecolor": "none", "edgecolor": "#e8590c", "linewidth": 2}
            ax.text(j, i, "" if np.isnan(ratio) else f"{ratio:.{int(ratio < 10)}f}×", **style)
        ax.set_xticks(range(len(columns)), columns, fontsize=8)
        ax.set_yticks(range(len(rows)), [row if "cloud" in row else row[3:] for row in rows])
        ax.set(title=title, xlabel=label, frame_on=False)
    return figure


if __name__ == "__main__":
    dc.precompile()
    measured = {(cell.row, cell.column): cell.measure().value for cell in CELLS}
    for cell in CELLS:
        print(f"{cell.row}, {cell.column}: {measured[cell[:2]]:.3g} (target {cell.least:g})")
    draw(measured).savefig(sys.argv[1], dpi=110)
