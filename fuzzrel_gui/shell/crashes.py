"""An unexpected error on any thread is logged and shown, and the user can still save."""

import platform
import sys
import threading
import traceback
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from fuzzrel import __version__
from fuzzrel.core.files import reason
from fuzzrel_gui.session.recovery import data_folder
from fuzzrel_gui.widgets.basic import STRETCH, button, column, label, row

_MAX_LOG_BYTES = 1 << 20


def _write_log(details: str) -> str:
    """Returns a sentence that says where the details went."""
    log: Path = data_folder() / "errors.log"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        is_full = log.exists() and log.stat().st_size > _MAX_LOG_BYTES
        with log.open("w" if is_full else "a", encoding="utf-8", errors="replace") as file:
            file.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} {details}\n")
    except OSError as error:
        return f"The log could not be written: {reason(error)}."
    return f"The details are also in {log}"


class CrashDialog(QDialog):
    def __init__(self, parent: QWidget, details: str, log_note: str, save: Callable[[], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Unexpected error")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.details = QPlainTextEdit(details, readOnly=True, tabChangesFocus=True)
        self.details.setAccessibleName("Details")
        self.copy_button = button("Copy the details", lambda: QGuiApplication.clipboard().setText(details))
        self.save_button = button("Save the project", lambda: self.accept() if save() else None)
        note = label(log_note, "muted", wrap=True)
        note.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        head = label("FuzzRel met an error that it did not expect.", bold=True)
        advice = label(
            "Your project is still open and can be saved. Results that did not finish are not shown.", wrap=True
        )
        buttons = row(self.copy_button, STRETCH, self.save_button, button("Continue", self.reject))
        self.setLayout(column(head, advice, self.details, note, buttons, margin=14))
        self.resize(640, 380)
        self.save_button.setFocus()


class CrashReporter(QObject):
    _caught = Signal(str)

    def __init__(self, window: QWidget, save: Callable[[], object]) -> None:
        super().__init__(window)
        self.window = window
        self.save = save
        self._last = ""
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self._catch
        threading.excepthook = lambda found: self._catch(found.exc_type, found.exc_value, found.exc_traceback)

    def _catch(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        machine = f"FuzzRel {__version__}, Python {platform.python_version()}, {platform.platform()}"
        self._caught.emit(f"{machine}\n{''.join(traceback.format_exception(kind, error, trace))}")

    def _show(self, details: str) -> None:
        """An error in painting comes again with every frame, and must not bury the window in dialogs."""
        if details != self._last:
            self._last = details
            log_note = _write_log(details)
            if not any(dialog.isVisible() for dialog in self.window.findChildren(CrashDialog)):
                CrashDialog(self.window, details, log_note, self.save).open()
