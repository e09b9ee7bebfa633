import pytest

import fuzzrel_resources
from builders import fixed, life, limit, normal, project, units
from fuzzrel import load
from fuzzrel.analysis.run import final_results
from fuzzrel.core.digits import probabilities
from fuzzrel.reporting import importance_wording, wording
from fuzzrel.reporting.assumptions import assumptions
from fuzzrel.reporting.plain_text import summary


def assumed(plant):
    return " ".join(assumptions(final_results(plant)))


@pytest.mark.parametrize(
    ("q", "phrase"),
    [
        ((1, 0.5, 1e-20), "0.500, between 0 and practically 1"),
        ((0.5, 1e-20, 1e-30), "above 1 − 1e-12, but possibly as low as 0.500"),
        ((1e-15, 1e-20, 0), "above 1 − 1e-12"),
    ],
)
def test_what_sampling_did_not_resolve_is_put_in_words(q, phrase):
    texts = probabilities([1 - each for each in q], q, resolution=1e-12)
    assert wording.between(texts).replace("\u00a0", " ") == phrase


def test_a_reliability_too_near_to_1_is_headed_by_its_unreliability():
    plant = project({"A": {"model": "probability", "unreliability": {"triangular": [1e-14, 2e-14, 3e-14]}}})
    assert wording.headline(final_results(plant)).endswith("unreliability 2.00e-14, between 1.00e-14 and 3.00e-14")


def test_the_assumptions_of_an_exact_model_are_on_the_command_line():
    text = summary(final_results(project({"A": life("exponential", mean=9), "B": life("exponential", mean=8)})))
    for part in ("no common cause", "no repair", "No input is a fuzzy number", "A and B: the failure rate is constant"):
        assert part in text


@pytest.mark.parametrize(
    "fields", [{"model": "standby", "units": ["A", "A"]}, {"model": "load_sharing", "component": "A", "exponent": 1}]
)
def test_the_units_of_a_set_are_not_called_independent(fields):
    parts = {"A": life("exponential", mean=9), "Pair": fields}
    assert "independently, except within the set Pair." in assumed(project(parts, blocks=units("Pair", "p")))
    assert "Units fail independently: no common" in assumed(project(parts, blocks=units("A", "a")))


def test_only_random_variables_that_take_part_are_called_shared():
    variables = {"load": normal(), "stress": "2 * load", "wind": normal()}
    parts = {"Beam": limit("stress < 3"), "Mast": limit("wind < 3")}
    text = assumed(project(parts, blocks=units("Beam", "b"), variables=variables, times=[1], alphas=[1]))
    assert "through the random load, shared" in text
    assert "wind" not in text


@pytest.mark.parametrize(
    ("first", "confidence", "said"),
    [(5, None, "No input is"), ({"interval": [4, 6]}, None, "fuzzy: A.data"), (5, 0.9, "fuzzy: A.data")],
)
def test_vague_life_data_count_as_fuzzy(first, confidence, said):
    rows = [{"time": time, "state": "failed"} for time in (first, 8, 9)]
    fitted = {"model": "life_data", "distribution": "exponential", "data": rows, "confidence": confidence}
    assert said in assumed(project({"A": fitted}))


def test_the_assumptions_name_every_exception():
    text = assumed(load(fuzzrel_resources.FOLDER / "examples" / "gas-plant.fuzzrel"))
    assert "except through the common causes Liquid carry-over and Fouled glycol" in text
    assert "Plant controller is one unit" in text and "Oil pump set: spares neither age" in text
    text = assumed(project({"A": {**fixed(0.9), "repaired": True}, "B": fixed({"interval": [0.8, 0.9]})}))
    assert "figures for A include repairs" in text and "no repair" not in text
    assert "One input is fuzzy: B.reliability" in text


def test_no_unit_is_recommended_where_the_system_would_fail_anyway():
    results = final_results(project({"A": fixed(1e-5), "B": fixed(2e-5)}), importance=True)
    (advice,) = importance_wording.advice(results.system)
    assert advice.startswith("No one unit decides")
