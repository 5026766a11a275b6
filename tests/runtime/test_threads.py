import ast
import signal
import sys
import time
from pathlib import Path

import pytest

import digiconvex as dc

from ..probes import output, start

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses fork, signals and /proc")
ENDLESS = "dc.count_lattice_points(10**6 * np.eye(5, 4, dtype=int), method='rows', progress={})"


WORK = """
        from concurrent.futures import ThreadPoolExecutor
        from multiprocessing import get_context
        disc = np.argwhere(np.hypot(*np.ogrid[-400:401, -400:401]) < 400).copy()
        sets = dc.random.subset((5, 5), 0.9, size=20_000, rng=0)
        ball = np.argwhere(sum(x * x for x in np.ogrid[-20:21, -20:21, -20:21]) <= 400)
        def work(_=None):
            assert dc.is_digital_convex(ball, method='scan')
            return dc.count_lattice_points(disc), int(dc.is_digital_convex_batch(sets).sum())
        expected = work()
"""


@pytest.mark.parametrize("layer", ["workqueue", "omp"])
def test_threads_and_forks_after_a_parallel_kernel(layer):
    if layer == "omp":
        pytest.importorskip("numba.np.ufunc.omppool", exc_type=ImportError)
    code = """
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(work, range(40)))
        with get_context("fork").Pool(2) as pool:
            found += pool.map_async(work, range(4)).get(200)
        print(numba.threading_layer(), set(found) == {expected})
    """
    child = start(WORK + code, NUMBA_THREADING_LAYER=layer, NUMBA_NUM_THREADS="2")
    assert output(child) == f"{layer} True"


def test_the_number_of_threads_is_honoured_and_changes_nothing():
    code = """
        import os, time
        time.sleep(0.5)  # for the thread that compiled to end
        print(expected, len(os.listdir("/proc/self/task")))
    """
    settings = {"OPENBLAS_NUM_THREADS": "1", "NUMBA_THREADING_LAYER": "workqueue"}
    one, five = (output(start(WORK + code, NUMBA_NUM_THREADS=n, **settings)) for n in "15")
    assert one.rsplit(" ", 1) == [five.rsplit(" ", 1)[0], "1"]
    assert 6 < int(five.rsplit(" ", 1)[1]) <= 10  # five in Numba's pool, and up to four of ours


@pytest.mark.parametrize("progress", [True, False])
def test_long_work_shows_a_bar_and_stops_on_ctrl_c(progress):
    code = f"""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        dc.count_lattice_points(100 * np.eye(5, 4, dtype=int), method="rows")
        print(flush=True)
        {ENDLESS.format(progress)}
    """
    with start(code) as child:
        child.stdout.readline()
        time.sleep(4)
        child.send_signal(signal.SIGINT)
        err = child.communicate(timeout=60)[1]
    assert "KeyboardInterrupt" in err
    assert ("digiconvex:   0%" in err) == progress


def test_ctrl_c_within_a_kernel_is_a_keyboard_interrupt():
    """These kernels return a named tuple, and several arrays."""
    code = """
        import signal
        rng, seen = np.random.default_rng(0), set()
        cloud, sets = rng.integers(0, 10**6, (5000, 3)), rng.integers(0, 99, (300, 20, 2))
        calls = [lambda: dc.convex_hull(cloud).vertices, lambda: dc.describe_batch(sets)]
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        dc._runtime.kernel.Kernel.eager = True
        for call in calls * 40:
            call()
            try:
                signal.setitimer(signal.ITIMER_REAL, 0.001 + 0.002 * rng.random())
                while True:
                    call()
            except BaseException as error:
                seen.add(type(error).__name__)
        print(*seen)
    """
    assert output(start(code)) == "KeyboardInterrupt"


def test_ctrl_c_never_leaves_the_workers_stuck():
    code = """
        import random, signal
        from digiconvex._runtime.threads import run_parts
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for _ in range(10_000):
            try:
                signal.setitimer(signal.ITIMER_REAL, 1e-5 + 2e-4 * random.random())
                while True:
                    run_parts(abs, 2)
            except KeyboardInterrupt:
                assert run_parts(abs, 3) == [0, 1, 2]
        print("done")
    """
    assert output(start(code, NUMBA_NUM_THREADS="2")) == "done"


def test_ctrl_c_does_not_wait_for_a_step_that_runs_aside():
    code = """
        import signal, threading
        from digiconvex._runtime.threads import run_aside
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        heard = threading.Event()
        try:
            run_aside(lambda: (signal.alarm(1), print(heard.wait(30))))
        except KeyboardInterrupt:
            heard.set()
    """
    assert output(start(code)) == "True"


def test_no_product_uses_the_operator_that_ctrl_c_can_crash():
    for path in Path(dc.__file__).parent.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_bytes()))
        assert not any(isinstance(node, ast.MatMult) for node in nodes), path


def test_no_thread_or_forked_child_waits_for_another_threads_work():
    code = """
        import threading, time
        from multiprocessing import get_context
        def count(_=None):
            return dc.check([(0, 0), (2, 0), (0, 1)]).n_missing
        def endless():
            dc.check(np.random.default_rng(0).integers(0, 10**6, (40, 7))).n_missing
        threading.Thread(target=endless, daemon=True).start()
        found = []
        for _ in range(6):
            time.sleep(0.3)
            with get_context("fork").Pool(1) as pool:
                found += pool.map_async(count, [0]).get(100)
        print(found, count())
        __import__("os")._exit(0)
    """
    assert output(start(code, PYTHONUNBUFFERED="1")) == "[1, 1, 1, 1, 1, 1] 1"


def test_calls_beside_the_users_own_prange_on_the_workqueue_layer():
    code = """
        import threading
        @numba.njit(parallel=True, nogil=True)
        def own(size):
            total = 0.0
            for i in numba.prange(size):
                total += np.sin(i)
            return total
        own(1)
        done = threading.Event()
        def spin():
            while not done.is_set():
                own(10**6)
        threading.Thread(target=spin).start()
        print({work() for _ in range(10)} == {expected})
        done.set()
    """
    child = start(WORK + code, NUMBA_THREADING_LAYER="workqueue", NUMBA_NUM_THREADS="2")
    assert output(child) == "True"


def test_threads_and_bars_leave_the_start_method_open():
    code = """
        import multiprocessing, time
        def slow(size, rng):
            time.sleep(1.1)
            return [[]]
        dc.experiment.run(slow, 3, chunk_size=1, progress=True)
        sys.stderr = None
        dc.experiment.run(slow, 3, chunk_size=1, progress=True)
        multiprocessing.set_start_method("spawn")
        print(multiprocessing.get_start_method())
    """
    assert output(start(WORK + code, NUMBA_NUM_THREADS="2")) == "spawn"
