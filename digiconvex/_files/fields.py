"""One line of a text table: its fields, and the whole number in each."""

import csv
import re
from decimal import Decimal

_NUMBER = re.compile(r"([+-]?)(?=[.,]?\d)(\d*)(?:([.,])(\d*))?(?:[eE]([+-]?\d{1,9}))?", re.ASCII)
_NO_VALUE = re.compile(r"[+-]?(nan|inf|infinity)|n/?a|<na>|null|none|#\w.*[!?]|#n/a", re.IGNORECASE)
# A spreadsheet's error values start like comments.
_COMMENT = re.compile(r'"[^"]*"|(#(?!N/A|(?:REF|VALUE|DIV/0|NUM|NULL)!|NAME\?).*)')
_MOST_DIGITS = 100_000
REFUSED_FROM = 10**6  # for numbers that were plainly rounded; smaller ones get a warning
_PADDING = " \t\xa0\u200b\u202f\ufeff\x1a"


def decoded(line: bytes) -> str:
    """Only names can depend on the code page, so a wrong guess never changes a number."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def split(line: str, delimiter: str) -> list[str]:
    """Return the fields of a line without its comment; none, if they are all empty."""
    if "#" in line:
        line = _COMMENT.sub(lambda match: "" if match[1] else match[0], line)
    if delimiter == " ":
        line = " ".join(line.strip(_PADDING).split())
    fields = line.split(delimiter)
    if '"' in line and len(line) < csv.field_size_limit():
        line = line if delimiter == "\t" else line.replace("\t", " ")
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    fields = [field.strip(_PADDING).replace("−", "-") for field in fields]
    return fields if any(fields) else []


def is_value(field: str) -> bool:
    """Tell whether a field is a number of any kind, or stands for a missing one."""
    return bool(_NUMBER.fullmatch(field) or _NO_VALUE.fullmatch(field))


def thousands_marks(first_row: list[str], delimiter: str) -> str:
    """Return the marks for which a number like 1.000 could be one or a thousand in this file."""
    marks = ".," if delimiter in ";\t" else ","
    for mark in marks:
        numbers = [field for field in first_row if is_value(field)]
        fixed = all(re.fullmatch(rf"[+-]?\d+[{mark}]000", field) for field in numbers)
        # Three decimals throughout are a format, unless all could be round thousands as well.
        if fixed and ((mark == "." and delimiter == "\t") or any(map(_cannot_group, numbers))):
            marks = marks.replace(mark, "")
    return marks


def _cannot_group(field: str) -> bool:
    return not re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", field)


def short(number: str) -> str:
    """Refuse a number whose conversion, which takes quadratic time, would seem to hang."""
    if len(number) > _MOST_DIGITS:
        raise ValueError(
            f"{number[:20]}… has over {_MOST_DIGITS:,} digits; pass such numbers from Python"
        )
    return number


def whole_number(field: str, delimiter: str, thousands: str) -> int:
    """Return the integer that a field spells, or raise a ValueError that says why it is none."""
    match = _NUMBER.fullmatch(short(field))
    if not match or (match[3] == "," and delimiter == " "):
        raise ValueError(f"{field[:40]!r} is not a number" if field else "a value is missing")
    sign, whole, mark, decimals, exponent = (group or "" for group in match.groups())
    value = Decimal(f"{sign}{whole or 0}.{decimals}e{exponent or 0}")
    if not mark and not exponent:
        return int(value)
    if mark and mark in thousands and not _cannot_group(field):
        raise ValueError(
            f"in {field!r}, {mark!r} may mark thousands or decimals; write only digits"
        )
    if value != value.to_integral_value():
        raise ValueError(f"{field[:40]!r} is a fraction, not an integer")
    # With three digits or more, as in a spreadsheet's 1.23457E+11, it is no round number.
    is_rounded = lacks_last_digits(field) and len((whole + decimals).strip("0")) > 2
    if value.copy_abs() > 2**53 or (is_rounded and value.copy_abs() >= REFUSED_FROM):
        raise ValueError(may_be_rounded(field))
    return int(value)


def lacks_last_digits(field: str) -> bool:
    """Tell whether a program wrote the number without its units' digit, as in 1.2346e+05.

    A plain 1e6 is how people write a round number.
    """
    match = _NUMBER.fullmatch(field)
    if not match or not match[5] or not (match[3] or match[5][0] == "+"):
        return False
    return int(match[5]) > len(match[4] or "")


def may_be_rounded(field: str) -> str:
    return f"{field[:40]!r} may have been rounded; save it with all its digits"
