"""Parsing the plain lines of a large text file. Any other line is left to Python."""

from .._runtime.kernel import Array, Kernel, helper, inlined

# What each column holds, if not the index of a coordinate.
SKIPPED = -1
BLANK = -2
_TAB, _NEWLINE, _SPACE, _QUOTE, _HASH, _PLUS, _COMMA, _MINUS, _POINT, _ZERO = b'\t\n "#+,-.0'
_E = ord("e")
_NOT_PLAIN = -1


@inlined
def _after_padding(text: Array, at: int, delimiter: int) -> int:
    while text[at] == _SPACE or (text[at] == _TAB and delimiter != _TAB):
        at += 1
    return at


@inlined
def _digit(text: Array, at: int) -> int:
    """Return the digit at a place, or -1."""
    return int(text[at]) - _ZERO if _ZERO <= text[at] <= _ZERO + 9 else -1


@helper
def _number(
    text: Array, at: int, delimiter: int, thousands: int, rounded_below: int
) -> tuple[int, int]:
    """Return a whole number that cannot be read in two ways and its end, or an end of _NOT_PLAIN.

    `thousands` has bit 0 set if 1.000 could mean a thousand, and bit 1 if 1,000 could. A number
    that lacks its last digits is taken only below `rounded_below`.
    """
    sign = -1 if text[at] == _MINUS else 1
    start = at = at + (text[at] == _MINUS or text[at] == _PLUS)
    value = 0
    while _digit(text, at) >= 0 and at - start < 18:
        value = 10 * value + _digit(text, at)
        at = at + 1
    if at == start:
        return 0, _NOT_PLAIN
    mark = text[at]
    if mark != _POINT and (mark != _COMMA or delimiter in (_COMMA, _SPACE)) and mark | 32 != _E:
        return sign * value, at
    first = at = at + (mark | 32 != _E)
    while _digit(text, at) >= 0:
        at += 1
    last = at
    shift = 0
    if text[at] | 32 == _E:
        at += 1 + (text[at + 1] == _PLUS)
        digits = at
        while _digit(text, at) >= 0 and at - digits < 3:
            shift = 10 * shift + _digit(text, at)
            at = at + 1
        if at == digits:
            return 0, _NOT_PLAIN
    elif last - first == 3 and thousands >> (mark == _COMMA) & 1:
        return 0, _NOT_PLAIN
    for place in range(max(shift, last - first)):
        digit = _digit(text, first + place) if place < last - first else 0
        if value > 2**53 or (place >= shift and digit):
            return 0, _NOT_PLAIN
        value = 10 * value + digit if place < shift else value
    if value > 2**53 or (shift > last - first and value >= rounded_below):
        return 0, _NOT_PLAIN
    return sign * value, at


@helper
def _line(
    text: Array,
    at: int,
    delimiter: int,
    thousands: int,
    roles: Array,
    row: Array,
    rounded_below: int,
) -> int:
    """Fill a row and return where its line ends, or _NOT_PLAIN."""
    for column in range(len(roles)):
        start = at
        at = _after_padding(text, at, delimiter)
        if column and delimiter != _SPACE:
            if text[at] != delimiter:
                return _NOT_PLAIN
            at = _after_padding(text, at + 1, delimiter)
        elif column and at == start:
            return _NOT_PLAIN
        if roles[column] == BLANK:
            continue
        quoted = text[at] == _QUOTE
        at += quoted
        if roles[column] == SKIPPED:
            start = at
            while _SPACE < text[at] < 128 and int(text[at]) not in (delimiter, _QUOTE, _HASH):
                at += 1
            if at == start:
                return _NOT_PLAIN
        else:
            row[roles[column]], at = _number(text, at, delimiter, thousands, rounded_below)
        if at == _NOT_PLAIN or (quoted and text[at] != _QUOTE):
            return _NOT_PLAIN
        at += quoted
    at = _after_padding(text, at, delimiter)
    return at if text[at] == _NEWLINE else _NOT_PLAIN


@Kernel
def parse_lines(
    text: Array,
    at: int,
    delimiter: int,
    thousands: int,
    roles: Array,
    rows: Array,
    rounded_below: int,
) -> tuple[int, int]:
    """Fill rows until a line is not plain; return their number and where that line starts.

    The text must end in a newline. No helper moves past one, so none reads past the end.
    """
    found = 0
    while at < len(text) and found < len(rows):
        if text[at] != _NEWLINE:
            end = _line(text, at, delimiter, thousands, roles, rows[found], rounded_below)
            if end == _NOT_PLAIN:
                break
            at = end
            found = found + 1
        at += 1
    return found, at
