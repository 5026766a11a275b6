import re

import numba
import numpy as np
import pytest

import digiconvex as dc
from digiconvex._quickhull import kernels
from digiconvex._runtime import compiler

from .. import oracle, samples
from ..samples import rows, without_middle


def test_a_parabola_has_every_point_as_a_vertex():
    steps = np.arange(5000)
    points = np.column_stack([steps, steps * steps])
    report = dc.check(samples.jumbled(np.random.default_rng(0), points))
    assert np.array_equal(report.hull.vertices, points)
    assert report.n_lattice_points == sum(x * 4999 - x * x + 1 for x in range(5000))


def test_every_step_on_a_convex_set_keeps_at_most_half():
    rng, steps = np.random.default_rng(0), 0
    for trial in range(150):
        corners = rng.integers(0, rng.integers(2, 40), (rng.integers(1, 25), 2))
        move = samples.embedding(rng, 2, 0, 10 ** (trial % 4 * trial % 13))
        points = samples.jumbled(rng, move(dc.lattice_points(corners)))
        history = dc.quickhull_steps(points)
        for step in history:
            assert 2 * len(step.kept) <= len(step.remaining)
            assert set(rows(step.kept)) <= set(rows(step.remaining))
        if history:
            assert not len(history[-1].kept)
            assert sorted(rows(history[-1].vertices)) == oracle.Hull(move(corners)).vertices()
        assert dc.is_digital_convex(points, method="quickhull")
        steps += len(history)
    assert steps > 150


def test_a_step_that_keeps_over_half_is_the_last():
    *earlier, last = dc.quickhull_steps([(x, x * x) for x in range(200)])
    assert 2 * len(last.kept) > len(last.remaining)
    assert all(2 * len(step.kept) <= len(step.remaining) for step in earlier)


def test_repeats_that_stall_quickhull_do_not_fool_it():
    disc = np.argwhere(samples.ball(30, 2))
    late = dc.quickhull_steps(disc)[-1].remaining
    crowd = np.repeat(late, 2000, axis=0)
    assert dc.is_digital_convex(np.vstack([disc, crowd]), method="quickhull")
    assert not dc.is_digital_convex(np.vstack([without_middle(disc)[0], crowd]), method="quickhull")


@pytest.mark.compiled
def test_the_farthest_point_search_is_vectorised():
    compiler.register_helpers()  # as a process that finds its kernels on the disk never does
    search = numba.njit(lambda x, y, dx, dy: kernels._greatest_height(x, y, (0, 0), (dx, dy)))
    assert search(np.arange(9, dtype=np.int32), np.zeros(9, np.int32), 1, 2)[0] == 16
    if "+avx2" not in search.targetctx.codegen().magic_tuple()[2]:
        pytest.skip("this test reads x86 assembly")
    assembly = search.inspect_asm(search.signatures[0])
    assert re.search(r"vpmuldq\s.*[yz]mm", assembly)
    assert re.search(r"(vpmaxsq|vpcmpgtq)\s.*[yz]mm", assembly)


@pytest.mark.parametrize("outlier", [(-(2**63),) * 2, (2**63 - 1, -(2**63)), (2**62, 2**62 + 1)])
def test_one_far_outlier_in_the_plane(outlier):
    disc = np.argwhere(samples.ball(25, 2))
    points = np.vstack([disc, [outlier]])
    naive = oracle.Hull([*rows(dc.convex_hull(disc).vertices), outlier])
    assert sorted(rows(dc.convex_hull(points).vertices)) == naive.vertices()
    assert not dc.is_digital_convex(points)
    assert not dc.is_digital_convex(points, method="quickhull")


def test_a_curve_across_all_of_int64():
    points = [(x * 2**57 + 1, x * x * 2**52 - 2**63) for x in range(-63, 64)]
    points = np.array(points)
    shuffled = samples.jumbled(np.random.default_rng(0), points)
    assert rows(dc.convex_hull(shuffled).vertices) == rows(points)


@pytest.mark.parametrize("repeats", [1, 5000])
@pytest.mark.parametrize("point", [(3, -(2**62)), (3, 10**30)])
def test_one_far_point(point, repeats):
    for method in ("quickhull", "auto"):
        report = dc.check([point] * repeats, method=method)
        assert (report.convex, report.n_points) == (True, 1)
