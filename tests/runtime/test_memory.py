import os
import platform
import sys

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._runtime import memory

from ..probes import output, peak_share, start

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses fork, signals and /proc")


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


@pytest.mark.compiled
def test_an_experiment_on_sets_past_the_cap():
    code = """
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
        def own(size, rng):
            return np.ones((size, 10**5, 10**5), bool)
        for sampler, params in [
            (dc.random.ball, {"radius": 10**8}),
            (dc.random.subset, {"shape": (14_000, 14_000)}),
            (own, {}),
        ]:
            try:
                dc.experiment.run(sampler, 1, params=params)
            except ValueError as error:
                print(error)
    """
    lines = output(start(code)).splitlines()
    assert ["fit in memory; ask for" in line for line in lines] == [True] * 3


@pytest.mark.compiled
def test_an_integer_hull_keeps_only_its_vertices():
    def hull(rows):
        return dc.convex_hull(dc.Inequalities(rows)).vertices

    size = 21 * 10**6
    rows = np.array([[-1, 0, 0], [0, -1, 0], [3, 7, size + 1]])
    # The points on 3x + 7y = size + 1 are (5 + 7k, size / 7 − 2 − 3k).
    far = [[size // 3, 0], [size // 3 - 2, 1], [5, size // 7 - 2], [0, size // 7]]
    assert hull(rows).tolist() == [[0, 0], *far]
    assert peak_share(hull, rows) * rows.nbytes < 30e6  # the ends of its rows take 96 MB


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
    pytest.importorskip("psutil")  # which on Linux needs sysconf to load
    expected = memory._machine()
    monkeypatch.delattr(os, "sysconf")
    assert memory._machine() == pytest.approx(expected, rel=0.01)


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("megabytes", "points", "question", "answer"),
    [
        (150, "2 * np.eye(33, 32, dtype=int)", "len(dc.convex_hull(points).inequalities)", 33),
        (
            700,
            "np.vstack([rng.integers(1, 10**6, (2 * 10**6, 3)), 10**6 * np.argwhere(cube)])",
            "len((hull := dc.convex_hull(points)).vertices), hull.volume",
            f"8 {10**18}",
        ),
        (
            400,
            "[(i, i * i, 0) for i in range(10_000)] + [(0, 0, 10**6)]",
            "dc.count_lattice_points(points)",
            55538974974258913,
        ),
    ],
    ids=["a 32D simplex", "a 3D cloud", "a vertex of high degree"],
)
def test_answers_with_little_address_space_to_spare(megabytes, points, question, answer):
    code = f"""
        import resource
        dc.precompile()  # which loads kernels and starts threads before the cap
        rng, cube = np.random.default_rng(0), np.ones((2, 2, 2))
        points = {points}
        cap = dc._runtime.memory._mapped_bytes() + {megabytes} * 10**6
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
        print({question})
    """
    assert output(start(code)) == str(answer)


@pytest.mark.compiled
def test_a_hull_that_does_not_fit_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "available", lambda: 10**6)
    points = np.arange(-20, 20)[:, None] ** np.arange(1, 7)
    assert len(dc.convex_hull(points[:9]).inequalities) == 30
    with pytest.raises(ValueError, match="too many facets"):
        len(dc.convex_hull(points).inequalities)


@pytest.mark.compiled
@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="is about glibc's malloc")
def test_chunks_do_not_fault_their_pages_in_again_on_a_dask_worker():
    code = """
        import resource
        from concurrent.futures import ThreadPoolExecutor
        def faults(call):
            call()
            before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
            call()
            return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before
        for executor in (None, ThreadPoolExecutor(1)):
            options = {"params": {"shape": (5, 5)}, "executor": executor}
            print(faults(lambda: dc.experiment.run(dc.random.subset, 5 * 10**6, **options)) // 500)
        print(faults(lambda: [np.ones(250_000).sum() for _ in range(100)]) // 100)
    """
    *per_chunk, afterwards = map(int, output(start(code, MALLOC_TRIM_THRESHOLD_="65536")).split())
    assert max(per_chunk) < 100  # of the over 600 pages that a chunk's arrays take
    assert afterwards > 400  # as the worker had asked


def test_a_setting_that_malloc_never_read_is_left_alone(monkeypatch):
    """Starting a cluster leaves it in the client's environment, and so perhaps in this one."""
    monkeypatch.delenv("MALLOC_TRIM_THRESHOLD_", raising=False)
    code = """
        import os, resource
        os.environ["MALLOC_TRIM_THRESHOLD_"] = "65536"
        dc.experiment.run(dc.random.subset, 10, params={"shape": (2, 2)})
        before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
        [np.ones(250_000).sum() for _ in range(100)]
        print((resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before) // 100)
    """
    assert int(output(start(code))) < 100
