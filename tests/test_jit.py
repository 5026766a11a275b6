import numba
import numpy as np
import pytest

import digiconvex as dc

from . import oracle, samples
from .probes import output, start


@numba.njit(parallel=True)
def verdicts_in_a_loop(points, offsets):
    out = np.empty(len(offsets) - 1, np.bool_)
    for i in numba.prange(len(out)):
        out[i] = dc.jit.is_digital_convex(points[offsets[i] : offsets[i + 1]])
    return out


@numba.njit
def verdict(points):
    return dc.jit.is_digital_convex(points)


@pytest.mark.parametrize("dimension", [2, 3])
def test_calls_from_compiled_code(dimension):
    rng = np.random.default_rng(dimension)
    pairs = [samples.small_set(rng, dimension) for _ in range(60)]
    sets = [samples.embedding(rng, dimension, 0, 10**6, 10**9)(points) for points, _ in pairs]
    expected = [oracle.as_set(points) == oracle.as_set(filled) for points, filled in pairs]
    offsets = np.cumsum([0, *map(len, sets)])
    assert verdicts_in_a_loop(np.concatenate(sets), offsets).tolist() == expected
    ball = np.argwhere(samples.ball(12, dimension)).copy()
    assert verdict(ball)
    assert verdict(ball[:0])
    assert not verdict(np.delete(ball, len(ball) // 2, axis=0))


def test_compiled_calls_answer_every_integer_array():
    assert not verdict(np.array([(-(2**63), 0), (2**63 - 1, 1), (0, 2**62)]))
    assert verdict(np.array([(0, 0), (2**63 - 1, 1), (2**63 - 2, 1)]))
    assert verdict(np.eye(41, 40, dtype=np.int64))
    assert not verdict(2 * np.eye(2, 40, dtype=np.int64))
    assert verdict(np.zeros((3, 0), np.int64))
    assert not dc.jit.is_digital_convex(np.array([(2**64 - 1, 0), (0, 0)], np.uint64))
    with pytest.raises((numba.TypingError, TypeError), match="array of integers"):
        verdict(np.zeros((2, 2)))


def test_a_wide_set_in_a_prange_leaves_no_verdict_unwritten():
    wide, unit = [(0, 0), (2**62, 1), (-(2**62), 2**62)], [(0, 0), (1, 0), (0, 1)]
    points = np.array([unit, wide, unit, unit] * 10).reshape(-1, 2)
    found = verdicts_in_a_loop(points, np.arange(0, len(points) + 1, 3))
    assert found.tolist() == [True, False, True, True] * 10


@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.uint64])
def test_other_integers(dtype):
    top = np.iinfo(dtype).max
    assert verdict(np.array([(top, 0), (top - 1, 0), (0, 1)], dtype))
    assert not verdict(np.array([(top,), (top - 2,)], dtype))


CALLER = """
import numba, numpy as np, digiconvex as dc

@numba.njit(cache=True, parallel=True)
def count_convex(sets):
    total = 0
    for i in numba.prange(len(sets)):
        total += dc.jit.is_digital_convex(sets[i])
    return total

@numba.guvectorize(["(int64[:, :], boolean[:])"], "(n,d)->()", target="parallel", cache=True)
def verdicts(points, out):
    out[0] = dc.jit.is_digital_convex(points)
"""


@pytest.mark.compiled
def test_a_caller_holds_no_copy_and_works_from_the_cache(tmp_path):
    assert verdict(np.zeros((1, 2), np.int64))  # so the kernel is on the disk
    (tmp_path / "caller.py").write_text(CALLER)
    code = f"""
        sys.path.insert(0, {str(tmp_path)!r})
        from caller import count_convex, verdicts
        sets = np.array([[(0, 0), (1, 0)], [(0, 0), (2, 0)]] * 500)
        print(verdicts(sets).sum(), count_convex(sets), len(count_convex.stats.cache_hits))
        print(dc._runtime.compiler.has_begun())
        dc.jit.is_digital_convex = None  # the kernel is loaded, so Python is no longer needed
        print(count_convex(sets))
    """
    for hits in "01":
        assert output(start(code)).split() == ["500", "500", hits, "False", "500"]
