"""Units that share a load or an unknown."""

import numpy as np
from scipy import integrate, stats

from builders import fixed, life, limit, normal, parallel, project, series, tri, units
from fuzzrel import analyze

tail = stats.norm.sf


def standard(count):
    return {f"x{i}": normal() for i in range(count)}


def assert_within_error(result, lower, upper=None):
    """Within four standard errors of the truth, and those no larger than promised."""
    q, error = result.unreliability, result.standard_error
    for got, stated, truth in (
        (q.lower, error.lower, lower),
        (q.upper, error.upper, lower if upper is None else upper),
    ):
        truth = np.broadcast_to(truth, got.shape)
        assert np.all(np.abs(got - truth) <= 4 * stated + 2e-3 * truth), (got, truth, stated)
        assert np.all(stated <= np.where(got >= 1e-3, np.minimum(0.02 * got, 0.002), 0.05 * got))


def test_a_shared_load_with_the_rest_of_the_diagram_exact():
    components = {"A": limit("load < s", {"s": normal(3, 1)}), "E": life("exponential", rate=tri(0.1, 0.2, 0.3))}
    blocks = units("A", "abc") | units("E", "e")
    model = project(components, series("a", "e") + series("b", "c"), blocks, {"load": normal()}, times=[1], alphas=[0])

    def q(rate):
        def given(load):
            r = tail(load - 3)
            return stats.norm.pdf(load) * (1 - r * np.exp(-rate)) * (1 - r * r)

        return integrate.quad(given, -9, 9)[0]

    assert_within_error(analyze(model).system, q(0.1), q(0.3))


def test_an_unknown_that_helps_one_unit_and_harms_another_is_searched():
    components = {"A": limit("x < k", {"x": normal()}), "E": fixed("1 - k / 20")}
    model = project(components, variables={"k": tri(1, 2, 4)}, times=[0], alphas=[0])
    k = np.linspace(1, 4, 3001)
    q = 1 - stats.norm.cdf(k) * (1 - k / 20)
    assert_within_error(analyze(model).system, q.min(), q.max())


def test_too_many_unknowns_to_search_get_an_enclosure_and_a_warning():
    variables = {name: normal(0, tri(0.9, 1, 1.1)) for name in standard(16)}
    results = analyze(project({"A": limit("+".join(variables) + " < 8", variables)}, times=[0], alphas=[0]))
    q = results.system.unreliability
    assert q.lower.item() < tail(2 / 0.9) < tail(2 / 1.1) < q.upper.item()
    assert "encloses" in results.warnings[0]


def test_a_shared_load_beside_a_unit_that_cannot_matter():
    parts = {"G": limit("s >= load", {"s": normal(3)}), "E": life("exponential", rate=1e-3)}
    links = [*parallel("b", "c"), ["in", "a"], ["a", "c"], ["b", "c"], ["c", "b"]]
    model = project(parts, links, units("E", "a") | units("G", "bc"), {"load": normal()}, times=[100], alphas=[0])
    both = integrate.quad(lambda load: stats.norm.pdf(load) * tail(3 - load) ** 2, -9, 9)[0]
    assert_within_error(analyze(model).system, both)
