"""Carrying out a plan, from its seed or its checkpoint to its last chunk."""

import math
import time
from contextlib import closing
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._api.input import as_count
from .._runtime.tasks import Task, Tick, Unit, finish
from . import _checkpoint as storage
from ._chunks import Outcome
from ._engines import Backlog, outcomes, require_executor
from ._plan import Plan
from ._resuming import resumed
from ._state import Slot, State

_SAVE_EVERY = 1.0  # seconds
_WORK_PER_SAVE = 10  # so a file that has grown large takes a tenth of the time at most


def execute(plan: Plan, rng: Any, executor: Any, checkpoint: Any, progress: bool | None) -> State:
    require_executor(executor)
    path = None if checkpoint is None else Path(checkpoint)
    if path and not path.parent.is_dir():
        raise FileNotFoundError(f"the folder of checkpoint {path} does not exist")
    state = storage.read(path) if path and path.exists() else None
    plan.seed = seed_from(rng, state)
    if path and state:
        state = resumed(state, plan, executor, path)
    else:
        slots = (Slot.not_begun(len(plan.statistics)),) * len(plan.values)
        state = State(storage.described_plan(plan), slots)
    state = replace(state, generator=state.generator or _origin(rng))
    with closing(_advance(plan, state, executor, path)) as task:
        return finish(task, progress)


def _backlog(plan: Plan, state: State) -> Backlog:
    """Values take turns, so that a partial sweep has them all."""
    next_turns = [
        plan.turns if slot.trials == plan.trials else slot.full.trials // plan.chunk_size
        for slot in state.slots
    ]
    chunks = (
        plan.chunk(slot, turn)
        for turn in range(min(next_turns), plan.turns)
        for slot, next_turn in enumerate(next_turns)
        if turn >= next_turn
    )
    return Backlog(chunks, sum(plan.turns - turn for turn in next_turns))


class _Ledger(NamedTuple):
    """A state, and the outcomes that have come since.

    Ctrl-C must never find a tally half updated, so adding outcomes makes a new state. That copies
    the tallies, so outcomes wait until they have as many entries, which keeps the time linear.
    """

    state: State
    waiting: list[Outcome]

    def settled(self) -> "_Ledger":
        return _Ledger(self.state.after(self.waiting), [])


def _advance(plan: Plan, state: State, executor: Any, path: Path | None) -> Task[State]:
    backlog = _backlog(plan, state)
    all_chunks = plan.turns * len(plan.values)
    done = all_chunks - backlog.length
    ledger = _Ledger(state, [])
    saved = state
    next_save = -math.inf
    entries_to_wait = 0
    try:
        with closing(outcomes(plan, backlog, executor)) as stream:
            for outcome in stream:
                ledger.waiting.append(outcome)
                entries_to_wait -= 1 + outcome.tallies.entries
                start = time.monotonic()
                is_due = path is not None and start > next_save
                if is_due or entries_to_wait < 0:
                    ledger = ledger.settled()
                    entries_to_wait = len(plan.values) + ledger.state.entries
                if path and is_due:
                    storage.save(path, ledger.state)
                    saved = ledger.state
                    end = time.monotonic()
                    next_save = end + max(_SAVE_EVERY, _WORK_PER_SAVE * (end - start))
                done += 1
                yield Tick(Unit.CALL, 1, done / all_chunks)
    finally:
        state = ledger.settled().state if ledger.waiting else ledger.state
        if path and state is not saved:
            storage.save(path, state)
    return state


def seed_from(rng: Any, state: State | None = None) -> int:
    if isinstance(rng, int | np.integer):
        return as_count(rng, "rng")
    if state and rng is None:
        return state.plan["seed"]
    # The generator that began the file may have moved on since, and would then give another seed.
    # A fresh one with the same origin gives the file's seed, and is drawn from as it was at first.
    began_it = state and state.generator and state.generator == _origin(rng)
    if state and began_it and seed_from(deepcopy(rng)) != state.plan["seed"]:
        return state.plan["seed"]
    return int.from_bytes(np.random.default_rng(rng).bytes(16), "little")


def _origin(rng: Any) -> str | None:
    """Name a generator by what it was seeded with, which stays the same as it is used."""
    bits = getattr(rng, "bit_generator", rng)
    seed = getattr(bits, "seed_seq", None)
    if not isinstance(seed, np.random.SeedSequence):
        return None
    return f"{type(bits).__name__} {seed.generate_state(4).astype('<u4').tobytes().hex()}"
