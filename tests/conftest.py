import os

import numba
import pytest

os.environ["MPLBACKEND"] = "Agg"


def pytest_runtest_setup(item):
    if numba.config.DISABLE_JIT and item.get_closest_marker("compiled"):
        pytest.skip("needs the JIT")
