from collections.abc import Mapping

import pytest
from pydantic import ValidationError

from builders import life, project
from fuzzrel.editing.edits import in_formulas, names_used, rename_variable, set_component
from fuzzrel.modelling.marks import ComponentName, TextMark, marked_texts
from fuzzrel.modelling.record import Record
from fuzzrel.modelling.values import Value


class NewRecord(Record):
    remark: str
    loads: Mapping[str, Value]
    backup: ComponentName | None = None


def test_only_marked_fields_of_a_new_record_are_formulas_or_names():
    record = NewRecord(remark="load is high", loads={"load": "2 * load", "other": 3}, backup="load")
    assert names_used(record) == {"load"}
    assert in_formulas(record, {"load": "force"}) == record.replace(loads={"load": "2 * force", "other": 3})
    assert list(marked_texts(record, TextMark.COMPONENT_NAME)) == ["load"]


def test_renaming_leaves_other_text_and_untouched_parts_as_they_are():
    components = {"h": life("exponential", rate="h"), "B": life("exponential", rate=1)}
    before = project(components, variables={"h": 0.1}, more={"title": "h", "notes": "h"}, summary={"component": "h"})
    after = rename_variable(before, "h", "k")
    assert (after.title, after.notes, after.time_unit, after.components["h"].rate) == ("h", "h", "h", "k")
    assert after.diagram is before.diagram and after.components["B"] is before.components["B"]
    after = set_component(before, "A", before.components["h"], was="h")
    assert (after.diagram.blocks["h"].component, after.analysis.summary.component) == ("A", "A")
    assert after.components["A"].rate == "h"


@pytest.mark.parametrize("changes", [{"remakr": "x"}, {"remark": 3}, {"loads": {"a": float("nan")}}])
def test_replace_refuses_a_misspelt_field_or_a_wrong_value_at_once(changes):
    record = NewRecord(remark="", loads={})
    with pytest.raises(ValidationError):
        record.replace(**changes)
    assert record == NewRecord(remark="", loads={})
