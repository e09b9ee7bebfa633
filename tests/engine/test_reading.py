"""Formulas, typed values and project files."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from builders import CASES, fixed, project
from fuzzrel import ProjectError, load, save, system_band
from fuzzrel.core import digits
from fuzzrel.modelling.value_text import from_points, read_value, write_value
from fuzzrel.project.file import dumps, loads

BRIDGE = CASES / "diagrams" / "bridge.fuzzrel"


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-2^2 + 4.5", 0.5),
        ("2^3^2 / 1024", 0.5),
        ("2**-1", 0.5),
        ("lambda * σ", 0.06),
        ("where(0.1 < lambda < 0.3 and not σ > 1, 0.7, 0.1)", 0.7),
        ("min(0.9, 0.4, cos(pi / 3))", 0.4),
        ("log(exp(0.25)) + log10(10) / 4", 0.5),
        ("exp(-t)", math.exp(-1)),
    ],
)
def test_formulas(formula, value):
    band = system_band(project({"C": fixed(formula)}, variables={"lambda": 0.2, "σ": 0.3}, times=[1]))
    assert band.lower[0, 0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("1000", "1000"),
        ("0,5", "0.5"),
        ("1,200.5", "1200.5"),
        ("900..1100", "900 .. 1100"),
        ("0,9 .. 0,95 .. 0,99", "0.9 .. 0.95 .. 0.99"),
        ("(900, 1000, 1200)", "900 .. 1000 .. 1200"),
        ("1000 ± 10%", "900 .. 1000 .. 1100"),
        ("0.3 +- 0.1", "0.2 .. 0.3 .. 0.4"),
        ("1 .. 2 .. 3 .. 4", "1 .. 2 .. 3 .. 4"),
        ("3 failures in 5000", "3 failures in 5000 at 95%"),
        ("2 * base", "2 * base"),
        ("1/1000", "1/1000"),
    ],
)
def test_typed_values(typed, read):
    assert write_value(read_value(typed)) == read


@pytest.mark.parametrize(
    ("typed", "words"),
    [("0.4/0.5/0.6", "did you mean"), ("900-1100", "did you mean"), ("1,200", "1200 or as 1.2"), ("3 .. 2", "order")],
)
def test_doubtful_values_get_a_question(typed, words):
    with pytest.raises(ValueError, match=words):
        read_value(typed)


@given(st.lists(st.floats(-1e30, 1e30), min_size=2, max_size=4))
def test_written_values_read_back(points):
    value = from_points(sorted(points))
    assert read_value(write_value(value)) == value


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_projects_saved_from_notepad_open(encoding):
    assert loads(BRIDGE.read_text("utf-8").replace("\n", "\r\n").encode(encoding)) == load(BRIDGE)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (BRIDGE.read_bytes()[:200], "cut short"),
        (b'{"fuzzrel": 1, "titel": ""}', 'did you mean "title"'),
        (b'{"fuzzrel": 2}', "update FuzzRel"),
        (b'{"fuzzrel": 1, "analysis": {"times": "soon"}}', "Analysis, times: expected a list"),
        (b'{"fuzzrel": 1, "title": "a", "title": "b"}', "given twice"),
        (b"[" * 100_000, "nested"),
    ],
)
def test_damaged_projects_are_refused_with_the_cause(content, words):
    with pytest.raises(ProjectError, match=words):
        loads(content)


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path = tmp_path / "plant.fuzzrel"
    save(load(BRIDGE), path)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match="No space"):
        save(project({}), path)
    assert path.read_bytes() == dumps(load(BRIDGE))
    assert list(tmp_path.iterdir()) == [path]


def test_a_probability_near_one_keeps_its_digits():
    assert digits.probability(1 - 3e-7, 3e-7).replace(digits.GAP, " ") == "0.999 999 700"
