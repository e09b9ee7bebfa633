import math
import random

import numpy as np
import pytest

from builders import fixed, life, limit, normal, project, tri
from fuzzrel import analyze, system_band
from fuzzrel.analysis.run import stages
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import ProjectError
from fuzzrel.editing.clipboard import pasted
from fuzzrel.editing.time_unit import change_time_unit
from fuzzrel.modelling.stated_units import with_stated_units
from fuzzrel.modelling.units import DURATION, RATE, SLOPE, conversion_factor, parse_unit
from fuzzrel.project.file import dumps, loads
from fuzzrel.reporting.wording import input_rows


def u(value, unit):
    return {"value": value, "unit": unit}


def one(component, variables=None, unit="h", **analysis):
    analysis = {"times": [u(1, "year")], "alphas": [0, 1], **analysis}
    return project({"A": component}, variables=variables, **analysis).replace(time_unit=unit)


def bounds(made):
    band = system_band(made)
    return np.array([band.lower, band.upper])


def data(*rows, **more):
    return {"model": "life_data", "distribution": "exponential", "data": list(rows), **more}


@pytest.mark.parametrize(
    ("unit", "dimension", "time_unit", "factor"),
    [
        ("yrs", DURATION, "h", 8760),
        ("1,000 h", DURATION, "hours", 1000),
        ("month", DURATION, "year", 1 / 12),
        ("FIT", RATE, "year", 8.76e-6),
        ("failures per 10⁶ hours", RATE, "h", 1e-6),
        ("%/1000 h", RATE, "h", 1e-5),
        ("h⁻¹", RATE, "day", 24),
        ("1/min", RATE, "h", 60),
        ("per h²", SLOPE, "day", 576),
        ("FIT/year", SLOPE, "h", 1e-9 / 8760),
        ("per cycle", RATE, "cycles", 1),
        ("km", DURATION, "km", 1),
    ],
)
def test_factors(unit, dimension, time_unit, factor):
    assert conversion_factor(unit, dimension, time_unit) == pytest.approx(factor, rel=1e-14, abs=0)


@pytest.mark.parametrize("text", ["", "m", "ms", "per", "h/h", "per 1000 h²", "1.000 h", "per h³", "k h", "%"])
def test_doubtful_units_are_not_read(text):
    assert parse_unit(text) is None


@pytest.mark.parametrize("unit", ["h", "year", "s"])
@pytest.mark.parametrize(
    ("component", "variables", "exponent"),
    [
        (life("exponential", rate=u(120, "FIT")), {}, 120e-9 * 8760),
        (life("exponential", rate="2 * base"), {"base": u(3, "FPMH")}, 6e-6 * 8760),
        (life("exponential", rate=u("2 * base", "per year")), {"base": 0.1}, 0.2),
        (life("exponential", rate="1 / mtbf"), {"mtbf": u(4, "years")}, 0.25),
        (life("exponential", rate={"test": {"failures": 3, "exposure": u(30, "year")}}), {}, 0.1),
        (life("exponential", rate=u({"test": {"failures": 3, "exposure": 30}}, "per year")), {}, 0.1),
        (life("linear_hazard", slope=u(0.5, "per year²")), {}, 0.25),
        (life("weibull", shape=2, scale=u(2, "year"), location=u(6, "month")), {}, 1 / 16),
        (data({"time": 4}, {"time": u(72, "month"), "entry": 1}, {"time": "x"}, time_unit="year"), {"x": 3}, 0.25),
        (fixed("exp(-t / life)"), {"life": u(10, "year")}, 0.1),
    ],
)
def test_a_year_is_a_year_in_any_project(component, variables, exponent, unit):
    assert -np.log(bounds(one(component, variables, unit))[:, -1]) == pytest.approx(exponent, rel=1e-7)


