"""The reliability index and the variables' shares, against closed forms and plain simulation."""

import numpy as np
import pytest
from scipy.linalg import sqrtm
from scipy.stats import gamma, norm

from builders import normal
from fuzzrel.analysis.run import final_results
from fuzzrel.project.schema import Project
from fuzzrel.reporting.json_form import json_form
from fuzzrel.reporting.plain_text import summary


def analysed(variables, *criteria, time=0, importance=True, **more):
    component = {"model": "limit_state", "variables": variables, "criteria": dict(zip("abc", criteria, strict=False))}
    project = {
        "fuzzrel": 1,
        "components": {"Tie": component | more},
        "diagram": {"blocks": {"T": {"component": "Tie"}}, "links": [["in", "T"], ["T", "out"]]},
        "analysis": {"times": [time], "alphas": [0, 1], "mission_time": time},
    }
    results = final_results(Project.model_validate(project), importance=importance)
    return json_form(results)["components"]["Tie"], summary(results)


def tie(strength):
    return {"live": normal(100, 30), "strength": normal(strength, 20), "dead": normal(100, 10), "idle": normal()}


@pytest.mark.parametrize(
    ("index", "method"), [(-5, "auto"), (0, "auto"), (3, "saddlepoint"), (6, "monte_carlo"), (9, "auto")]
)
def test_a_linear_margin_has_the_shares_of_form(index, method):
    found, _ = analysed(tie(200 + index * 1400**0.5), "dead + live < strength", method=method)
    expected = {"live": 9 / 14, "strength": 4 / 14, "dead": 1 / 14, "idle": 0}
    assert found["sensitivity"] == pytest.approx(expected, abs=0.01)


def test_the_index_is_a_band_and_the_shares_wait_to_be_asked_for():
    found, text = analysed(tie({"triangular": [300, 330, 400]}), "dead + live < strength", importance=False)
    index = found["reliability_index"]
    assert np.ravel([index["lower"], index["upper"]]) == pytest.approx(
        np.array([100, 130, 200, 130]) / 1400**0.5, abs=0.02
    )
    assert "β is 3.47" in text
    assert "sensitivity" not in found


def test_a_variable_that_fails_on_both_sides_is_seen():
    found, _ = analysed({"offset": normal(0, 2), "gap": normal(10, 1)}, "abs(offset) < gap")
    assert found["sensitivity"] == pytest.approx({"offset": 0.8, "gap": 0.2}, abs=0.03)


def test_separate_criteria_share_by_their_probabilities():
    found, _ = analysed({"x": normal(), "y": normal()}, "x < 5", "y < 5.2")
    assert found["sensitivity"]["x"] == pytest.approx(norm.sf(5) / (norm.sf(5) + norm.sf(5.2)), abs=0.03)


@pytest.mark.parametrize("load", ["0", "0.01 * sin(t)"])
def test_wear_has_a_share_whether_or_not_its_path_is_simulated(load):
    variables = {"wear": {"process": "gamma", "shape_rate": 1, "scale": 1}, "limit": normal(20, 3)}
    found, _ = analysed(variables, f"wear + {load} < limit", time=10)
    u = np.random.default_rng(0).standard_normal((2, 300_000))
    failed = u[:, gamma.ppf(norm.cdf(u[0]), 10) > 20 + 3 * u[1]]
    shift = failed.mean(axis=1) ** 2 + abs(failed.var(axis=1) - 1)
    assert found["sensitivity"]["wear"] == pytest.approx(shift[0] / shift.sum(), abs=0.02)


def test_what_cannot_fail_is_told_from_what_no_sample_showed():
    found, text = analysed({"x": {"distribution": "uniform", "low": 0, "high": 1}}, "x < 2")
    assert found["reliability_index"]["lower"] == [[None], [None]]
    assert found["sensitivity"] == {}
    assert "infinite (it cannot fail)" in text
    _, text = analysed({"x": normal()}, "x < 6", method="monte_carlo")
    assert "unknown (no sample failed)" in text


@pytest.mark.parametrize("coefficient", [-0.6, 0.8, 1])
def test_correlated_variables_divide_what_they_cause_together(coefficient):
    correlations = [{"between": ["live", "dead"], "coefficient": coefficient}]
    found, _ = analysed(tie(400), "dead + live < strength", correlations=correlations)
    squares = np.append(sqrtm([[1, coefficient], [coefficient, 1 + 1e-9]]) @ [30, 10], 20) ** 2
    shares = [found["sensitivity"][name] for name in ("live", "dead", "strength")]
    assert shares == pytest.approx(squares / squares.sum(), abs=0.01)


def test_a_variable_outside_the_criteria_has_no_share_though_it_is_correlated():
    correlations = [{"between": ["idle", "live"], "coefficient": {"triangular": [0.5, 0.7, 0.8]}}]
    found, _ = analysed(tie(330), "dead + live < strength", correlations=correlations)
    expected = {"live": 9 / 14, "strength": 4 / 14, "dead": 1 / 14, "idle": 0}
    assert found["sensitivity"] == pytest.approx(expected, abs=0.01)


def test_the_noise_of_many_small_variables_does_not_add_up():
    small = {f"x{i}": normal() for i in range(60)}
    found, _ = analysed({"large": normal(0, 60**0.5), **small}, f"large + {' + '.join(small)} < 44")
    assert found["sensitivity"]["large"] == pytest.approx(0.5, abs=0.02)
