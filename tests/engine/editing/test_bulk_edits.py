from random import Random

import pytest

from builders import life, project, tri
from fuzzrel.editing.bulk_edits import TypedCell, planned_changes, with_cells
from fuzzrel.editing.value_changes import NotApplicableError, multiplied, with_factor, with_spread
from fuzzrel.modelling.typed_units import ProjectUnit, corners, read_with_unit
from fuzzrel.modelling.units import RATE
from fuzzrel.modelling.value_text import write_value
from fuzzrel.project.schema import Project
from fuzzrel.project.unit_counts import have_same_counts, unit_counts


def rate(text):
    return read_with_unit(text, ProjectUnit("h", RATE))


def test_changes_agree_with_arithmetic_at_any_size():
    random = Random(1)
    for _ in range(200):
        x, k = 10 ** random.uniform(-30, 9), random.uniform(1.01, 50)
        assert corners(with_spread(x, k)) == pytest.approx([x - x * k / 100, x, x, x + x * k / 100], rel=1e-12, abs=0)
        assert corners(with_factor(x, k)) == pytest.approx([x / k, x, x, x * k], rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("100 FIT ± 30%", "300 FIT ± 30%"),
        ("0.1 .. 0.2", "0.3 .. 0.6"),
        ("a + b", "3 * (a + b)"),
        ("1: 0; 2: 1; 4: 0", "3: 0; 6: 1; 12: 0"),
    ],
)
def test_a_multiple_keeps_the_form(before, after):
    assert write_value(multiplied(rate(before), 3)) == after


@pytest.mark.parametrize("text", ["2 * base", "3 failures in 5 years", "1 .. 2", "0"])
def test_no_spread_is_put_round_a_guessed_centre(text):
    with pytest.raises(NotApplicableError):
        with_spread(rate(text), 30, replace_fuzzy=True)


def test_a_change_is_refused_whole_and_skips_are_explained():
    parts = {"A": life("exponential", rate=tri(1, 2, 3)), "B": {"model": "probability", "unreliability": 0.5}}
    plant = project(parts, [])
    changes = planned_changes(plant, "AB", None, lambda each: with_spread(each.value, 30))
    assert [change.reason for change in changes] == ["already fuzzy", ""]
    with pytest.raises(ValueError, match="B, unreliability: it must be between 0 and 1"):
        planned_changes(plant, "AB", None, lambda each: with_factor(each.value, 3))
    with pytest.raises(ValueError, match="overflows"):
        planned_changes(plant, "A", None, lambda each: multiplied(each.value, 1e308))
    for cell, cause in ((("B", "rate", "1"), "no rate"), (("A", "rate", ""), "needed"), (("A", "name", "B"), "taken")):
        with pytest.raises(ValueError, match=cause):
            with_cells(plant, [TypedCell(*cell)])


def test_uses_count_quantities_and_spares_but_not_mirrors():
    inner = {"p": {"component": "Part", "quantity": 5}, "s": {"component": "Pair"}}
    parts = {
        "Part": life("exponential", rate=1),
        "Pair": {"model": "standby", "units": ["Part", "Part"]},
        "Rack": {"model": "subsystem", "diagram": {"blocks": inner}},
    }
    blocks = {
        "a": {"component": "Rack", "quantity": 3},
        "b": {"component": "Part"},
        "c": {"component": "Part", "unit": "b"},
    }
    plant = Project.model_validate({"components": parts, "diagram": {"blocks": blocks}})
    assert unit_counts(plant) == {"Rack": 3, "Pair": 3, "Part": 3 * (5 + 2) + 1}
    assert have_same_counts(plant, with_cells(plant, [TypedCell("Part", "rate", "2")]))
    one_spare_less = plant.components["Pair"].replace(units=("Part",))
    assert not have_same_counts(plant, plant.replace(components={**plant.components, "Pair": one_spare_less}))


def test_words_do_not_replace_a_value_but_formulas_do():
    plant = project({"A": life("exponential", rate=1)}, [], variables={"base": 2})
    with pytest.raises(ValueError, match=r"A, rate: .*TBD"):
        with_cells(plant, [TypedCell("A", "rate", "TBD")])
    assert with_cells(plant, [TypedCell("A", "rate", "sqrt(base)")]).components["A"].rate == "sqrt(base)"
