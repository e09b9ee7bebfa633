from itertools import product

import numpy as np
import pytest
from scipy import optimize, stats

from builders import project, tri
from fuzzrel import ProjectError, analyze

DISTRIBUTIONS = {
    "weibull": lambda p: stats.weibull_min(p["shape"], scale=p["scale"]),
    "normal": lambda p: stats.norm(p["mean"], p["std"]),
    "lognormal": lambda p: stats.lognorm(p["sigma"], scale=np.exp(p["mu"])),
    "exponential": lambda p: stats.expon(scale=1 / p["rate"]),
}
ROWS = [
    {"time": 31},
    {"time": 47, "count": 2},
    {"time": 62, "entry": 20},
    {"time": 90, "state": "running", "count": 3, "entry": 10},
    {"time": 70, "after": 50},
    {"time": 40, "after": 0},
]


def fitted(distribution, rows, times=(30, 60, 100), **more):
    part = {"model": "life_data", "distribution": distribution, "data": rows, **more}
    return analyze(project({"A": part}, times=list(times), alphas=[0, 0.35])).components["A"]


def log_likelihood(law, rows):
    def term(row):
        t, after = row["time"], row.get("after")
        seen = law.sf(t) if "state" in row else law.pdf(t) if after is None else law.cdf(t) - law.cdf(after or -np.inf)
        return row.get("count", 1) * np.log(seen / law.sf(row.get("entry", -np.inf)))

    return sum(map(term, rows))


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_the_fit_is_the_maximum_of_the_likelihood(distribution):
    best = fitted(distribution, ROWS).details.json
    assert log_likelihood(DISTRIBUTIONS[distribution](best["parameters"]), ROWS) == pytest.approx(
        best["log_likelihood"], rel=1e-10
    )
    for name, factor in product(best["parameters"], (0.9999, 1.0001)):
        moved = {**best["parameters"], name: best["parameters"][name] * factor}
        assert log_likelihood(DISTRIBUTIONS[distribution](moved), ROWS) < best["log_likelihood"]


def test_fuzzy_times_go_some_up_and_some_down():
    centres, t = np.array([30.0, 45, 60, 80]), np.array([30, 60, 100])
    found = fitted("normal", [{"time": tri(c - 6, c, c + 6)} for c in centres])
    times = centres + np.array(list(product(np.linspace(-6, 6, 9), repeat=4)))
    r = stats.norm.sf(t, times.mean(axis=1, keepdims=True), times.std(axis=1, keepdims=True))
    np.testing.assert_allclose(
        [found.reliability.lower[0], found.reliability.upper[0]], [r.min(0), r.max(0)], atol=5e-4
    )
    np.testing.assert_allclose(
        [found.mttf.lower[0], found.mttf.upper[0]], centres.mean() + np.array([-6, 6]), rtol=2e-3
    )


def test_confidence_gives_the_likelihood_ratio_interval():
    found = fitted("exponential", [{"time": 10}, {"time": 30}, {"time": 60, "state": "running"}], confidence=0.9)
    for level, alpha in enumerate((0, 0.35)):

        def excess(rate, alpha=alpha):
            return 2 * (2 * np.log(0.02 / rate) - 2 + 100 * rate) - stats.chi2.ppf(0.9 * (1 - alpha), 1)

        rates = [optimize.brentq(excess, *ends) for ends in ((0.02, 1), (1e-6, 0.02))]
        band = found.reliability[level]
        np.testing.assert_allclose([band.lower, band.upper], np.exp(-np.outer(rates, [30, 60, 100])), atol=5e-4)


def test_the_ranking_finds_the_distribution_that_made_the_data():
    times = stats.lognorm(0.8, scale=100).ppf((np.arange(200) + 0.5) / 200)
    assert fitted("weibull", [{"time": t} for t in times]).details.views[0].table.rows[0][0] == "Lognormal"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([], "no data yet"),
        ([{"time": 5, "state": "running"}], "no unit has failed"),
        ([{"time": 5, "count": 4}], "all failures could be at one moment"),
        ([{"time": tri(4, 5, 7)}, {"time": tri(6, 8, 9)}], "for some of the fuzzy times"),
        ([{"time": 5, "after": 0}, {"time": 9, "state": "running"}], "no finite best fit"),
        ([{"time": 0}, {"time": 4}], "row 1, time: a weibull life cannot end at time 0"),
        ([{"time": 3}, {"time": 4, "after": 6}], "row 2, after"),
    ],
)
def test_degenerate_data_say_what_is_missing(rows, words):
    with pytest.raises(ProjectError, match=f'Component "A", .*{words}'):
        fitted("weibull", rows)


@pytest.mark.parametrize(
    ("distribution", "failures", "running", "confidence"),
    [
        ("weibull", (100, 180, 260), (200, 400, 1000), 0.9),
        ("weibull", (100, 200), (0, 500, 1000), None),
        ("lognormal", (100, 200), (0, 500, 1000), None),
    ],
)
def test_a_wide_fuzzy_time_gives_the_envelope_of_its_exact_values(distribution, failures, running, confidence):
    def band(time):
        rows = [*({"time": t} for t in failures), {"time": time, "state": "running", "count": 5 if confidence else 1}]
        return fitted(distribution, rows, (100, 150), confidence=confidence).reliability[0]

    # The best case lies inside the cut, near 216.
    times = [200, 208, 216, 224, 400, 1000] if confidence else np.geomspace(20, running[2], 60).tolist()
    exact = [band(time) for time in times]
    found = band(tri(*running))
    np.testing.assert_allclose(found.lower, np.min([each.lower for each in exact], axis=0), atol=1e-3)
    np.testing.assert_allclose(found.upper, np.max([each.upper for each in exact], axis=0), atol=1e-3)
