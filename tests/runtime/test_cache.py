import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from numba.core.registry import cpu_target

import digiconvex as dc
from digiconvex._questions.verdict_kernels import decide_planar
from digiconvex._runtime import compiler
from digiconvex._runtime.processors import Processor, portable

from ..probes import PREAMBLE, output, start


def test_importing_compiles_nothing_and_loads_no_extra(tmp_path):
    code = """
        heavy = {"matplotlib", "PIL", "tifffile", "distributed", "pandas", "flint", "tqdm"}
        print(sorted(heavy & set(sys.modules)))
    """
    assert output(start(code, NUMBA_CACHE_DIR=str(tmp_path))) == "[]"
    assert not list(tmp_path.iterdir())


# The count of a triangle by one compiled kernel, and whether it was loaded.
BUSY = """
        from digiconvex._measures.pick import measure_each as kernel
        triangle = np.array([(0, 0), (4, 0), (0, 4)])
        build = kernel.build_for(triangle, np.array([0, 3]))
        print(build(triangle, np.array([0, 3]))[0][0, 0])
        print(len(build.stats.cache_hits))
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


# Permissions do not stop root, so this gives up its capabilities first.
AS_A_USER = """import ctypes
assert not ctypes.CDLL(None).capset((ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)())
"""


def copy_of_the_package(folder):
    source, ignored = Path(dc.__file__).parent, shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(source, folder / "digiconvex", ignore=ignored, copy_function=shutil.copy)
    return Path(copy)


@pytest.mark.skipif(sys.platform != "linux", reason="uses capabilities")
@pytest.mark.parametrize("beside_the_package", [False, True])
def test_a_cache_that_cannot_be_written_is_still_read(beside_the_package, tmp_path):
    copy_of_the_package(tmp_path)
    settings = {"PYTHONPATH": str(tmp_path), "PYTHONSAFEPATH": "1"}
    settings["NUMBA_CACHE_DIR"] = "" if beside_the_package else str(tmp_path / "cache")
    settings["XDG_CACHE_HOME"] = str(tmp_path / "home")
    code = BUSY + "        print(dc._runtime.storage.folders().writable is None)"
    assert output(start(code, **settings)).split() == ["15", "0", "False"]
    folders = [tmp_path, *filter(Path.is_dir, tmp_path.rglob("*"))]
    for folder in folders:
        folder.chmod(0o555)
    try:
        assert output(start(code, AS_A_USER + PREAMBLE, **settings)).split() == ["15", "1", "True"]
        (build,) = tmp_path.rglob("*.nbc")
        build.write_bytes(b"damaged")
        assert output(start(code, AS_A_USER + PREAMBLE, **settings)).split() == ["15", "0", "True"]
    finally:
        for folder in folders:
            folder.chmod(0o755)


def shipped_with_one_kernel(folder, **settings):
    """Return the settings that run a copy of the package, with a build where a wheel has them."""
    package = copy_of_the_package(folder)
    own = {
        "PYTHONPATH": str(folder),
        "PYTHONSAFEPATH": "1",
        "NUMBA_CACHE_DIR": str(folder / "cache"),
    }
    assert output(start(BUSY, **own, **settings)).split() == ["15", "0"]
    (folder / "cache" / "digiconvex").rename(package / "_compiled")
    return own


@pytest.mark.parametrize(
    ("change", "settings", "hits"),
    [
        ("", {}, "1"),
        ("numba.__version__ += '.post1'", {}, "0"),
        ("sys.version += ' again'", {}, "0"),
        ("", {"NUMBA_CPU_NAME": "generic"}, "0"),
    ],
)
def test_a_shipped_build_runs_only_where_it_fits(change, settings, hits, tmp_path):
    own = shipped_with_one_kernel(tmp_path)
    code = f"""
        {change}
        from digiconvex._measures.pick import measure_each
        print(int(dc._runtime.compiler.is_cached(measure_each.source, parallel=False))){BUSY}"""
    assert output(start(code, **own, **settings)).split() == [hits, "15", hits]


def test_a_portable_build_needs_no_setting_to_run(tmp_path):
    host = Processor(*cpu_target.target_context.codegen().magic_tuple())
    if not host.has("avx2", "bmi2", "fma"):
        pytest.skip("needs x86-64-v3")
    _, name, features = portable(host.triple)
    own = shipped_with_one_kernel(tmp_path, NUMBA_CPU_NAME=name, NUMBA_CPU_FEATURES=features)
    assert output(start(BUSY, **own)).split() == ["15", "1"]
    older = {"NUMBA_CPU_FEATURES": host.features.replace("+bmi2", "-bmi2")}
    assert output(start(BUSY, **own, **older)).split() == ["15", "0"]


@pytest.mark.parametrize("kind", [zipfile.ZipFile, zipfile.PyZipFile])
def test_a_changed_zip_does_not_run_stale_kernels(kind, tmp_path):
    package, archive = copy_of_the_package(tmp_path / "source"), tmp_path / "package.zip"
    (source,) = (
        path for path in package.rglob("*.py") if "def measure(vertices" in path.read_text("utf-8")
    )
    settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(archive)}

    def zipped_and_run(times):
        with kind(archive, "w") as file:
            if kind is zipfile.PyZipFile:  # bytecode alone
                file.writepy(package)
            else:
                for path in package.rglob("*.py"):
                    file.write(path, path.relative_to(package.parent))
        return [output(start(BUSY, PYTHONSAFEPATH="1", **settings)).split() for _ in range(times)]

    assert zipped_and_run(2) == [["15", "0"], ["15", "1"]]
    shutil.rmtree(source.parent / "__pycache__", ignore_errors=True)
    source.write_text(source.read_text("utf-8").replace("+ widen(2)", "+ widen(4)"), "utf-8")
    assert zipped_and_run(1) == [["16", "0"]]


def test_an_edit_in_any_folder_changes_the_key_of_the_cache(tmp_path):
    package = copy_of_the_package(tmp_path)
    code = """
        import pathlib
        from digiconvex._runtime import compiler
        from digiconvex._runtime import storage
        files = sorted(pathlib.Path(dc.__file__).parent.rglob("*.py"))
        keys = {compiler._version(parallel=False)}
        for file in files:
            file.write_text(file.read_text("utf-8") + "# edited\\n", "utf-8")
            storage.DIGEST = storage.source_digest()
            keys.add(compiler._version(parallel=False))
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
    (build,) = decide_planar.builds.values()
    assert "Disk" in type(build._cache).__name__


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
    code += "\n        dc.count_lattice_points(np.ones((999, 999), bool))"
    for hits in "01":
        child = start(code, "", NUMBA_CACHE_DIR=str(tmp_path), PYTHONWARNINGS="always")
        out, err = child.communicate(timeout=300)
        assert out.split() == ["15", hits, "False"]
        assert err.count("does not know the internals") == 1


