"""The form of the `standby` model."""

import pytest
from PySide6.QtCore import QPoint, Qt

from fuzzrel.models.lifetime import Lifetime
from fuzzrel.models.standby.spec import Standby
from fuzzrel.project.schema import Project
from fuzzrel_gui.model_forms.standby import StandbyForm
from fuzzrel_gui.widgets.fields import InputError


@pytest.fixture
def form(qtbot):
    form = StandbyForm(Project(components={"Pump": Lifetime(distribution="exponential", rate=1)}), "Set", None)
    qtbot.addWidget(form)
    form.show()
    return form


def test_running_units_and_dormancies_are_entered(form, qtbot):
    for box in (form.count, form.count, form.needs):
        qtbot.keyClick(box, Qt.Key.Key_Up)
    qtbot.keyClick(form.dormancy.edit, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    qtbot.keyClicks(form.dormancy.edit, "0.2")
    assert form.component() == Standby(units=("Pump",) * 4, needs=2, dormancy=0.2)

    qtbot.mouseClick(form.each, Qt.MouseButton.LeftButton, pos=QPoint(8, form.each.height() // 2))
    assert [field.isVisible() for field in (form.dormancy, *form.dormancies)] == [False, False, False, True, True]
    qtbot.keyClicks(form.dormancies[2].edit, "0.5")
    with pytest.raises(InputError, match="give this spare's dormancy"):
        form.component()
    qtbot.keyClicks(form.dormancies[3].edit, "1")
    assert form.component().dormancy == (0, 0, 0.5, 1)


def test_more_units_cannot_run_than_there_are(form, qtbot):
    for _ in range(2):
        qtbot.keyClick(form.needs, Qt.Key.Key_Up)
    with pytest.raises(InputError, match="more units cannot run"):
        form.component()
