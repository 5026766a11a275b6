import pytest

from .. import agreement

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


@pytest.mark.parametrize(("dimension", "count"), agreement.SIZES)
def test_verdict_count_and_lists(dimension, count):
    agreement.verdict_count_and_lists(dimension, count, "auto")


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_interior(dimension):
    agreement.interior(dimension, "auto")
