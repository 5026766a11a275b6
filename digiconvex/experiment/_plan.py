"""All that decides the result of an experiment, and the chunks that it falls into."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._api.batch_record import Batch
from .._api.input import as_count
from .._questions.columns import STATISTICS

Sampler = Callable[..., Any]
Statistic = str | Callable[[Batch], Any]
MISSING = "n_missing"


class Chunk(NamedTuple):
    """The sets that one random stream gives."""

    slot: int  # the place of its value in the sweep; 0 in a run
    turn: int  # how many chunks of that value come before it
    size: int


@dataclass
class Plan:
    sampler: Sampler
    params: dict[str, Any]
    parameter: str | tuple[str, ...] | None
    values: tuple[Any, ...]
    trials: int
    chunk_size: int
    statistic: Statistic | Mapping[str, Statistic]
    count: bool
    seed: int | None = None

    def __post_init__(self) -> None:
        if not callable(self.sampler):
            raise TypeError("sampler must be a function, such as digiconvex.random.subset")
        if isinstance(self.statistic, Mapping):
            self.statistic = dict(self.statistic)
            if not self.statistic or not all(isinstance(name, str) for name in self.statistic):
                raise ValueError("a mapping of statistics needs at least one, and strings as names")
        for statistic in self.statistics:
            if not (
                callable(statistic) or (isinstance(statistic, str) and statistic in STATISTICS)
            ):
                raise ValueError(
                    f"statistic must be a function of a batch or one of {', '.join(STATISTICS)}, "
                    f"not {statistic!r}; for several, give a mapping from names to those"
                )
        if isinstance(self.trials, float) and self.trials % 1 == 0:  # 1e8
            self.trials = int(self.trials)
        self.trials = as_count(self.trials, "trials", least=1)
        self.chunk_size = as_count(self.chunk_size, "chunk_size", least=1)
        self.count = bool(self.count)

    @property
    def statistics(self) -> list[Statistic]:
        """Those that get a tally of their own, which the default does not need."""
        if isinstance(self.statistic, Mapping):
            return list(self.statistic.values())
        is_default = isinstance(self.statistic, str) and self.statistic == MISSING
        return [] if is_default else [self.statistic]

    @property
    def turns(self) -> int:
        return -(-self.trials // self.chunk_size)

    def chunk(self, slot: int, turn: int) -> Chunk:
        return Chunk(slot, turn, min(self.chunk_size, self.trials - turn * self.chunk_size))

    def params_of(self, chunk: Chunk) -> dict[str, Any]:
        value = self.values[chunk.slot]
        if isinstance(self.parameter, tuple):
            return self.params | dict(zip(self.parameter, value, strict=True))
        return self.params | ({self.parameter: value} if self.parameter else {})

    def rng_of(self, chunk: Chunk) -> np.random.Generator:
        stream = np.random.SeedSequence(self.seed, spawn_key=(chunk.slot, chunk.turn))
        return np.random.Generator(np.random.PCG64(stream))
