"""The form of the `probability` model."""

from PySide6.QtCore import Qt

from fuzzrel.models.probability import Probability
from fuzzrel.project.schema import Project
from fuzzrel_gui.model_forms.probability import ProbabilityForm


def test_an_imported_repair_is_kept_until_it_is_unticked(qtbot):
    given = Probability(unreliability=0.1, repaired=True)
    form, new = ProbabilityForm(Project(), "A", given), ProbabilityForm(Project(), "B", None)
    qtbot.addWidget(form)
    form.show()
    assert form.component() == given and form.repaired.isVisible() and new.repaired.isHidden()
    qtbot.keyClick(form.repaired, Qt.Key.Key_Space)
    assert form.component() == Probability(unreliability=0.1)
