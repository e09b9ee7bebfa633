"""What the component dialog needs from the form of each model."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from fuzzrel.core.errors import Place, Problem
from fuzzrel.project.schema import Component, Project
from fuzzrel_gui.widgets.marking import Markable, mark_problems


class ModelForm(QWidget):
    changed = Signal()
    comparison_wanted = Signal()

    title = ""
    """The model's entry in the dialog's list."""
    is_wide = False

    def __init__(self, project: Project, name: str, component: Component | None) -> None:
        """`component` is None, or of another model, when the form starts empty."""
        super().__init__()
        self.project = project

    def component(self) -> Component:
        """Raises Unreadable."""
        raise NotImplementedError

    def fields(self) -> Mapping[Place, Markable]:
        """By their place inside the component."""
        raise NotImplementedError

    def mark(self, problems: Sequence[Problem], inside: Place) -> list[Problem]:
        return mark_problems(self.fields(), problems, inside)
