"""The project's title, notes and unit of time, and the settings of its analysis."""

from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from fuzzrel.analysis.grid import check_settings
from fuzzrel.core.digits import exact, plain
from fuzzrel.core.errors import Place, ProjectError
from fuzzrel.editing.time_unit import change_time_unit
from fuzzrel.modelling.units import hours_in
from fuzzrel.modelling.value_text import read_list
from fuzzrel.project.schema import Analysis, Project
from fuzzrel.reporting.assumptions import restored_components
from fuzzrel_gui.results.targets import TARGETS, WITH_REPAIR
from fuzzrel_gui.widgets.basic import combo_box, set_options
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import Field, InputError, form_layout, number_field, whole_field
from fuzzrel_gui.widgets.time_field import TimeField, TimesField

_UNIT_HINT = "That of the results, and of numbers typed without one: h, days, years, cycles…"
_LEVELS_HINT = "0 takes in all plausible values, 1 only the most plausible."


def _repair_targets(project: Project) -> dict[str, Field[float]]:
    """Only for a project that has a use for them, or has one set."""
    values = {key: getattr(project.analysis, key) for key in WITH_REPAIR}
    if not restored_components(project) and all(value is None for value in values.values()):
        return {}
    return {
        key: Field(TARGETS[key].name, TARGETS[key].read, "" if value is None else exact(value), blank=TARGETS[key].hint)
        for key, value in values.items()
    }


class SettingsDialog(FormDialog[Project]):
    def __init__(self, parent: QWidget, project: Project, place: Place = ()) -> None:
        super().__init__(parent, "Project and analysis settings")
        self.project = project
        given, unit = project.analysis, project.time_unit
        self.title = Field("Title", str, project.title)
        self.notes = QPlainTextEdit(placeholderText="Assumptions and sources, for the report", tabChangesFocus=True)
        self.notes.setPlainText(project.notes)
        self._notes_shown = self.notes.toPlainText()
        self.notes.setMinimumHeight(60)
        self.unit = Field("Time unit", str, unit, _UNIT_HINT)
        self.conversion = combo_box("Existing values", [])
        self.times: dict[str, TimeField | TimesField] = {
            "mission_time": TimeField("Mission time", given.mission_time, unit, blank="automatic, or such as 5 years"),
            "end_time": TimeField("Plot until", given.end_time, unit, blank="the decline is over"),
            "times": TimesField("Or these times", given.times, unit, blank="for example 0, 100, 500, 1000"),
        }
        self.fields: dict[str, Field[Any]] = {
            "mission_time": self.times["mission_time"],
            "target_reliability": number_field("Required R", given.target_reliability, "", "none, or such as 0.99"),
            **_repair_targets(project),
            **self.times,
            "alphas": Field("Levels α", read_list, ", ".join(map(exact, given.alphas)), _LEVELS_HINT),
            "life_reliability": number_field("Life at reliability", given.life_reliability, "0.9 gives the B10 life."),
            "seed": whole_field("Seed", given.seed, "The same seed gives the same samples."),
        }
        self._in_old_unit = {name: getattr(given, name) for name in self.times}
        """The times that were not typed after the unit was changed. These follow the choice of conversion."""
        if WITH_REPAIR[0] in self.fields:
            self.fields["target_reliability"].name = "Required R, no repair"
        for field in self.fields.values():
            field.changed.connect(self._check)
        for name, time in self.times.items():
            time.changed.connect(partial(self._time_typed, name))
        self.unit.changed.connect(self._unit_typed)
        self.conversion.currentIndexChanged.connect(self._show_times)
        self.form = form_layout(
            self.title, ("Notes", self.notes), self.unit, ("Existing values", self.conversion), *self.fields.values()
        )
        self.form.setRowVisible(self.conversion, False)
        self.fill(self.form, 620, 600)
        self._check()
        setting = str(place[1]) if len(place) > 1 else ""
        self.fields.get(setting, self.title).setFocus()

    @property
    def _new_unit(self) -> str:
        return self.unit.value() or ""

    @property
    def _converts(self) -> bool:
        return bool(self.conversion.currentData() == "convert")

    def _unit_typed(self) -> None:
        old, new = self.project.time_unit.strip(), self._new_unit
        old_hours, new_hours = hours_in(old), hours_in(new)
        options = {}
        if old and new and old != new and (old_hours != new_hours or not old_hours):
            if old_hours and new_hours:
                options["convert"] = (
                    f"Convert them: 100 {old[:20]} is {plain(100 * old_hours / new_hours, 3)} {new[:20]}"
                )
            options["keep"] = f"Only change the label: 100 {old[:20]} becomes 100 {new[:20]}"
        set_options(self.conversion, options, "convert")
        self.conversion.setEnabled(len(options) > 1)
        self.form.setRowVisible(self.conversion, bool(options))
        self._show_times()

    def _time_typed(self, name: str) -> None:
        if not self.times[name].edit.isModified():
            return  # the dialog set the text, not the user
        self._in_old_unit.pop(name, None)
        if self._new_unit == self.project.time_unit.strip():
            with suppress(InputError):
                self._in_old_unit[name] = self.times[name].value()

    def _show_times(self) -> None:
        settings = Project(time_unit=self.project.time_unit, analysis=Analysis(**self._in_old_unit))
        if self._converts:
            settings = change_time_unit(settings, self._new_unit)
        for name, field in self.times.items():
            field.time_unit = self._new_unit
            if name in self._in_old_unit:
                field.set_value(getattr(settings.analysis, name))
        self._check()

    def _analysis(self) -> Analysis:
        values = {name: field.value() for name, field in self.fields.items()}
        return Analysis(**{name: value for name, value in values.items() if value is not None})

    def _check(self) -> dict[str, str]:
        faults = {}
        try:
            check_settings(self._analysis(), self._new_unit)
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
        try:
            project = change_time_unit(self.project, self._new_unit) if self._converts else self.project
        except ProjectError as error:
            raise InputError(self.conversion, str(error.problems[0])) from None
        notes = self.notes.toPlainText()
        return project.replace(
            title=self.title.value() or "",
            notes=project.notes if notes == self._notes_shown else notes,
            time_unit=self._new_unit,
            analysis=self._analysis().replace(summary=project.analysis.summary),
        )
