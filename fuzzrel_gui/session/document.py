"""The open project, its file and its history of edits."""

import hashlib
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from fuzzrel.core.errors import ProjectError
from fuzzrel.core.files import read_bytes
from fuzzrel.project.schema import Project
from fuzzrel_gui.widgets.thread_priority import workers_paused


def _checksum(path: Path) -> bytes | None:
    try:
        return hashlib.sha256(read_bytes(path)).digest()
    except ProjectError:
        return None


class Document(QObject):
    changed = Signal()
    saved = Signal()
    replaced = Signal()
    """Another project was opened. `changed` follows."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = Project()
        self.path: Path | None = None
        self.checksum: bytes | None = None
        """Of the file as it was last read or written here."""
        self.history = QUndoStack(self)

    @property
    def name(self) -> str:
        return self.path.stem if self.path else self.project.title or "Untitled"

    @property
    def is_saved(self) -> bool:
        return self.history.isClean()

    @property
    def was_changed_elsewhere(self) -> bool:
        return bool(self.path and _checksum(self.path) not in (None, self.checksum))

    def start(self, project: Project, path: Path | None = None, *, saved: bool = True) -> None:
        self.project = project
        self.path = path
        self.checksum = _checksum(path) if path else None
        self.history.clear()
        if not saved:
            self.history.resetClean()
        self.replaced.emit()
        self.changed.emit()

    def saved_to(self, path: Path) -> None:
        self.path = path
        self.checksum = _checksum(path)
        self.history.setClean()
        self.saved.emit()

    def edit(self, undo_text: str, project: Project) -> None:
        if project != self.project:
            self.history.push(_Edit(self, undo_text, project))


class _Edit(QUndoCommand):
    """Projects are immutable, so two snapshots are all that undo needs."""

    def __init__(self, document: Document, undo_text: str, after: Project) -> None:
        super().__init__(undo_text)
        self.document = document
        self.before = document.project
        self.after = after

    @workers_paused()
    def redo(self) -> None:
        self.document.project = self.after
        self.document.changed.emit()

    @workers_paused()
    def undo(self) -> None:
        self.document.project = self.before
        self.document.changed.emit()
