"""Which axes of an image are space, and taking the others apart."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._runtime.kernel import Array
from .._runtime.tasks import Task, within
from .._runtime.warning import warn_caller

SPACE = "space"
UNNAMED = "unnamed"
_AXIS_NAMES = {
    "time": r"t|(\w+_)?times?|time_?(point|step)s?|frames?",
    "channel": r"c|ch|channels?|bands?|wavelengths?|displacement|coordinate",
    "scene": r"scenes?",
    SPACE: r"[xyzw]|space|lat(itude)?|lon(gitude)?|depth|height|width|lev(el)?|alt(itude)?|slices?"
    r"|planes?|rows?|col(umn)?s?|[ijk]|",
}
LETTERS = {"time": "t", "channel": "c", "scene": "s"}
_COLUMNS = {letter: kind for kind, letter in LETTERS.items()}
_ONE_INDEX = "pass one index at a time, or a plain array if that is meant"
Table = dict[str, Array]


def axis_kinds(names: Sequence[str]) -> list[str]:
    """A name that is not known means space, unless two others plainly do."""
    kinds = [
        next((kind for kind, known in _AXIS_NAMES.items() if re.fullmatch(known, name)), UNNAMED)
        for name in (str(name or "").lower() for name in names)
    ]
    return [SPACE if kind == UNNAMED and kinds.count(SPACE) < 2 else kind for kind in kinds]


def warn_unless_space(image: Any, advice: str) -> None:
    """An xarray names its dimensions, and one called time or channel is seldom meant as space."""
    names = getattr(image, "dims", None)
    if not (isinstance(names, tuple) and hasattr(image, "coords")):
        return
    kinds = axis_kinds(names)
    long = (axis for axis, side in enumerate(image.shape) if side > 1)
    if others := [repr(names[axis]) for axis in long if kinds[axis] in LETTERS]:
        letters = letters_of(kinds, names)
        advice = _ONE_INDEX if _fault_in(letters) else advice.format(axes=f"axes={letters!r}")
        subject = "dimension {} is" if len(others) == 1 else "dimensions {} are"
        warn_caller(f"the {subject.format(' and '.join(others))} taken as space; {advice}")


def kinds_of_letters(letters: str) -> list[str]:
    return [_COLUMNS.get(letter, SPACE) for letter in letters.lower()]


def letters_of(kinds: Sequence[str], names: Sequence[Any] = ()) -> str:
    """Name the axes as `axes=` does. Space is z, y and x, unless the names have another order."""
    space = [axis for axis, kind in enumerate(kinds) if kind not in LETTERS]
    own = [str(names[axis]).lower() for axis in space if axis < len(names)]
    if len(own) < len(space) or not set(own) <= set("xyz"):
        own = ["z"] * (len(space) - 2) + ["y", "x"][-len(space) :]
    letters = iter(own)
    return "".join(LETTERS.get(kind) or next(letters) for kind in kinds)


def require_letters(axes: Any) -> None:
    if not isinstance(axes, str):
        raise TypeError(f"axes must be a string with a letter per axis, as 'tyx' is, not {axes!r}")
    if not re.fullmatch("[tcsxyz]+", axes.lower()):
        raise ValueError(f"axes must be letters from t, c, s, x, y and z, not {axes!r}")


def apart_axes(axes: Any, dimension: int) -> dict[int, str]:
    """Check `axes=`. Return the axes that are not space, with the name of each one's column."""
    if axes is None:
        return {}
    require_letters(axes)
    if len(axes) != dimension:
        raise ValueError(f"the image has {dimension} axes, so {axes!r} cannot name them")
    if fault := _fault_in(axes.lower()):
        raise ValueError(fault)
    return {axis: kind for axis, kind in enumerate(kinds_of_letters(axes)) if kind != SPACE}


def _fault_in(letters: str) -> str | None:
    apart = [letter for letter in letters if letter in _COLUMNS]
    if len(set(apart)) < len(apart):
        return f"axes may have t, c and s once each, and is {letters!r}; use another of the three"
    if len(apart) == len(letters):
        return f"axes must have an x, a y or a z, and is {letters!r}"
    return None


def for_each_frame(
    image: Any, apart: dict[int, str], table_of: Callable[[Any], Task[Table]]
) -> Task[Table]:
    """Join the tables of all times, channels and scenes, with a column for each of those first."""
    if not apart:
        return (yield from table_of(image))
    places = list(np.ndindex(*(image.shape[axis] for axis in apart)))
    tables = []
    for done, place in enumerate(places):
        fixed = dict(zip(apart, place, strict=True))
        index = tuple(fixed.get(axis, slice(None)) for axis in range(len(image.shape)))
        frame = image[index] if isinstance(image, np.ndarray) else image.frame(index)
        share = done / len(places), (done + 1) / len(places)
        tables.append((yield from within(table_of(frame), *share)))
    lengths = [len(table["label"]) for table in tables]
    indices = np.repeat(np.array(places, np.int64).reshape(-1, len(apart)), lengths, axis=0)
    if not tables:  # the columns are there all the same
        tables = [(yield from table_of(np.zeros((0,) * (len(image.shape) - len(apart)), bool)))]
    joined = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    return dict(zip(apart.values(), indices.T.copy(), strict=True)) | joined
