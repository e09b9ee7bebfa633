import numpy as np
from scipy import stats

from fuzzrel.sampling.gamma import quantile

tail = stats.norm.sf


def test_the_gamma_table_gives_the_right_probabilities():
    shape, u = np.meshgrid(np.geomspace(0.02, 1e5, 57), np.linspace(0.1, 7, 33))
    np.testing.assert_allclose(stats.gamma.sf(quantile(shape, u), shape), tail(u), rtol=0.01)
