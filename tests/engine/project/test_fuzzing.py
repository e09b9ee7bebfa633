"""Every input gives a result or a clean refusal. For a long run: pytest --hypothesis-profile long.

A reader that refused everything would pass here, so each also has tests named "generated", on valid inputs.
"""

import json
import re
from contextlib import suppress

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzrel_resources
from builders import CASES, fixed, limit, normal, project, tri
from fuzzrel import ProjectError, analyze, load, system_band
from fuzzrel.formula.parser import FUNCTIONS
from fuzzrel.importers.open_psa.definitions import Definitions
from fuzzrel.importers.open_psa.importing import imported
from fuzzrel.importers.tables import life_table, parts_list
from fuzzrel.importers.tables.pasted import pasted_numbers, pasted_variables
from fuzzrel.importers.tables.reading import Choices
from fuzzrel.importers.tables.sheets import sheets_in
from fuzzrel.modelling.scope import Scope
from fuzzrel.modelling.value_text import read_value, write_value
from fuzzrel.models.life_data.fit import Fit, Observations
from fuzzrel.project.file import dumps, json_schema, loads

FILES = sorted(path for path in CASES.rglob("*.fuzzrel") if path.stat().st_size < 2500 and "refused" not in path.name)
NUMBERS = ["0", "1", "2", "0.5", "1,5", "1.250", "1e308", "1e-320", "1e999", "99999999999999999999", "-3", "٣"]
TREE = """<opsa-mef><define-fault-tree name="F"><define-gate name="top"><or><event name="a"/><atleast min="2">
<event name="b"/><event name="c"/><gate name="g"/></atleast></or></define-gate><define-gate name="g"><and>
<event name="a"/><event name="h"/></and></define-gate><define-house-event name="h"><constant value="true"/>
</define-house-event><define-basic-event name="a"><periodic-test><parameter name="p"/><float value="0.5"/>
<float value="720"/><float value="3"/><system-mission-time/></periodic-test></define-basic-event>
<define-parameter name="p"><div><float value="1"/><int value="900"/></div></define-parameter></define-fault-tree>
<define-CCF-group name="G" model="MGL"><members><basic-event name="b"/><basic-event name="c"/></members><distribution>
<exponential><parameter name="p"/><system-mission-time/></exponential></distribution><factor level="2">
<float value="0.1"/></factor></define-CCF-group></opsa-mef>"""


def soup(*words, most=14):
    return st.lists(st.sampled_from([*NUMBERS, *words]) | st.characters(codec="utf-8"), max_size=most).map("".join)


def mutated(data, text, pattern, extra):
    """The text with a few of its tokens replaced by others, or dropped."""
    parts = re.split(f"({pattern})", text)
    for _ in range(data.draw(st.integers(1, 3))):
        parts[2 * data.draw(st.integers(0, len(parts) // 2 - 1)) + 1] = data.draw(
            st.sampled_from([*extra, *parts[1::2]])
        )
    return "".join(parts).encode()


def expressions(*names):
    def grown(inner):
        binary = st.tuples(inner, st.sampled_from("+-*/^"), inner).map(lambda parts: f"({' '.join(parts)})")
        return binary | st.tuples(st.sampled_from(FUNCTIONS[:-3]), inner).map(lambda parts: "{}({})".format(*parts))

    return st.recursive(st.sampled_from([*names, "0", "1", "2", "0.5", "1e300"]), grown, max_leaves=5)


@given(soup(*FUNCTIONS, *"xt()+-*/^<>, ", " and ", " not ", "<=") | expressions("x", "t"))
def test_formulas(text):
    with suppress(ProjectError):
        band = system_band(project({"A": fixed(text)}, variables={"x": tri(0, 0.5, 1)}, times=[0, 2], alphas=[0, 1]))
        assert ((band.lower >= 0) & (band.lower <= band.upper) & (band.upper <= 1)).all()


@given(expressions("x", "y", "t"))
def test_criteria(text):
    part = limit(f"{text} < 2", {"x": tri(0, 0.5, 1), "y": normal(1, 0.2)}, method="monte_carlo", samples=64)
    with suppress(ProjectError):
        band = system_band(project({"A": part}, times=[0, 2], alphas=[0]))
        assert ((band.lower >= 0) & (band.lower <= band.upper) & (band.upper <= 1)).all()


@given(soup("..", " .. ", "±", "+-", "%", *"(),;:/ -", " failures in ", " at "))
def test_the_fuzzy_field(text):
    try:
        value = read_value(text)
    except ValueError:
        return
    assert read_value(write_value(value)) == value


@given(st.data())
def test_project_files(data):
    text = data.draw(st.sampled_from(FILES)).read_text("utf-8")
    extra = [*NUMBERS, "", "null", "true", "[]", "{}", '""', '"a/b"', '"in"', "NaN", '{"interval": [0, 1]}']
    with suppress(ProjectError):
        read = loads(mutated(data, text, r'"[^"]*"(?!:)|-?\d[\d.e-]*', extra))
        assert loads(dumps(read)) == read
        if not any(getattr(part, "criteria", None) for part in read.components.values()):
            json.dumps(analyze(read, sets=True, importance=True).to_dict(), allow_nan=False)


@given(
    st.sampled_from(["", "time,state\n", "lower;upper;n\n", "part\tlow\trate\thigh\n", "x,width,entry\n"]),
    soup(*',;\t\n\n\n" #', "F", "S", "time", "..", "normal", most=30),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_tables(head, text, encoding):
    for paste in (pasted_numbers, pasted_variables):
        with suppress(ProjectError):
            paste(text)
    content = (head + text).encode(encoding, "replace")
    with suppress(ProjectError):
        parts_list.read_parts(sheets_in(content)[0], Choices(answers={"unit": "rate"})).settled()
    with suppress(ProjectError):
        rows = life_table.read_life_data(sheets_in(content)[0], Choices(answers={"one-means": "failed"})).settled().rows
        for name in ("weibull", "normal", "exponential"):
            found = Fit(Observations(rows, (), Scope({})), name).summary
            json.dumps([found.parameters, found.log_likelihood], allow_nan=False)


@given(st.binary(max_size=60), st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]))
def test_bytes_that_are_no_table(content, start):
    with suppress(ProjectError):
        assert sheets_in(start + content)[0].rows


@given(st.data())
def test_fault_trees(data):
    extra = [*(f'"{number}"' for number in NUMBERS), '""', '"in"', '"a/b"', '"t"', '"alpha-factor"', ""]
    pattern = data.draw(st.sampled_from(['"[^"]*"', "<[^<>]*/>"]))
    with suppress(ProjectError):
        read = imported(Definitions([("a.xml", mutated(data, TREE, pattern, extra))]))
        assert 0 <= system_band(loads(dumps(read))).lower[0, 0] <= 1


def test_the_published_schema_is_current_and_fits_the_files():
    schema = json.loads(fuzzrel_resources.SCHEMA.read_text("utf-8"))
    assert schema == json_schema()
    validator = jsonschema.Draft202012Validator(schema)
    for path in (*FILES, *(example.path for example in fuzzrel_resources.examples())):
        validator.validate(json.loads(path.read_bytes()))
    assert not validator.is_valid(json.loads((CASES / "diagrams/refused-misspelt-field.fuzzrel").read_bytes()))


@pytest.mark.parametrize("example", fuzzrel_resources.examples(), ids=lambda example: example.path.stem)
def test_each_example_is_saved_as_it_was_read(example):
    assert loads(dumps(load(example.path))) == load(example.path)
