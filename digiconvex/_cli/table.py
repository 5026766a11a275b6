"""One CSV table for all the files of a command."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .terminal import complain, inert

_COUNTS = {b"n_points", b"n_lattice_points"}  # each table has one of these columns
_LONGEST_HEADER = 1 << 16


class TableFile:
    """It is written at the end, since files of other dimensions bring other columns."""

    def __init__(self, path: Path) -> None:
        """Fail now, and not after all the work, if the table could not be written."""
        self._path = path
        self._columns = {"file": None}
        self._rows: list[dict[str, Any]] = []
        self._box_columns: set[int] = set()  # how many each file has
        with _naming(path):
            if path.is_file():
                _require_a_table(path)
            if path.is_file() or path.is_dir():  # a pipe is opened only once
                path.open("ab").close()
            elif not path.exists():
                path.touch()
                path.resolve().unlink()

    def add(self, name: str, columns: list[str], rows: list[dict[str, Any]]) -> None:
        # With ./ in front it names the same file, and starts no formula in a spreadsheet.
        name = f"./{name}" if name != "-" and name.lstrip().startswith(tuple("=+-@")) else name
        name = re.sub(r";(?=[\s\"]*[-=+@])", ";'", name)
        self._columns |= dict.fromkeys(columns)
        self._box_columns.add(sum(column.startswith("bbox-") for column in columns))
        for row in rows:
            self._rows.append({"file": name} | {key: inert(own) for key, own in row.items()})

    def write(self) -> None:
        if len(self._columns) == 1:  # every file failed, so an earlier table stays
            return
        if len(self._box_columns) > 1:
            complain(f"{self._path}: bbox-2 and bbox-3 mean other things in its 2D and 3D rows")
        with (
            _naming(self._path),
            self._path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
        ):
            writer = csv.DictWriter(file, self._columns)
            writer.writeheader()
            writer.writerows(self._rows)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(f"{path}: {error.strerror or error}") from None


def _require_a_table(path: Path) -> None:
    """`--table *.tif` makes the first image the output."""
    with path.open("rb") as file:
        header = file.readline(_LONGEST_HEADER)
    first, *others = header.rstrip().split(b",")
    if header and (first != b"file" or _COUNTS.isdisjoint(others)):
        raise OSError("it exists, and is no table from --table; delete it, or give another name")
