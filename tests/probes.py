"""Watching the package from outside: in a process of its own, or by its memory."""

import os
import subprocess
import sys
import tracemalloc


def peak_share(call, points):
    call(points)
    tracemalloc.start()
    call(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / points.nbytes


PREAMBLE = "import sys, numba, numpy as np, digiconvex as dc\nif True:"


def start(code, preamble=PREAMBLE, **environment):
    env = os.environ | {"NUMBA_DISABLE_JIT": "0"} | environment
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", preamble + code], env=env, **pipes)


def output(child):
    try:
        out, err = child.communicate(timeout=300)
    finally:
        child.kill()
    assert child.returncode == 0, err
    return out.strip()
