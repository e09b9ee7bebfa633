"""Keeps a copy of unsaved work, and offers it back after a crash. Each window has a file of its own, under a lock."""

import os
import secrets
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from threading import Lock

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, QTimer, Signal
from PySide6.QtWidgets import QWidget

from fuzzrel import ProjectError, load, save
from fuzzrel.core.files import reason, write_atomically
from fuzzrel.core.job import checkpoint
from fuzzrel_gui.session.document import Document
from fuzzrel_gui.session.worker import Worker
from fuzzrel_gui.widgets.basic import ask, show_message

_AUTOSAVE_DELAY = 250  # milliseconds


def data_folder() -> Path:
    if chosen := os.environ.get("FUZZREL_DATA_FOLDER"):
        return Path(chosen)
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation))


def _try_lock(copy: Path) -> QLockFile | None:
    """A lock counts as abandoned only if its process is gone, however old it is."""
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock if lock.tryLock(0) else None


def _remove(copy: Path) -> None:
    with suppress(OSError):
        copy.unlink(missing_ok=True)
        copy.with_suffix(".origin").unlink(missing_ok=True)


def _origin_of(copy: Path) -> Path | None:
    """The project file that this is a copy of, if it had one."""
    note = copy.with_suffix(".origin")
    text = note.read_text("utf-8", "surrogateescape") if note.exists() else ""
    return Path(text) if text else None


class Recovery(QObject):
    failed = Signal(object)

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self.window = window
        self.document = document
        self.copy = data_folder() / "recovery" / f"{secrets.token_hex(8)}.fuzzrel"
        self._lock: QLockFile | None = None
        self._writing = Lock()
        self._timer = QTimer(self, singleShot=True, interval=_AUTOSAVE_DELAY)
        self._timer.timeout.connect(self.autosave)
        self.worker = Worker(self)
        self.worker.answered.connect(self.failed)
        for signal in (document.changed, document.saved):
            signal.connect(self._schedule_autosave)

    def _schedule_autosave(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def autosave(self) -> None:
        project = self.document.project
        origin = self.document.path
        is_saved = self.document.is_saved
        if not is_saved and not self._lock:
            with suppress(OSError):
                self.copy.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            self._lock = _try_lock(self.copy)

        def write() -> Iterator[str]:
            with self._writing:
                checkpoint()
                if is_saved:
                    _remove(self.copy)
                    return
                try:
                    write_atomically(self.copy.with_suffix(".origin"), bytes(origin) if origin else b"")
                    save(project, self.copy)
                except OSError as error:
                    yield f"No recovery copy could be kept ({reason(error)}), so save your work often."

        self.worker.submit(write)

    def close(self) -> None:
        self._timer.stop()
        self.worker.close()
        with self._writing:
            _remove(self.copy)
        if self._lock:
            self._lock.unlock()

    def offer(self) -> bool:
        """Offers each copy that a crash left behind. Returns whether one was restored."""
        for copy in sorted(self.copy.parent.glob("*.fuzzrel")):
            if copy != self.copy and (lock := _try_lock(copy)):
                try:
                    if copy.exists() and self._offer(copy):
                        self.copy = copy
                        self._lock = lock
                        return True
                except (ProjectError, OSError) as error:
                    show_message(
                        self.window, "Unsaved work was found, but cannot be opened.", f"{error}\nIt stays at {copy}."
                    )
                lock.unlock()
        return False

    def _offer(self, copy: Path) -> bool:
        project = load(copy)
        origin = _origin_of(copy)
        name = origin.stem if origin else project.title or "an untitled project"
        edited = datetime.fromtimestamp(copy.stat().st_mtime)
        when = f"FuzzRel did not close properly. The last edit was on {edited:%d %B at %H:%M}."
        answer = ask(
            self.window, f"Restore your unsaved work on {name}?", when, ["Restore", "Discard it", "Ask me next time"]
        )
        if answer == "Discard it":
            _remove(copy)
        elif answer == "Restore":
            self.document.start(project, origin, saved=False)
            if origin and origin.exists() and origin.stat().st_mtime > copy.stat().st_mtime:
                self.document.checksum = b"changed since"
        return answer == "Restore"
