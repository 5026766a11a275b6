"""The voxel sizes that files record. One that cannot be used is NaN, and never stops a reading."""

import math
import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any

_SPELLINGS = {  # of each power of ten of a metre
    0: "m meter",
    -2: "cm centimeter",
    -3: "mm millimeter",
    -6: "um micrometer micron",
    -9: "nm nanometer",
    -10: "\u00c5 \u212b angstrom",
    -12: "pm picometer",
}
_POWERS = {unit: power for power, units in _SPELLINGS.items() for unit in units.split()}
# Scanners write directions with four or more decimals, so a right angle has a cosine below this.
_ROUNDED_COSINE = 3e-4


def as_length(recorded: Any) -> float:
    """By way of text, a float32 gives the decimal that was meant."""
    try:
        return abs(float(str(recorded)))
    except ValueError:
        return math.nan


def in_one_unit(recorded: Sequence[Any], given: Sequence[Any]) -> tuple[list[float], str]:
    """Convert lengths to the commonest of their units, a metric one if there is any.

    A length without a unit is taken to be in that one.
    """
    units = list(map(as_unit, given))
    common = max(units, key=lambda unit: (is_metric(unit), units.count(unit), unit), default="")
    lengths = list(map(as_length, recorded))
    for axis, unit in enumerate(units[: len(lengths)]):
        lengths[axis] = converted(lengths[axis], unit or common, common)
    return lengths, common


def as_unit(recorded: Any) -> str:
    """Decode ImageJ's escapes, such as \\u00C5, and spell micro as u."""
    escape = r"\\u([0-9A-Fa-f]{4})"
    unit = re.sub(escape, lambda match: chr(int(match[1], 16)), str(recorded or ""))
    return re.sub("[µμ]", "u", unit)


def is_metric(unit: str) -> bool:
    return not math.isnan(_power_of(unit))


def _power_of(unit: str) -> float:
    """A full name may have capitals, a plural and the British spelling. A symbol's case counts."""
    name = unit.lower().removesuffix("s").replace("metre", "meter")
    return _POWERS.get(name if len(name) > 2 else unit, math.nan)


def converted(length: float, unit: str, wanted: str) -> float:
    if unit == wanted:
        return length
    power = _power_of(unit) - _power_of(wanted)
    return length * 10**power if power > 0 else length / 10**-power


def is_sheared(directions: Sequence[Sequence[float]]) -> bool:
    """Tell whether some two axes are not at right angles. One without a direction is NaN."""
    for a, b in combinations(directions, 2):
        product = sum(x * y for x, y in zip(a, b, strict=False))
        if abs(product) > _ROUNDED_COSINE * math.hypot(*a) * math.hypot(*b):
            return True
    return False
