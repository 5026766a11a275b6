"""Comparisons with the first release, which is unpacked from the repository's history."""

import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from . import meters
from .meters import Ratio

FIRST_RELEASE = "bb2f2ee"
TOUR = Path(__file__).with_name("first_tour.py")
_WARM = """
import time, numpy as np, digiconvex as dc
rng = np.random.default_rng(0)
{setup}
times = []
while len(times) < 2 or (sum(times[1:]) < 5 and len(times) < 6):
    start = time.perf_counter()
    answer = {call}
    times.append(time.perf_counter() - start)
print(min(times), hash(str(answer)))
"""


@contextmanager
def _release():
    """Yield the environment of a process that imports the first release."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["git", "-C", Path(__file__).parents[2], "archive", FIRST_RELEASE, "digiconvex"]
        archive = subprocess.run(command, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield {"PYTHONPATH": folder, "PYTHONSAFEPATH": "1"}


def release_over_ours(setup, call):
    """Time an expression, warm, under both versions, which must agree on its value."""
    with _release() as release:
        code = _WARM.format(setup=setup, call=call)
        runs = [
            meters.run_python("-c", code, PYTHONHASHSEED="0", **env).split()
            for env in (release, {})
        ]
    assert runs[0][1] == runs[1][1]
    return Ratio(*(float(seconds) for seconds, _ in runs))


def first_tour(precompiled):
    """Time a first tour of the release on an empty cache, over ours."""
    with _release() as release, tempfile.TemporaryDirectory() as cache:
        if precompiled:
            meters.run_python("-m", "digiconvex", "--precompile", NUMBA_CACHE_DIR=cache)
        runs = (meters.run_python(TOUR, NUMBA_CACHE_DIR=cache, **env) for env in (release, {}))
        return Ratio(*map(float, runs))


def first_check(points):
    """Time a first `check` and its counts on an empty cache, over one second."""
    code = "import time, numpy as np, digiconvex as dc\nrng = np.random.default_rng(0)\n"
    code += f"points = {points}\n"
    code += (
        "start = time.perf_counter()\nreport = dc.check(points)\nreport.n_missing, report.witness\n"
    )
    with tempfile.TemporaryDirectory() as cache:
        taken = meters.run_python(
            "-c", code + "print(time.perf_counter() - start)", NUMBA_CACHE_DIR=cache
        )
    return Ratio(float(taken), 1.0)
