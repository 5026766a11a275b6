"""Side-by-side measurements. Each returns a `Ratio`, having checked that the answers agree."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import digiconvex as dc

from ..benchmarks import inputs
from . import meters, peers
from .meters import Ratio, seconds, side_by_side

_FIRST_CHECK = """
import time, numpy as np, digiconvex as dc
rng = np.random.default_rng(0)
points, start = {}, time.perf_counter()
report = dc.check(points)
report.n_missing, report.witness
print(time.perf_counter() - start)
"""
_TRIVIAL_KERNEL = "import numba\n@numba.njit(cache=True)\ndef add(a):\n    return a + 1\nadd(1)"


def _accepts(test, points, **options):
    assert test(points, **options)
    return partial(test, points, **options)


def _ours(points, method="auto"):
    return _accepts(dc.is_digital_convex, points, method=method)


def disc_over_sum(order):
    points = inputs.disc(10**7, order)
    return side_by_side(_ours(points), points.sum)


def peer_over_disc(size, order, method="auto"):
    points = inputs.disc(size, order)
    opencv = _accepts(peers.opencv_test, peers.for_opencv(points))
    ours, *others = seconds(_ours(points, method), opencv, _accepts(peers.scipy_test, points))
    return Ratio(min(others), ours)


def quickhull_over_sum(order):
    points = inputs.disc(10**7, order)
    return side_by_side(_ours(points, "quickhull"), points.sum)


def sheared_over_plain():
    return side_by_side(_ours(inputs.disc(10**6, "sheared")), _ours(inputs.disc(10**6, "shuffled")))


def opencv_over_mask():
    mask = inputs.ball_mask(inputs.RADIUS_OF_DISC[10**7], 2)
    return side_by_side(_accepts(peers.opencv_mask_test, mask), _ours(mask))


def twenty_over_opencv():
    from cv2 import convexHull

    points = inputs.twenty_points()
    opencv = partial(convexHull, peers.for_opencv(points))
    return side_by_side(_accepts(dc.is_digital_convex, points), opencv)


def memory_over_input(make, method="auto"):
    points = make()
    extra = meters.extra_bytes(partial(dc.is_digital_convex, points, method=method))
    return Ratio(extra / 1e6, points.nbytes / 1e6, "MB")


def qhull_over_ball(radius, dimension, order="argwhere", method="auto"):
    plain = inputs.ball(radius, dimension, "shuffled" if order == "sheared" else order)
    ours = _ours(inputs.ball(radius, dimension, order), method)
    return side_by_side(partial(peers.qhull, plain), ours)


def large_over_small_ball():
    large, small = inputs.ball(134, 3), inputs.ball(62, 3)
    slow, fast = seconds(_ours(large), _ours(small))
    return Ratio(1e9 * slow / len(large), 1e9 * fast / len(small), "ns")


def _one_over_two_threads(call):
    return side_by_side(meters.on_threads(1, call), meters.on_threads(2, call))


def scan_threads():
    return _one_over_two_threads(_ours(inputs.ball(30, 3), "scan"))


def latte_over_barvinok(points):
    ours = partial(dc.count_lattice_points, points, method="barvinok")
    latte = partial(peers.latte_count, points)
    assert ours() == latte()
    return side_by_side(latte, ours)


def normaliz_over_h_star(dimension, size):
    points = inputs.binary_polytope(dimension, size)
    normaliz, ours = partial(peers.normaliz_h_star, points), partial(dc.h_star_vector, points)
    assert tuple(np.trim_zeros(ours(), "b")) == normaliz()
    return side_by_side(normaliz, ours)


def loop_over_batch(count, shape):
    import cv2

    points, offsets = inputs.subsets(count, shape)
    planar = len(shape) == 2
    sets = np.split(peers.for_opencv(points) if planar else points.astype(float), offsets[1:-1])
    hull = cv2.convexHull if planar else peers.qhull

    def loop():
        for one in sets:
            hull(one)

    return side_by_side(loop, partial(dc.is_digital_convex_batch, points, offsets))


def batch_threads(count, shape):
    return _one_over_two_threads(partial(dc.is_digital_convex_batch, *inputs.subsets(count, shape)))


def auto_over_best(dimension, size, side, methods):
    """Compare with those named methods that end within seconds."""
    points = np.random.default_rng(0).integers(0, side, (size, dimension))
    calls = [partial(dc.count_lattice_points, points, method=name) for name in ("auto", *methods)]
    assert len({call() for call in calls}) == 1
    auto, *named = seconds(*calls)
    return Ratio(auto, min(named))


def queries_over_contains(dimension):
    rng = np.random.default_rng(0)
    points, queries = (rng.integers(0, 100, (size, dimension)) for size in (50, 10**5))
    calls = (
        partial(dc.in_convex_hull, points, queries),
        lambda: dc.convex_hull(points).contains(queries),
    )
    assert np.array_equal(*(call() for call in calls))
    return side_by_side(*calls)


def normaliz_over_permutations(function):
    points = inputs.permutations()
    assert function(points) in (False, peers.normaliz_count(points))
    return side_by_side(partial(peers.normaliz_count, points), partial(function, points))


def experiment_memory():
    code = "import digiconvex as dc\n"
    code += "dc.experiment.run(dc.random.subset, {}, params=dict(shape=(3, 3)), rng=0)"
    meters.run_python("-c", code.format(10**5))  # compiling takes memory of its own
    return Ratio(*(meters.peak_megabytes(code.format(size)) for size in (10**8, 10**7)), "MB")


def reader_over_loadtxt():
    points = inputs.disc(10**7)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        path.write_text("%d,%d\n" * len(points) % tuple(points.ravel().tolist()))
        assert np.array_equal(dc.read_points(path), points)
        loadtxt = partial(np.loadtxt, path, np.int64, delimiter=",")
        return side_by_side(partial(dc.read_points, path), loadtxt)


def start_over_numba(dimension, cold):
    with tempfile.TemporaryDirectory() as folder:
        ours, baseline = Path(folder, "ours.py"), Path(folder, "baseline.py")
        ours.write_text(inputs.FIRST_ANSWERS[dimension])
        baseline.write_text(_TRIVIAL_KERNEL)

        def start(script, cold=False):
            cache = tempfile.mkdtemp(dir=folder) if cold else folder
            # An installed package has its bytecode, as Numba does; a bare checkout may not.
            meters.run_python(script, NUMBA_CACHE_DIR=cache, PYTHONDONTWRITEBYTECODE="")

        return side_by_side(partial(start, ours, cold), partial(start, baseline))


def first_check(points):
    """Time a first `check` and its counts on an empty cache, over one second."""
    with tempfile.TemporaryDirectory() as cache:
        taken = meters.run_python("-c", _FIRST_CHECK.format(points), NUMBA_CACHE_DIR=cache)
    return Ratio(float(taken), 1.0)


def precompiling():
    """Time it on an empty cache, over two minutes."""
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        meters.run_python("-m", "digiconvex", "--precompile", NUMBA_CACHE_DIR=cache)
        return Ratio(time.perf_counter() - start, 120)


def _whole_report(points):
    report = dc.check(points)
    return report.witness, report.n_lattice_points


def growth(case, memory):
    calls = [partial(_whole_report, inputs.WORST_CASES[case](size)) for size in (10**6, 10**5)]
    if memory:
        return Ratio(*(meters.extra_bytes(call) / 1e6 for call in calls), "MB")
    return side_by_side(*calls)
