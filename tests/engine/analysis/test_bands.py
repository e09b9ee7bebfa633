"""Bands and lives against closed forms, scipy.stats and brute force."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from builders import fixed, life, parallel, project, tri
from fuzzrel import analyze, system_band
from fuzzrel.modelling import distributions


def test_a_narrow_resonance_is_found():
    components = {"C": life("exponential", rate="0.001 + 0.01 / (1 + ((w - 7.3137) / 1e-4)^2)")}
    band = system_band(project(components, variables={"w": tri(1, 2, 20)}, times=[100], alphas=[0]))
    assert band.lower[0, 0] == pytest.approx(math.exp(-1.1), rel=1e-6)


def test_a_shared_unknown_that_helps_one_unit_and_harms_another():
    components = {"A": fixed("x"), "B": fixed("1 - x")}
    band = system_band(project(components, variables={"x": tri(0.2, 0.3, 0.9)}, times=[1], alphas=[0]))
    assert (band.lower[0, 0], band.upper[0, 0]) == pytest.approx((0.09, 0.25), rel=1e-7)


def test_b10_life():
    results = analyze(project({"C": life("exponential", rate=tri(1e-3, 2e-3, 4e-3))}, alphas=[0, 1]))
    b10 = results.to_dict()["system"]["reliable_life"]
    assert b10["lower"] + b10["upper"] == pytest.approx([-math.log(0.9) / r for r in (4e-3, 2e-3, 1e-3, 2e-3)])


@given(st.lists(st.floats(0.3, 5), min_size=6, max_size=6), st.booleans())
def test_cuts_nest_and_reliability_never_rises(numbers, in_parallel):
    a, b = tri(*sorted(numbers[:3])), tri(*sorted(numbers[3:]))
    components = {"A": life("weibull", scale=a, shape=b), "B": life("normal", mean=b, std=a)}
    band = system_band(project(components, parallel("A", "B") if in_parallel else None))
    assert (np.diff(band.lower, axis=0) >= 0).all() and (np.diff(band.upper, axis=0) <= 0).all()
    assert (np.diff([band.lower, band.upper]) <= 0).all() and (band.lower <= band.upper + 1e-15).all()


@pytest.mark.parametrize(
    ("name", "way"), [(name, way) for name, ways in distributions.DISTRIBUTIONS.items() for way in ways]
)
def test_components_worked_out_together_give_what_each_gives_alone(name, way):
    def part(i):
        sizes = {p.name: (1 + j) * (1 + i / 9) for j, p in enumerate(way.parameters)}
        return life(
            name, **{key: tri(0.9 * x, x, 1.1 * x) if i % 3 != j else x for j, (key, x) in enumerate(sizes.items())}
        )

    parts = {f"C{i}": part(i) for i in range(7)}
    asked = {"times": [0, 0.5, 2, 5], "alphas": [0, 0.4]}
    alone = [system_band(project({"A": each}, **asked)) for each in parts.values()]
    together = system_band(project(parts, **asked))
    np.testing.assert_allclose(together.lower, np.prod([band.lower for band in alone], axis=0), rtol=1e-12)
    np.testing.assert_allclose(together.upper, np.prod([band.upper for band in alone], axis=0), rtol=1e-12)


@pytest.mark.parametrize("count", [7, 12])
def test_the_worst_corner_of_many_contested_unknowns(count):
    ends = {f"x{i}": (0.5, 2.2) if i % 2 else (0.4, 1.9) for i in range(count)}
    parts = {f"{x}{i}": life("exponential", rate=f"1e-5 {by} {x}") for x in ends for i, by in enumerate("*/")}
    variables = {x: tri(low, 1, high) for x, (low, high) in ends.items()}
    band = system_band(project(parts, variables=variables, times=[1000], alphas=[0]))
    worst = sum(max(x + 1 / x for x in pair) for pair in ends.values())
    assert [band.lower.item(), band.upper.item()] == pytest.approx(np.exp([-worst / 100, -count / 50]), rel=1e-6)
