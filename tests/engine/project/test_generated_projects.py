"""Valid project files, made at random, must be read with every value right."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from builders import fixed, life, limit, normal, parallel, series, tri
from fuzzrel import system_band
from fuzzrel.project.file import dumps, loads
from fuzzrel.project.schema import FORMAT_VERSION

texts = st.text(st.characters(codec="utf-8"), max_size=6)
numbers = st.floats(allow_nan=False, allow_infinity=False)


def points(count):
    return st.lists(numbers, min_size=count, max_size=count)


def named(items):
    return st.dictionaries(texts, items, min_size=1, max_size=3)


values = st.one_of(
    numbers,
    texts,
    st.fixed_dictionaries({"interval": points(2)}),
    st.fixed_dictionaries({"triangular": points(3)}),
    st.fixed_dictionaries({"trapezoidal": points(4)}),
    st.fixed_dictionaries({"membership": st.lists(points(2), max_size=3)}),
)
variables = values | st.builds(normal, values, values)
blocks = st.fixed_dictionaries({"component": texts}, optional={"unit": texts, "position": points(2)})
junctions = st.fixed_dictionaries({"needs": st.integers(0, 99)})
links = st.builds(lambda *ends: [end for end in ends if end is not None], texts, texts, st.sampled_from([None, "both"]))
diagrams = st.fixed_dictionaries({"blocks": named(blocks | junctions), "links": st.lists(links, max_size=3)})
life_rows = st.lists(st.fixed_dictionaries({"time": values}, optional={"after": numbers}), min_size=1, max_size=3)
components = st.one_of(
    st.builds(fixed, values),
    st.builds(life, st.sampled_from(["weibull", "gamma"]), scale=values, shape=values),
    st.builds(limit, named(texts), named(variables)),
    life_rows.map(lambda rows: {"model": "life_data", "distribution": "normal", "data": rows}),
    points(3).map(lambda shares: {"model": "stress_strength", "stress": shares}),
    texts.map(lambda name: {"model": "standby", "units": [name, name]}),
    diagrams.map(lambda diagram: {"model": "subsystem", "diagram": diagram}),
)
projects = st.fixed_dictionaries(
    {"fuzzrel": st.just(FORMAT_VERSION), "components": named(components), "diagram": diagrams},
    optional={"title": texts.filter(bool), "variables": named(variables)},
)


@settings(max_examples=settings.default.max_examples // 2)
@given(projects, st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]), st.booleans(), st.sampled_from([None, 2]))
def test_any_project_of_the_right_shape_is_read_whole(raw, encoding, escaped, indent):
    content = json.dumps(raw, ensure_ascii=escaped, indent=indent).encode(encoding)
    assert json.loads(dumps(loads(content))) == raw


@given(
    st.lists(st.lists(st.floats(1e-6, 1e-2), min_size=3, max_size=3).map(sorted), min_size=1, max_size=4), st.booleans()
)
def test_a_finished_project_gives_its_band(rates, in_series):
    parts = {f"Part {index}": life("exponential", rate=tri(*rate)) for index, rate in enumerate(rates)}
    diagram = {
        "blocks": {name: {"component": name} for name in parts},
        "links": (series if in_series else parallel)(*parts),
    }
    raw = {"fuzzrel": 1, "components": parts, "diagram": diagram, "analysis": {"times": [100], "alphas": [0]}}
    band = system_band(loads(json.dumps(raw).encode()))
    for edge, corner in ((band.upper, 0), (band.lower, 2)):
        survivals = [math.exp(-100 * rate[corner]) for rate in rates]
        truth = math.prod(survivals) if in_series else 1 - math.prod(1 - r for r in survivals)
        assert edge[0, 0] == pytest.approx(truth, rel=1e-12)
