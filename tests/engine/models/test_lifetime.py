"""Lifetime components against scipy.stats and closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from builders import life, project, tri
from fuzzrel import analyze

TIMES = [0, 0.5, 3, 9, 14, 40]
GUMBEL_SCALE = math.sqrt(6) / math.pi
DISTRIBUTIONS = {
    "exponential": ({"rate": (0.05, 0.2)}, lambda rate: stats.expon(scale=1 / rate)),
    "linear_hazard": ({"slope": (0.01, 0.03)}, lambda slope: stats.rayleigh(scale=slope**-0.5)),
    "weibull": (
        {"scale": (8, 12), "shape": (0.8, 3), "location": (-1, 2)},
        lambda scale, shape, location: stats.weibull_min(shape, location, scale),
    ),
    "normal": ({"mean": (8, 12), "std": (1, 5)}, lambda mean, std: stats.norm(mean, std)),
    "lognormal": ({"mu": (2, 2.5), "sigma": (0.2, 1)}, lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu))),
    "gamma": ({"shape": (0.7, 4), "scale": (2, 3)}, lambda shape, scale: stats.gamma(shape, scale=scale)),
    "gumbel": (
        {"mean": (8, 12), "std": (1, 5)},
        lambda mean, std: stats.gumbel_r(mean - np.euler_gamma * std * GUMBEL_SCALE, std * GUMBEL_SCALE),
    ),
    "uniform": ({"low": (1, 4), "high": (10, 20)}, lambda low, high: stats.uniform(low, high - low)),
}


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_each_distribution_spans_its_parameter_box(name):
    ranges, frozen = DISTRIBUTIONS[name]
    component = life(name, **{key: {"interval": ends} for key, ends in ranges.items()})
    system = analyze(project({"C": component}, times=TIMES, alphas=[0])).system
    box = [axis.reshape(-1, 1) for axis in np.meshgrid(*(np.linspace(*ends, 7) for ends in ranges.values()))]
    for band, values in ((system.reliability, frozen(*box).sf(TIMES)), (system.unreliability, frozen(*box).cdf(TIMES))):
        np.testing.assert_allclose([band.lower[0], band.upper[0]], [values.min(0), values.max(0)], rtol=1e-11)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_each_distributions_mttf(name):
    ranges, frozen = DISTRIBUTIONS[name]
    exact = {key: ends[1] for key, ends in ranges.items()}
    expected = integrate.quad(frozen(**exact).sf, 0, 3000, points=[2, 4, 20, 100], limit=300)[0]
    assert analyze(project({"C": life(name, **exact)})).system.mttf.lower[0] == pytest.approx(expected, rel=1e-6)


def test_the_least_mttf_lies_inside_the_shapes_cut():
    mttf = analyze(project({"C": life("weibull", scale=100, shape=tri(1, 2, 4))})).system.mttf
    assert (mttf.lower[0], mttf.upper[0]) == pytest.approx((88.56031944, 100), rel=1e-6)
