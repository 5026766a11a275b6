"""The columns of the tables that describe many sets. To add one, name its question here."""

from collections.abc import Collection

import numpy as np

from .._driver.answering import answer_many
from .._driver.question import Question
from .._integers.arrays import as_result
from .._reading.masks import as_ragged
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._tables.ragged import Ragged
from . import counts, hull
from .convexity import are_convex
from .tiles import count_if_tiles

# `describe_batch` has the COUNTS, then these, and the solidity. An experiment can tally each.
BATCH_COLUMNS: dict[str, Question] = {
    "n_interior": counts.n_interior,
    "n_vertices": hull.n_vertices,
    "affine_dimension": hull.affine_dimension,
    "normalized_volume": hull.normalized_volume,
    "n_facets": hull.n_facets,
}
# `describe_regions` has these after its own columns. `padded` has no effect on them.
REGION_COLUMNS: dict[str, Question] = {}

COUNTS = ("n_points", "n_lattice_points", "n_missing")
STATISTICS = (*COUNTS, *BATCH_COLUMNS, "solidity")


def describe(sets: Ragged | Array, names: Collection[str] = ()) -> Task[dict[str, Array]]:
    """Return the COUNTS of many sets or of a stack of masks, and the named STATISTICS."""
    further = {name: question for name, question in BATCH_COLUMNS.items() if name in names}
    answers = None if further else count_if_tiles(sets)
    if answers is None:
        questions = [counts.n_points, counts.n_lattice_points, *further.values()]
        answers = yield from answer_many(questions, as_ragged(sets))
    sizes, totals, *others = answers
    table = dict(zip(COUNTS, (sizes, totals, as_result(totals - sizes)), strict=True))
    table |= zip(further, others, strict=True)
    if "solidity" in names:
        table["solidity"] = _solidities(sizes, totals)
    return table


def _solidities(sizes: Array, totals: Array) -> Array:
    """That of the empty set is 1, as in a report."""
    if totals.max(initial=0) > 2**53:  # Python's integers divide without being rounded first
        sizes = sizes.astype(object)
        totals = totals.astype(object)
    return (np.maximum(sizes, 1) / np.maximum(totals, 1)).astype(np.float64, copy=False)


def describe_without_counts(
    sets: Ragged | Array, names: Collection[str]
) -> Task[tuple[Array, dict[str, Array]]]:
    """Return the verdicts and the named STATISTICS, and count the hulls only if those need it."""
    questions = {"n_points": counts.n_points, **BATCH_COLUMNS}
    if any(name not in questions for name in names):
        table = yield from describe(sets, names)
        return table["n_missing"] == 0, table
    verdicts = yield from are_convex(sets)
    if not names:
        return verdicts, {}
    answers = yield from answer_many([questions[name] for name in names], as_ragged(sets))
    return verdicts, dict(zip(names, answers, strict=True))
