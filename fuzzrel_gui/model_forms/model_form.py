"""What the component dialog needs from the form of each model."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from fuzzrel.core.errors import Place, Problem
from fuzzrel.modelling.spec import ComponentSpec
from fuzzrel.project.schema import Component, Project
from fuzzrel_gui.results.tabs import Tab
from fuzzrel_gui.widgets.marking import Markable, mark_problems


class ModelForm(QWidget):
    changed = Signal()
    comparison_wanted = Signal()

    spec: ClassVar[type[ComponentSpec]]
    """The kind of component that the form edits."""
    icon = ""
    """The name of a Material Design icon for lists. With none, they sketch the component's main value."""
    is_wide = False
    is_tall = False
    """A form may set this when it unfolds a section."""
    results_tab: ClassVar[type[Tab] | None] = None
    """A page for the results panel, if the model needs more than its views on the Details page."""

    def __init__(self, project: Project, name: str, component: Component | None) -> None:
        """`component` is None, or of another model, when the form starts empty."""
        super().__init__()
        self.project = project

    def component(self) -> Component:
        """Raises InputError."""
        raise NotImplementedError

    def fields(self) -> Mapping[Place, Markable]:
        """By their place inside the component."""
        raise NotImplementedError

    def mark(self, problems: Sequence[Problem], inside: Place) -> list[Problem]:
        return mark_problems(self.fields(), problems, inside)