@pytest.mark.parametrize(
    ("made", "words"),
    [
        (one(life("exponential", rate=u(5, "year"))), '"A", rate: a rate is needed'),
        (one(life("exponential", rate=u(5, "furlongs"))), "not known"),
        (one(life("exponential", rate="x"), {"x": "y", "y": u(5, "year")}), '"x" is a time'),
        (one(life("exponential", rate=u("2 * x", "FIT")), {"x": u(5, "FIT")}), "has a unit already"),
        (one(life("exponential", mean=u({"test": {"failures": 1, "exposure": 5}}, "h"))), "a test gives a rate"),
        (one(life("exponential", mean=u(1e308, "year"))), "overflows"),
        (one(life("exponential", mean=u(5, "h")), unit="cycles", times=[1]), 'counts time in "cycles"'),
        (one(life("weibull", scale=5, shape=u(2, "h"))), "shape: it is a number without a unit"),
        (one(life("lognormal", mu=u(2, "year"), sigma=1)), "mu: it is a number without a unit"),
        (one(fixed(u(0.9, "per h"))), "without a unit"),
        (one(fixed(0.9), {"x": u(5, "MPa")}), 'Variable "x".*not a known unit'),
        (one(fixed("exp(-x)"), {"x": u("t", "year")}), "a formula in t"),
        (one(fixed(0.9), mission_time=u(5, "FIT")), "mission_time: a time is needed"),
        (one(fixed(0.9), mission_time=u(tri(1, 2, 3), "h")), "one exact number"),
        (one(data({"time": 4}, time_unit="km")), "time_unit.*not known"),
        (one(data({"time": 4, "after": u(1, "day")})), "earlier than the time"),
    ],
)
def test_refusals(made, words):
    with pytest.raises(ProjectError, match=words):
        system_band(made)


def test_the_cache_sees_a_change_of_unit():
    cache, made = Cache(), one(life("exponential", mean="x"), {"x": u(2, "h")}, times=[1])
    direct = one(life("exponential", mean=u(2, "h")), times=[1])
    for each, exponent in ((made, 0.5), (direct, 0.5), (direct.replace(time_unit="day"), 12), (made, 0.5)):
        *_, results = stages(each, cache)
        assert results.system.curves.r.lower[0, 0] == pytest.approx(math.exp(-exponent))
    with pytest.raises(ProjectError, match="is a rate"):
        list(stages(made.replace(variables={"x": u(2, "per h")}), cache))


WEAR = {"process": "gamma", "shape_rate": 1e-3, "scale": 2}
SOFT = {"safe_when": "t < X", "tolerance": 500}


@pytest.mark.parametrize(
    ("component", "variables"),
    [
        (life("exponential", rate=tri(1e-5, 2e-5, 4e-5)), {}),
        (life("exponential", rate={"test": {"failures": 3, "exposure": 5e4}}), {}),
        (life("exponential", rate="a + b"), {"a": 1e-5, "b": tri(0, 1e-5, 3e-5)}),
        (life("exponential", rate="a + b"), {"a": 1e-5, "b": u(tri(1, 2, 3), "FPMH")}),
        (life("exponential", rate="c"), {"c": "2 / m", "m": u(tri(1, 2, 3), "year")}),
        (life("linear_hazard", slope={"test": {"failures": 3, "exposure": 5e8}}), {}),
        (life("weibull", scale="s", shape="s / 5000", location=100), {"s": 9000}),
        (life("lognormal", mu=tri(8, 9, 9.5), sigma=0.5), {}),
        (life("lognormal", mu="log(m)", sigma=0.5), {"m": u(1, "year")}),
        (fixed("exp(-(t / s)^2)"), {"s": tri(8e3, 9e3, 1e4)}),
        (fixed("1 / (1 + x)"), {"x": "t^0.5 / 100 + r * t", "r": u(0.1, "per year")}),
        (
            data({"time": 5e3, "after": 1e3}, {"time": tri(6e3, 7e3, 9e3)}, {"time": "x"}, {"time": "y"}),
            {"x": 9e3, "y": u(1, "year")},
        ),
        (limit("X - t / 4000 > 0", {"X": normal(2, 1)}), {}),
        (limit({"g": SOFT}, {"X": normal(u(1, "year"), 3000)}), {}),
        (limit("t < X", {"X": normal("m", 3000)}), {"m": u(1, "year")}),
        (limit("W < 15", {"W": WEAR}, samples=1000, method="monte_carlo"), {}),
    ],
)
def test_changing_the_unit_changes_no_result(component, variables):
    made = one(component, variables, times=[1000, 8000])
    in_years = change_time_unit(made, "year")
    assert loads(dumps(in_years)) == in_years
    expected = bounds(made)
    assert expected.min() < 0.99 and expected.max() > 0.1
    for changed in (in_years, change_time_unit(in_years, "min")):
        is_sampled = component["model"] == "limit_state"
        assert bounds(changed) == pytest.approx(expected, rel=3e-3 if is_sampled else 1e-6)


