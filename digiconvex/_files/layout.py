"""Working out how a text table is laid out from its first lines."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from . import fields
from .options import doubt
from .text_kernels import BLANK, SKIPPED

_LINES_STUDIED = 50
_INDEX_NAMES = {"id", "idx", "index", "no", "no.", "nr", "row", "label"}
_MEASUREMENTS = {
    "value",
    "intensity",
    "red",
    "green",
    "blue",
    "gray",
    "grey",
    "mean",
    "area",
    "label",
}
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
    texts = [_is_text(row, width) for _, row in rows]
    if rows and _is_pandas_header(*(row for _, row in rows), width=width):
        texts[0] = True
    first = next((i for i, is_text in enumerate(texts) if not is_text), None)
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
    columns = _named_axes(names) if columns is None else columns
    below = rows[first + 1][1] if first + 1 < len(rows) else []
    filled_in = [a or b for a, b in zip(row, below, strict=True)] if len(below) == len(row) else row
    roles = _default(names, filled_in) if columns is None else _chosen(columns, names, line, row)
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


def _is_pandas_header(row: list[str], *rest: list[str], width: int) -> bool:
    """Tell pandas' `,0,1` from a row with a missing value. `,0` needs an index from 0 below it."""
    if row[0] or row[1:] != [str(i) for i in range(width - 1)]:
        return False
    if width == 2 and [other[0] for other in rest] != [str(i) for i in range(len(rest))]:
        return False
    if width == 2:
        doubt("`,0` is read as pandas' header, not as a row with a missing value; name the column")
    return True


def _is_text(row: list[str], width: int) -> bool:
    """Tell a title or header from a row of data, even a damaged one."""
    filled = [field for field in row if field]
    words = [f for f in filled if not fields.is_value(f) and re.search(r"[^\W\d_]", f)]
    if len(_trimmed(row)) == width:
        damaged = all(re.match(r"\W*\d", field) and " " not in field for field in filled)
        return not any(map(fields.is_value, filled)) and bool(words) and not damaged
    if not words:  # a rule under a title
        return not re.search(r"\w", "".join(filled))
    has_numbers_only = all(re.match(r"\W*\d\S*$", field) for field in filled)
    return sum(map(fields.is_value, filled)) <= len(words) and not has_numbers_only


def _refuse_unclear_index(
    line: Line, header: list[str], rows: list[list[str]], delimiter: str
) -> None:
    width = len(_trimmed(rows[0]))
    named = len(_trimmed(header))
    firsts = [row[0] for row in rows]
    counts_up = any(firsts == [str(i + start) for i in range(len(rows))] for start in (0, 1))
    indented = delimiter == " " and line.text[0] in ' "'
    if named == width > 1 and header[0].lower() in _INDEX_NAMES:
        raise LineError(line.start, f"column {header[0]!r} may not be a coordinate; {CHOOSE}")
    if 2 <= named == width - 1 and (counts_up or indented):
        reason = f"{named} names stand over {width} columns, so the first may be an index"
        raise LineError(line.start, f"{reason}; {CHOOSE}")


def _named_axes(names: list[str]) -> list[int | str] | None:
    """Return the columns x, y and z, if the others are plainly measurements, as ImageJ's are."""
    named = {name.lower(): name for name in names if not re.fullmatch(r"|Unnamed: [\d.]+", name)}
    axes: list[int | str] = [name for key, name in named.items() if key in ("x", "y", "z")]
    others = [key for key in named if key not in ("x", "y", "z", "w", "u", "v")]
    if not ({"x", "y"} <= set(named) and others):
        return None
    listed = ", ".join(repr(named[key]) for key in others)
    if set(others) <= _MEASUREMENTS and len(named) == len(axes) + len(others):
        doubt(f"{listed} is left out as a measurement; to settle that, {CHOOSE}")
        return axes
    doubt(f"{listed} is read as a coordinate beside x and y; to settle that, {CHOOSE}")
    return None


def _default(names: list[str], row: list[str]) -> list[int]:
    """Take every column but the empty margins and an index."""
    names = (names + [""] * len(row))[: len(row)] if names else []
    used = [i for i, field in enumerate(row) if field or (names and names[i])]
    roles = [BLANK] * len(row)
    taken = 0
    for i in range(used[0], used[-1] + 1):
        unnamed = names and re.fullmatch(r"|Unnamed: [\d.]+", names[i])
        if unnamed and taken == 0 and i < used[-1]:
            roles[i] = SKIPPED
        else:
            roles[i] = taken
            taken = taken + 1
    return roles


def _chosen(
    columns: Sequence[int | str], names: list[str], line: Line, row: list[str]
) -> list[int]:
    roles = [SKIPPED] * len(row)
    for coordinate, column in enumerate(columns):
        if isinstance(column, str) and column not in names:
            alike = [name for name in names if name.casefold() == column.casefold()]
            column = alike[0] if len(alike) == 1 else column
        if isinstance(column, str) and names.count(column) != 1:
            listed = ", ".join(map(repr, names))
            known = f"the header has {listed}" if names else "there is no header"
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
