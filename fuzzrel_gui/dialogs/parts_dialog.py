"""The preview of a parts list, with what becomes of the parts in the project."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import ProjectError, listing
from fuzzrel.importers.tables.parts_list import PartsList
from fuzzrel.importers.tables.parts_merging import EXISTING, with_parts
from fuzzrel.project.schema import Project
from fuzzrel_gui.dialogs.import_dialog import PARTS, ImportDialog, Preview, without_flags
from fuzzrel_gui.widgets.basic import combo_box, plain_tooltip, set_options
from fuzzrel_gui.widgets.fields import InputError


class PartsDialog(ImportDialog[PartsList]):
    """Once it is accepted, `project` has the parts."""

    def __init__(self, parent: QWidget, project: Project, source: Path | str) -> None:
        self.placing = combo_box("New parts", ["series"])
        self.existing = combo_box("Parts of the same name", EXISTING)
        super().__init__(parent, PARTS, source, project.time_unit, [self.placing, self.existing])
        self.project = project
        self.placing.setSizeAdjustPolicy(self.placing.SizeAdjustPolicy.AdjustToContents)
        self._offer(PartsList({}, {}))

    def show_preview(self, found: Preview[PartsList]) -> None:
        super().show_preview(found)
        self._offer(self.reading.result or PartsList({}, {}))

    def _offer(self, parts: PartsList) -> None:
        # Quantities belong to blocks.
        later = "Do not draw them, and drop the quantities" if parts.quantities else "Do not draw them yet"
        set_options(self.placing, {"series": "Draw them in series", "later": later}, self.placing.currentData())
        known = [name for name in parts.components if name in self.project.components]
        title = self.extras[self.existing]
        title.setText(f"{counted(len(known), 'part')} already in the project")
        for widget in (title, self.existing):
            widget.setVisible(bool(known))
            widget.setToolTip(plain_tooltip(listing(known)))

    def value(self) -> PartsList:
        parts = super().value()
        in_series = self.placing.currentData() == "series"
        try:
            self.project = with_parts(self.project, *parts, in_series, self.existing.currentData())
        except ProjectError as error:
            raise InputError(self.existing, without_flags(error)) from None
        return parts
