import pytest

from .. import agreement

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


@pytest.mark.parametrize("method", ["rows", "lp"])
@pytest.mark.parametrize(("dimension", "count"), agreement.SIZES)
def test_verdict_count_and_lists(dimension, count, method):
    agreement.verdict_count_and_lists(dimension, count, method)


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_interior(dimension):
    agreement.interior(dimension, "rows")
