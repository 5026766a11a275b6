import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._runtime import compiler
from digiconvex._whole.plane_kernels import solve_one_plane

from ..probes import output, start

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses fork, signals and /proc")


def test_importing_compiles_nothing_and_loads_no_extra(tmp_path):
    code = """
        heavy = {"matplotlib", "PIL", "tifffile", "distributed", "pandas", "flint", "tqdm"}
        print(sorted(heavy & set(sys.modules)))
    """
    assert output(start(code, NUMBA_CACHE_DIR=str(tmp_path))) == "[]"
    assert not list(tmp_path.iterdir())


# The count of a triangle by a kernel that is too busy to interpret, and whether it was loaded.
BUSY = """
        from digiconvex._whole.batch_kernels import solve_planes as kernel
        print(dc.count_lattice_points_batch(np.tile([(0, 0), (4, 0), (0, 4)], (10**5, 1, 1)))[0])
        print(len(kernel.latest.stats.cache_hits))
"""


def test_processes_fill_an_empty_cache_together(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)}
    children = [start(BUSY, **cache) for _ in range(2)]
    assert [output(child).split()[0] for child in children] == ["15"] * 2
    assert output(start(BUSY, **cache)).split() == ["15", "1"]
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(b"damaged")
    assert output(start(BUSY, **cache)).split() == ["15", "0"]
    assert output(start(BUSY, **cache)).split() == ["15", "1"]


def test_no_cache_folder_is_writable():
    # Permissions would not stop root.
    nowhere = {
        "NUMBA_CACHE_DIR": os.path.join(os.devnull, "cache"),
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
    }
    code = BUSY + "        print(kernel.latest.stats.cache_path)"
    assert output(start(code, **nowhere)).split() == ["15", "0", "None"]


def test_an_edit_in_any_folder_changes_the_key_of_the_cache(tmp_path):
    package = Path(shutil.copytree(Path(dc.__file__).parent, tmp_path / "digiconvex"))
    code = """
        import importlib, pathlib
        from digiconvex._runtime import compiler
        files = sorted(pathlib.Path(dc.__file__).parent.rglob("*.py"))
        keys = {compiler._version(False)}
        for file in files:
            file.write_text(file.read_text() + "# edited\\n")
            keys.add(importlib.reload(compiler)._version(False))
        print(dc.__file__, len(keys) - len(files))
    """
    printed = output(start(code, PYTHONPATH=str(tmp_path), PYTHONSAFEPATH="1"))
    assert printed == f"{package / '__init__.py'} 1"


@pytest.mark.compiled
def test_this_numba_takes_the_fast_way():
    """A failure means that compiling has become slower, not that anything is wrong."""
    compiler.register_helpers()
    assert compiler._Works.helpers
    assert dc.is_digital_convex(np.array([(0, 0)]))
    assert "Disk" in type(solve_one_plane.latest._cache).__name__


@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.codegen.JITCodeLibrary",
        "internals.compiler = None; internals.DiskCache.load_overload = None",
    ],
)
def test_numba_without_the_internals_that_we_know(change, tmp_path):
    code = "import numba, numpy as np\n"
    if "internals" in change:
        code += "from digiconvex._runtime import internals\n"
    else:  # Numba itself keeps the class
        code += "kept = numba.core.codegen.JITCodeLibrary\n"
    code += f"{change}\nimport digiconvex as dc\n"
    code += "" if "internals" in change else "numba.core.codegen.JITCodeLibrary = kept\n"
    code += f"if True:{BUSY}        print(dc._runtime.compiler._Works.helpers)"
    found = [output(start(code, preamble="", NUMBA_CACHE_DIR=str(tmp_path))) for _ in range(2)]
    assert [text.split() for text in found] == [["15", "0", "False"], ["15", "1", "False"]]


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
