import numpy as np
from scipy import stats

from fuzzrel.formula.intervals import Interval, point
from fuzzrel.sampling.gamma import WEAR, quantile

tail = stats.norm.sf


def test_the_gamma_table_gives_the_right_probabilities():
    shape, u = np.meshgrid(np.geomspace(0.02, 1e5, 57), np.linspace(0.1, 7, 33))
    np.testing.assert_allclose(stats.gamma.sf(quantile(shape, u), shape), tail(u), rtol=0.01)


def test_the_slope_of_wear_encloses_every_chord_within_its_span():
    random = np.random.default_rng(0)
    low = np.exp(random.uniform(-6, 11, 20_000))
    high = low * random.uniform(1.001, 1.1, len(low))
    u = random.uniform(-7, 7, len(low))
    slope, _ = WEAR.slopes(Interval(low, high), point(u))
    shapes = np.linspace(low, high, 9)
    chords = np.diff(quantile(shapes, u), axis=0) / np.diff(shapes, axis=0)
    is_bounded = np.isfinite(slope.high)
    assert is_bounded.mean() > 0.5
    assert np.all((chords >= slope.low * (1 - 1e-9) - 1e-300)[:, is_bounded])
    assert np.all(chords <= slope.high * (1 + 1e-9) + 1e-300)