def test_changing_the_unit_keeps_random_formulas():
    generator = random.Random(0)
    shapes = ["({} + {})", "{} * {}", "{} / ({})", "min({}, {})", "sqrt({})", "({})^2", "log1p({})", "({})^-1"]
    shapes.append("where({} < {}, {}, {})")

    def formula(depth, names):
        if not depth:
            return generator.choice(names)
        return generator.choice(shapes).format(*(formula(generator.randrange(depth), names) for _ in range(4)))

    for _ in range(40):
        names = ["life", "rate", "bare", "1.7"]
        variables = {"life": u(0.1, "day"), "rate": u(0.01, "per min"), "bare": 1.3, "mixed": formula(2, names)}
        parts = {
            "A": fixed(f"1 / (1 + {formula(3, [*names, 'mixed', 'sqrt(t * t + life^2)'])})"),
            "B": life("exponential", rate=f"min(1, {formula(3, [*names, 'mixed'])})"),
        }
        made = project(parts, variables=variables, times=[0.7], alphas=[1])
        assert bounds(change_time_unit(made, "day")) == pytest.approx(bounds(made), rel=1e-9), made


def test_results_follow_the_new_unit():
    made = one(life("exponential", mean=17520), mission_time=4380, summary={"start_time": 876, "end_time": 8760})
    results = analyze(change_time_unit(made, "year"))
    assert results.mission_time == 0.5
    assert results.system.mean_life.lower[0] == pytest.approx(2)
    assert results.summaries.times[[0, -1]].tolist() == [0.1, 1]


def test_what_cannot_be_converted_is_named():
    with pytest.raises(ProjectError, match="cycles"):
        change_time_unit(one(fixed(0.9)), "cycles")
    with pytest.raises(ProjectError, match='"A", reliability'):
        change_time_unit(one(fixed("exp(-t")), "year")
    with pytest.raises(ProjectError, match="is a time"):
        system_band(change_time_unit(one(life("exponential", rate="x"), {"x": u(5, "h")}), "year"))


def test_pasting_between_units():
    copy = one(life("exponential", rate=1e-4))
    merged, diagram = pasted(project({}, times=[1]).replace(time_unit="year"), copy)
    assert bounds(merged.replace(diagram=diagram)) == pytest.approx(math.exp(-0.876))
    cycles = project({}).replace(time_unit="cycles")
    assert pasted(cycles, one(fixed(0.9)))[0].components["A"].reliability == 0.9
    for timed in (copy, one(fixed("exp(-t)"))):
        with pytest.raises(ProjectError, match="cycles"):
            pasted(cycles, timed)


def test_a_bare_number_in_another_time_unit_is_another_variable():
    def paste(variable, times=1, own=True):
        copy = one(life("exponential", mean="x"), {"x": variable})
        merged = project({}).replace(time_unit="year", variables=copy.variables if own else {})
        for _ in range(times):
            merged, _ = pasted(merged, copy)
        return list(merged.variables)

    assert paste(tri(4, 5, 6)) == ["x", "x_2"]
    assert paste(u(tri(4, 5, 6), "h")) == paste(tri(4, 5, 6), times=2, own=False) == ["x"]


def test_inputs_are_printed_with_their_units():
    made = one(life("weibull", scale=u(tri(1, 2, 3), "years"), shape=2, location=5))
    lines = with_stated_units(made.components["A"], "h").describe().lines
    assert [" ".join(line.split()) for line in lines] == ["scale = 1 .. 2 .. 3 years", "shape = 2", "location = 5 h"]
    name, low, *_ = input_rows(analyze(made)).rows[0]
    assert (name, low.value) == ("A.scale (h)", 8760)
