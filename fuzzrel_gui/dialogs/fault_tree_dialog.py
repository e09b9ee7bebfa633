"""Imports a fault tree, with a choice of top gate and mission time."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import ProjectError
from fuzzrel.importers.fault_trees import is_galileo, read_fault_tree
from fuzzrel.importers.open_psa.importing import DEFAULT_MISSION_TIME
from fuzzrel.modelling.diagram import Block
from fuzzrel.project.schema import Project
from fuzzrel_gui.dialogs.import_dialog import without_flags
from fuzzrel_gui.session.worker import Worker
from fuzzrel_gui.widgets.basic import STRETCH, column, combo_box, label, scroll_area, set_message, set_options
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import InputError, form_layout
from fuzzrel_gui.widgets.time_field import TimeField


class FaultTreeDialog(FormDialog[Project]):
    def __init__(self, parent: QWidget, paths: Sequence[Path]) -> None:
        super().__init__(parent, "Import a fault tree")
        self.tree = cache(partial(read_fault_tree, paths))
        self.project: Project | None = None
        self.top = combo_box("Top gate", [])
        self.time = TimeField("Mission time", DEFAULT_MISSION_TIME, "h", "In hours, or such as 5 years.")
        self.repair = QCheckBox("Make &repaired and tested components of GLM and periodic-test events")
        self.summary = label(bold=True, wrap=True)
        self.notes = label(wrap=True)
        notes = scroll_area(column(self.notes, STRETCH))
        self.fill(
            column(form_layout(("Top gate", self.top), self.time, self.repair), self.summary, notes, grow=notes),
            640,
            450,
        )
        if is_galileo(paths):
            self.repair.hide()
        self.worker = Worker(self)
        self.worker.answered.connect(self._show)
        self.worker.refused.connect(self._refused)
        self.finished.connect(self.worker.close)
        self.top.activated.connect(self._start)
        self.time.changed.connect(self._start)
        self.repair.toggled.connect(self._start)
        self._start()

    def _start(self) -> None:
        self.project = None
        tree = self.tree
        top, repair = self.top.currentData(), self.repair.isChecked()
        time = None if self.time.fault else self.time.value()
        if time is None:
            self.worker.cancel()
            return

        def work() -> Iterator[object]:
            names = tree().top_gates()
            yield names
            yield tree().imported(time, top or names[0], repair)

        set_message(self.summary, "Reading…")
        self.worker.submit(work)

    def _show(self, found: list[str] | Project) -> None:
        if isinstance(found, list):
            set_options(self.top, found, self.top.currentData())
            return
        self.project = found
        blocks = sum(isinstance(node, Block) for node in found.diagram.blocks.values())
        set_message(self.summary, f"{counted(len(found.components), 'component')} in {counted(blocks, 'block')}.")
        set_message(self.notes, found.notes.replace("\n", "\n\n"))

    def _refused(self, error: ProjectError) -> None:
        set_message(self.summary, "It cannot be imported.", "danger")
        set_message(self.notes, without_flags(error), "danger")

    def value(self) -> Project:
        self.time.required()
        if not self.project:
            raise InputError(self.top, "it is still being read" if self.worker.busy else "nothing can be imported")
        return self.project
