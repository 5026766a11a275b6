"""The form that PALP, LattE and PolyLib share: a line of two sizes, and then a matrix."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..._runtime.kernel import Array
from .rows import numbers

SIZES = re.compile(
    r"\s*(?P<height>\d{1,9})[ \t]+(?P<width>[1-9]\d{0,8})(?:[ \t]+(?P<note>[^\d\s+.,;-].*)?)?\s*",
    re.ASCII,
)
EQUATIONS = "Equations of P"  # under this note, PALP writes a column more than it declares
_PALP_NOTE = re.compile(r"\b[MN]:|(Vertices|[Pp]oints|Equations) of P\b|^Normal form")
OPTIONS = ("linearity", "nonnegative")  # LattE's


class Matrix(NamedTuple):
    values: Array
    note: str  # what follows the sizes on their line

    @property
    def has_palp_note(self) -> bool:
        return bool(_PALP_NOTE.search(self.note))


class Contents(NamedTuple):
    matrices: list[Matrix]
    rest: list[str]  # the lines from the first that begins no matrix


def parse(lines: Iterable[str]) -> Contents:
    """Read matrices for as long as they follow each other. A row may wrap across lines."""
    lines = iter(lines)
    matrices: list[Matrix] = []
    for line in lines:
        if not (sizes := SIZES.fullmatch(line)):
            # Stray numbers are an error in any reading, so a long table is not read to its end.
            is_stray = re.match(r"\s*[-+\d]", line)
            return Contents(matrices, [line] if is_stray else [line, *lines])
        note = sizes["note"] or ""
        height = int(sizes["height"])
        width = int(sizes["width"]) + note.startswith(EQUATIONS)
        words: list[str] = []
        while len(words) < height * width and (row := next(lines, None)):
            words += _entries(row.split(), width)
        if matrices and not words and height:
            return Contents(matrices, [line])
        if len(words) != height * width:
            raise ValueError(f"{height} rows of {width} numbers should follow {line[:40]!r}")
        matrices.append(Matrix(numbers(words, width, "PALP, LattE or PolyLib"), note))
    return Contents(matrices, [])


def _entries(words: list[str], width: int) -> list[str]:
    """PolyLib lets a note follow a whole row."""
    has_note = len(words) > width and words[width][0].isalpha() and words[width] not in OPTIONS
    return words[:width] if has_note else words


def latte_options(rest: list[str]) -> list[list[str]]:
    """Return each option that follows LattE's matrix, as its name and its numbers."""
    options: list[list[str]] = []
    for word in " ".join(rest).split():
        if word in OPTIONS:
            options.append([word])
        elif options:
            options[-1].append(word)
        else:
            raise ValueError(
                f"{rest[0][:40]!r} follows its matrix, but begins no other; start it with # if it "
                "is a note, or with `linearity` if it lists LattE's equations"
            )
    return options
