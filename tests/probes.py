"""Watching the package from outside: in a process of its own, or by its memory."""

import os
import subprocess
import sys
import tracemalloc
from collections import Counter

from digiconvex._runtime.kernel import Kernel


def peak_share(call, points):
    call(points)
    tracemalloc.start()
    call(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / points.nbytes


def calls_in(work):
    """Count by name the functions and kernels that some work calls from Python, on this thread."""
    calls, seen = Counter(), set()

    def note(frame, event, _):
        if event != "call" or frame in seen:  # a generator that goes on is no new call
            return
        seen.add(frame)
        owner = frame.f_locals.get("self")
        is_kernel = type(owner) is Kernel and frame.f_code.co_name == "__call__"
        calls[owner.__name__ if is_kernel else frame.f_code.co_name] += 1

    sys.setprofile(note)
    try:
        work()
    finally:
        sys.setprofile(None)
    return calls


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
