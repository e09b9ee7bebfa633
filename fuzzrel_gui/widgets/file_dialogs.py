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


def paths_to_read(parent: QWidget, title: str, filters: str, several: bool = False) -> list[Path]:
    dialog = QFileDialog(parent, title, str(_folder()), f"{filters};;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    paths = list(map(Path, dialog.selectedFiles())) if dialog.exec() else []
    dialog.deleteLater()
    if paths:
        QSettings().setValue("folder", str(paths[0].parent))
    return paths


def path_to_write(
    parent: QWidget, title: str, near: Path | None, name: str, filters: Mapping[str, str]
) -> tuple[Path, str] | None:
    """`filters` maps each name filter to its suffix. Returns the path, with such a suffix, and the chosen filter."""
    stem = re.sub(r'[\\/:*?"<>|\s]+', " ", name).strip()[:80]
    dialog = QFileDialog(parent, title, str(near.parent if near else _folder()), ";;".join(filters))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectFile(stem + next(iter(filters.values())))
    accepted = dialog.exec()
    files = dialog.selectedFiles()
    chosen_filter = dialog.selectedNameFilter()
    dialog.deleteLater()
    if not accepted:
        return None
    path = Path(files[0])
    chosen_filter = chosen_filter if chosen_filter in filters else next(iter(filters))
    if path.suffix.lower() not in filters.values():
        path = path.with_name(path.name + filters[chosen_filter])
        if path.exists() and ask(parent, f"{path.name} already exists.", "", ["Replace it", "Cancel"]) == "Cancel":
            return None
    QSettings().setValue("folder", str(path.parent))
    return path, chosen_filter
