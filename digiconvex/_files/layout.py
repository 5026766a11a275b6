"""Working out how a text table is laid out from its first lines."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from . import fields
from .text_kernels import BLANK, SKIPPED

_LINES_STUDIED = 50
_INDEX_NAMES = {"id", "idx", "index", "no", "no.", "nr", "row", "label"}
CHOOSE = "name the coordinates with columns= (--columns)"


class Line(NamedTuple):
    start: int  # in bytes
    text: str


class Layout(NamedTuple):
    start: int  # of the first row of data, in bytes
    delimiter: str
    roles: list[int]  # per column: the coordinate that it gives, SKIPPED or BLANK
    thousands: str


class LineError(ValueError):
    def __init__(self, start: int, reason: str) -> None:
        super().__init__(reason)
        self.start = start


def lines_of(data: bytes) -> Iterator[Line]:
    start = 0
    while (end := data.find(b"\n", start)) >= 0:
        yield Line(start, fields.decoded(data[start:end]))
        start = end + 1


def find_layout(data: bytes, columns: Sequence[int | str] | None) -> Layout | None:
    """Return the layout, or None if there is no row of data."""
    filled = (line for line in lines_of(data) if fields.split(re.sub("[,;]", " ", line.text), " "))
    head = list(islice(filled, _LINES_STUDIED))
    if not head:
        return None
    delimiter = max(";\t, ", key=lambda option: _fit(head, option))
    rows = [(line, row) for line in head if (row := fields.split(line.text, delimiter))]
    width = len(_trimmed(rows[-1][1])) if rows else 0
    first = next((i for i, (_, row) in enumerate(rows) if not _is_text(row, width)), None)
    if first is None:
        if len(rows) > 1:
            raise LineError(rows[1][0].start, "no line holds numbers split by , ; tabs or spaces")
        return None
    line, row = rows[first]
    if first:
        header = rows[first - 1][1]
    else:  # np.savetxt writes its header as a comment
        comment = fields.decoded(data[: line.start]).strip().rpartition("\n")[2]
        header = fields.split(comment.lstrip("# "), delimiter) if columns else []
    if columns is None and first:
        _refuse_unclear_index(*rows[first - 1], [row for _, row in rows[first:]], delimiter)
    names = header if len(_trimmed(header)) >= len(_trimmed(row)) > 0 else []
    names = names if len(names) == len(row) or len(_trimmed(names)) == len(_trimmed(row)) else []
    roles = _chosen(columns, names, line, row) if columns is not None else _default(names, row)
    return Layout(line.start, delimiter, roles, fields.thousands_marks(row, delimiter))


def _fit(head: list[Line], delimiter: str) -> float:
    """Score a delimiter by the share of the fields that it makes into values."""
    rows = [_trimmed(fields.split(line.text, delimiter)) for line in head[len(head) // 2 :]]
    if delimiter != " " and not any(delimiter in line.text for line in head[len(head) // 2 :]):
        return 0
    values = [[fields.is_value(field) for field in row if field] for row in rows if row]
    score = sum(sum(row) / len(row) for row in values)
    # Spaces come last: with them, "1,2" would pass for a single decimal number.
    return score if delimiter == " " else score + len(head) * any(map(any, values))


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((i + 1 for i, field in enumerate(row) if field), default=0)]


def _is_text(row: list[str], width: int) -> bool:
    """Tell a title or header from a row of data, even a damaged one."""
    filled = [field for field in row if field]
    if not row[0] and row[1:] == [str(i) for i in range(len(row) - 1)] and len(row) == width:
        return True  # pandas' default header
    words = [
        field for field in filled if not fields.is_value(field) and re.search(r"[^\W\d_]", field)
    ]
    if len(_trimmed(row)) == width:
        damaged = all(re.match(r"\W*\d", field) and " " not in field for field in filled)
        return not any(map(fields.is_value, filled)) and bool(words) and not damaged
    if not words:  # a rule under a title
        return not re.search(r"\w", "".join(filled))
    return sum(map(fields.is_value, filled)) <= len(words) and not all(
        re.match(r"\W*\d\S*$", field) for field in filled
    )


def _refuse_unclear_index(
    line: Line, header: list[str], rows: list[list[str]], delimiter: str
) -> None:
    width, named = len(_trimmed(rows[0])), len(_trimmed(header))
    firsts = [row[0] for row in rows]
    counts_up = any(firsts == [str(i + start) for i in range(len(rows))] for start in (0, 1))
    indented = delimiter == " " and line.text[0] in ' "'
    if named == width > 1 and header[0].lower() in _INDEX_NAMES:
        raise LineError(line.start, f"column {header[0]!r} may not be a coordinate; {CHOOSE}")
    if 2 <= named == width - 1 and (counts_up or indented):
        reason = f"{named} names stand over {width} columns, so the first may be an index"
        raise LineError(line.start, f"{reason}; {CHOOSE}")


def _default(names: list[str], row: list[str]) -> list[int]:
    """Take every column but the empty margins and an index."""
    names = (names + [""] * len(row))[: len(row)] if names else []
    used = [i for i, field in enumerate(row) if field or (names and names[i])]
    roles, taken = [BLANK] * len(row), 0
    for i in range(used[0], used[-1] + 1):
        unnamed = names and re.fullmatch(r"|Unnamed: [\d.]+", names[i])
        if unnamed and taken == 0 and i < used[-1]:
            roles[i] = SKIPPED
        else:
            roles[i], taken = taken, taken + 1
    return roles


def _chosen(
    columns: Sequence[int | str], names: list[str], line: Line, row: list[str]
) -> list[int]:
    roles = [SKIPPED] * len(row)
    for coordinate, column in enumerate(columns):
        if isinstance(column, str) and names.count(column) != 1:
            known = (
                f"the header has {', '.join(map(repr, names))}" if names else "there is no header"
            )
            raise LineError(line.start, f"no single column is named {column!r}; {known}")
        index = names.index(column) if isinstance(column, str) else column
        if not -len(row) <= index < len(row):
            raise LineError(
                line.start, f"there is no column {index} among {len(row)}, counted from 0"
            )
        if roles[index] != SKIPPED:
            raise LineError(line.start, f"column {column!r} is chosen twice")
        roles[index] = coordinate
    return roles
