"""Correlated random variables, against closed forms."""

import numpy as np
import pytest
from scipy import integrate, stats

from builders import limit, normal, parallel, project, tri, units
from fuzzrel import analyze
from fuzzrel.analysis.catalogue import Catalogue
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import ProjectError
from fuzzrel.editing.clipboard import copied, pasted
from fuzzrel.editing.edits import rename_variable, with_variables
from fuzzrel.editing.time_unit import change_time_unit
from fuzzrel.modelling.scope import Scope
from fuzzrel.project.digest import input_digest
from fuzzrel.reporting.assumptions import assumptions

tail = stats.norm.sf


def pairs(**coefficients):
    return [{"between": list(names), "coefficient": value} for names, value in coefficients.items()]


def lognormal(sigma):
    return {"distribution": "lognormal", "mu": 0, "sigma": sigma}


def tie(criterion, variables, correlations, alphas=(0,), times=(0,), **more):
    component = limit(criterion, variables, correlations=correlations, **more)
    return project({"Tie": component}, times=times, alphas=alphas, mission_time=times[-1])


def twins(rho, variables=None):
    components = {"A": limit("a < 4"), "B": limit("b < 4")}
    variables = {"a": normal(), "b": normal(), **(variables or {})}
    more = {"correlations": pairs(ab=rho)}
    return project(components, parallel("A", "B"), None, variables, more, times=[0], alphas=[0], mission_time=0)


def assert_band(model, lower, upper=None, most_error=0.05):
    system = analyze(model).system
    q, error = system.unreliability, system.standard_error
    for got, stated, truth in (q.lower, error.lower, lower), (q.upper, error.upper, lower if upper is None else upper):
        assert np.all(np.abs(got - truth) <= 4 * stated + 2e-3 * np.asarray(truth)), (got, truth, stated)
        assert np.all(stated <= most_error * got)


@pytest.mark.parametrize("rho", [-0.8, 0.6, 1])
def test_a_linear_normal_margin_at_1e_10(rho):
    size = stats.norm.isf(1e-10) * np.sqrt(1 + 4 + 4 * rho)
    assert_band(tie(f"a + b < {size}", {"a": normal(), "b": normal(0, 2)}, pairs(ab=rho)), 1e-10)


@pytest.mark.parametrize("method", ["auto", "monte_carlo", "saddlepoint"])
def test_each_method_with_a_fuzzy_coefficient_and_wear(method):
    variables = {"a": normal(tri(-0.2, 0, 0.2)), "b": normal(), "c": normal()}
    correlations = pairs(ab=tri(0.1, 0.3, 0.6), cb=-0.2)
    samples = {} if method == "auto" else {"samples": 1 << 14}
    model = tie("a + b - c < 4 - t", variables, correlations, times=[0, 1], method=method, **samples)
    size = np.array([4, 3])
    assert_band(model, tail((size + 0.2) / np.sqrt(3.6)), tail((size - 0.2) / np.sqrt(4.6)), most_error=0.1)


def test_a_lognormal_margin_with_a_fuzzy_coefficient_and_a_fuzzy_shape():
    def q(rho, sigma):
        covariance = np.log1p(rho * np.sqrt(np.expm1(sigma**2) * np.expm1(0.25)))
        return tail(np.log(1500) / np.sqrt(sigma**2 + 0.25 + 2 * covariance))

    variables = {"a": lognormal(tri(0.9, 1, 1.1)), "b": lognormal(0.5)}
    assert q(0.1, 0.9) < 1e-10
    assert_band(tie("a * b < 1500", variables, pairs(ab=tri(0.1, 0.3, 0.6))), q(0.1, 0.9), q(0.6, 1.1))


def test_the_worst_value_may_lie_inside_the_cut():
    variables = {"a": normal(), "b": normal(), "x": tri(-1, 0.5, 1.2)}
    model = tie("a + b < 8", variables, pairs(ab="0.7 - 0.5 * x^2"))
    assert_band(model, tail(8 / np.sqrt(2 - 0.04)), tail(8 / np.sqrt(3.4)))


def test_units_with_correlated_variables_fail_together():
    def both(rho):
        return integrate.quad(lambda a: stats.norm.pdf(a) * tail((4 - rho * a) / np.sqrt(1 - rho**2)), 4, 12, epsabs=0)[
            0
        ]

    assert_band(twins(tri(0, 0.4, 0.7)), both(0), both(0.7))


def test_each_unit_of_a_quantity_has_its_own_correlated_variables():
    component = limit("a + b < 6", {"a": normal(), "b": normal()}, correlations=pairs(ab=0.5))
    blocks = {"T": {"component": "Tie", "quantity": 3}, **units("Tie", "U")}
    one = tail(6 / np.sqrt(3))
    model = project({"Tie": component}, parallel("T", "U"), blocks, times=[0], alphas=[1], mission_time=0)
    assert_band(model, one * (1 - (1 - one) ** 3))


LAWS = [
    normal(3, 2),
    {"distribution": "lognormal", "mean": 2, "std": 1},
    {"distribution": "gumbel", "mean": 5, "std": 2},
    {"distribution": "weibull", "scale": 3, "shape": 0.9, "location": 1},
    {"distribution": "gamma", "shape": 0.7, "scale": 2},
    {"distribution": "exponential", "rate": 3},
    {"distribution": "linear_hazard", "slope": 3},
    {"distribution": "uniform", "low": 1, "high": 4},
]


