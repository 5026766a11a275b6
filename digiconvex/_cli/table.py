"""One CSV table for all the files of a command."""

import csv
import re
from pathlib import Path
from typing import Any

from .terminal import inert

_HEADER = b"file,"


class Table:
    """It is written at the end, since files of other dimensions bring other columns."""

    def __init__(self, path: Path) -> None:
        """Fail now, and not after all the work, if the table could not be written."""
        self._path = path
        self._columns = {"file": None}
        self._rows: list[dict[str, Any]] = []
        try:
            if path.is_file():
                _require_a_table(path)
            if path.is_file() or path.is_dir() or not path.exists():  # a pipe is opened only once
                path.open("ab").close()
        except OSError as error:
            raise OSError(f"{path}: {error.strerror or error}") from None

    def add(self, name: str, columns: list[str], rows: list[dict[str, Any]]) -> None:
        # With ./ in front it names the same file, and starts no formula in a spreadsheet.
        name = f"./{name}" if name != "-" and name.lstrip().startswith(tuple("=+-@")) else name
        name = re.sub(r";(?=[\s\"]*[-=+@])", ";'", name)
        self._columns |= dict.fromkeys(columns)
        for row in rows:
            self._rows.append({"file": name} | {key: inert(own) for key, own in row.items()})

    def write(self) -> None:
        with self._path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            writer = csv.DictWriter(file, self._columns)
            writer.writeheader()
            writer.writerows(self._rows)


def _require_a_table(path: Path) -> None:
    """`--table *.tif` makes the first image the output."""
    with path.open("rb") as file:
        start = file.read(len(_HEADER))
    if start not in (b"", _HEADER, b"file\r"):
        raise OSError("it exists, and is no table from --table; delete it, or give another name")
