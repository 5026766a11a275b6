"""Start-up, caches, threads, forks, signals and limits, each in a process of its own."""

import os
import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses fork, signals and /proc")
PREAMBLE = "import sys, numba, numpy as np, digiconvex as dc\nif True:"
ENDLESS = "dc.count_lattice_points(10**6 * np.eye(5, 4, dtype=int), method='rows', progress={})"


def start(code, **environment):
    env = os.environ | {"NUMBA_DISABLE_JIT": "0"} | environment
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", PREAMBLE + code], env=env, **pipes)


def output(child):
    try:
        out, err = child.communicate(timeout=300)
    finally:
        child.kill()
    assert child.returncode == 0, err
    return out.strip()


def test_importing_compiles_nothing_and_loads_no_extra(tmp_path):
    code = """
        heavy = {"matplotlib", "PIL", "tifffile", "distributed", "pandas", "flint", "tqdm"}
        print(sorted(heavy & set(sys.modules)))
    """
    assert output(start(code, NUMBA_CACHE_DIR=str(tmp_path))) == "[]"
    assert not list(tmp_path.iterdir())


def test_processes_fill_an_empty_cache_together(tmp_path):
    code = """
        from digiconvex._kernels.small_plane import count_one_in_plane as kernel
        print(dc.count_lattice_points(np.array([(0, 0), (4, 0), (0, 4)], {})))
        print(len(kernel.serial.stats.cache_hits))
    """
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)}
    dtypes = ["np.int32", "np.int64", "np.int64"]
    children = [start(code.format(dtype), **cache) for dtype in dtypes]
    assert [output(child).split()[0] for child in children] == ["15"] * 3
    assert output(start(code.format("np.int32"), **cache)).split()[0] == "15"
    assert output(start(code.format("np.int32"), **cache)).split() == ["15", "1"]
    for file in tmp_path.rglob("*.nb?"):
        file.write_bytes(b"damaged")
    assert output(start(code.format("np.int32"), **cache)).split() == ["15", "0"]
    assert output(start(code.format("np.int32"), **cache)).split() == ["15", "1"]


def test_no_cache_folder_is_writable():
    code = """
        from digiconvex._kernels.small_plane import count_one_in_plane as kernel
        print(dc.is_digital_convex([(0, 0), (2, 2)]), kernel.serial.stats.cache_path)
    """
    # Permissions would not stop root.
    nowhere = {
        "NUMBA_CACHE_DIR": os.path.join(os.devnull, "cache"),
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
    }
    assert output(start(code, **nowhere)) == "False None"


WORK = """
        from concurrent.futures import ThreadPoolExecutor
        from multiprocessing import get_context
        disc = np.argwhere(np.hypot(*np.ogrid[-400:401, -400:401]) < 400).copy()
        sets = dc.random.subset((5, 5), 0.9, size=20_000, rng=0)
        def work(_=None):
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
        import os
        print(expected, len(os.listdir("/proc/self/task")))
    """
    settings = {"OPENBLAS_NUM_THREADS": "1", "NUMBA_THREADING_LAYER": "workqueue"}
    one, five = (output(start(WORK + code, NUMBA_NUM_THREADS=n, **settings)) for n in "15")
    assert one.rsplit(" ", 1) == [five.rsplit(" ", 1)[0], "1"]
    assert five.endswith(" 6")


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


def test_refusals_under_a_cap_on_memory():
    code = """
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
        triangle = np.array([(0, 0), (20_000, 0), (0, 20_000)])
        for call in (dc.lattice_points, dc.missing_points, dc.surrounding_set):
            try:
                call(triangle)
            except ValueError as error:
                print(error)
        print(len(dc.missing_points(triangle, limit=10)))
    """
    lines = output(start(code)).splitlines()
    assert lines[0].startswith("a list of 200030001 points does not fit in memory; pass limit=")
    assert ["does not fit" in line for line in lines] == [True, True, True, False]
    assert lines[3] == "10"
