"""What a sweep of many hulls is asked, and what it fills in."""

from typing import NamedTuple

from .._runtime.kernel import Array


class Sweeping(NamedTuple):
    lists: bool  # whether runs are wanted, and not only their total
    halves: bool  # whether to take only the points whose coordinates are all even, and halve them
    is_strict: bool  # whether to leave out the boundary
    budget: float  # nanoseconds for a set, and further ones for each facet
    per_facet: float


class Tally(NamedTuple):
    counts: Array
    statuses: Array
    runs: Array  # as many are written as it has room for
    ends: Array  # the offsets of all
