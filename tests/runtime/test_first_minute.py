"""What happens on an empty cache: no wait for small input, a word about a long one, and Ctrl-C."""

import signal
import sys
import time

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._runtime import storage

from .. import agreement, oracle
from ..probes import calls_in, output, start

pytestmark = [
    pytest.mark.filterwarnings("ignore:this array holds only"),
]
LARGE = "dc.is_digital_convex(np.ones((2000, 2000), bool), progress={})"


def builds(folder):
    return sorted(file.name for file in folder.rglob("*.nbc"))


def test_small_input_compiles_nothing(tmp_path):
    code = """
        rng = np.random.default_rng(0)
        for d in (2, 3):
            sets = [rng.integers(0, side, (200, d)) for side in (7, 50, 10**6)]
            for points in (*sets, rng.random((16, 16) if d == 2 else (6, 6, 6)) < 0.8):
                report = dc.check(points)
                print(report.n_missing > 0, report.witness is not None)
                for kernel in gc.get_objects():
                    if type(kernel).__name__ == "Kernel":
                        kernel._seconds_interpreted = 0  # as if each were a first call
    """
    printed = output(start("\n        import gc" + code, NUMBA_CACHE_DIR=str(tmp_path)))
    assert set(printed.splitlines()) <= {"True True", "False False"}
    assert builds(tmp_path) == []


def test_a_loop_over_small_sets_ends_up_compiled(tmp_path):
    code = """
        from digiconvex._questions.verdict_kernels import decide_planar as kernel
        calls = 0
        while not kernel.builds:
            calls += dc.is_digital_convex(np.array([(0, 0), (1, 0), (5, 1)]))
        print(calls > 1)
    """
    assert output(start(code, NUMBA_CACHE_DIR=str(tmp_path))) == "True"
    assert len(builds(tmp_path)) == 1


@pytest.mark.parametrize(("progress", "notices"), [(True, 1), (False, 0)])
def test_a_long_compile_says_so_once(progress, notices, tmp_path):
    code = f"""
        dc._runtime.threads._WAIT = 0.05
        {LARGE.format(progress)}
        dc.check(np.ones((2000, 2000), bool), progress={progress})
    """
    child = start(code, NUMBA_CACHE_DIR=str(tmp_path))
    assert child.communicate(timeout=300)[1].count("compiling") == notices
    assert len(builds(tmp_path)) > 1


@pytest.mark.skipif(sys.platform != "linux", reason="uses signals")
def test_ctrl_c_during_a_compile_leaves_the_next_call_working(tmp_path):
    code = f"""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            print(flush=True)
            {LARGE.format("False")}
        except KeyboardInterrupt:
            print("stopped", {LARGE.format("False")})
    """
    child = start(code, NUMBA_CACHE_DIR=str(tmp_path))
    child.stdout.readline()
    time.sleep(0.5)
    child.send_signal(signal.SIGINT)
    assert output(child) == "stopped True"


@pytest.mark.compiled
def test_after_precompile_ordinary_calls_only_load():
    dc.precompile(progress=False)
    code = """
        from numba.core import event
        ball = sum(x * x for x in np.ogrid[-41:42, -41:42, -41:42]) <= 1600
        rng = np.random.default_rng(0)
        with event.install_recorder("numba:compile") as recorder:
            for mask in (ball, np.kron(ball[41], np.ones((8, 8), bool))):
                points = np.argwhere(mask)
                for form in (mask, points, points[::2], rng.permutation(points).astype(np.int32)):
                    dc.check(form).n_missing, dc.missing_points(form), dc.convex_hull(form).volume
                dc.check_regions(mask.astype(np.uint16))
                dc.is_digital_convex(points, method="scan")
            dc.count_lattice_points(rng.integers(0, 1000, (9, 4)))
            dc.experiment.run(dc.random.polytope, 999, params={"shape": (6, 6, 6), "n_vertices": 5})
        print([found.data["dispatcher"].__name__ for _, found in recorder.buffer])
    """
    assert output(start(code)) == "[]"
    # Numba's own index would mean that a kernel had failed to build the fast way.
    assert not list(storage.folders().find(f"*{storage.DIGEST}*.nbi"))


@pytest.mark.compiled
def test_precompile_reaches_every_kernel():
    code = """
        import gc
        dc.precompile(progress=False)
        kernels = [item for item in gc.get_objects() if type(item).__name__ == "Kernel"]
        print(len(kernels) > 40, *sorted(own.source.__name__ for own in kernels if not own.builds))
    """
    assert output(start(code)) == "True find_polygons small_hull"  # which only kernels call


@pytest.mark.usefixtures("interpreted")
@pytest.mark.parametrize("method", ["auto", "rows", "lp", "scan", "barvinok"])
@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_the_interpreter_gives_the_same_answers(dimension, method):
    agreement.verdict_count_and_lists(dimension, 12 // dimension, method)


@pytest.mark.usefixtures("interpreted")
@pytest.mark.parametrize("shape", [(9, 70), (3, 4, 3)])
def test_the_interpreter_reads_masks_and_labels(shape):
    mask = np.zeros(shape, bool)
    mask.flat[np.random.default_rng(0).integers(0, mask.size, 9)] = mask.flat[-1] = True
    count = len(oracle.Hull(np.argwhere(mask)).lattice_points())
    assert dc.count_lattice_points(mask) == dc.check(mask).n_lattice_points == count
    assert dc.check_regions(mask)["n_lattice_points"].tolist() == [count]


def test_the_interpreted_fixture_leaves_no_call_compiled(request):
    points = np.array([(0, 0), (1, 0), (5, 1)])
    assert dc.is_digital_convex(points)
    request.getfixturevalue("interpreted")
    assert "write_polygon" in calls_in(lambda: dc.is_digital_convex(points))
