"""What the command prints and writes of a set."""

import csv
import json
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from .._api.batch import count_batch
from .._api.convexity import check
from .._api.counting import count_lattice_points, lattice_points, missing_points
from .._api.inequalities import Inequalities
from .._api.regions import check_regions
from .._api.report import Report
from .._files.reader import EMPTY
from .._hull.padding import Padding
from .._runtime.kernel import Array
from .regions import show_regions
from .terminal import Entries, give_table, save_plot, title_of, warn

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


def show(name: str, entries: Entries, options: Namespace) -> bool:
    """Print the results for one file, and tell whether all its sets are convex."""
    if len(entries) > 1 and (options.missing or options.list or options.plot):
        raise ValueError(f"--list, --missing and --plot take one set, and it holds {len(entries)}")
    if options.split and not entries[0][0]:
        warn(name, {}, "--split finds no axis of time, channel or scene; name one with --axes")
    if any(isinstance(own, Inequalities) for _, own in entries):
        verdicts = [_show_either(name, place, own, options) for place, own in entries]
        return all(verdicts)
    if options.labels:
        return show_regions(name, entries, options)
    if options.padded and entries[0][1].dtype != bool:
        raise ValueError("--padded is for pixels, and it lists points; --mask reads it as an image")
    if "set" in entries[0][0] and options.method == "auto" and not options.list:
        return _show_batch(name, entries, options)
    verdicts = [_show_set(name, place, points, options) for place, points in entries]
    return all(verdicts)


def _show_either(name: str, place: dict[str, int], own: Any, options: Namespace) -> bool:
    """Inequalities get no verdict, as the points that satisfy them are always convex."""
    is_idle = not (options.count or options.list)
    if options.missing or options.plot or options.labels or options.padded or is_idle:
        raise ValueError(
            "it gives inequalities or rational vertices, which can only be counted or listed"
        )
    if not isinstance(own, Inequalities):
        return _show_set(name, place, own, options)
    facts = place | {"dimension": own.dimension}
    what = "a polytope"
    if options.count:
        facts["n_lattice_points"] = count_lattice_points(own, method=options.method)
        what = f"{facts['n_lattice_points']:,} lattice points"
    if options.json or options.table:
        _give_facts(name, facts, options)
    else:
        print(f"{title_of(name, place)}: {what} in Z^{own.dimension}", flush=True)
    _write_lists(own, options)
    return True


def _show_set(name: str, place: dict[str, int], points: Any, options: Namespace) -> bool:
    report = check(points, method=options.method)
    if report.convex and not report.n_points and points.dtype == bool:
        warn(name, place, EMPTY)
    padded = _padded_counts(points, options.padded) if options.padded else {}
    if options.json or options.table:
        fields = [field for field in _FIELDS if options.count or field not in _COUNTS]
        facts = {field: getattr(report, field) for field in fields}
        _give_facts(name, place | facts | padded, options)
    else:
        _print_as_found(title_of(name, place), report, options.count, padded)
    _write_lists(points, options)
    if options.plot:
        save_plot(report.plot, report.dimension == 3, options.plot)
    return report.convex


def _give_facts(name: str, facts: dict[str, Any], options: Namespace) -> None:
    if options.json:
        print(json.dumps({"file": name, **facts}))
    if options.table:
        row = {key: value for key, value in facts.items() if key != "witness"}
        row |= {f"witness-{axis}": value for axis, value in enumerate(facts.get("witness") or ())}
        options.table.add(name, list(row), [row])


def _padded_counts(mask: Any, padded: Padding) -> dict[str, Any]:
    table = check_regions(mask, padded=padded)
    return {key: table[key].item() for key in ("n_lattice_points", "solidity") if len(table[key])}


def _print_as_found(title: str, report: Report, counts: bool, instead: dict[str, Any]) -> None:
    """Print each fact as soon as it is known, since a count can take far longer than a verdict."""
    shown: list[str] = []
    for field in ("convex", "witness", "n_lattice_points")[: 2 + counts]:
        getattr(report, field)
        lines = repr(report).replace("Report", title, 1).splitlines()
        for line in lines:
            key = line.split()[0] if line.startswith("  ") else ""
            if line not in shown and (counts or key not in _COUNTS):
                if key in instead:
                    value = format(instead[key], ".6g" if key == "solidity" else ",")
                    line = f"{line.rpartition(' ')[0]} {value} (padded)"
                print(line, flush=True)
        shown = lines


def _show_batch(name: str, entries: Entries, options: Namespace) -> bool:
    """Count many sets of points, those of each dimension in one batch."""
    dimensions = np.array([points.shape[1] for _, points in entries])
    counts = np.zeros((len(entries), 2), object)
    for dimension in np.unique(dimensions):
        alike = np.flatnonzero(dimensions == dimension)
        table = count_batch([entries[i][1] for i in alike], None, None)
        counts[alike] = np.column_stack([table["n_points"], table["n_lattice_points"]])
    rows = []
    for (place, points), (size, total) in zip(entries, counts.tolist(), strict=True):
        facts = {"convex": size == total, "n_points": size, "dimension": points.shape[1]}
        rows.append(place | facts)
        if options.count:
            rows[-1] |= dict(zip(_COUNTS, (total, total - size, size / total), strict=True))
    if options.json:
        print(*(json.dumps({"file": name, **row}) for row in rows), sep="\n")
    give_table(name, list(rows[0]), rows, options)
    return all(row["convex"] for row in rows)


def _write_lists(body: Any, options: Namespace) -> None:
    method: Any = "auto" if options.method == "quickhull" else options.method
    if options.missing:
        _write_points(options.missing, missing_points(body, limit=options.limit, method=method))
    if options.list:
        _write_points(options.list, lattice_points(body, limit=options.limit, method=method))


def _write_points(path: Path, points: Array) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for start in range(0, len(points), 1 << 16):
            writer.writerows(points[start : start + (1 << 16)].tolist())