@pytest.mark.parametrize("seed", range(3))
def test_the_variables_themselves_have_the_coefficients(seed):
    random = np.random.default_rng(seed)
    loadings = random.uniform(-0.65, 0.65, len(LAWS))
    wanted = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    names = random.permutation(list("abcdefgh")).tolist()
    given = pairs(**{names[i] + names[j]: wanted[i, j] for i in range(len(LAWS)) for j in range(i)})
    spec = tie("a < 1", dict(zip(names, LAWS, strict=True)), given).components["Tie"]
    programs = Scope(spec.variables, correlations=spec.correlations).programs
    draws = sorted({draw for program in programs.values() for draw in program.draws}, key=str)
    u = stats.norm.ppf(stats.qmc.Sobol(len(draws), rng=random).random(1 << 16) + 2.0**-31).T
    sample = [programs[name](dict(zip(draws, u, strict=True))) for name in names]
    assert np.corrcoef(sample) == pytest.approx(wanted, abs=0.004)


@pytest.mark.parametrize(
    ("correlations", "words"),
    [
        (pairs(ab=0.9, bc=0.9, ac=-0.9, al=0.01), "between a, b and c contradict each other;"),
        (pairs(ab=tri(0, 0.5, 0.8), bc=tri(-0.8, 0, 0.1)), "at some of their plausible values"),
        (pairs(ab="0.9 - x^2", bc=0.5), "contradict"),
        (pairs(ab=tri(0, 0.5, 1.1)), '"a" and "b": it must be between -1 and 1'),
        (pairs(al=0.7), "from -0.515 to 0.515"),
        (pairs(aw=0.5), '"w" is a wear process'),
        (pairs(ax=0.5), '"x" has no distribution'),
        (pairs(az=0.5), 'no variable "z"'),
        (pairs(aa=0.5), "with itself"),
        (pairs(ab=0.5, ba=0.5), "twice"),
        (pairs(ab="c"), "which is random"),
        (pairs(ab="t"), "time"),
        (pairs(am=0.1), "changes with time"),
        (pairs(ak=0.001), "too skewed"),
    ],
)
def test_refusals_come_before_sampling_and_name_the_variables(correlations, words):
    variables = {name: normal() for name in "abc"} | {"x": tri(-1, 0.7, 1), "l": lognormal(tri(0.5, 1, 1.5))}
    variables |= {"w": {"process": "gamma", "shape_rate": 1, "scale": 1}, "m": lognormal("1 + t"), "k": lognormal(8)}
    with pytest.raises(ProjectError) as refused:
        Catalogue(tie("a < 5", variables, correlations), Cache()).model("Tie")
    (problem,) = refused.value.problems
    assert problem.place == ("components", "Tie", "correlations")
    assert words in problem.cause


def test_a_model_is_rebuilt_only_if_its_correlation_changes():
    cache, skewed = Cache(), {"b": lognormal(0.5)}
    first, same, other = (Catalogue(twins(rho, skewed), cache).model("B") for rho in (0.3, 0.3, 0.4))
    assert first is same is not other
    with pytest.raises(ProjectError):
        Catalogue(twins(2, skewed), cache).model("B")


def test_edits_follow_the_correlations():
    model = twins("r", {"r": tri(0, 0.2, 0.4), "a": normal({"value": 1, "unit": "h"}, {"value": 1, "unit": "h"})})
    assert rename_variable(model, "a", "wind").correlations[0].between == ("wind", "b")
    assert with_variables(model, {"b": model.variables["b"]}, {}).correlations == ()
    assert change_time_unit(model, "year").correlations == model.correlations
    assert copied(model, model.diagram, ["A"]).correlations == ()
    copy = copied(model, model.diagram, ["A", "B"])
    assert pasted(project({}), copy)[0].correlations == model.correlations
    assert "r" in copy.variables
    assert pasted(model, copy)[0] == model
    elsewhere = pasted(model.replace(correlations=()), copy)[0]
    assert [correlation.between for correlation in elsewhere.correlations] == [("a", "b_2")]


def test_the_digest_and_the_assumptions_tell_of_correlations():
    model = twins(0.5)
    swapped = model.replace(correlations=(model.correlations[0].replace(between=("b", "a")),))
    assert input_digest(model) == input_digest(swapped) != input_digest(twins(0.6))
    assert "a and b have the correlations listed" in assumptions(analyze(model))[0]


@pytest.mark.parametrize("names", ["ab", "ba"])
@pytest.mark.parametrize("shift", [0, 1])
def test_the_generalized_reliability_holds_each_quantile_whatever_the_names(names, shift):
    """The margin is m − s for a normal s and a uniformly fuzzy m, so a degree is the share of m's cut above s."""
    first, second = names
    variables = {first: normal(), second: normal(0, 3), "m": {"interval": [5 - shift, 5 + shift]} if shift else 5}
    found = analyze(tie("a + b < m", variables, pairs(ab=tri(-0.9, -0.5, 0.9))))
    expected = tail((5 + shift * np.linspace(-0.999, 0.999, 1000)) / np.sqrt(10 - 3)).mean()
    assert 1 - found.to_dict()["system"]["generalized_reliability"][0] == pytest.approx(expected, rel=0.02)


def test_the_generalized_reliability_of_units_with_a_fuzzy_correlation():
    both = stats.multivariate_normal(cov=[[1, 0.4], [0.4, 1]]).cdf([-1, -1])
    model = twins(tri(0.3, 0.4, 0.95), {"a": normal(3), "b": normal(3)})
    assert 1 - analyze(model).to_dict()["system"]["generalized_reliability"][0] == pytest.approx(both, rel=0.02)