def test_an_upgrade_under_a_running_process_does_not_poison_the_cache(tmp_path):
    package = copy_of_the_package(tmp_path)
    (source,) = (
        path for path in package.rglob("*.py") if "def measure(vertices" in path.read_text("utf-8")
    )
    settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}
    settings |= {"PYTHONSAFEPATH": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    upgrade = f"""
        path = __import__("pathlib").Path({str(source)!r})
        path.write_text(path.read_text("utf-8").replace("+ widen(2)", "+ widen(4)"), "utf-8")
    """
    assert output(start(upgrade + BUSY, **settings)).split() == ["15", "0"]
    assert output(start(BUSY, **settings)).split() == ["16", "0"]


def test_a_users_copy_of_a_helper_is_not_bound_to_a_kernels_own(tmp_path):
    """Their names differ only by a counter, which may have stood anywhere when we compiled."""
    code = """
        import itertools
        from numba.core.bytecode import FunctionIdentity
        from digiconvex._runtime import compiler
        from digiconvex._runtime.kernel import Array, not_unrolled

        @not_unrolled
        def digiconvex_total(unused: Array, values: Array) -> int:
            total = 0
            for i in range(len(values)):
                total += values[i]
            return total

        def ours(unused, values):
            return digiconvex_total(unused, values)

        def theirs(unused, values):
            return digiconvex_total(unused, values)

        compiler.register_helpers()
        arrays = np.ones(3, int), np.arange(10)
        FunctionIdentity._unique_ids = itertools.repeat(10**6)
        print(compiler.build(ours, [tuple(map(numba.typeof, arrays))], parallel=False)(*arrays))
        print(numba.njit(theirs)(*arrays))
    """
    assert output(start(code, NUMBA_CACHE_DIR=str(tmp_path))).split() == ["45", "45"]
