"""The table of a label image's regions, whether it is in memory or read in blocks."""

import math
from numbers import Real
from typing import Any

import numpy as np

from .._regions import calipers, filling
from .._regions.caliper_kernels import MOST_CELLS
from .._regions.images import regions_of
from .._regions.summary import Summary, as_names
from .._route import batch
from .._runtime.kernel import Array
from .._runtime.tasks import Task, within
from .._runtime.warning import warn_caller
from .chunked import Chunked, as_chunked
from .input import as_labels

# Within this factor of 1, the square of no area leaves the range of floats.
_MOST_SPACING = 1e50


def region_table(labels: Any, padded: bool) -> Task[dict[str, Array]]:
    found, _ = yield from _regions(as_chunked(labels, "biuf") or as_labels(labels))
    padded_counts = (yield from filling.count_padded(found.corners)) if padded else None
    return (yield from _counted(found, padded_counts))


def measured_table(labels: Any, padded: bool, spacing: Any) -> Task[dict[str, Array]]:
    image = as_chunked(labels, "biuf") or as_labels(labels)
    shape = image.shape if isinstance(image, np.ndarray) else image.source.shape
    if len(shape) not in (2, 3):
        raise ValueError(
            f"regions are measured in images of 2 or 3 dimensions, and this has {len(shape)}; "
            "pass one time or channel at a time, or use check_regions"
        )
    if math.prod(2 * side + 1 for side in shape) > MOST_CELLS:  # the box of a padded hull
        raise ValueError(f"an image of shape {shape} is too large to measure; crop it")
    spacing = _as_spacing(spacing, len(shape))
    if len(shape) == 3 and 1 in shape:
        warn_caller(
            f"this image of shape {tuple(shape)} is measured as a solid one cell thick; for areas "
            f"and widths in its plane, pass np.squeeze(labels, {shape.index(1)})"
        )
    found, axes = yield from within(_regions(image), 0, 0.6)
    measuring = calipers.measure(found.corners, axes, spacing, padded)
    measures, padded_counts = yield from within(measuring, 0.6, 0.9)
    return (yield from within(_counted(found, padded_counts), 0.9, 1)) | measures


def _as_spacing(spacing: Any, dimension: int) -> Array:
    steps = np.array(1 if spacing is None else spacing, object)
    if not all(isinstance(step, Real) for step in steps.flat):
        raise TypeError(f"spacing must be numbers, one length per axis, not {spacing!r}")
    if steps.shape not in ((), (dimension,)):
        raise ValueError(f"spacing must have a length for each of {dimension} axes, not {spacing}")
    lengths = (step if isinstance(step, int) else float(step) for step in steps.flat)
    if not all(1 / _MOST_SPACING <= length <= _MOST_SPACING for length in lengths):
        raise ValueError(f"spacing must be positive, from 1e-50 to 1e50, not {spacing}")
    return np.full(dimension, steps.astype(float))


def _counted(found: Summary, padded_counts: Array | None) -> Task[dict[str, Array]]:
    names, n_points, regions = found
    # Beside the padded count a verdict is enough, but that takes the whole region.
    if padded_counts is not None and regions.has_runs:
        convex = yield from batch.test_sets(regions)
    else:
        counts = (yield from batch.count_sets(regions))[:, 1].copy()
        convex = n_points == counts
    hulls = counts if padded_counts is None else padded_counts
    return {
        "label": as_names(names),
        "n_points": n_points,
        "n_lattice_points": hulls,
        "convex": convex,
        "solidity": n_points / hulls,
    }


def _regions(image: Chunked | Array) -> Task[tuple[Summary, list[int]]]:
    """Return the labels, their sizes and sets with their hulls; and the axes that those are in."""
    if not isinstance(image, np.ndarray):
        return (yield from image.summary()), list(range(len(image.source.shape)))
    if not image.size:
        return Summary.empty(image.ndim), list(range(image.ndim))
    names, regions, axes = yield from regions_of(image)
    return Summary(names, regions.sizes(), regions), axes
