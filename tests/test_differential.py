import pytest

from . import differential


@pytest.mark.compiled
@pytest.mark.filterwarnings("ignore:this array holds only")
def test_a_quick_slice():
    tally = differential.run(3000)
    routes = [*differential.METHODS, "jit", *(f"{dimension}D" for dimension in range(1, 7))]
    assert min(tally[route] for route in routes) > 10
    assert 0 < tally["convex"] < tally["sets"]
