"""The table of a label image's regions, whether it is in memory or read in blocks."""

import math
from numbers import Real
from typing import Any

import numpy as np

from .._driver.answering import answer_many
from .._driver.question import Question
from .._measures.caliper_kernels import MOST_CELLS
from .._questions import counts
from .._questions import padded as padded_hulls
from .._questions.columns import REGION_COLUMNS
from .._questions.measures import MEASURES, measures
from .._regions.images import regions_of
from .._regions.summary import Summary, as_names
from .._runtime.kernel import Array
from .._runtime.tasks import Task, within
from .._runtime.warning import warn_caller
from .._tables.ragged import Ragged
from .chunked import Chunked, as_chunked
from .input import as_labels

# Within this factor of 1, the square of no area leaves the range of floats.
_MOST_SPACING = 1e50


def region_table(labels: Any, *, padded: bool) -> Task[dict[str, Array]]:
    regions, _ = yield from _regions(as_chunked(labels, "biuf") or as_labels(labels))
    table, _ = yield from _counted(regions, [], padded=padded)
    return table


def measured_table(labels: Any, spacing: Any, *, padded: bool) -> Task[dict[str, Array]]:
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
    regions, axes = yield from within(_regions(image), 0, 0.6)
    # The axes of length 1, which reading leaves out, come back in front.
    axes = [axis for axis in range(len(shape)) if axis not in axes] + axes
    lines = regions.candidates
    if thin := len(shape) - lines.dimension:
        lines = Ragged(np.pad(lines.table, [(0, 0), (thin, 0)]), lines.offsets, len(shape))
    questions = [measures(spacing[axes], padded=padded), *REGION_COLUMNS.values()]
    counting = _counted(regions._replace(candidates=lines), questions, padded=padded)
    table, (lengths, *further) = yield from within(counting, 0.6, 1)
    lows, highs = lines.boxes()[:, :, np.argsort(axes)].transpose(1, 2, 0)
    table |= {f"bbox-{i}": end for i, end in enumerate([*lows, *highs + 1])}
    table |= zip(MEASURES, lengths.T, strict=True)
    table |= zip(REGION_COLUMNS, further, strict=True)
    return {name: np.ascontiguousarray(column) for name, column in table.items()}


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


def _counted(
    regions: Summary, further: list[Question], *, padded: bool
) -> Task[tuple[dict[str, Array], list[Array]]]:
    """Return the columns of `check_regions`, and the answers to some further questions."""
    names, sizes, lines = regions
    is_padded = padded and lines.dimension > 1  # on a line, padding adds no point
    questions = [counts.n_lattice_points, *[padded_hulls.n_lattice_points] * is_padded]
    answers = yield from answer_many([*questions, *further], lines)
    totals = answers[len(questions) - 1]
    table = {
        "label": as_names(names),
        "n_points": sizes,
        "n_lattice_points": totals,
        "convex": sizes == answers[0],
        "solidity": sizes / totals,
    }
    return table, answers[len(questions) :]


def _regions(image: Chunked | Array) -> Task[tuple[Summary, list[int]]]:
    """Return the labels, their sizes and sets with their hulls; and the axes that those are in."""
    if not isinstance(image, np.ndarray):
        return (yield from image.summary()), list(range(len(image.source.shape)))
    if not image.size:
        return Summary.empty(image.ndim), list(range(image.ndim))
    names, regions, axes = yield from regions_of(image)
    return Summary(names, regions.sizes(), regions), axes
