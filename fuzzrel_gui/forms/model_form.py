"""What the component dialog needs from the form of each model."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from fuzzrel.core.errors import Place, Problem
from fuzzrel.project.schema import Component, Project


class Markable(Protocol):
    def mark(self, cause: str = "") -> None: ...

    def setFocus(self) -> None: ...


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


def mark_problems(fields: Mapping[Place, Markable], problems: Sequence[Problem], inside: Place) -> list[Problem]:
    """Shows each problem at its field, and returns those that have none."""
    causes = {p.place[len(inside) :]: p.cause for p in problems if p.place[: len(inside)] == inside}
    for place in sorted(fields, key=causes.__contains__):  # a field may answer to several places
        fields[place].mark(causes.get(place, ""))
    return [p for p in problems if p.place[: len(inside)] != inside or p.place[len(inside) :] not in fields]
