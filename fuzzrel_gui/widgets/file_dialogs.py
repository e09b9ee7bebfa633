"""Asking for a file to read or write."""

import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QWidget

from fuzzrel_gui.widgets.basic import ask

PROJECTS = {"FuzzRel project (*.fuzzrel)": ".fuzzrel"}


def _folder() -> Path:
    return Path(str(QSettings().value("folder", str(Path.home()))))


def paths_to_read(parent: QWidget, title: str, kinds: str, several: bool = False) -> list[Path]:
    dialog = QFileDialog(parent, title, str(_folder()), f"{kinds};;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    paths = list(map(Path, dialog.selectedFiles())) if dialog.exec() else []
    dialog.deleteLater()
    if paths:
        QSettings().setValue("folder", str(paths[0].parent))
    return paths


def path_to_write(
    parent: QWidget, title: str, near: Path | None, name: str, kinds: Mapping[str, str]
) -> tuple[Path, str] | None:
    """The path, with one of the kinds' suffixes, and the kind that was chosen."""
    stem = re.sub(r'[\\/:*?"<>|\s]+', " ", name).strip()[:80]
    dialog = QFileDialog(parent, title, str(near.parent if near else _folder()), ";;".join(kinds))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectFile(stem + next(iter(kinds.values())))
    accepted = dialog.exec()
    files, kind = dialog.selectedFiles(), dialog.selectedNameFilter()
    dialog.deleteLater()
    if not accepted:
        return None
    path, kind = Path(files[0]), kind if kind in kinds else next(iter(kinds))
    if path.suffix.lower() not in kinds.values():
        path = path.with_name(path.name + kinds[kind])
        if path.exists() and ask(parent, f"{path.name} already exists.", "", ["Replace it", "Cancel"]) == "Cancel":
            return None
    QSettings().setValue("folder", str(path.parent))
    return path, kind
