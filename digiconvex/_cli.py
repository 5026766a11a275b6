"""The command line."""

import argparse
import csv
import json
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import __version__
from ._api.batch import check_regions
from ._api.convexity import check
from ._api.counting import missing_points
from ._api.report import Report
from ._auto.methods import TESTING_METHODS
from ._files.reader import read_points
from ._precompile import precompile
from ._runtime.kernel import Array
from ._runtime.lazy import require

_CONVEX, _NOT_CONVEX, _ERROR, _INTERRUPTED = 0, 1, 2, 130
_FIELDS = (
    "convex",
    "n_points",
    "dimension",
    "method",
    "n_lattice_points",
    "n_missing",
    "solidity",
    "witness",
)
_COUNTS = ("n_lattice_points", "n_missing", "solidity")


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parse(arguments)
    sys.set_int_max_str_digits(0)
    try:
        if options.precompile:
            precompile()
        return max([_try_file(name, options) for name in options.files], default=_CONVEX)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        return _ERROR


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="digiconvex",
        description="Decide exactly whether sets of lattice points are digital convex.",
        epilog="Exit status: 0 if all are convex, 1 if one is not, 2 after an error.",
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="a text table, .npy, PNG or TIFF; - is stdin")
    add("--json", action="store_true", help="print one JSON object per file")
    add("--columns", type=_columns, metavar="A,B", help="coordinates, by name or position from 0")
    add("--method", choices=TESTING_METHODS, default="auto", help="the test to run")
    add("--missing", type=Path, metavar="OUT.csv", help="write the missing points")
    add("--limit", type=int, metavar="N", help="write at most N missing points")
    add("--plot", type=Path, metavar="OUT.png", help="draw the set, its hull and what is missing")
    add("--regions", action="store_true", help="test each region of a label image")
    add("--no-count", dest="count", action="store_false", help="stop at the verdict and witness")
    add("--precompile", action="store_true", help="compile and cache all kernels now")
    add("--version", action="version", version=f"digiconvex {__version__}")
    options = parser.parse_intermixed_args(arguments)
    if options.precompile and not options.files:
        return options
    if not options.files and (sys.stdin is None or sys.stdin.isatty()):
        parser.error("give a FILE, or pipe points to standard input")
    options.files = options.files or ["-"]
    outputs = [path for path in (options.missing, options.plot) if path]
    if outputs and (options.regions or len(options.files) > 1):
        parser.error("--missing and --plot take one file, without --regions")
    if options.regions and options.method != "auto":
        parser.error("--regions has no choice of --method")
    if options.regions and not options.count:
        parser.error("--regions always counts")
    if options.limit is not None and not options.missing:
        parser.error("--limit goes with --missing")
    paths = [Path(options.files[0]), *outputs]
    if len({path.resolve() for path in paths}) < len(paths):
        parser.error("an output would overwrite the input or the other output")
    return options


def _columns(text: str) -> list[int | str]:
    names = [name.strip() for name in text.split(",")]
    return [int(name) if re.fullmatch(r"-?\d+", name) else name for name in names]


def _try_file(name: str, options: argparse.Namespace) -> int:
    prefix = "digiconvex"
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _complain(
                prefix, f"warning: {message}"
            )
            source = sys.stdin.buffer if name == "-" else name
            array = read_points(source, columns=options.columns, labels=options.regions)
            prefix += f": {name}"
            convex = (_show_regions if options.regions else _show_set)(name, array, options)
            sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        _complain("digiconvex", f"{error.filename or name}: {error.strerror or error}")
    except (ValueError, TypeError, ImportError, MemoryError) as error:
        _complain(prefix, str(error) or "out of memory")
    else:
        return _CONVEX if convex else _NOT_CONVEX
    return _ERROR


def _complain(prefix: str, message: str) -> None:
    if sys.stderr is not None:  # print would fall back on standard output
        print(f"{prefix}: {message}", file=sys.stderr)


def _show_set(name: str, points: Array, options: argparse.Namespace) -> bool:
    report = check(points, method=options.method)
    fields = [field for field in _FIELDS if options.count or field not in _COUNTS]
    if options.json:
        print(json.dumps({"file": name, **{field: getattr(report, field) for field in fields}}))
    else:
        _print_as_found(name, report, options.count)
    if options.missing:
        method: Any = "auto" if options.method == "quickhull" else options.method
        missing = missing_points(points, limit=options.limit, method=method)
        with options.missing.open("w", newline="") as file:
            _write_rows(file, missing)
    if options.plot:
        _save_plot(report, options.plot)
    return report.convex


def _print_as_found(name: str, report: Report, counts: bool) -> None:
    """Print each fact as soon as it is known, since a count can take far longer than a verdict."""
    shown: list[str] = []
    for field in ("convex", "witness", "n_lattice_points")[: 2 + counts]:
        getattr(report, field)
        lines = repr(report).replace("Report", name, 1).splitlines()
        for line in lines:
            if line not in shown and (counts or line.split()[0] not in _COUNTS):
                print(line, flush=True)
        shown = lines


def _write_rows(file: Any, rows: Array) -> None:
    writer = csv.writer(file, lineterminator="\n")
    for start in range(0, len(rows), 1 << 16):
        writer.writerows(rows[start : start + (1 << 16)].tolist())


def _save_plot(report: Report, path: Path) -> None:
    figure = require("matplotlib.figure", "plot").Figure(layout="compressed")  # needs no display
    report.plot(figure.add_subplot(projection="3d" if report.dimension == 3 else None))
    figure.savefig(path, dpi=150)


def _show_regions(name: str, labels: Array, options: argparse.Namespace) -> bool:
    table = {key: column.tolist() for key, column in check_regions(labels).items()}
    rows = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    if options.json:
        print(json.dumps({"file": name, "regions": rows}))
    else:
        if len(options.files) > 1:
            print(f"# {name}")
        writer = csv.DictWriter(sys.stdout, list(table), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return all(table["convex"])
