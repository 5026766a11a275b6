"""Text tables as people save them. Every line is a row, a blank, a comment, or an error."""

import codecs
import re
from collections.abc import Sequence

import numpy as np

from .._integers.arrays import as_result
from .._runtime.kernel import Array
from . import fields
from .layout import CHOOSE, Layout, LineError, find_layout
from .options import doubt
from .text_kernels import BLANK, SKIPPED, parse_lines

# Python reads a smaller file in less time than the kernel takes to compile or load.
_WORTH_KERNEL = 1 << 18
_TOTAL = re.compile(r"(?i)(\w+ |sub-?)?totals?( result| ?\(.*\d)?\W*")
# These could also say what kind a point is, so after its coordinates they only get a warning.
_SUMMARY = re.compile(r"(?i)(sum|mean|average|avg|median|all|summe|gesamt|somme|合計)\W*")
_LAST_ROWS = 10  # where any summary is looked for; totals are everywhere
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def parse_table(data: bytes, columns: Sequence[int | str] | None) -> Array:
    try:
        layout = find_layout(data, columns)
        if layout is None:
            raise ValueError("it holds no rows of numbers")
        if SKIPPED in layout.roles:
            _refuse_summaries(data, layout)
        return _parse_rows(data, layout)
    except LineError as error:
        number = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {number}: {error}") from None


def as_lines(data: bytes) -> bytes:
    """Return the text in an encoding that extends ASCII, with each line ending in a newline."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in (head := data[:256]):
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
        if head.count(0) < len(head) // 4:
            raise ValueError(
                "it is not text, nor any other format that is read; save it as CSV or .npy"
            )
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise ValueError(
                f"it is neither valid {encoding} text nor any other format that is read"
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data if data.endswith(b"\n") else data + b"\n"


def _refuse_summaries(data: bytes, layout: Layout) -> None:
    """A row of totals differs from a point only in a column that is not read."""
    first = next(column for column, role in enumerate(layout.roles) if role >= 0)

    def labels_at(place: int) -> dict[int, str]:
        start = data.rfind(b"\n", 0, place) + 1
        row = fields.split(fields.decoded(data[start : data.index(b"\n", place)]), layout.delimiter)
        return {
            column: field
            for column, (role, field) in enumerate(zip(layout.roles, row, strict=False))
            if role == SKIPPED and (_TOTAL.fullmatch(field) or _SUMMARY.fullmatch(field))
        }

    if labels_at(layout.start):  # then it is a kind of point
        return
    places = [match.start() for word in (b"otal", b"OTAL") for match in re.finditer(word, data)]
    end = len(data.rstrip(b" \t\n,;"))
    for _ in range(_LAST_ROWS):
        places.append(end)
        end = max(data.rfind(b"\n", 0, end), 0)
    for place in sorted(place for place in places if place >= layout.start):
        for column, label in labels_at(place).items():
            if column < first or _TOTAL.fullmatch(label):
                reason = f"the row {label!r} looks like a summary and not a point"
                raise LineError(place, f"{reason}; start it with #, or rename it if it is one")
            doubt(f"the row {label!r} is read as a point; if it is a summary, start it with #")


def _parse_rows(data: bytes, layout: Layout) -> Array:
    text = np.frombuffer(data, np.uint8)
    roles = np.array(layout.roles)
    shape = (data.count(b"\n", layout.start), max(layout.roles) + 1)
    rows = np.zeros(shape, np.int64)
    wide = {}
    thousands = ("." in layout.thousands) + 2 * ("," in layout.thousands)
    found = 0
    at = layout.start
    rounded = None  # the first number that lacks digits; once there is one, the kernel takes them
    while at < len(data):
        if len(data) >= _WORTH_KERNEL:
            arguments = text, at, ord(layout.delimiter), thousands, roles, rows[found:]
            plain, at = parse_lines(*arguments, fields.REFUSED_FROM if rounded else 0)
            found += plain
            if at == len(data):
                break
        end = data.index(b"\n", at)
        try:
            chosen = _coordinates(fields.decoded(data[at:end]), layout)
            row = [fields.whole_number(own, layout.delimiter, layout.thousands) for own in chosen]
        except ValueError as error:
            advice = "" if found else f"; if that column is no coordinate, {CHOOSE}"
            raise LineError(at, f"{error}{advice}") from None
        rounded = rounded or next(filter(fields.lacks_last_digits, chosen), None)
        if row and max(map(abs, row)) >= 2**63:
            wide[found] = row
        elif row:
            rows[found] = row
        found = found + bool(row)
        at = end + 1
    if rounded:
        doubt(fields.may_be_rounded(rounded))
    rows = rows[:found].astype(object) if wide else rows[:found]
    for index, row in wide.items():
        rows[index] = row
    return as_result(rows)


def _coordinates(line: str, layout: Layout) -> list[str]:
    values = fields.split(line, layout.delimiter)
    if not values:
        return []
    expected = sum(role != BLANK for role in layout.roles)
    needed = max(i + 1 for i, role in enumerate(layout.roles) if role != BLANK)
    roles = layout.roles + [BLANK] * len(values)
    pairs = list(zip(roles, values, strict=False))
    if len(values) < needed or any(value and role == BLANK for role, value in pairs):
        raise ValueError(
            f"{line[:40]!r} has {sum(map(bool, values))} values where the first row has "
            f"{expected}; mend the line, or start it with # if it is a note"
        )
    return [value for role, value in sorted(pairs) if role >= 0]
