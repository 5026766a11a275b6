"""The checkpoint file: JSON with a version and a checksum, replaced atomically.

Every version that was ever released must stay readable.
"""

import hashlib
import json
import os
import time
from collections import Counter
from dataclasses import dataclass, is_dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._runtime.digits import parsed, spelled

_FORMAT = "digiconvex-experiment"
_VERSION = 2
# Windows refuses to replace a file that a reader has open, so a save waits this long for it.
_REPLACE_TRIES = 50
_REPLACE_PAUSE = 0.1
_LONGEST_NUMBER = 10**600  # Python's JSON may refuse more digits, so longer numbers are strings


@dataclass(frozen=True)
class State:
    """An experiment after its first `chunks` chunks."""

    plan: dict[str, Any]  # all that decides the result
    tallies: list[Counter[int]]  # one per value of the swept parameter
    distributions: list[Counter[int]]  # likewise, of a statistic other than the missing points
    chunks: int = 0
    digests: tuple[str, ...] = ()  # of each value's first chunk, to recognise the sampler by
    first: Counter[int] | None = None  # the tally of chunk 0, which format 1 has in their place
    numpy: str | None = np.__version__  # the version that drew the digested sets
    generator: str | None = None  # where the seed came from, if from a Generator

    @property
    def entries(self) -> int:
        return sum(map(len, self.tallies + self.distributions))


def describe(value: Any) -> Any:
    """Return a sampler or parameter as JSON data that is the same in every process."""
    if isinstance(value, np.ndarray | np.generic):
        return describe(value.tolist())
    if isinstance(value, float) and not np.isfinite(value):
        return repr(value)
    if isinstance(value, int) and abs(value) > _LONGEST_NUMBER:
        return spelled(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple | range):
        return [describe(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(describe, value), key=json.dumps)
    if isinstance(value, dict):
        return {str(key): describe(item) for key, item in value.items()}
    if isinstance(value, partial):
        return describe([value.func, value.args, value.keywords])
    if hasattr(value, "__qualname__"):  # without the module, which may be __main__ or may move
        return value.__qualname__
    if is_dataclass(value):
        return [type(value).__qualname__, describe(vars(value))]
    return type(value).__qualname__ if " at 0x" in repr(value) else repr(value)


def _digest(body: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()


def save(path: Path, state: State) -> None:
    body = {
        "plan": state.plan,
        "chunks": state.chunks,
        "tallies": list(map(_as_pairs, state.tallies)),
        "distributions": list(map(_as_pairs, state.distributions)),
        "digests": state.digests,
        "numpy": state.numpy,
        "generator": state.generator,
    }
    text = json.dumps({"format": _FORMAT, "version": _VERSION, "sha256": _digest(body), **body})
    path = path.resolve()
    draft = path.with_name(f"{path.name}.{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("x", encoding="ascii") as file:
            file.write(text + "\n")
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _replace(draft: Path, path: Path) -> None:
    for _ in range(_REPLACE_TRIES):
        try:
            return os.replace(draft, path)
        except PermissionError:
            time.sleep(_REPLACE_PAUSE)
    os.replace(draft, path)


def read(path: Path) -> State:
    try:
        body = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise refusal(path, f"it is damaged or not a checkpoint ({error})") from None
    if not isinstance(body, dict) or body.pop("format", None) != _FORMAT:
        raise refusal(path, "it is not a digiconvex checkpoint")
    if (version := body.pop("version", None)) not in range(1, _VERSION + 1):
        reason = f"it has format version {version}, and this release reads up to {_VERSION}"
        raise refusal(path, reason)
    if body.pop("sha256", None) != _digest(body):
        raise refusal(path, "it is damaged: its checksum does not match")
    plan = body["plan"]
    tallies = list(map(_as_tally, body["tallies"]))
    chunks = body["chunks"]
    if version == 1:
        plan = plan | {"statistic": "n_missing"}
        nothing = [Counter[int]() for _ in tallies]
        return State(plan, tallies, nothing, chunks, first=_as_tally(body["first"]), numpy=None)
    common = plan, tallies, list(map(_as_tally, body["distributions"])), chunks
    return State(*common, tuple(body["digests"]), None, body["numpy"], body["generator"])


def _as_pairs(tally: Counter[int]) -> list[tuple[int | str, int]]:
    return [
        (value if abs(value) <= _LONGEST_NUMBER else spelled(value), tally[value])
        for value in sorted(tally)
    ]


def _as_tally(pairs: list[list[Any]]) -> Counter[int]:
    return Counter({parsed(key): sets for key, sets in pairs})


def require_plan(path: Path, stored: dict[str, Any], wanted: dict[str, Any]) -> None:
    changes = [
        f"{key} is {stored[key]!r} there and {value!r} here"
        for key, value in wanted.items()
        if stored[key] != value
    ]
    if changes:
        raise refusal(path, "it is from other parameters: " + "; ".join(changes))


def refusal(path: Path, reason: str) -> ValueError:
    return ValueError(f"cannot use checkpoint {path}: {reason}. The file is untouched")
