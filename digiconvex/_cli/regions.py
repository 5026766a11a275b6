"""What the command prints of the regions of label images."""

import json
import sys
from argparse import Namespace
from typing import Any

import numpy as np

from .. import plot
from .._api.regions import check_regions, describe_regions
from .._files.raster import Cells
from .._files.reader import EMPTY
from .._regions.stored_images import BLOCK_BYTES
from .._runtime.kernel import Array
from .._runtime.lazy import require
from .terminal import Entries, complain, print_table, printable, save_plot, warn

Rows = list[dict[str, Any]]


def show_regions(name: str, entries: Entries, options: Namespace) -> bool:
    """Print a row for each region, and tell whether all are convex."""
    every: Rows = []
    scale: dict[str, Any] = {}
    if options.measure:
        entries, spacing = _without_thin_axes(name, entries, options.spacing)
        scale = _scale(name, entries[0][1], spacing)
    for place, image in entries:
        labels = _objects(np.asarray(image)) if options.objects else image
        if options.measure:
            table = describe_regions(labels, padded=options.padded, spacing=scale["spacing"])
        else:
            table = check_regions(labels, padded=options.padded)
        columns = {key: column.tolist() for key, column in table.items()}
        if (names := getattr(labels, "names", None)) is not None:
            columns["name"] = [names.get(label, "") for label in columns["label"]]
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        if not rows:
            warn(name, place, EMPTY)
        elif len(rows) == 1 and not (options.objects or names) and _may_be_several(image, rows[0]):
            warn(name, place, "its one label is one region; --objects takes its connected parts")
        if options.json:
            print(json.dumps({"file": name, **place, **scale, "regions": rows}))
        every += ({**place, **row} for row in rows)
    if not options.json:
        _print_rows(name, [*place, *columns], every, scale, options)
    if options.plot:
        save_plot(
            lambda ax: plot.regions(labels, ax, padded=options.padded),
            in_space=False,
            path=options.plot,
        )
    return all(row["convex"] for row in every)


def _without_thin_axes(
    name: str, entries: Entries, spacing: list[float] | None
) -> tuple[Entries, list[float] | None]:
    """Drop axes of length 1, down to two axes: a plane is to be measured as one, not as a solid."""
    shape = entries[0][1].shape
    thin = [axis for axis, side in enumerate(shape) if side == 1][: max(len(shape) - 2, 0)]
    if not thin:
        return entries, spacing
    kept = [axis for axis in range(len(shape)) if axis not in thin]
    sides = " x ".join(str(shape[axis]) for axis in kept)
    complain(f"{name}: it is measured without its axes of length 1, as an image of {sides} cells")
    if spacing and len(spacing) == len(shape):
        spacing = [spacing[axis] for axis in kept]
    return [(place, image.without(thin)) for place, image in entries], spacing


def _scale(name: str, image: Cells, given: list[float] | None) -> dict[str, Any]:
    """Return the spacing and its unit, and say where they come from unless they were given."""
    size = len(image.shape)
    recorded = image.spacing
    if size > 3:
        raise ValueError(
            f"--measure takes 2 or 3 axes, and it has {size}; --split takes times and channels "
            "apart, once --axes has named any that the file does not"
        )
    if image.is_sheared:
        warn(name, {}, "its axes are sheared, but lengths and volumes take them at right angles")
    if given:
        return {"spacing": given * (size if len(given) == 1 else 1), "unit": ""}
    if not recorded:
        lack = "it records no voxel size that holds for all of it"
        complain(f"{name}: {lack}, so lengths are in cells; --spacing gives one")
        return {"spacing": [1.0] * size, "unit": "cell"}
    sides = f"{' x '.join(f'{step:g}' for step in recorded)} {image.unit}".strip()
    complain(f"{name}: lengths are by the voxel size that it records, {sides}; --spacing overrides")
    return {"spacing": recorded, "unit": image.unit}


def _print_rows(
    name: str, header: list[str], rows: Rows, scale: dict[str, Any], options: Namespace
) -> None:
    notes = {f"spacing-{axis}": step for axis, step in enumerate(scale.get("spacing", ()))}
    notes |= {"unit": scale["unit"]} if scale else {}
    rows = [{key: _inert(value) for key, value in (row | notes).items()} for row in rows]
    print_table(name, [*header, *notes], rows, options)


def _inert(value: Any) -> Any:
    """Keep a file's own text from starting a formula in a spreadsheet, or another row or cell."""
    if not isinstance(value, str):
        return value
    text = printable(value, sys.stdout).replace(";", ",")
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _connected(mask: Array) -> tuple[Array, int]:
    """Cells that share a corner are connected, as in scikit-image."""
    return require("scipy.ndimage", "images").label(mask, np.ones((3,) * mask.ndim))


def _objects(image: Array) -> Array:
    """Number the connected parts of each label from 1, in the order of the labels."""
    cells = image != 0
    names, ranks = np.unique(image[cells], return_inverse=True)
    if len(names) <= 1:
        return _connected(cells)[0]
    ranked = np.zeros(image.shape, np.intp)
    objects = np.zeros(image.shape, np.intp)
    count = 0
    ranked[cells] = ranks + 1
    for rank, box in enumerate(require("scipy.ndimage", "images").find_objects(ranked), 1):
        parts, found = _connected(ranked[box] == rank)
        objects[box] += np.where(parts, parts + count, 0)
        count += found
    return objects


def _may_be_several(image: Any, row: dict[str, Any]) -> bool:
    """Without SciPy, or for a large image, only convexity speaks against it."""
    try:
        is_small = np.prod(image.shape) <= BLOCK_BYTES // 4 and len(image.shape) <= 4
        return _connected(np.asarray(image) != 0)[1] > 1 if is_small else not row["convex"]
    except ImportError:
        return not row["convex"]
