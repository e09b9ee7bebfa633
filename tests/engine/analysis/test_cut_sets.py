import math
import random
from itertools import combinations

import numpy as np
import pytest
from scipy import integrate, stats

import fuzzrel
from builders import fixed, life, limit, normal, parallel, project, series, tri, units
from fuzzrel.reporting.plain_text import summary
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.function import structure
from fuzzrel.structure.sets import SetFamilies


def ranked(made):
    return fuzzrel.analyze(made, sets=True).to_dict()["system"]["most_probable_cut_sets"]


def widest(found):
    return [found["probability"]["lower"][0], found["peak"], found["probability"]["upper"][0]]


@pytest.mark.parametrize("seed", range(25))
def test_the_order_is_that_of_an_enumeration(seed):
    rng, names, circuit = random.Random(seed), list("ABCDEFGH"), Circuit()
    gates = [(rng.randint(1, 3), rng.sample(names, 3)) for _ in range(5)]
    needs = rng.randint(1, 5)
    root = circuit.at_least(needs, [circuit.at_least(k, map(circuit.event, inputs)) for k, inputs in gates])
    q = {name: rng.choice([0, 1, 0.5, 10 ** rng.uniform(-30, 0), rng.random(), rng.random()]) for name in names}
    cuts = []
    for size in range(9):
        for failed in combinations(names, size):
            fails = sum(len(set(inputs) - set(failed)) >= k for k, inputs in gates) < needs
            if fails and not any(set(cut) <= set(failed) for cut in cuts):
                cuts.append(failed)
    families = SetFamilies(structure(circuit, root), safe=False)
    assert sorted(families.most_probable(q, 1000)) == sorted(cuts)
    wanted = sorted((math.prod(map(q.get, cut)) for cut in cuts), reverse=True)[:6]
    found = [math.prod(map(q.get, cut)) for cut in families.most_probable(q, 6)]
    assert found == pytest.approx(wanted, rel=1e-9, abs=0)


def test_the_most_probable_of_a_million_million():
    circuit = Circuit()
    q = {f"{train}.{i}": 10.0 ** -(10 - i) for train in range(12) for i in range(10)}
    trains = [circuit.all_of(*(circuit.event(f"{train}.{i}") for i in range(10))) for train in range(12)]
    families = SetFamilies(structure(circuit, circuit.at_least(1, trains)), safe=False)
    found = [math.prod(map(q.get, cut)) for cut in families.most_probable(q, 14)]
    assert families.count == 10**12
    assert found == pytest.approx([1e-12, *[1e-13] * 12, 1e-14], rel=1e-9, abs=0)


def test_a_common_cause_and_a_quantity():
    blocks = {**units("Pump", "AB"), "V": {"component": "Valve", "quantity": 3}}
    made = project(
        {"Pump": life("exponential", rate=tri(1e-9, 2e-9, 4e-9)), "Valve": life("exponential", rate=1e-20)},
        series("A", "V") + series("B", "V")[:2],
        blocks,
        more={"common_causes": {"Flood": {"units": ["A", "B"], "beta": tri(0.05, 0.1, 0.2)}}},
        mission_time=1,
    )
    flood, pumps, valve = ranked(made)["sets"]
    assert [flood["units"], pumps["units"], valve["units"]] == [["Flood"], ["A", "B"], ["V"]]
    assert widest(flood) == pytest.approx([5e-11, 2e-10, 8e-10], rel=1e-6, abs=0)
    assert widest(pumps) == pytest.approx([0.8e-9**2, 1.8e-9**2, 3.8e-9**2], rel=1e-6, abs=0)
    assert widest(valve) == pytest.approx([3e-20] * 3, rel=1e-6, abs=0)
    assert pumps["share"] == pytest.approx(1.8e-9**2 / 2e-10, rel=1e-6)
    assert "counts as one" in summary(fuzzrel.analyze(made, sets=True))


def test_an_unknown_that_pushes_two_units_apart_is_searched():
    made = project({"A": fixed("p"), "B": fixed("1 - p")}, parallel("A", "B"), variables={"p": tri(0.2, 0.4, 0.7)})
    (found,) = ranked(made)["sets"]
    assert widest(found) == pytest.approx([0.16, 0.24, 0.25])
    assert not found["encloses"]


def test_units_under_one_load_are_sampled_together():
    made = project(
        {"Bar": limit("strength > load", {"strength": normal(2.5, 0.5)}), "Pin": fixed(0.999)},
        series("A", "P") + series("B", "P")[:2],
        {**units("Bar", "AB"), **units("Pin", "P")},
        {"load": normal()},
        mission_time=1,
        alphas=[0, 1],
    )
    both, pin = ranked(made)["sets"]  # as a product, 1.6e-4, the bars would come second
    exact = integrate.quad(lambda x: stats.norm.pdf(x) * stats.norm.cdf(x, 2.5, 0.5) ** 2, -9, 9)[0]
    assert both["units"] == ["A", "B"]
    assert abs(both["peak"] - exact) < 4 * both["standard_error"] < 0.1 * exact
    assert np.allclose(widest(pin), 1e-3)
