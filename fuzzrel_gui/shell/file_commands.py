"""New, open and save, without ever losing the work that is open."""

from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from fuzzrel import ProjectError, load, save
from fuzzrel.core.files import reason
from fuzzrel.project.schema import Project
from fuzzrel_gui.dialogs.fault_tree_dialog import FaultTreeDialog
from fuzzrel_gui.session.document import Document
from fuzzrel_gui.widgets.basic import ask, show_message
from fuzzrel_gui.widgets.file_dialogs import PROJECTS, path_to_write, paths_to_read

_MAX_RECENT = 8


def recent_files() -> list[Path]:
    return [Path(line) for line in str(QSettings().value("recent", "")).splitlines() if Path(line).is_file()]


def _remember(path: Path) -> None:
    paths = list(dict.fromkeys([path, *recent_files()]))[:_MAX_RECENT]
    QSettings().setValue("recent", "\n".join(map(str, paths)))


class FileCommands:
    def __init__(self, window: QWidget, document: Document) -> None:
        self.window, self.document = window, document

    def may_discard(self) -> bool:
        if self.document.is_saved:
            return True
        question = f"Save the changes to {self.document.name}?"
        answer = ask(self.window, question, "They are lost if you do not.", ["Save", "Discard", "Cancel"])
        return answer == "Discard" or (answer == "Save" and self.save())

    def new(self) -> None:
        if self.may_discard():
            self.document.start(Project())

    def choose_and_open(self) -> None:
        for path in paths_to_read(self.window, "Open a project", next(iter(PROJECTS))):
            self.open(path)

    def import_fault_tree(self) -> None:
        paths = paths_to_read(self.window, "Choose all the files of one model", "Open-PSA (*.xml)", several=True)
        if paths:
            dialog = FaultTreeDialog(self.window, paths)
            dialog.on_accept(lambda project: self.document.start(project, saved=False) if self.may_discard() else None)

    def open(self, path: Path, as_copy: bool = False) -> None:
        if self.may_discard():
            self._read(path, as_copy)

    def _read(self, path: Path, as_copy: bool = False) -> None:
        try:
            project = load(path)
        except ProjectError as error:
            show_message(self.window, f"{path.name} cannot be opened.", str(error))
            return
        if not as_copy:
            _remember(path.absolute())
        self.document.start(project, None if as_copy else path.absolute())

    def save(self) -> bool:
        path, answer = self.document.path, "Overwrite it"
        if path and self.document.was_changed_elsewhere:
            question, detail = (
                f"Another program has changed {path.name}.",
                "Overwriting it loses those changes, and loading it loses yours.",
            )
            answer = ask(self.window, question, detail, ["Save elsewhere…", "Overwrite it", "Load it", "Cancel"])
        if path and answer == "Load it":
            self._read(path)
        if path and answer == "Overwrite it":
            return self._write(path)
        return (not path or answer == "Save elsewhere…") and self.save_as()

    def save_as(self) -> bool:
        chosen = path_to_write(self.window, "Save the project", self.document.path, self.document.name, PROJECTS)
        return bool(chosen and self._write(chosen[0]))

    def _write(self, path: Path) -> bool:
        while True:
            try:
                save(self.document.project, path)
                break
            except OSError as error:
                detail = (
                    f"The system says: {reason(error)}. Your work is still open, and any earlier file is unchanged."
                )
                answer = ask(
                    self.window, f"{path.name} was not saved.", detail, ["Save elsewhere…", "Try again", "Cancel"]
                )
            if answer != "Try again":
                return answer != "Cancel" and self.save_as()
        _remember(path)
        self.document.saved_to(path)
        return True
