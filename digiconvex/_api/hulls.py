"""The convex hulls of many sets."""

import operator
from collections.abc import Iterator

from numpy.typing import ArrayLike

from .._driver.pointset import PointSet
from .._driver.question import Question
from .._questions import hull as questions
from .._runtime.lazy import lazy
from .._tables.ragged import Ragged
from .batch import HullSets, as_sets, listed, without_hulls
from .batch_record import Batch
from .hull import Hull


class Hulls:
    """The hulls of many sets, as `convex_hull_batch` returns them. ``hulls[i]`` is a `Hull`.

    Attributes
    ----------
    vertices : Batch
        Each set's vertices, as in `Hull`. This and the next are computed on first use.
    inequalities : Batch
        Each set's rows ``[a, b]``, as in `Hull`.

    Examples
    --------
    >>> hulls = convex_hull_batch([[(0, 0), (1, 0), (2, 0), (0, 2)], [(5, 5)]])
    >>> len(hulls), hulls.inequalities.offsets.tolist(), hulls[0].volume
    (2, [0, 3, 3], Fraction(2, 1))
    """

    def __init__(self, sets: Ragged, progress: bool | None) -> None:
        self._sets = sets
        self._progress = progress

    def _ask(self, question: Question) -> Batch:
        return listed(question, self._sets, self._progress)

    @lazy
    def vertices(self) -> Batch:
        return self._ask(questions.vertices)

    @lazy
    def inequalities(self) -> Batch:
        return self._ask(questions.inequalities)

    def __len__(self) -> int:
        return self._sets.count

    def __getitem__(self, index: int) -> Hull:
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there are {len(self)} hulls, so none has the index {index}")
        number = operator.index(index) % len(self)
        return Hull(PointSet.of_lines(self._sets.between(number, number + 1)), self._progress)

    def __iter__(self) -> Iterator[Hull]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Hulls of {len(self):,} sets in Z^{self._sets.dimension}>"


def convex_hull_batch(
    sets: HullSets, offsets: ArrayLike | None = None, *, progress: bool | None = None
) -> Hulls:
    """Return the exact convex hull of each set, from a private copy of them.

    Parameters
    ----------
    sets, offsets, progress
        As in `count_lattice_points_batch`.

    Returns
    -------
    Hulls

    Examples
    --------
    >>> convex_hull_batch([(0, 0), (1, 1), (2, 2), (7, 7)], [0, 3, 4]).vertices.points.tolist()
    [[0, 0], [2, 2], [7, 7]]
    """
    table, bounds, dimension = as_sets(without_hulls(sets, offsets), offsets)
    return Hulls(Ragged(table.copy(), bounds.copy(), dimension), progress)
