import os
import sys

import pytest

from digiconvex._runtime import memory

from ..probes import output, start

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
