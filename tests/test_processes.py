"""Start-up, caches, threads, forks, signals and limits, each in a process of its own."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import digiconvex as dc
from digiconvex._runtime import memory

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
        from digiconvex._plane.whole_kernels import count_one_in_plane as kernel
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
        from digiconvex._plane.whole_kernels import count_one_in_plane as kernel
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
        import os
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
        print(len(dc.random.subset((300, 300), 0.001, size=4000).offsets))
    """
    lines = output(start(code)).splitlines()
    assert lines[0].startswith("a list of 200030001 points does not fit in memory; pass limit=")
    assert ["does not fit" in line for line in lines] == [True, True, True, False, False]
    assert lines[3:] == ["10", "4001"]


def test_an_upgrade_under_a_running_process_does_not_poison_the_cache(tmp_path):
    package = Path(shutil.copytree(Path(dc.__file__).parent, tmp_path / "digiconvex"))
    (source,) = (path for path in package.rglob("*.py") if "def pick(" in path.read_text())
    settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}
    settings |= {"PYTHONSAFEPATH": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    count = (
        "print(dc.count_lattice_points_batch(np.tile([(0, 0), (4, 0), (0, 4)], (10**5, 1, 1)))[0])"
    )
    upgrade = f"""
        path = __import__("pathlib").Path({str(source)!r})
        path.write_text(path.read_text().replace("= boundary = 0", "= boundary = 1"))
        {count}
    """
    assert output(start(upgrade, **settings)) == "15"
    assert output(start(" " + count, **settings)) == "16"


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


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        (
            "0::/slurm/job_7/step_0",
            {"slurm/job_7/memory.max": 5, "slurm/job_7/step_0/memory.max": "max"},
        ),
        ("4:cpu:/a\n3:memory:/slurm/job", {"memory/slurm/memory.limit_in_bytes": 5}),
        ("3:memory:/docker/abc", {"memory/memory.limit_in_bytes": 5}),
        ("0::/", {"memory.max": 5}),
    ],
)
def test_caps_of_control_groups(tmp_path, groups, files):
    files = {f"sys/fs/cgroup/{name}": cap for name, cap in files.items()}
    for name, text in {"proc/self/cgroup": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert set(memory._control_groups(tmp_path)) == {5}


def test_the_memory_of_a_machine_without_sysconf(monkeypatch):
    expected = memory._machine()
    monkeypatch.delattr(os, "sysconf")
    assert memory._machine() == pytest.approx(expected, rel=0.01)
