"""Systems of inequalities, fixed and drawn at random, beside LattE and Normaliz."""

import multiprocessing
import subprocess
from contextlib import suppress
from functools import cache, partial

import numpy as np

import digiconvex as dc

from ..benchmarks import inputs
from . import peers
from .meters import Ratio, seconds, side_by_side

_DRAWS = 100
_PATIENCE = 2  # seconds, for one count by a peer


def peer_over_count(peer, name):
    body = dc.Inequalities(*inputs.system(name))
    theirs, ours = partial(peer, body), partial(dc.count_lattice_points, body)
    assert ours() == theirs()
    return side_by_side(theirs, ours)


def normaliz_over_list():
    rows = [[-1, 0, 0], [0, -1, 0], [2, 3, 30]]

    def theirs():
        return peers.normaliz_cone(rows, []).LatticePoints()

    def ours():
        return dc.lattice_points(dc.Inequalities(rows))

    assert ours().tolist() == sorted(point[:-1] for point in theirs())
    return side_by_side(theirs, ours)


def refusal_over_a_second():
    rows = np.random.default_rng(0).integers(-9, 10, (150, 10))
    rows[:, -1] = 99
    rows[rows[:, :-1].sum(axis=1) > 0, :-1] *= -1  # so that none ends the ray along (1, …, 1)

    def refuse():
        with suppress(ValueError):
            dc.count_lattice_points(dc.Inequalities(rows))
            raise AssertionError("it is unbounded")

    return Ratio(*seconds(refuse), 1)


def integer_hull_over_five_seconds():
    body = dc.Inequalities(inputs.LONG_TRIANGLE)
    return Ratio(*seconds(lambda: dc.convex_hull(body).vertices), 5)


def _drawn(rng):
    """Return the rows and the equations of a knapsack, a sum of dice, a table or a cut box."""
    size = int(rng.integers(3, 17))
    top = int(10 ** (6 * rng.random() ** 2))
    kind = rng.choice(["knapsack", "dice", "table", "few cuts", "many cuts"])
    if kind == "knapsack":
        weights = rng.integers(1, 100, size)
        return [*inputs.box(size, 1), [*weights, weights.sum() // 3]], []
    if kind == "dice":
        return inputs.box(size, top), [[1] * size + [rng.integers(size * top)]]
    if kind == "table":
        cells = rng.integers(0, top + 1, rng.integers(2, 5, 2))
        return inputs.box(cells.size, cells.sum())[: cells.size], inputs.margins(cells)
    if kind == "few cuts":
        cuts = rng.integers(-1, 2, (2, size)) * (rng.random((2, size)) < 0.4)
    else:
        size = size // 4 + 2
        cuts = rng.integers(-9, 10, (rng.integers(5, 30), size))
    bounds = (2 * cuts.sum(axis=1) + abs(cuts).sum(axis=1)) * top // 4 + 1
    return [*inputs.box(size, top), *np.column_stack([cuts, bounds])[cuts.any(axis=1)]], []


def _time_and_count(peer, body):
    return *seconds(partial(peer, body), window=0), peer(body)


def _by_each_peer(body):
    """Yield the time and the count of each peer that answers in time."""
    with suppress(subprocess.SubprocessError):
        peers.latte_solutions(body, timeout=_PATIENCE)
        yield _time_and_count(peers.latte_solutions, body)
    with multiprocessing.get_context("spawn").Pool(1) as pool:  # which can be stopped
        pool.apply(peers.normaliz_solutions, [dc.Inequalities(inputs.box(1, 1))])
        with suppress(multiprocessing.TimeoutError):
            pool.apply_async(peers.normaliz_solutions, [body]).get(_PATIENCE)
            yield pool.apply(_time_and_count, [peers.normaliz_solutions, body])


@cache
def _leads():
    rng, found = np.random.default_rng(0), []
    while len(found) < _DRAWS:
        body = dc.Inequalities(*_drawn(rng))
        if answers := list(_by_each_peer(body)):
            ours, count = _time_and_count(dc.count_lattice_points, body)
            assert all(theirs == count for _, theirs in answers)
            found.append(Ratio(min(answers)[0], ours))
    return sorted(found, key=lambda ratio: ratio.value)


def peer_over_random(percentile):
    return _leads()[percentile * _DRAWS // 100]
