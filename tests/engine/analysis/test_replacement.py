"""Age replacement against closed forms and brute-force grids."""

from itertools import product

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import fuzzrel
from builders import life, project, tri
from fuzzrel.analysis.run import final_results, stages
from fuzzrel.core.cache import Cache
from fuzzrel.reporting.plain_text import summary

AGES = np.append(0, np.geomspace(1, 3e4, 6000))


def replaced(component, planned=1, failure=5, variables=None):
    costs = {"planned_cost": planned, "failure_cost": failure}
    return project({"A": component | {"replacement": costs}}, variables=variables, alphas=[0, 1], times=[100])


def answer(given):
    return fuzzrel.analyze(given).to_dict()["components"]["A"]["replacement"]


def support(band):
    return [band["lower"][0], band["upper"][0]]


def weibull_rates(scale, shape, planned, failure):
    r = np.exp(-((AGES / scale) ** shape))
    return (planned * r + failure * (1 - r))[1:] / integrate.cumulative_trapezoid(r, AGES)


@pytest.mark.parametrize(
    ("component", "law"),
    [
        (life("weibull", scale=1000, shape=1.6, location=200), stats.weibull_min(1.6, 200, 1000)),
        (life("normal", mean=1000, std=400), stats.norm(1000, 400)),
        (life("lognormal", mu=7, sigma=0.3), stats.lognorm(0.3, scale=np.exp(7))),
        (life("gamma", shape=4, scale=200), stats.gamma(4, scale=200)),
        (life("uniform", low=0, high=2000), stats.uniform(0, 2000)),
        (life("linear_hazard", slope=1e-6), stats.rayleigh(scale=1000)),
    ],
)
def test_the_best_age_is_where_the_cost_rate_meets_the_marginal_cost(component, law):
    def rate(age):
        return (law.sf(age) + 5 * law.cdf(age)) / integrate.quad(law.sf, 0, age, epsrel=1e-11)[0]

    age = optimize.brentq(lambda a: rate(a) - 4 * law.pdf(a) / law.sf(a), 201, 1500)
    found = answer(replaced(component))
    assert support(found["best_age"]) == pytest.approx([age] * 2, rel=1e-5)
    assert support(found["cost_rate"]) == pytest.approx([rate(age)] * 2, rel=1e-7)


def test_a_very_costly_failure_and_a_failure_free_period():
    found = answer(replaced(life("weibull", scale=1000, shape=2), failure=1e12))
    assert found["least_regret_age"] == pytest.approx(1e-3, rel=1e-5)  # scale √(planned / failure)
    found = answer(replaced(life("weibull", scale=100, shape=0.5, location=500)))
    assert [found["least_regret_age"], found["cost_rate"]["lower"][0]] == pytest.approx([500, 1 / 500], rel=1e-6)


@pytest.mark.parametrize(
    ("component", "planned", "rates"),
    [
        (life("exponential", rate=tri(0, 1e-9, 2e-9)), 1e-3, [0, 1e-8]),
        (life("weibull", scale=1000, shape=tri(0.25, 0.5, 1)), 1, [5 / 24000, 5 / 1000]),
        (life("uniform", low=0, high=2000), tri(5, 6, 7), [5 / 1000] * 2),
    ],
)
def test_running_to_failure_is_best_without_wear_or_without_a_saving(component, planned, rates):
    results = final_results(replaced(component, planned), drawn=True)
    assert "A: Run it to failure" in summary(results)
    found = answer(replaced(component, planned))
    assert found["best_age"] == {"lower": [None] * 2, "upper": [None] * 2} and found["least_regret_age"] is None
    assert support(found["cost_rate"]) == pytest.approx(rates, rel=1e-7, abs=0)


def test_the_earliest_best_age_lies_inside_the_cut_of_the_shape():
    given = replaced(life("weibull", scale=1000, shape=tri(0.9, 2, 9)))
    ages = [AGES[1 + weibull_rates(1000, shape, 1, 5).argmin()] for shape in np.linspace(1.5, 9, 100)]
    assert min(ages) < 0.9 * min(ages[0], ages[-1])
    assert support(answer(given)["best_age"]) == [pytest.approx(min(ages), rel=1.5e-3), None]
    assert "Running to failure is best for some plausible values" in summary(final_results(given))


