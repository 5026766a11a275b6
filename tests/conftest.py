import os
import sys

import numba
import pytest

if os.environ.get("WITHOUT_NUMBA_INTERNALS"):  # as under a Numba that has changed them
    sys.modules["digiconvex._runtime.internals"] = None

import digiconvex as dc
from digiconvex._runtime.kernel import Kernel

os.environ["MPLBACKEND"] = "Agg"
# Tests are of the compiled kernels, unless they ask for `interpreted`.
Kernel.eager = True


def pytest_sessionstart(session):
    config = session.config
    is_whole_suite = config.args_source is config.ArgsSource.TESTPATHS and not config.option.keyword
    if is_whole_suite and not (config.option.collectonly or hasattr(config, "workerinput")):
        dc.precompile(progress=False)  # on all cores, as most of the kernels will be needed


def pytest_itemcollected(item):
    if item.path.parent.name in ("properties", "runtime"):
        item.add_marker("slow")


def pytest_runtest_setup(item):
    if numba.config.DISABLE_JIT and item.get_closest_marker("compiled"):
        pytest.skip("needs the JIT")


@pytest.fixture
def interpreted(monkeypatch):
    """Run every kernel as plain Python, as small input is before anything is compiled."""
    monkeypatch.setattr(Kernel, "_key", lambda *_: "no build")
    monkeypatch.setattr(Kernel, "_wants_interpreter", lambda *_: True)
