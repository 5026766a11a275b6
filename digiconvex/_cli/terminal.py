"""Names, tables, pictures and complaints, as the command gives them."""

import csv
import re
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

from .._runtime.lazy import require

Entries = list[tuple[dict[str, int], Any]]
Rows = list[dict[str, Any]]
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def _escaped(text: str) -> str:
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def printable(text: str, stream: TextIO) -> str:
    """Escape what would break a line, steer a terminal, or not be in the stream's encoding."""
    text = _escaped(text)
    encoding = stream.encoding or "utf-8"
    try:
        text.encode(encoding, stream.errors or "strict")
    except UnicodeError:
        return text.encode(encoding, "backslashreplace").decode(encoding)
    return text


def inert(value: Any) -> Any:
    """Keep a file's own text from starting a formula in a spreadsheet, or another row or cell."""
    if not isinstance(value, str):
        return value
    text = _escaped(value).replace(";", ",")
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def complain(message: str) -> None:
    if sys.stderr is not None:  # print would fall back on standard output
        with suppress(OSError):
            print(printable(f"digiconvex: {message}", sys.stderr), file=sys.stderr)


def warn(name: str, place: dict[str, int], message: str) -> None:
    complain(f"warning: {title_of(name, place)}: {message}")


def title_of(name: str, place: dict[str, int]) -> str:
    parts = [name, *(f"{axis} {index}" for axis, index in place.items())]
    return printable(", ".join(parts), sys.stdout)


def give_table(name: str, header: list[str], rows: Rows, options: Namespace) -> None:
    """Add rows to the --table, or else print them, unless they have been printed as JSON."""
    if options.table:
        options.table.add(name, header, rows)
    elif not options.json:
        _print_table(name, header, rows, options)


def _print_table(name: str, header: list[str], rows: Rows, options: Namespace) -> None:
    if len(options.files) > 1:
        # One cell, in which no formula can start, whether a spreadsheet splits at , or ;.
        quoting = csv.QUOTE_ALL if ";" in name else csv.QUOTE_MINIMAL
        title = csv.writer(sys.stdout, lineterminator="\n", quoting=quoting)  # type: ignore[arg-type]
        title.writerow([f"# {printable(name, sys.stdout)}"])
    writer = csv.DictWriter(sys.stdout, header, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({key: _as_cell(value) for key, value in row.items()})


def _as_cell(value: Any) -> Any:
    return printable(inert(value), sys.stdout) if isinstance(value, str) else value


def save_plot(draw: Any, in_space: bool, path: Path) -> None:
    figure = require("matplotlib.figure", "plot").Figure(layout="compressed")  # needs no display
    draw(figure.add_subplot(projection="3d" if in_space else None))
    figure.savefig(path, dpi=150)
