"""The columns of the tables that describe many sets. To add one, name its question here."""

from collections.abc import Iterable

from .._driver.answering import answer_many
from .._driver.question import Question
from .._integers.arrays import as_result
from .._reading.masks import as_ragged
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._tables.ragged import Ragged
from . import counts, hull
from .tiles import count_if_tiles

# `describe_batch` has the COUNTS and then these. An experiment can tally each of them too.
BATCH_COLUMNS: dict[str, Question] = {
    "n_interior": counts.n_interior,
    "n_vertices": hull.n_vertices,
    "affine_dimension": hull.affine_dimension,
    "normalized_volume": hull.normalized_volume,
}
# `describe_regions` has these after its own columns. `padded` has no effect on them.
REGION_COLUMNS: dict[str, Question] = {}

COUNTS = ("n_points", "n_lattice_points", "n_missing")
STATISTICS = (*COUNTS, *BATCH_COLUMNS)


def describe(sets: Ragged | Array, names: Iterable[str] = ()) -> Task[dict[str, Array]]:
    """Return the COUNTS of many sets or of a stack of masks, and the named BATCH_COLUMNS."""
    further = {name: BATCH_COLUMNS[name] for name in names}
    answers = None if further else count_if_tiles(sets)
    if answers is None:
        questions = [counts.n_points, counts.n_lattice_points, *further.values()]
        answers = yield from answer_many(questions, as_ragged(sets))
    sizes, totals, *others = answers
    table = dict(zip(COUNTS, (sizes, totals, as_result(totals - sizes)), strict=True))
    return table | dict(zip(further, others, strict=True))
