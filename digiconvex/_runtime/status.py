"""What a stage says of each set. After anything but DONE, its output for that set is empty."""

from typing import NamedTuple

from .kernel import Array

DONE = 0
WIDE = -1  # a number would outgrow its proven bound
FULL = -2  # the workspace is too small
PAUSED = -3  # a slice of work is spent: call again
COSTLY = -4  # the set's budget would not be enough
CROWDED = -5  # a vertex lies on too many facets
WAITING = -6  # no kernel has taken the set yet
HOLED = -7  # a cell between two points is empty, which ends a test
MERGED = -8  # some facet is not a simplex


class Answers(NamedTuple):
    """A number for each set, which means nothing unless that set's status is DONE."""

    values: Array
    statuses: Array
