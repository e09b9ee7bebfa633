"""What every listed model must do in the window and the report."""

import subprocess

import pytest

from fuzzrel.modelling.stated_units import with_stated_units
from fuzzrel.project.schema import MODELS
from fuzzrel_gui.model_forms import FORMS
from fuzzrel_gui.report.exports import write_report
from model_examples import EXAMPLES, example_project


def test_every_model_has_a_form():
    assert set(FORMS) == set(MODELS)


@pytest.mark.parametrize("model", EXAMPLES)
def test_it_passes_through_its_form_unchanged_and_reaches_the_report(user, tmp_path, model):
    example = example_project(model)
    user.start(example)
    results = user.window.live.current
    titles = [view.title for view in results.components["Example"].details.views]
    user.click_row(user.window.sidebar.components, 0)
    user.press("Return")
    user.settle()
    assert type(user.dialog.form) is FORMS[example.components["Example"].model]
    curves = ["Reliability over time"]
    if results.system.with_repair:
        curves = ["Unavailability over time", "Reliability over time without repair"]
    assert {*titles, *curves} <= set(user.dialog.preview.pane.views)
    assert user.dialog.value().project == example

    list(write_report(results, "contract", tmp_path / "report.pdf", "A4"))
    text = subprocess.run(["pdftotext", "-raw", tmp_path / "report.pdf", "-"], capture_output=True, text=True).stdout
    text = "".join(text.split())
    description = with_stated_units(example.components["Example"], example.time_unit).describe()
    details = results.components["Example"].details
    for words in (description.kind, *description.lines, details.method, *(view.text for view in details.views)):
        assert "".join(words.split()) in text
