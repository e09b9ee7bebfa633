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


def _add_recent_file(path: Path) -> None:
    paths = list(dict.fromkeys([path, *recent_files()]))[:_MAX_RECENT]
    QSettings().setValue("recent", "\n".join(map(str, paths)))


class FileCommands:
    def __init__(self, window: QWidget, document: Document) -> None:
        self.window = window
        self.document = document

    def may_discard(self) -> bool:
        """Offers to save any changes first. False if the user cancels, or saving fails."""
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
        formats = "Open-PSA or Galileo (*.xml *.dft)"
        paths = paths_to_read(self.window, "Choose all the files of one model", formats, several=True)
        if paths:
            FaultTreeDialog(self.window, paths).on_accept(self._start_imported)

    def _start_imported(self, project: Project) -> None:
        if self.may_discard():
            self.document.start(project, saved=False)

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
            _add_recent_file(path.absolute())
        self.document.start(project, None if as_copy else path.absolute())

    def save(self) -> bool:
        """Returns whether the project was saved."""
        path = self.document.path
        if path is None:
            return self.save_as()
        if not self.document.was_changed_elsewhere:
            return self._write(path)
        question = f"Another program has changed {path.name}."
        detail = "Overwriting it loses those changes, and loading it loses yours."
        answer = ask(self.window, question, detail, ["Save elsewhere…", "Overwrite it", "Load it", "Cancel"])
        if answer == "Save elsewhere…":
            return self.save_as()
        if answer == "Overwrite it":
            return self._write(path)
        if answer == "Load it":
            self._read(path)
        return False

    def save_as(self) -> bool:
        chosen = path_to_write(self.window, "Save the project", self.document.path, self.document.name, PROJECTS)
        if chosen is None:
            return False
        path, _ = chosen
        return self._write(path)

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
            if answer == "Cancel":
                return False
            if answer == "Save elsewhere…":
                return self.save_as()
        _add_recent_file(path)
        self.document.saved_to(path)
        return True
