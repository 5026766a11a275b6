"""The command line: its flags, and its exit status. `output` prints the results."""

import argparse
import glob
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from .. import __version__
from .._api.misreading import ONLY_0_AND_1
from .._files.options import FORMATS, Options
from .._files.reader import opened
from .._methods.counting import TESTING_METHODS
from .._precompile import precompile
from .._systems.choice import SYSTEM_METHODS
from .output import show
from .table import TableFile
from .terminal import complain

_CONVEX = 0
_NOT_CONVEX = 1
_ERROR = 2
_INTERRUPTED = 130
_METHODS = tuple(dict.fromkeys(TESTING_METHODS + SYSTEM_METHODS))


def main(arguments: Sequence[str] | None = None) -> int:
    """Python exits with 1 after an uncaught error, which would read as a verdict."""
    sys.set_int_max_str_digits(0)
    try:
        options = _parse(arguments)
        if options.precompile:
            precompile()
        if options.files and sys.stdout is None:
            raise OSError("standard output is closed")
        status = max([_try_file(name, options) for name in options.files], default=_CONVEX)
        if not (options.files and options.table):
            return status
        options.table.write()
        return _ERROR if status == _ERROR else 0
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return _ERROR
    except Exception as error:
        complain(_cause(error))
        return _ERROR
    finally:
        _drop_unwritable_output()


def _drop_unwritable_output() -> None:
    """Python would try it again as it exits, and change the status to 120."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="digiconvex",
        description="Decide exactly whether sets of lattice points are digital convex.",
        epilog="Exit status: 0 if all are convex, 1 if one is not, 2 after an error. "
        "With --table it is 0 or 2.",
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="a table, vertex list, array or image; - is stdin")
    add("--json", action="store_true", help="print one JSON object per set")
    add("--columns", type=_columns, metavar="A,B", help="coordinates, by name or position from 0")
    add("--method", choices=_METHODS, default="auto", help="the algorithm to run")
    add("--missing", type=Path, metavar="OUT.csv", help="write the missing points")
    add("--list", type=Path, metavar="OUT.csv", help="write the lattice points of hull or polytope")
    add("--limit", type=int, metavar="N", help="write at most N points to --missing or --list")
    add("--plot", type=Path, metavar="OUT.png", help="draw the set, its hull and what is missing")
    add("--regions", dest="labels", action="store_true", help="test each region of a label image")
    add("--objects", action="store_true", help="take the connected parts as the regions")
    add("--measure", action="store_true", help="add each region's box, hull measures and diameters")
    add("--concavities", action="store_true", help="give a row for each dent and hole instead")
    add("--min-depth", type=float, metavar="D", help="leave out the concavities that are less deep")
    add("--table", type=Path, metavar="OUT.csv", help="write one table for all files, and exit 0")
    add("--spacing", type=_lengths, metavar="A,B", help="a cell's lengths; by default, the file's")
    add("--padded", action="store_true", help="count in scikit-image's padded hull")
    add("--corners", action="store_true", help="count in the hull of cells' corners, as in ImageJ")
    add("--mask", action="store_true", help="read an array or table as an image")
    add("--background", type=_value, metavar="VALUE", help="its stored value, or 0xRRGGBB")
    add("--dataset", metavar="NAME", help="which array of a file to read")
    add("--split", action="store_const", const=True, help="take each time, channel and scene apart")
    add("--axes", metavar="TYX", help="a letter per axis: t(ime), c(hannel), s(cene), x, y or z")
    add("--format", choices=FORMATS, help="what a text file is, if that is unclear")
    add("--no-count", dest="count", action="store_false", help="stop at the verdict and witness")
    add("--precompile", action="store_true", help="compile and cache all kernels now")
    # Flags may be abbreviated, and newer ones must not make that ambiguous.
    add("--p", dest="plot", type=Path, help=argparse.SUPPRESS)
    add("--me", dest="method", choices=_METHODS, default="auto", help=argparse.SUPPRESS)
    add("--s", "--sp", dest="split", action="store_const", const=True, help=argparse.SUPPRESS)
    add("--c", "--co", dest="columns", type=_columns, help=argparse.SUPPRESS)
    add("--mi", dest="missing", type=Path, help=argparse.SUPPRESS)
    add("--l", "--li", dest="limit", type=int, help=argparse.SUPPRESS)
    add("--version", action="version", version=f"digiconvex {__version__}")
    words = sys.argv[1:] if arguments is None else arguments
    words = ["--corners" if word == "--padded=corners" else word for word in words]
    options = parser.parse_intermixed_args(words)
    if options.precompile and not options.files:
        return options
    if not options.files and (sys.stdin is None or sys.stdin.isatty()):
        parser.error("give a FILE, or pipe points to standard input")
    options.files = [name for given in options.files for name in _expanded(given)] or ["-"]
    options.measure |= options.concavities
    options.labels |= options.objects or options.measure
    options.padded = "corners" if options.corners else options.padded
    if conflict := _conflict_among(options):
        parser.error(conflict)
    options.table = options.table and TableFile(options.table)
    return options


def _conflict_among(options: argparse.Namespace) -> str | None:
    if options.spacing and not options.measure:
        return "--spacing goes with --measure or --concavities"
    if options.min_depth is not None and not options.concavities:
        return "--min-depth goes with --concavities"
    if options.min_depth is not None and not options.min_depth >= 0:
        return "--min-depth must be 0 or more"
    listing = "--missing" if options.missing else "--list" if options.list else None
    if (listing or options.plot) and len(options.files) > 1:
        return "--list, --missing and --plot take one file"
    if listing and options.labels:
        return f"{listing} takes one set, without --regions, --objects, --measure or --concavities"
    if options.list and options.padded:
        return "--list writes the hull of the points themselves, without --padded or --corners"
    if options.padded and not options.count:
        flag = "--corners" if options.corners else "--padded"
        return f"{flag} is a way to count, so it does not go with --no-count"
    if options.labels and options.method != "auto":
        return "--regions has no choice of --method"
    if options.labels and not options.count:
        return "--regions always counts"
    if options.limit is not None and not listing:
        return "--limit goes with --missing or --list"
    paths = (options.missing, options.list, options.plot, options.table)
    outputs = [path.resolve() for path in paths if path]
    inputs = {Path(name).resolve() for name in options.files} if outputs else set()
    if len(set(outputs) - inputs) < len(outputs):
        return "an output would overwrite the input or the other output"
    return None


def _expanded(name: str) -> list[str]:
    """Windows' shells leave wildcards to the program. No name there can hold one."""
    if sys.platform != "win32" or not re.search(r"[*?]", name):
        return [name]
    return sorted(glob.glob(name.replace("[", "[[]"))) or [name]


