import os
import shutil
import sys
from pathlib import Path

import pytest

import digiconvex as dc

from ..probes import output, start

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses fork, signals and /proc")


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
