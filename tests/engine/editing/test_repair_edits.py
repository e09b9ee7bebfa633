"""No edit loses a repair, a test, a block's first test or a detected β."""

import pytest

import fuzzrel_resources
from fuzzrel import load
from fuzzrel.editing import clipboard, grouping, redundancy
from fuzzrel.editing.bulk_edits import TypedCell, with_cells
from fuzzrel.editing.safe_sets import from_sets
from fuzzrel.editing.time_unit import change_time_unit
from fuzzrel.modelling.values import exact_time
from fuzzrel.project.nesting import blocks_by_path
from fuzzrel.project.schema import Project

TRIP = load(fuzzrel_resources.FOLDER / "examples" / "trip-function.fuzzrel")
STAGGERED = grouping.with_unit_fields(TRIP, "Valve 2", first_test=4380)


def first_tests(project):
    times = [block.first_test for block in blocks_by_path(project).values() if block.first_test is not None]
    return [exact_time(time, project.time_unit) for time in times]


def test_edits_keep_the_first_test_and_the_detected_beta():
    grouped = grouping.group(STAGGERED, None, ["Valve 1", "Valve 2"], "Valves")
    for edited, expected in (
        (grouped, [4380]),
        (grouping.ungroup(grouped, None, "Valves"), [4380]),
        (grouping.rename_block(STAGGERED, None, "Sensor A", "PT 1"), [4380]),
        (redundancy.with_like_units(STAGGERED, None, "", "Valve 2", 2, None), [4380, 4380]),
        (change_time_unit(STAGGERED, "years"), [0.5]),
    ):
        assert first_tests(edited) == expected
        assert edited.common_causes["All sensors"].beta_detected == 0.02
        assert edited.components["Valve"] == TRIP.components["Valve"]
    rebuilt = from_sets([["Valve 2"]], {"Valve 2": "Valve"}, drawn={"Valve 2": STAGGERED.diagram.blocks["Valve 2"]})
    assert rebuilt.blocks["Valve 2"].first_test == 4380


def test_a_copy_into_another_time_unit_keeps_its_times():
    bare = with_cells(STAGGERED, [TypedCell("Valve", "test_interval", "2190"), TypedCell("Valve", "repair_time", "24")])
    merged, part = clipboard.pasted(Project(time_unit="days"), clipboard.copied(bare, bare.diagram, ["Valve 2"]))
    valve = merged.components["Valve"]
    times = part.blocks["Valve 2"].first_test, valve.proof_test.interval, valve.repair.mean
    assert [exact_time(time, "days") for time in times] == [182.5, 91.25, 1]


def test_cells_add_change_and_remove_repairs_and_tests():
    def typed(project, **texts):
        return with_cells(project, [TypedCell("Valve", field, text) for field, text in texts.items()])

    plain = typed(TRIP, repair_time="", test_interval="", test_coverage="")
    assert plain.components["Valve"].repair is None and plain.components["Valve"].proof_test is None
    assert typed(plain, repair_time="24 h", test_interval="1 year", test_coverage="0.9 .. 0.95 .. 0.98") == TRIP
    assert typed(TRIP, test_coverage="").components["Valve"].proof_test.coverage == 1
    with pytest.raises(ValueError, match="Valve, test interval: one exact number"):
        typed(TRIP, test_interval="1 .. 2 years")
