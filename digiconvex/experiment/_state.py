"""How far an experiment has come."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ._chunks import Outcome
from ._tallies import Tallies, added


class Slot(NamedTuple):
    """The chunks of one value of a sweep that are done, which are always its first ones.

    A last chunk that is short is kept apart, since a run with more trials draws it again.
    """

    full: Tallies
    short: Tallies
    digest: str | None = None  # of the first chunk, to recognise the sampler by

    @classmethod
    def not_begun(cls, n_statistics: int) -> "Slot":
        nothing = Tallies.of_nothing(n_statistics)
        return cls(nothing, nothing)

    @property
    def trials(self) -> int:
        return self.full.trials + self.short.trials

    def tallies(self) -> Tallies:
        return added([self.full, self.short])

    def after(self, outcomes: Sequence[Outcome], chunk_size: int) -> "Slot":
        """Return it with the outcomes of its next chunks."""
        if not outcomes:
            return self
        full = [own.tallies for own in outcomes if own.chunk.size == chunk_size]
        ends_short = len(full) < len(outcomes)
        nothing = Tallies.of_nothing(len(self.full.statistics))
        short = outcomes[-1].tallies if ends_short else nothing
        return Slot(added([self.full, *full]), short, outcomes[0].digest or self.digest)


@dataclass(frozen=True)
class State:
    """What a checkpoint holds."""

    plan: dict[str, Any]  # as `_checkpoint.described_plan` gives it
    slots: tuple[Slot, ...]
    numpy: str | None = np.__version__  # the version that drew the digested sets
    generator: str | None = None  # where the seed came from, if from a Generator
    first: Counter[int] | None = None  # the tally of chunk 0, which format 1 has for digests

    @property
    def entries(self) -> int:
        return sum(slot.full.entries for slot in self.slots)

    def after(self, outcomes: Sequence[Outcome]) -> "State":
        """Return it with the outcomes of the next chunks. That copies their slots' tallies."""
        by_slot: list[list[Outcome]] = [[] for _ in self.slots]
        for outcome in outcomes:
            by_slot[outcome.chunk.slot].append(outcome)
        pairs = zip(self.slots, by_slot, strict=True)
        slots = tuple(slot.after(own, self.plan["chunk_size"]) for slot, own in pairs)
        return replace(self, slots=slots)
