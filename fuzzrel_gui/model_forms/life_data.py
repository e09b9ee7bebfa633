"""The form of the `life_data` model."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import get_args

from PySide6.QtGui import QGuiApplication

from fuzzrel.core.digits import counted, exact
from fuzzrel.core.errors import Place, Problem
from fuzzrel.importers.tables.life_table import LifeTable, tally
from fuzzrel.models.life_data.rows import FittedName
from fuzzrel.models.life_data.spec import LifeData
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.project.schema import Component, Project
from fuzzrel_gui.dialogs.import_dialog import LIFE_DATA, TABLES, ImportDialog
from fuzzrel_gui.model_forms.life_data_table import LifeDataTable
from fuzzrel_gui.model_forms.model_form import ModelForm
from fuzzrel_gui.model_forms.repair_sections import RepairSection
from fuzzrel_gui.model_forms.replacement_section import ReplacementSection
from fuzzrel_gui.widgets.basic import STRETCH, button, column, combo_box, label, row
from fuzzrel_gui.widgets.fields import Field, form_layout, read_local_number
from fuzzrel_gui.widgets.file_dialogs import paths_to_read
from fuzzrel_gui.widgets.marking import Markable

NEW = LifeData(distribution="weibull", confidence=0.9)


class LifeDataForm(ModelForm):
    spec = LifeData
    icon = "table"
    is_wide = True

    def __init__(self, project: Project, name: str, component: Component | None) -> None:
        super().__init__(project, name, component)
        given = component if isinstance(component, LifeData) else NEW
        self.law = combo_box(
            "Distribution", {key: key.capitalize() for key in get_args(FittedName)}, given.distribution
        )
        if given.confidence is None:
            shown = ""
        elif given.confidence in (0.9, 0.95):
            shown = f"{given.confidence:.0%}"
        else:
            shown = exact(given.confidence)
        hint = "Widens the band for the scarcity of the data. Leave it empty to take the best fit as exact."
        self.confidence = Field("Confidence", read_local_number, shown, hint, "none")
        self.time_unit = given.time_unit
        self.table = LifeDataTable(given.data, given.time_unit or project.time_unit)
        self.tally = label(tone="muted")
        self.importer = button("Import a file…", self._choose_file, "A CSV or xlsx file")
        paster = button(
            "Paste…", lambda: self._import(QGuiApplication.clipboard().text()), "Cells copied from a spreadsheet"
        )
        buttons = row(self.importer, paster, button("Remove rows", self.table.remove_selected), STRETCH, self.tally)
        repair = component.repair if isinstance(component, Lifetime | LifeData) else None
        self.repair = RepairSection(repair, project.time_unit)
        self.replacement = ReplacementSection(component.replacement_costs if component else None)
        head = form_layout(("Distribution", self.law), self.confidence)
        self.setLayout(column(head, self.table, buttons, self.repair, self.replacement, grow=self.table))
        self.table.pasted.connect(self._import)
        self.table.changed.connect(self._count)
        for signal in (self.law.currentIndexChanged, self.confidence.changed, self.table.changed, self.repair.changed):
            signal.connect(self.changed)
        self.replacement.changed.connect(self.changed)
        self._count()

    def _count(self) -> None:
        self.tally.setText(tally(self.table.content.rows))

    def _choose_file(self) -> None:
        for path in paths_to_read(self, LIFE_DATA.title, TABLES):
            self._import(path)

    def _import(self, source: Path | str) -> None:
        old = self.table.content.rows
        how = combo_box(
            "The rows there are", {"keep": f"Keep the {counted(len(old), 'row')}", "replace": "Replace them"}
        )

        def take(read: LifeTable) -> None:
            if how.currentData() == "keep":
                self.table.set_rows([*old, *read.rows], self.table.content.unread)
            else:
                self.table.set_rows(read.rows)

        ImportDialog(self, LIFE_DATA, source, self.time_unit or self.project.time_unit, [how] if old else []).on_accept(
            take
        )

    def component(self) -> Component:
        return NEW.replace(
            distribution=self.law.currentData(),
            confidence=self.confidence.value(),
            time_unit=self.time_unit,
            data=self.table.rows(),
            repair=self.repair.value(),
            replacement=self.replacement.value(),
        )

    def fields(self) -> Mapping[Place, Markable]:
        return {("confidence",): self.confidence, **self.repair.fields(), **self.replacement.fields()}

    def mark(self, problems: Sequence[Problem], inside: Place) -> list[Problem]:
        self.table.mark_cells(problems)
        return super().mark(problems, inside)
