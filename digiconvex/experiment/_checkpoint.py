"""The checkpoint file: JSON with a version and a checksum, replaced atomically.

Every version that was ever released must stay readable.
"""

import hashlib
import json
import os
import time
from collections import Counter
from dataclasses import is_dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._runtime.digits import parsed, spelled
from ._plan import MISSING, Plan
from ._state import Slot, State
from ._tallies import Moments, Tallies, Tally

_FORMAT = "digiconvex-experiment"
_VERSION = 3
# Windows refuses to replace a file that a reader has open, so a save waits this long for it.
_REPLACE_TRIES = 50
_REPLACE_PAUSE = 0.1
_LONGEST_NUMBER = 10**600  # Python's JSON may refuse more digits, so longer numbers are strings


def described_plan(plan: Plan) -> dict[str, Any]:
    description = describe(vars(plan))
    if isinstance(plan.statistic, dict):  # JSON objects have no order
        description["statistic"] = {"named": describe(list(plan.statistic.items()))}
    return description


def describe(value: Any) -> Any:
    """Return a sampler or parameter as JSON data that is the same in every process."""
    if isinstance(value, np.ndarray | np.generic):
        return describe(value.tolist())
    if isinstance(value, float) and not np.isfinite(value):
        return repr(value)
    if isinstance(value, int):
        return _written_integer(value)
    if value is None or isinstance(value, str | float):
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
        "slots": list(map(_written_slot, state.slots)),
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
    if version < 3:
        return _from_old_format(body, version)
    slots = tuple(map(_read_slot, body["slots"]))
    return State(body["plan"], slots, body["numpy"], body["generator"])


def _from_old_format(body: dict[str, Any], version: int) -> State:
    """Formats 1 and 2 add a short chunk to the full ones. Resuming takes it out again."""
    plan = {"statistic": MISSING, "count": True} | body["plan"]
    has_statistic = plan["statistic"] != MISSING
    digests = dict(enumerate(body.get("digests", ())))
    slots = []
    for number, pairs in enumerate(body["tallies"]):
        missing = _read_counter(pairs)
        statistics = (_read_counter(body["distributions"][number]),) if has_statistic else ()
        full = Tallies(missing.total(), missing[0], missing, statistics)
        slots.append(Slot(full, Tallies.of_nothing(len(statistics)), digests.get(number)))
    if version == 1:
        return State(plan, tuple(slots), numpy=None, first=_read_counter(body["first"]))
    return State(plan, tuple(slots), body["numpy"], body["generator"])


def _written_slot(slot: Slot) -> dict[str, Any]:
    full, short = map(_written_tallies, (slot.full, slot.short))
    return {"full": full, "short": short, "digest": slot.digest}


def _read_slot(entry: dict[str, Any]) -> Slot:
    return Slot(_read_tallies(entry["full"]), _read_tallies(entry["short"]), entry["digest"])


def _written_tallies(tallies: Tallies) -> dict[str, Any]:
    return {
        "trials": tallies.trials,
        "n_convex": tallies.n_convex,
        "missing": _written_tally(tallies.missing),
        "statistics": list(map(_written_tally, tallies.statistics)),
    }


def _read_tallies(entry: dict[str, Any]) -> Tallies:
    statistics = tuple(map(_read_tally, entry["statistics"]))
    return Tallies(entry["trials"], entry["n_convex"], _read_counter(entry["missing"]), statistics)


def _written_tally(tally: Tally) -> list[Any] | dict[str, Any]:
    if isinstance(tally, Counter):
        return [(_written_integer(value), tally[value]) for value in sorted(tally)]
    return {
        name: list(map(_written_integer, value.as_integer_ratio()))
        for name, value in tally._asdict().items()
    }


def _read_tally(entry: list[Any] | dict[str, Any]) -> Tally:
    if isinstance(entry, list):
        return _read_counter(entry)
    n_values, *others = (Fraction(*map(parsed, entry[name])) for name in Moments._fields)
    return Moments(int(n_values), *others)


def _read_counter(pairs: list[list[Any]]) -> Counter[int]:
    return Counter({parsed(value): sets for value, sets in pairs})


def _written_integer(value: int) -> int | str:
    return value if abs(value) <= _LONGEST_NUMBER else spelled(value)


def differences(stored: dict[str, Any], wanted: dict[str, Any], but: set[str]) -> str:
    """Say how two plans differ, apart from some keys; "" if they do not."""
    return "; ".join(
        f"{key} is {stored[key]!r} there and {value!r} here"
        for key, value in wanted.items()
        if key not in but and stored[key] != value
    )


def refusal(path: Path, reason: str) -> ValueError:
    return ValueError(f"cannot use checkpoint {path}: {reason}. The file is untouched")
