"""Repairs and proof tests from fault trees and parts lists."""

import numpy as np
import pytest

from fuzzrel import analyze, load, system_band
from fuzzrel.cli.arguments import main
from fuzzrel.importers.tables.parts_list import read_parts
from fuzzrel.importers.tables.parts_merging import with_parts
from fuzzrel.importers.tables.reading import Choices
from fuzzrel.importers.tables.sheets import from_text
from fuzzrel.modelling.repair import FixedRepair, ProofTest
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.project.schema import Project


def law(tag, *numbers):
    return f"""<{tag}>{"".join(f'<float value="{x}"/>' for x in numbers)}<system-mission-time/></{tag}>"""


@pytest.fixture
def imported(tmp_path):
    def run(expression, *flags):
        (tmp_path / "t.xml").write_text(
            '<opsa-mef><define-fault-tree name="T"><define-gate name="G"><or><basic-event name="A"/></or></define-gate>'
            f'<define-basic-event name="A">{expression}</define-basic-event></define-fault-tree></opsa-mef>'
        )
        out = tmp_path / "t.fuzzrel"
        assert main(["import", str(tmp_path / "t.xml"), "-o", str(out), "--mission-time", "2345", *flags]) == 0
        return load(out)

    return run


@pytest.mark.parametrize(
    "expression",
    [
        law("GLM", 0, 1e-3, 0.1),
        law("GLM", 0, 1e-12, 1e-3),
        law("periodic-test", 1e-4, 720, 100),
        law("periodic-test", 1e-3, 0.01, 720, 100),
        law("periodic-test", 1e-3, 0.5, 0.01, 720, 100, 0, 0, 1, 1, 0),
    ],
)
def test_a_repaired_event_keeps_the_probability_of_its_law(imported, expression):
    plain, repaired = imported(expression), imported(expression, "--repair")
    assert plain.components["A"].model == "probability" and "Repaired or tested: A" in repaired.notes
    expected = analyze(plain).to_dict()["system"]["unreliability"]["upper"][0][0]
    found = analyze(repaired).to_dict()["system"]["unavailability"]["upper"][0][0]
    assert found == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("expression", "reason"),
    [
        (law("GLM", 0.01, 1e-3, 0.1), "may fail on demand"),
        (law("periodic-test", 1e-3, 0, 0.01, 720, 100, 0, 4, 1, 1, 0), "takes time"),
        (law("periodic-test", 1e-3, 0, 0.01, 720, 100, 0, 0, 1, 0.9, 0), "by chance"),
        (law("periodic-test", 1e-3, 0, 0.01, 720, 100, 0, 0, 1, 1, 0.1), "restart"),
        (f'<mul><float value="0.5"/>{law("GLM", 0, 1e-3, 0.1)}</mul>', "not the whole"),
    ],
)
def test_a_law_that_does_not_fit_stays_as_it_was_and_is_named(imported, expression, reason):
    repaired = imported(expression, "--repair")
    assert repaired.components == imported(expression).components
    assert any(reason in note and note.endswith(": A.") for note in repaired.notes.splitlines())


def read(text, **choices):
    return read_parts(from_text(text.replace("|", "\n")), Choices(**choices))


def test_a_parts_list_gives_repairs_and_tests_and_the_same_reliability():
    parts = read(
        "Part,FIT,MTTR (h),Proof test interval (months),Test coverage (%),DC|A,300,8,12,90,0.6|B,50,2 days,,,|C,9,,,,"
    ).settled()
    assert parts.components["A"].describe().lines[1:] == [
        "repair: Exponential, mean = 8 h",
        "proof test: every 12 months",
        "test coverage = 0.9",
        "diagnostic coverage = 0.6",
    ]
    assert parts.components["B"].describe().lines[1:] == ["repair: Exponential, mean = 2 days"]
    assert parts.components["C"].repair is None
    bare = read("Part,FIT|A,300|B,50|C,9").settled()
    one, other = (with_parts(Project.model_validate({"analysis": {"times": [900]}}), *p) for p in (parts, bare))
    np.testing.assert_array_equal(system_band(one).lower, system_band(other).lower)


@pytest.mark.parametrize("columns", ["MTTR|A,3,-1|B,4,2", "MTTR|A,3,soon|B,4,2", "MTTR (shifts)|A,3,2|B,4,2"])
def test_an_unreadable_repair_stops_the_import_only_if_it_was_asked_for(columns):
    reading = read(f"Part,FIT,{columns}")
    assert [part.repair for part in reading.settled().components.values()] == [None, None]
    assert "were not read" in reading.warnings[0]
    assert read(f"Part,FIT,{columns}", roles={2: "repair-time"}).problems


def test_the_unit_of_a_bare_interval_is_asked():
    text = "Part,FIT,Test interval|A,3,12|B,4,6"
    (question,) = read(text).questions
    parts = read(text, answers={question.key: "months"}).settled()
    assert "proof test: every 6 months" in parts.components["B"].describe().lines


def test_an_update_keeps_what_the_list_does_not_say():
    test = ProofTest(interval=100, first=50, coverage=0.8)
    old = Lifetime(distribution="exponential", rate=1, repair=FixedRepair(time=3), proof_test=test)

    def updated(text):
        return with_parts(Project(components={"A": old}), *read(text).settled()).components["A"].describe().lines[1:]

    assert updated("Part,FIT|A,3") == old.describe().lines[1:]
    assert updated("Part,FIT,MTTR (h),Test interval (days)|A,3,5,30") == [
        "repair: always takes 5 h",
        "proof test: every 30 days, first at 50",
        "test coverage = 0.8",
    ]