def _value(text: str) -> int:
    return int(text, 16 if text.lower().startswith("0x") else 10)


def _lengths(text: str) -> list[float]:
    try:
        return list(map(float, text.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not numbers with commas between") from None


def _columns(text: str) -> list[int | str]:
    names = [name.strip() for name in text.split(",")]
    return [int(name) if re.fullmatch(r"-?\d+", name) else name for name in names]


def _try_file(name: str, options: argparse.Namespace) -> int:
    reading = Options(**{key: own for key, own in vars(options).items() if key in Options._fields})
    try:
        if name == "-" and sys.stdin is None:
            raise OSError("standard input is closed")
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
            # The readers give this doubt themselves, where a file leaves room for it.
            warnings.filterwarnings("ignore", re.escape(ONLY_0_AND_1))
            with opened(sys.stdin.buffer if name == "-" else name, reading) as entries:
                convex = show(name, entries, options)
            sys.stdout.flush()
    except BrokenPipeError:
        raise
    except (ValueError, TypeError) as error:  # which name the file already
        complain(str(error))
    except Exception as error:
        complain(f"{getattr(error, 'filename', None) or name}: {_cause(error)}")
    else:
        return _CONVEX if convex else _NOT_CONVEX
    return _ERROR


def _cause(error: Exception) -> str:
    if isinstance(error, OSError | ImportError):
        return getattr(error, "strerror", None) or str(error)
    if isinstance(error, MemoryError):
        return str(error) or "out of memory"
    return f"{type(error).__name__}: {error}"
