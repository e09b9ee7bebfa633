"""The first outage, against a dense matrix exponential over all the states of the units."""

from itertools import product

import numpy as np
import pytest
import scipy

from fuzzrel.analysis.run import final_results
from fuzzrel.project.schema import Project

TIMES = [100.0, 2000.0]


def voted(rates, repairs, needs, law):
    components = {}
    for i, (rate, repair) in enumerate(zip(rates, repairs, strict=True)):
        life = {"rate": rate} if law == "exponential" else {"scale": 1 / rate, "shape": 1}
        components[f"U{i}"] = {"model": "lifetime", "distribution": law, **life}
        if repair:
            components[f"U{i}"]["repair"] = {"distribution": "exponential", "rate": repair}
    blocks = {name: {"component": name} for name in components} | {"vote": {"needs": needs}}
    links = [link for name in components for link in (["in", name], [name, "vote"])] + [["vote", "out"]]
    analysis = {"times": TIMES, "alphas": [1], "mission_time": TIMES[-1]}
    data = {"fuzzrel": 1, "components": components, "diagram": {"blocks": blocks, "links": links}, "analysis": analysis}
    result = final_results(Project.model_validate(data)).system
    found = result.with_repair.first_failure
    return result.listed(found.probability).lower[0], found.mean_time.lower[0], found.method


def dense(rates, repairs, needs):
    states = [state for state in product((1, 0), repeat=len(rates)) if sum(state) >= needs]
    number = {state: i for i, state in enumerate(states)}
    generator = np.zeros((len(states) + 1,) * 2)
    for state, i in product(states, range(len(rates))):
        other = (*state[:i], 1 - state[i], *state[i + 1 :])
        generator[number[state], number.get(other, -1)] += rates[i] if state[i] else repairs[i]
    generator -= np.diag(generator.sum(axis=1))
    mean = np.linalg.solve(-generator[:-1, :-1], np.ones(len(states)))[0]
    return [scipy.linalg.expm(generator * t)[0, -1] for t in TIMES], mean


@pytest.mark.parametrize(
    ("count", "needs", "unrepaired", "law", "method", "tolerance"),
    [
        (3, 2, 1, "exponential", "Markov", 1e-7),
        (9, 5, 0, "exponential", "Markov", 1e-7),
        (9, 5, 2, "exponential", "Markov", 1e-7),
        (3, 2, 0, "weibull", "simulation", 0.07),
        (3, 2, 1, "weibull", "simulation", 0.07),
    ],
)
def test_voted_units(count, needs, unrepaired, law, method, tolerance):
    rates = np.linspace(1e-3, 4e-3, count).tolist()
    repairs = [0] * unrepaired + np.linspace(0.05, 0.1, count - unrepaired).tolist()
    probability, mean, words = voted(rates, repairs, needs, law)
    expected, expected_mean = dense(rates, repairs, needs)
    assert words.startswith(method)
    assert probability == pytest.approx(expected, rel=tolerance, abs=0)
    assert mean == pytest.approx(expected_mean, rel=tolerance)


def test_rare_outages_are_approximated_and_say_so():
    rates, repairs = [1e-6, 2e-6], [0.5, 0.25]
    probability, mean, words = voted(rates, repairs, 1, "weibull")
    assert "approximation" in words
    assert probability == pytest.approx(dense(rates, repairs, 1)[0], rel=0.01)
    assert mean == pytest.approx(1 / (2e-12 * (2 + 4)), rel=0.01)


def test_a_tested_pair_with_a_common_cause_starts_afresh_at_each_test():
    rate, beta = 5e-4, 0.1
    valve = {"model": "lifetime", "distribution": "exponential", "rate": rate, "proof_test": {"interval": 500}}
    data = {
        "fuzzrel": 1,
        "components": {"Valve": valve},
        "diagram": {
            "blocks": {"A": {"component": "Valve"}, "B": {"component": "Valve"}},
            "links": [["in", "A"], ["in", "B"], ["A", "out"], ["B", "out"]],
        },
        "common_causes": {"Both": {"units": ["A", "B"], "beta": beta}},
        "analysis": {"times": [2000], "alphas": [1], "mission_time": 2000},
    }
    result = final_results(Project.model_validate(data)).system
    cycle = np.exp(-beta * rate * 500) * (1 - np.expm1(-(1 - beta) * rate * 500) ** 2)
    found = result.listed(result.with_repair.first_failure.probability)
    assert found.lower[0, 0] == pytest.approx(1 - cycle**4, rel=0.04)
