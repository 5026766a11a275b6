import pytest

from . import differential


@pytest.mark.compiled
@pytest.mark.filterwarnings("ignore:this array holds only")
def test_a_quick_slice():
    tally = differential.run(3200)
    routes = [
        *differential.METHODS,
        "jit",
        "large",
        *(f"{dimension}D" for dimension in range(1, 7)),
    ]
    assert min(tally[route] for route in routes) > 10
    assert 0 < tally["convex"] < tally["sets"]


def test_the_grids_go_on_in_slices(tmp_path):
    slices = [differential.run_grids(tmp_path / "state", 0, {(2, 2): 16}) for _ in range(6)]
    assert slices == [False] * 5 + [True]
