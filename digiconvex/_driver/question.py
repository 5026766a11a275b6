"""What a question is. `_questions` has them all."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._hull.record import HullRecord
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._tables.ragged import Ragged
from .group import Group
from .pointset import PointSet
from .small_kernels import HULL

# An entry or a line of an array for each set, or a table for each; and each set's status. An answer
# means nothing unless its status is DONE.
Answers = tuple[Array | Ragged, Array]


class Question(NamedTuple):
    """Something to ask about a set, whether it comes alone, in a batch, or as a region."""

    staged: Callable[[Group], Task[Answers]]  # for many sets at once, of which some may be empty
    general: Callable[[PointSet], Task[Any]]  # for one, not empty, that a stage has turned down
    goal: int = HULL  # what the fused kernel should make for it, which only saves time


def hull_question(answer: Callable[[HullRecord], Array]) -> Question:
    """Make a question of a function that gives a value for each hull of a record.

    The hulls are in their sets' own coordinates, so the value must not depend on the basis. They
    have the record's dimension, but for a single point or an empty set, which have no facets.
    """

    def staged(group: Group) -> Task[Answers]:
        hulls = yield from group.hulls()
        return answer(hulls), hulls.statuses

    return group_question(staged)


def group_question(staged: Callable[[Group], Task[Answers]]) -> Question:
    """Make a question of a staged function that needs only the hulls, and takes any width."""

    def general(points: PointSet) -> Task[Any]:
        answers, _ = yield from staged((yield from points.general_group()))
        return only_answer(answers)

    return Question(staged, general)


def only_answer(answers: Array | Ragged) -> Any:
    return answers.table if isinstance(answers, Ragged) else answers[0]
