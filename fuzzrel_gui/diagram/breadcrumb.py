"""Which diagram is in view, and the breadcrumb that leads back from it."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QToolButton, QWidget

from fuzzrel.models.subsystem import Subsystem
from fuzzrel.project.nesting import Level, diagram_at, subsystem_of
from fuzzrel.project.schema import Project
from fuzzrel_gui.widgets.basic import escape_mnemonics, label, row

_MAX_SHOWN = 6


class Crumb(NamedTuple):
    """One step down: the block that was opened, and the subsystem that it stands for."""

    block: str
    level: str


class Breadcrumb(QWidget):
    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.crumbs: list[Crumb] = []
        self.line = row(margin=2)
        self.line.setSpacing(0)
        self.setLayout(self.line)
        self.hide()

    @property
    def level(self) -> Level:
        return self.crumbs[-1].level if self.crumbs else None

    @property
    def prefix(self) -> str:
        return "".join(f"{crumb.block}/" for crumb in self.crumbs)

    def go(self, crumbs: list[Crumb]) -> None:
        if crumbs == self.crumbs:
            return
        self.crumbs = crumbs
        while item := self.line.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        for depth in sorted({0, *range(max(0, len(crumbs) - _MAX_SHOWN), len(crumbs))}):
            button = QToolButton(autoRaise=True)
            button.setText(escape_mnemonics(crumbs[depth - 1].block[:30] if depth else "System"))
            button.clicked.connect(partial(self.go, crumbs[:depth]))
            self.line.addWidget(button)
            self.line.addWidget(label("▸  ", "muted"))
        if crumbs:
            self.line.addWidget(label(crumbs[-1].block[:40], bold=True))
            self.line.addWidget(label(f"    An edit here changes every use of {crumbs[-1].level[:40]}.", "muted"))
        self.line.addStretch(1)
        self.setVisible(bool(crumbs))
        self.moved.emit()

    def follow(self, project: Project, blocks: list[str]) -> None:
        """Goes as far down these blocks as they still lead."""
        crumbs: list[Crumb] = []
        for name in blocks:
            diagram = diagram_at(project, crumbs[-1].level if crumbs else None)
            level = subsystem_of(project, diagram.blocks.get(name))
            if level is None:
                break
            crumbs.append(Crumb(name, level))
        self.go(crumbs)

    def revalidate(self, project: Project) -> None:
        """After an edit, leaves any subsystem that is gone. One that no block uses is open under its own name."""
        is_unused = (
            bool(self.crumbs)
            and self.crumbs[0].block == self.crumbs[0].level
            and self.crumbs[0].block not in project.diagram.blocks
        )
        if not is_unused or not all(
            isinstance(project.components.get(crumb.level), Subsystem) for crumb in self.crumbs
        ):
            self.follow(project, [crumb.block for crumb in self.crumbs])
