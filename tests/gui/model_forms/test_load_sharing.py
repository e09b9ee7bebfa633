"""The form of the `load_sharing` model."""

from PySide6.QtCore import Qt

from fuzzrel.models.lifetime import Lifetime
from fuzzrel.models.load_sharing.spec import LoadSharing
from fuzzrel.project.schema import Project
from fuzzrel_gui.model_forms.load_sharing import LoadSharingForm


def test_the_exponent_is_explained_as_it_is_typed(qtbot):
    form = LoadSharingForm(Project(components={"Pump": Lifetime(distribution="exponential", rate=1)}), "Set", None)
    qtbot.addWidget(form)
    form.show()
    qtbot.keyClicks(form.exponent.edit, "1.5")
    assert form.pace.text() == "With 1 of 2 left, it ages 2.8 times as fast."
    assert form.component() == LoadSharing(component="Pump", count=2, needs=1, exponent=1.5)
    qtbot.keyClicks(form.exponent.edit, " .. 3")
    for box in (form.count, form.count, form.needs):
        qtbot.keyClick(box, Qt.Key.Key_Up)
    assert form.pace.text() == "With 2 of 4 left, each ages 2.8 to 8 times as fast."
