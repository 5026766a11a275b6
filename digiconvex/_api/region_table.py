"""The tables of a label image, whether it is in memory or read in blocks."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from .._concavities.pieces import Grid, depths_of
from .._driver.answering import answer_many
from .._driver.question import Question
from .._hull.padding import Padding
from .._measures.caliper_kernels import MOST_CELLS
from .._questions import counts
from .._questions import padded as padded_hulls
from .._questions.columns import REGION_COLUMNS
from .._questions.measures import MEASURES, measures
from .._regions import concavities
from .._regions.concavities import SecondPass, Wanted
from .._regions.images import regions_of
from .._regions.summary import Summary, as_names
from .._runtime.kernel import Array
from .._runtime.tasks import Task, unmeasured, within
from .._runtime.warning import warn_caller
from .._tables.ragged import Ragged
from .._tables.run_kernels import coordinate_sums
from .axes import Table, apart_axes, for_each_frame, warn_unless_space
from .chunked import Chunked, as_chunked
from .input import as_labels

LabelImage = Chunked | Array
# Within this factor of 1, the square of no area leaves the range of floats.
_MOST_SPACING = 1e50


def region_table(labels: Any, axes: Any, padded: Padding) -> Task[Table]:
    image, apart = _as_image(labels, axes)
    return for_each_frame(image, apart, lambda frame: _verdicts(frame, padded))


def measured_table(labels: Any, axes: Any, spacing: Any, padded: Padding) -> Task[Table]:
    image, apart = _as_image(labels, axes)
    lengths = _spacing_to_measure(image.shape, apart, spacing)
    return for_each_frame(image, apart, lambda frame: _measures(frame, lengths, padded))


def concavity_table(labels: Any, axes: Any, spacing: Any, wanted: Wanted) -> Task[Table]:
    image, apart = _as_image(labels, axes)
    lengths = _spacing_to_measure(image.shape, apart, spacing)
    return for_each_frame(image, apart, lambda frame: _concavities(frame, lengths, wanted))


# Arguments


def _as_image(labels: Any, axes: Any) -> tuple[LabelImage, dict[int, str]]:
    image = as_chunked(labels, "biuf") or as_labels(labels)
    if axes is None:
        warn_unless_space(labels, "pass {axes} to measure each index apart")
    return image, apart_axes(axes, len(image.shape))


def _spacing_to_measure(whole: Sequence[int], apart: dict[int, str], spacing: Any) -> Array:
    """Check that the axes of space can be measured, and return the length of a cell along each."""
    space = [axis for axis in range(len(whole)) if axis not in apart]
    shape = tuple(whole[axis] for axis in space)
    if len(shape) not in (2, 3):
        advice = "name any times and channels, as in axes='tzyx'" if shape[3:] else "add an axis"
        raise ValueError(
            f"regions are measured in images of 2 or 3 dimensions, and this has {len(shape)}; "
            f"{advice}, or use check_regions"
        )
    if math.prod(2 * side + 1 for side in shape) > MOST_CELLS:  # the box of a padded hull
        raise ValueError(f"an image of shape {shape} is too large to measure; crop it")
    if apart and np.shape(np.array(spacing, object)) == (len(whole),):
        spacing = np.array(spacing, object)[space].tolist()
    lengths = as_spacing(spacing, len(shape))
    if len(shape) == 3 and 1 in shape:
        warn_caller(
            f"this image of shape {tuple(whole)} is measured as a solid one cell thick; for areas "
            f"and widths in its plane, pass np.squeeze(labels, {space[shape.index(1)]}), and "
            "leave that axis out of any spacing= and axes="
        )
    return lengths


def as_spacing(spacing: Any, dimension: int) -> Array:
    steps = np.array(1 if spacing is None else spacing, object)
    if not all(isinstance(step, Real) for step in steps.flat):
        raise TypeError(f"spacing must be numbers, one length per axis, not {spacing!r}")
    if steps.shape not in ((), (dimension,)):
        raise ValueError(f"spacing must have a length for each of {dimension} axes, not {spacing}")
    lengths = (step if isinstance(step, int) else float(step) for step in steps.flat)
    if not all(1 / _MOST_SPACING <= length <= _MOST_SPACING for length in lengths):
        raise ValueError(f"spacing must be positive, from 1e-50 to 1e50, not {spacing}")
    return np.full(dimension, steps.astype(float))


def as_padding(padded: Any) -> Padding:
    if not isinstance(padded, str):
        return bool(padded)
    if padded != "corners":
        raise ValueError(f"padded must be False, True or 'corners', not {padded!r}")
    return "corners"


# The table of one frame


def _verdicts(image: LabelImage, padded: Padding) -> Task[Table]:
    if isinstance(image, np.ndarray) and image.size:
        names, lines, _ = yield from regions_of(image)
        sizes = lines.sizes()
    else:
        (names, sizes, lines, _), _ = yield from _regions(image)
    totals = yield from answer_many(_counts(lines.dimension, padded), lines)
    return _verdict_columns(names, sizes, totals)


def _counts(dimension: int, padded: Padding) -> list[Question]:
    """Count the plain hull, for the verdict, and the chosen one. No hull is counted twice."""
    return [counts.n_lattice_points, padded_hulls.n_lattice_points(dimension, padded)]


def _verdict_columns(names: Array, sizes: Array, totals: Sequence[Array]) -> Table:
    unpadded, chosen = totals
    return {
        "label": as_names(names),
        "n_points": sizes,
        "n_lattice_points": chosen,
        "convex": sizes == unpadded,
        "solidity": sizes / chosen,
    }


def _measures(image: LabelImage, spacing: Array, padded: Padding) -> Task[Table]:
    regions, order = yield from within(_regions(image), 0, 0.4)
    grid = Grid.of(image.shape, spacing, order)
    dimension = len(order)
    questions = [
        *_counts(dimension, padded),
        measures(grid.spacing, grid.strides, padded=padded),
        *REGION_COLUMNS.values(),
    ]
    asking = _pieces(image, regions, grid, Wanted(padded, only_deepest=True), questions)
    pieces, (unpadded, chosen, lengths, *further) = yield from within(asking, 0.4, 1)
    back = np.argsort(order)  # to the user's axes
    lows, highs = regions.candidates.boxes()[:, :, back].transpose(1, 2, 0)
    scalars, starts, stops = np.split(lengths.T, [len(MEASURES), len(MEASURES) + dimension])
    depths = np.zeros(len(regions.names))
    np.maximum.at(depths, pieces["region"], depths_of(pieces, grid))

    table = _verdict_columns(regions.names, regions.sizes, (unpadded, chosen))
    table |= _numbered("bbox", [*lows, *highs + 1])
    table |= zip(MEASURES, scalars, strict=True)
    table["volume"] = regions.sizes * spacing.prod()
    table |= _numbered("centroid", regions.sums.T[back] / regions.sizes * spacing[:, None])
    table["concavity_depth"] = depths
    table |= _numbered("feret_from", starts[back])
    table |= _numbered("feret_to", stops[back])
    table |= zip(REGION_COLUMNS, further, strict=True)
    return {name: np.ascontiguousarray(column) for name, column in table.items()}


def _concavities(image: LabelImage, spacing: Array, wanted: Wanted) -> Task[Table]:
    regions, order = yield from within(_regions(image), 0, 0.4)
    grid = Grid.of(image.shape, spacing, order)
    pieces, _ = yield from within(_pieces(image, regions, grid, wanted, []), 0.4, 1)
    deepest = np.unravel_index(pieces["deepest"], [max(side, 1) for side in image.shape])
    table = {
        "label": as_names(regions.names)[pieces["region"]],
        "n_points": pieces["n_points"],
        "volume": pieces["n_points"] * spacing.prod(),
        "depth": depths_of(pieces, grid),
        **_numbered("deepest", deepest),
        "hole": pieces["is_hole"],
    }
    return {name: np.ascontiguousarray(column) for name, column in table.items()}


def _numbered(name: str, columns: Any) -> Table:
    return {f"{name}-{i}": column for i, column in enumerate(columns)}


def _pieces(
    image: LabelImage, regions: Summary, grid: Grid, wanted: Wanted, questions: list[Question]
) -> Task[tuple[Array, list[Array]]]:
    """Return the wanted concavities, and the answers to some questions about the regions."""
    lines = regions.candidates
    if isinstance(image, np.ndarray):
        return (yield from concavities.in_memory(lines, grid, wanted, questions))
    count = padded_hulls.n_lattice_points(lines.dimension, wanted.padded)
    totals, *answers = yield from unmeasured(answer_many([count, *questions], lines))
    second_pass = yield from unmeasured(SecondPass.of(regions, totals, grid, wanted))
    return (yield from image.pieces(second_pass)), answers


def _regions(image: LabelImage) -> Task[tuple[Summary, list[int]]]:
    """Return the regions, with their runs if they are in memory, and the order of their axes."""
    dimension = len(image.shape)
    if not isinstance(image, np.ndarray):
        return (yield from image.summary()), list(range(dimension))
    if not image.size:
        no_runs = Ragged(np.empty((0, dimension + 1), np.int64), np.zeros(1, np.int64), dimension)
        return Summary.empty(dimension)._replace(candidates=no_runs), list(range(dimension))
    names, runs, order = yield from regions_of(image)
    # The axes of length 1, which reading leaves out, come back in front.
    if thin := [axis for axis in range(dimension) if axis not in order]:
        runs = Ragged(np.pad(runs.table, [(0, 0), (len(thin), 0)]), runs.offsets, dimension)
    sums = coordinate_sums(runs.table, runs.offsets)
    return Summary(names, runs.sizes(), runs, sums), thin + order
