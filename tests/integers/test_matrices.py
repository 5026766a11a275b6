import numpy as np

from digiconvex._integers.matrices import first_simplex


def test_independent_vectors_are_found_across_blocks():
    vectors = np.zeros((5000, 4), object)
    vectors[1500:, 0] = 3
    vectors[2048:, 1] = 10**30
    vectors[4999, 2] = 1
    assert first_simplex(vectors).tolist() == [1500, 2048, 4999]
