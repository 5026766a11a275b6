"""Answering questions: the stages take all the sets that they can, and the rest go one by one."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._integers.arrays import as_result
from .._reading.sets import read_all
from .._runtime.kernel import Array
from .._runtime.status import DONE, NOT_CONVEX, WIDE
from .._runtime.tasks import Task, Tick, TooLargeError, Unit, within
from .._tables.ragged import Ragged, joined
from .group import groups_of
from .pointset import PointSet
from .proofs import have_witnesses
from .question import Answers, Question, only_answer
from .slices import in_slices

Values = Array | Ragged


def answer_one(question: Question, points: PointSet) -> Task[Any]:
    answer = yield from try_stages(question, points)
    return (yield from question.general(points)) if answer is None else answer


def try_stages(question: Question, points: PointSet) -> Task[Any]:
    """Return the answer for one set, or None if a stage turns it down."""
    if points.is_empty:
        empty = Ragged.of_one(points.points(), points.dimension)
        (answers,) = yield from answer_many([question], empty)
        return only_answer(answers)
    if not (group := points.group(question.goal)):
        return None
    answers, statuses = yield from question.staged(group)
    return only_answer(answers) if statuses[0] == DONE else None


def answer_many(
    questions: Sequence[Question], sets: Ragged, *, stops_at_witness: bool = False
) -> Task[list[Any]]:
    """Return the answers to each question, as an array or as a `Ragged`. They share the hulls.

    If it `stops_at_witness`, a set in which a quick search finds a missing point gets 0 or False.
    """
    if not sets.dimension:
        return (yield from _answer_without_axes(questions, sets.count))
    solve = partial(_staged, questions, stops_at_witness=stops_at_witness)
    slices = yield from in_slices(sets, solve, _n_turned_down)
    values = [_joined([own[i][0] for own in slices]) for i in range(len(questions))]
    statuses = [_joined([own[i][1] for own in slices]) for i in range(len(questions))]
    return (yield from _one_by_one(questions, sets, values, statuses))


def answer_slice(questions: Sequence[Question], sets: Ragged) -> Task[list[Any]]:
    """Do the same for sets that the caller has already cut into slices."""
    values, statuses = zip(*(yield from _staged(questions, sets)), strict=True)
    return (yield from _one_by_one(questions, sets, list(values), list(statuses)))


def _answer_without_axes(questions: Sequence[Question], count: int) -> Task[list[Any]]:
    """Empty lists do not say their dimension. They get one axis, which the answers lose again."""
    with_an_axis = Ragged(np.empty((0, 1), np.int64), np.zeros(count + 1, np.int64), 1)
    answers = yield from answer_many(questions, with_an_axis, stops_at_witness=False)
    return [
        Ragged(own.table[:, 1:], own.offsets, own.dimension - 1) if isinstance(own, Ragged) else own
        for own in answers
    ]


def _staged(
    questions: Sequence[Question], sets: Ragged, stops_at_witness: bool = False
) -> Task[list[Answers]]:
    runs, first_statuses = read_all(sets, stops_at_witness=stops_at_witness)
    if stops_at_witness:
        first_statuses[have_witnesses(runs)] = NOT_CONVEX
    groups = list(groups_of(runs, first_statuses == DONE))
    results = []
    for question in questions:
        statuses = np.where(first_statuses == NOT_CONVEX, DONE, WIDE)  # of the sets in no group
        pieces = []
        for numbers, group in groups:
            values, statuses[numbers] = yield from question.staged(group)
            pieces.append((numbers, values))
        results.append((_merged(pieces, sets.count), statuses))
    return results


def _n_turned_down(answers: list[Answers]) -> int:
    return max(int(np.count_nonzero(statuses != DONE)) for _, statuses in answers)


def _one_by_one(
    questions: Sequence[Question], sets: Ragged, values: list[Values], statuses: list[Any]
) -> Task[list[Values]]:
    """Replace each value whose status is not DONE by the general answer."""
    left = np.flatnonzero(np.any(statuses, axis=0)).tolist()
    found: list[dict[int, Any]] = [{} for _ in questions]
    for done, number in enumerate(left, sets.count - len(left)):
        start, stop = done / sets.count, (done + 1) / sets.count
        points = PointSet.of_lines(sets.between(number, number + 1))
        for question, own_statuses, answers in zip(questions, statuses, found, strict=True):
            if own_statuses[number] == DONE:
                continue
            try:
                answers[number] = yield from within(question.general(points), start, stop)
            except TooLargeError as error:
                raise TooLargeError(f"set {number}: {error}") from None
        yield Tick(Unit.CALL, 1, stop)
    for i, answers in enumerate(found):
        if answers:
            general = _in_form_of(values[i], list(answers.values()))
            pieces = [(np.arange(sets.count), values[i]), (np.array(list(answers)), general)]
            values[i] = _merged(pieces, sets.count)
    return values


def _in_form_of(staged: Values, answers: list[Any]) -> Values:
    if isinstance(staged, Ragged):
        return joined([Ragged.of_one(table, staged.dimension) for table in answers])
    if staged.dtype.kind in "iO":
        return as_result(np.array([np.asarray(answer).tolist() for answer in answers], object))
    return np.array(answers, staged.dtype)


def _joined(pieces: list[Any]) -> Any:
    if isinstance(pieces[0], Ragged):
        return joined(pieces)
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def _merged(pieces: list[tuple[Array, Any]], count: int) -> Values:
    """Put the values of each piece at its numbers, a later piece over an earlier one.

    A set that is in no piece gets 0, or an empty table.
    """
    numbers, first = pieces[0]
    if len(pieces) == 1 and len(numbers) == count:
        return first
    all_numbers = np.concatenate([numbers for numbers, _ in pieces])
    sources = np.full(count, len(all_numbers))  # which is the blank that comes after them all
    sources[all_numbers] = np.arange(len(all_numbers))
    if isinstance(first, Ragged):
        blank = Ragged.of_one(first.table[:0], first.dimension)
        return joined([*(values for _, values in pieces), blank]).chosen(sources)
    zero = np.zeros((1, *first.shape[1:]), first.dtype)
    return np.concatenate([*(values for _, values in pieces), zero])[sources]