@pytest.mark.parametrize("seed", range(2))
def test_the_ranges_the_band_and_the_regret_match_a_grid(seed):
    rng = np.random.default_rng(seed)
    scale, shape, failure = (np.sort(rng.uniform(*ends, 3)).tolist() for ends in ((500, 2000), (1.5, 6), (3, 30)))
    given = replaced(life("weibull", scale=tri(*scale), shape=tri(*shape)), failure=tri(*failure))
    values = product(np.linspace(*scale[::2], 3), np.linspace(*shape[::2], 120), [1], failure[::2])
    rates = np.array([weibull_rates(*each) for each in values])
    least, best = rates.min(axis=1), AGES[1 + rates.argmin(axis=1)]
    regret = (rates - least[:, None]).max(axis=0)
    details = final_results(given, drawn=True).components["A"].details
    found = details.json["replacement"]
    assert support(vars(found["best_age"])) == pytest.approx([best.min(), best.max()], rel=2e-3)
    assert support(vars(found["cost_rate"])) == pytest.approx([least.min(), least.max()], rel=1e-4)
    assert found["least_regret_age"] == pytest.approx(AGES[1 + regret.argmin()], rel=3e-3)
    assert found["worst_regret"] == pytest.approx(regret.min(), rel=1e-2)
    area = details.views[0].chart.marks[1]
    assert area.low == pytest.approx(np.interp(area.x, AGES[1:], rates.min(axis=0)), rel=2e-3)
    assert area.high == pytest.approx(np.interp(area.x, AGES[1:], rates.max(axis=0)), rel=2e-3)


def test_an_unknown_in_both_costs_has_one_value():
    given = replaced(life("weibull", scale=1000, shape=2.5), "price", "5 * price", {"price": tri(1, 2, 4)})
    found = answer(given)
    assert support(found["best_age"]) == pytest.approx([493.047] * 2, rel=1e-5)
    assert support(found["cost_rate"]) == pytest.approx([0.00346204, 4 * 0.00346204], rel=1e-5)


def test_life_data_range_over_their_likelihood_region():
    times = np.array([420, 610, 700, 790, 850, 930, 1010, 1100, 1240, 1400.0])
    data = {"model": "life_data", "distribution": "weibull", "confidence": 0.9, "data": [{"time": t} for t in times]}
    scales, shapes = np.meshgrid(np.linspace(800, 1250, 200), np.linspace(1.8, 6, 200))
    likelihood = stats.weibull_min.logpdf(times[:, None, None], shapes, scale=scales).sum(axis=0)
    inside = 2 * (likelihood.max() - likelihood) <= stats.chi2.ppf(0.9, 1)
    at_scale_1000 = np.array([weibull_rates(1000, shape, 1, 5) for shape in shapes[:, 0]])
    ages = (AGES[1 + at_scale_1000.argmin(axis=1), None] * scales / 1000)[inside]
    rates = (at_scale_1000.min(axis=1)[:, None] * 1000 / scales)[inside]
    found = answer(replaced(data))
    assert support(found["best_age"]) == pytest.approx([ages.min(), ages.max()], rel=4e-3)
    assert support(found["cost_rate"]) == pytest.approx([rates.min(), rates.max()], rel=4e-3)


def test_it_follows_the_first_band_and_an_edit_of_a_cost():
    cache, rates = Cache(), []
    for price in (1, 2):
        given = replaced(life("exponential", rate=1e-3), 1, "5 * price", {"price": price})
        first, *_, last = (results.components["A"].details.json for results in stages(given, cache))
        assert not first
        rates.append(last["replacement"]["cost_rate"].lower[0])
    assert rates == pytest.approx([5e-3, 1e-2])


def test_a_cost_of_nothing_is_refused_at_its_field():
    with pytest.raises(fuzzrel.ProjectError, match=r"planned_cost.*above 0"):
        answer(replaced(life("exponential", rate=1e-3), tri(0, 1, 2)))
