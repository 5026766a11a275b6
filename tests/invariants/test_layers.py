import numpy as np
import pytest

import digiconvex as dc

from ..samples import embedding, jumbled, rows
from . import naive


@pytest.mark.parametrize("seed", range(32))
def test_layers_agree_with_the_oracle_in_any_form(seed):
    rng = np.random.default_rng(seed)
    shape = [(9,), (4, 6), (7, 1, 3), (3, 2, 3)][seed % 4]
    mask = rng.random(shape) < rng.choice([0.3, 0.7, 0.9])
    mask.flat[seed % 7] = True
    points = jumbled(rng, np.argwhere(mask))
    layers = naive.layers(points)
    expected = [layers[point] for point in rows(points)]
    image = dc.convex_layers(mask)
    assert image[tuple(points.T)].tolist() == expected
    assert not image[~mask].any()
    scale = [1, 2**57, 2**60, 10**30][seed // 4 % 4]
    moved = embedding(rng, len(shape), seed % 3, 99, scale)(points.astype(object) * scale)
    assert dc.convex_layers(points).tolist() == dc.convex_layers(moved).tolist() == expected


def test_the_layers_of_a_grid():
    """OEIS A290966."""
    counts = [dc.convex_layers(np.ones((side, side), bool)).max() for side in range(1, 13)]
    assert counts == [1, 1, 3, 3, 6, 6, 9, 9, 12, 12, 15, 15]
    assert max(naive.layers(np.argwhere(np.ones((7, 7)))).values()) == counts[6]


@pytest.mark.parametrize("shape", [(90, 150), (9, 11, 10)])
def test_a_larger_mask_agrees_with_a_loop_of_hulls(shape):
    left = np.random.default_rng(0).random(shape) < 0.9
    image, layer = dc.convex_layers(left), 0
    while left.any():
        layer += 1
        vertices = tuple(dc.convex_hull(left).vertices.T)
        assert (image[vertices] == layer).all()
        left[vertices] = False


def test_empty_sets_and_single_points():
    assert dc.convex_layers([]).shape == (0,)
    assert dc.convex_layers(np.zeros((2, 3), bool)).tolist() == [[0] * 3] * 2
    assert dc.convex_layers([(4, 5), (4, 5)]).tolist() == [1, 1]
