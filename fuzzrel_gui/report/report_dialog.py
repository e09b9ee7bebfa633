"""The report's title block, and the choice of its sections."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QGridLayout, QWidget

from fuzzrel.project.schema import Project
from fuzzrel_gui.report.logo import logo_from_file, logo_image
from fuzzrel_gui.report.sections import SECTIONS
from fuzzrel_gui.widgets.basic import STRETCH, button, column, container, label, row, sentence, set_message
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import Field, form_layout
from fuzzrel_gui.widgets.file_dialogs import paths_to_read

_FIELDS = {
    "document_number": "Document no.",
    "revision": "Revision",
    "organisation": "Organisation",
    "author": "Prepared by",
    "checker": "Checked by",
}
_PREVIEW_SIZE = QSize(120, 30)


class ReportDialog(FormDialog[Project]):
    def __init__(self, parent: QWidget, project: Project, export: Callable[[], object]) -> None:
        super().__init__(parent, "Report title block and sections")
        self.project = project
        self._export = export
        report = project.report
        self.title = Field("Title", str, project.title)
        self.fields = {key: Field(name, str, getattr(report, key)) for key, name in _FIELDS.items()}
        self.preview = label()
        self.choose_logo = button("Choose…", self._ask_for_logo)
        self.remove_logo = button("Remove", lambda: self._set_logo(""))
        self._set_logo(report.logo)
        self.sections = {section.key: QCheckBox(section.title) for section in SECTIONS}
        grid = QGridLayout()
        rows = (len(SECTIONS) + 1) // 2
        for index, section in enumerate(SECTIONS):
            self.sections[section.key].setChecked(section.is_chosen(report))
            grid.addWidget(self.sections[section.key], index % rows, index // rows)
        self.export_button = button("OK and export…", self._accept_and_export)
        self.buttons.addButton(self.export_button, QDialogButtonBox.ButtonRole.ActionRole)

        logo = container(row(self.preview, self.choose_logo, self.remove_logo, grow=self.preview))
        always = "The result, the assumptions and the warnings are always printed. Empty sections are left out."
        form = form_layout(self.title, *self.fields.values(), ("Logo", logo))
        self.fill(column(form, label("Sections", bold=True), grid, label(always, "muted", wrap=True), STRETCH), 580)
        self.order_tabs(self.title, *self.fields.values(), logo, *self.sections.values(), self.buttons)
        self.title.setFocus()

    def _ask_for_logo(self) -> None:
        for path in paths_to_read(self, "Choose a logo", "Pictures (*.png *.jpg *.jpeg *.svg *.bmp)"):
            try:
                self._set_logo(logo_from_file(path))
            except ValueError as error:
                set_message(self.status, sentence(f"the logo is unchanged: {error}."), "danger")

    def _set_logo(self, logo: str) -> None:
        self._logo = logo
        self.remove_logo.setEnabled(bool(logo))
        set_message(self.status, "")
        image = logo_image(logo)
        if image.isNull():
            set_message(self.preview, "Not a readable picture" if logo else "None", "danger" if logo else "muted")
        else:
            fit = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            self.preview.setPixmap(QPixmap.fromImage(image.scaled(_PREVIEW_SIZE, *fit)))

    def _accept_and_export(self) -> None:
        self.accept()
        self._export()

    def value(self) -> Project:
        report = self.project.report
        choices = dict(report.sections)
        for section in SECTIONS:
            is_checked = self.sections[section.key].isChecked()
            if is_checked != section.is_chosen(report):
                choices[section.key] = is_checked
        texts = {key: field.value() or "" for key, field in self.fields.items()}
        report = report.replace(**texts, logo=self._logo, sections=choices)
        return self.project.replace(title=self.title.value() or "", report=report)
