import math
import warnings
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import stats

import digiconvex as dc
from digiconvex.experiment import _particles, _rare, rare


def exact_log10(shape, density):
    chance = dc.convex_probability(shape, Fraction(density))
    return math.log10(chance.numerator) - math.log10(chance.denominator)


@pytest.mark.parametrize("shape", [(1,), (9,), (4, 4), (3, 1, 4), (2, 2, 3), (2, 2, 2)])
@pytest.mark.parametrize("density", [1e-30, 0.3, 0.9])
def test_with_room_for_every_set_it_is_exact(shape, density):
    low, high = rare(shape, density, particles=3000, repeats=2).log10_interval
    assert low <= exact_log10(shape, density) <= high < low + 1e-8


@pytest.mark.parametrize(("shape", "density"), [((5, 5), 0.5), ((3, 3, 3), 0.4), ((6, 4), 0.7)])
def test_few_particles_leave_no_bias(shape, density):
    with warnings.catch_warnings(action="ignore"):
        estimate = rare(shape, density, particles=60, repeats=150, rng=0, confidence=0.999)
    low, high = estimate.log10_interval
    assert low < exact_log10(shape, density) < high < low + 0.25


def test_a_chance_below_the_range_of_floats():
    estimate = rare((1200,), particles=2000, repeats=2, rng=0)
    assert estimate.value == 0
    assert estimate.log10 == pytest.approx(exact_log10((1000,), 0.5) - 60.05, abs=0.1)
    assert "e-356" in repr(estimate)


def test_only_the_seed_matters():
    options = {"particles": 300, "repeats": 3}
    alone = rare((6, 6), **options, rng=1)
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(1, get_context("spawn")) as process:
        for executor in (threads, process):
            assert rare((6, 6), **options, rng=alone.seed, executor=executor) == alone
    assert rare((6, 6), **options, rng=2).log10 != alone.log10


def test_repeats_that_disagree_give_a_warning():
    with pytest.warns(UserWarning, match="more particles"):
        rare((10, 10), particles=4, rng=0)


def test_certain_sets():
    assert rare((50, 50), 0).value == rare((50, 50), 1).value == 1


def test_ctrl_c_cancels_the_repeats_that_wait():
    class Interrupted(Future):
        def result(self, timeout=None):
            raise KeyboardInterrupt

    class Executor(list):
        def submit(self, call):
            self.append(Interrupted())
            return self[-1]

    with pytest.raises(KeyboardInterrupt):
        rare((5, 5), executor=(executor := Executor()))
    assert [future.cancelled() for future in executor] == [True] * 16


def test_chances_of_being_kept():
    shares = np.array([100, 1, 2, 50, 1e-150, 5])
    assert _particles._chances(shares, 3) == pytest.approx([1, 1 / 8, 2 / 8, 1, 0, 5 / 8])


@pytest.mark.parametrize(("confidence", "freedom"), [(0.95, 1), (0.5, 15), (0.999, 5000)])
def test_students_quantile(confidence, freedom):
    expected = stats.t.ppf((1 + confidence) / 2, freedom)
    assert _rare._student_quantile(confidence, freedom) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"density": 1.5}, "between 0 and 1"),
        ({"density": [0.5]}, "one number"),
        ({"repeats": 1}, "repeats must be at least 2"),
        ({"particles": 10**14}, "fewer particles"),
        ({"executor": 2}, "executor must be"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        rare((5, 5), **options)
