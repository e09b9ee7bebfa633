"""The project's title and notes, and the settings of its analysis."""

from typing import Any

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from fuzzrel.analysis.grid import check_settings
from fuzzrel.core.digits import exact
from fuzzrel.core.errors import Place, ProjectError
from fuzzrel.modelling.value_text import read_list
from fuzzrel.project.schema import Analysis, Project
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import Field, InputError, form_layout, number_field, whole_field


def _list_field(name: str, values: tuple[float, ...] | None, hint: str, blank: str) -> Field[tuple[float, ...]]:
    return Field(name, lambda text: tuple(read_list(text)), ", ".join(map(exact, values or ())), hint, blank)


class SettingsDialog(FormDialog[Project]):
    def __init__(self, parent: QWidget, project: Project, place: Place = ()) -> None:
        super().__init__(parent, "Project and analysis settings")
        self.project = project
        given = project.analysis
        self.title = Field("Title", str, project.title)
        self.notes = QPlainTextEdit(placeholderText="Assumptions and sources, for the report", tabChangesFocus=True)
        self.notes.setPlainText(project.notes)
        self._notes_shown = self.notes.toPlainText()
        self.notes.setMinimumHeight(60)
        self.unit = Field("Time unit", str, project.time_unit, "A label only: changing it converts nothing.")
        self.fields: dict[str, Field[Any]] = {
            "mission_time": number_field("Mission time", given.mission_time, "", "a round time, early in the range"),
            "target_reliability": number_field("Required R", given.target_reliability, "", "none, or such as 0.99"),
            "end_time": number_field("Plot until", given.end_time, "", "the decline is over"),
            "times": _list_field("Or these times", given.times, "", "for example 0, 100, 500, 1000"),
            "alphas": _list_field(
                "Levels α", given.alphas, "0 takes in all plausible values, 1 only the most plausible.", ""
            ),
            "life_reliability": number_field("Life at reliability", given.life_reliability, "0.9 gives the B10 life."),
            "seed": whole_field("Seed", given.seed, "The same seed gives the same samples."),
        }
        for field in self.fields.values():
            field.changed.connect(self._check)
        self.fill(form_layout(self.title, ("Notes", self.notes), self.unit, *self.fields.values()), 580, 560)
        self._check()
        setting = str(place[1]) if len(place) > 1 else ""
        self.fields.get(setting, self.title).setFocus()

    def _analysis(self) -> Analysis:
        values = {name: field.value() for name, field in self.fields.items()}
        given = {name: value for name, value in values.items() if value is not None}
        return Analysis(**given, summary=self.project.analysis.summary)

    def _check(self) -> dict[str, str]:
        faults = {}
        try:
            check_settings(self._analysis())
        except ProjectError as error:
            faults = {problem.place[1]: problem.cause for problem in error.problems if problem.place[1] in self.fields}
        except InputError:
            pass
        for name, field in self.fields.items():
            field.mark(faults.get(name, ""))
        return faults

    def value(self) -> Project:
        for name, cause in self._check().items():
            raise InputError(self.fields[str(name)], f"{self.fields[str(name)].name}: {cause}")
        notes = self.notes.toPlainText()
        return self.project.replace(
            title=self.title.value() or "",
            notes=self.project.notes if notes == self._notes_shown else notes,
            time_unit=self.unit.value() or "",
            analysis=self._analysis(),
        )
