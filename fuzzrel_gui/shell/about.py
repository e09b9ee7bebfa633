"""The About box, and the licence notices behind it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from fuzzrel import __version__
from fuzzrel_gui.widgets.basic import STRETCH, button, column, label, row
from fuzzrel_resources.notices import notices


class About(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("About FuzzRel")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.notices = QPlainTextEdit(readOnly=True)
        self.notices.setAccessibleName("Licences")
        self.notices.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.notices.hide()
        self.licences = button("Licences", self._show_notices)
        name = label(f"FuzzRel {__version__}", scale=1.3, bold=True)
        purpose = label("System reliability from data too few or too vague for one exact number.")
        buttons = row(STRETCH, self.licences, button("Close", self.accept))
        self.setLayout(column(name, purpose, self.notices, buttons, grow=self.notices, margin=14))

    def _show_notices(self) -> None:
        self.notices.setPlainText(notices())
        self.notices.show()
        self.licences.hide()
        self.resize(760, 560)


def show_about(window: QWidget) -> None:
    About(window).open()
