"""Going on from a checkpoint, once it is sure to be of the same experiment."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from . import _checkpoint as storage
from ._chunks import Outcome
from ._engines import Backlog, outcomes
from ._plan import Chunk, Plan
from ._state import Slot, State
from ._tallies import Tallies


def resumed(state: State, plan: Plan, executor: Any, path: Path) -> State:
    """Return the state under a plan that may have more trials, and more values at the end."""
    wanted = storage.described_plan(plan)
    _require_growth(state, wanted, path)
    slots = list(state.slots)
    chunks = _chunks_to_draw_again(slots, plan.chunk_size)
    for outcome in list(outcomes(plan, Backlog(chunks, len(chunks)), executor)):
        slot = slots[outcome.chunk.slot]
        if not _was_drawn_before(outcome, slot, state.first):
            raise storage.refusal(path, _why_other_sets(plan, state))
        is_short_among_the_full = outcome.chunk.size == slot.full.trials % plan.chunk_size
        if is_short_among_the_full:  # as only the old formats have it
            slot = Slot(_without(slot.full, outcome.tallies), outcome.tallies, slot.digest)
        slots[outcome.chunk.slot] = slot._replace(digest=slot.digest or outcome.digest)
    slots += [Slot.not_begun(len(plan.statistics))] * (len(plan.values) - len(slots))
    return replace(state, plan=wanted, slots=tuple(slots), first=None, numpy=np.__version__)


def _require_growth(state: State, wanted: dict[str, Any], path: Path) -> None:
    stored = state.plan
    grown = set()
    if wanted["trials"] >= max(slot.trials for slot in state.slots):
        grown.add("trials")
    if wanted["values"][: len(stored["values"])] == stored["values"]:
        grown.add("values")
    if differences := storage.differences(stored, wanted, but=grown):
        rule = "only as many trials as are done or more, or more values at the end, go on from it"
        raise storage.refusal(path, f"it is from other parameters: {differences}; {rule}")


def _chunks_to_draw_again(slots: list[Slot], chunk_size: int) -> list[Chunk]:
    """Return each value's first chunk, and any short one that an old format added to the full."""
    chunks = set()
    for number, slot in enumerate(slots):
        if slot.trials:
            chunks.add(Chunk(number, 0, min(slot.trials, chunk_size)))
        turn, short_size = divmod(slot.full.trials, chunk_size)
        if short_size:
            chunks.add(Chunk(number, turn, short_size))
    return sorted(chunks)


def _was_drawn_before(outcome: Outcome, slot: Slot, first: Counter[int] | None) -> bool:
    if outcome.digest and slot.digest:
        return outcome.digest == slot.digest
    # Only the old formats come here. They have no floats, and the chunk must be in their tallies.
    if first is not None and outcome.chunk.slot == outcome.chunk.turn == 0:
        return outcome.tallies.missing == first
    pairs = zip(_counters(outcome.tallies), _counters(slot.full), strict=True)
    return all(isinstance(part, Counter) and part <= whole for part, whole in pairs)


def _counters(tallies: Tallies) -> list[Any]:
    return [tallies.missing, *tallies.statistics]


def _without(whole: Tallies, part: Tallies) -> Tallies:
    missing, *statistics = (a - b for a, b in zip(_counters(whole), _counters(part), strict=True))
    return Tallies(missing.total(), missing[0], missing, tuple(statistics))


def _why_other_sets(plan: Plan, state: State) -> str:
    reason = "the sampler now draws other sets from this seed"
    if any(map(callable, plan.statistics)):
        reason += ", or the statistic gives other values"
    if state.numpy not in (None, np.__version__):
        reason += (
            f", probably because it was written with NumPy {state.numpy} and this is NumPy "
            f"{np.__version__}, whose random streams may differ"
        )
    return f"{reason}; experiment.load still reads it"
