"""What the command prints of the regions of label images."""

import json
from argparse import Namespace
from functools import partial
from typing import Any

import numpy as np

from .. import plot
from .._api.axes import Table
from .._api.regions import check_regions, describe_concavities, describe_regions
from .._files.raster import Cells
from .._files.reader import EMPTY, SHEARED
from .._regions.stored_images import BLOCK_BYTES
from .._regions.summary import as_names
from .._runtime.kernel import Array
from .._runtime.lazy import require
from .terminal import Entries, Rows, complain, give_table, save_plot, warn


def show_regions(name: str, entries: Entries, options: Namespace) -> bool:
    """Give a row for each region or concavity, and tell whether all regions are convex."""
    every: Rows = []
    scale: dict[str, Any] = {}
    is_convex = True
    if options.measure:
        entries, spacing = _without_thin_axes(name, entries, options.spacing)
        scale = _scale(name, entries[0][1], spacing)
    for place, image in entries:  # at least one; they have the same columns, and --plot takes one
        labels, originals = _objects(np.asarray(image)) if options.objects else (image, None)
        regions, table = _tables(labels, scale.get("spacing"), options)
        is_convex &= bool(regions["convex"].all())
        _warn_of_regions(name, place, image, regions["convex"], options)
        columns = {key: column.tolist() for key, column in table.items()}
        if originals is not None:
            columns["original_label"] = originals[table["label"] - 1].tolist()
        if (names := getattr(image, "names", None)) is not None:
            own = columns.get("original_label", columns["label"])
            columns["name"] = [names.get(label, "") for label in own]
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        if options.json:
            key = "concavities" if options.concavities else "regions"
            print(json.dumps({"file": name, **place, **scale, key: rows}))
        every += ({**place, **row} for row in rows)
    notes = {f"spacing-{axis}": step for axis, step in enumerate(scale.get("spacing", ()))}
    notes |= {"unit": scale["unit"]} if scale else {}
    give_table(name, [*place, *columns, *notes], [row | notes for row in every], options)
    if options.plot:
        # Without a voxel size, the axes count cells.
        spacing = None if scale.get("unit", "cell") == "cell" else scale["spacing"]
        draw = partial(plot.regions, labels, padded=options.padded, spacing=spacing)
        save_plot(draw, in_space=False, path=options.plot)
    return is_convex


def _tables(labels: Any, spacing: Any, options: Namespace) -> tuple[Table, Table]:
    """Return a table of the regions, and the table to show."""
    padded = options.padded
    if options.concavities:
        min_depth = options.min_depth or 0
        table = describe_concavities(labels, padded=padded, spacing=spacing, min_depth=min_depth)
        return check_regions(labels), table
    if options.measure:
        table = describe_regions(labels, padded=padded, spacing=spacing)
    else:
        table = check_regions(labels, padded=padded)
    return table, table


def _warn_of_regions(
    name: str, place: dict[str, int], image: Any, verdicts: Array, options: Namespace
) -> None:
    if not len(verdicts):
        warn(name, place, EMPTY)
    is_as_meant = options.objects or getattr(image, "names", None)
    if len(verdicts) == 1 and not is_as_meant and _may_be_several(image, verdicts[0]):
        warn(name, place, "its one label is one region; --objects takes its connected parts")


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
            f"regions are measured in 2 or 3 axes, and it has {size}; --split takes times and "
            "channels apart, once --axes has named any that the file does not"
        )
    if image.is_sheared:
        warn(name, {}, SHEARED)
    if given:
        return {"spacing": given * (size if len(given) == 1 else 1), "unit": ""}
    if not recorded:
        lack = "it records no voxel size that holds for all of it"
        complain(f"{name}: {lack}, so lengths are in cells; --spacing gives one")
        return {"spacing": [1.0] * size, "unit": "cell"}
    sides = f"{' x '.join(f'{step:g}' for step in recorded)} {image.unit}".strip()
    complain(f"{name}: lengths are by the voxel size that it records, {sides}; --spacing overrides")
    return {"spacing": recorded, "unit": image.unit}


def _connected(mask: Array) -> tuple[Array, int]:
    """Cells that share a corner are connected, as in scikit-image."""
    return require("scipy.ndimage", "images").label(mask, np.ones((3,) * mask.ndim))


def _objects(image: Array) -> tuple[Array, Array]:
    """Number the connected parts of each label from 1, and also return the label of each."""
    cells = image != 0
    names, ranks = np.unique(image[cells], return_inverse=True)
    names = as_names(names.astype(np.uint8) if names.dtype == bool else names)
    if len(names) <= 1:
        objects, count = _connected(cells)
        return objects, np.repeat(names, count)
    ranked = np.zeros(image.shape, np.intp)
    objects = np.zeros(image.shape, np.intp)
    counts = []
    count = 0
    ranked[cells] = ranks + 1
    for rank, box in enumerate(require("scipy.ndimage", "images").find_objects(ranked), 1):
        parts, found = _connected(ranked[box] == rank)
        objects[box] += np.where(parts, parts + count, 0)
        counts.append(found)
        count += found
    return objects, np.repeat(names, counts)


def _may_be_several(image: Any, is_convex: bool) -> bool:
    """Without SciPy, or for a large image, only convexity speaks against it."""
    try:
        is_small = np.prod(image.shape) <= BLOCK_BYTES // 4 and len(image.shape) <= 4
        return _connected(np.asarray(image) != 0)[1] > 1 if is_small else not is_convex
    except ImportError:
        return not is_convex
