"""Which diagram is in view, and the breadcrumb that leads back from it."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QToolButton, QWidget

from fuzzrel.models.subsystem import Subsystem
from fuzzrel.project.nesting import Level, diagram_at, subsystem_of
from fuzzrel.project.schema import Project
from fuzzrel_gui.widgets.basic import label, literal, row

_MAX_SHOWN = 6


class Stop(NamedTuple):
    block: str
    level: str


class Trail(QWidget):
    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.stops: list[Stop] = []
        self.line = row(margin=2)
        self.line.setSpacing(0)
        self.setLayout(self.line)
        self.hide()

    @property
    def level(self) -> Level:
        return self.stops[-1].level if self.stops else None

    @property
    def prefix(self) -> str:
        return "".join(f"{stop.block}/" for stop in self.stops)

    def go(self, stops: list[Stop]) -> None:
        if stops == self.stops:
            return
        self.stops = stops
        while item := self.line.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        for depth in sorted({0, *range(max(0, len(stops) - _MAX_SHOWN), len(stops))}):
            crumb = QToolButton(autoRaise=True)
            crumb.setText(literal(stops[depth - 1].block[:30] if depth else "System"))
            crumb.clicked.connect(partial(self.go, stops[:depth]))
            self.line.addWidget(crumb)
            self.line.addWidget(label("▸  ", "muted"))
        if stops:
            self.line.addWidget(label(stops[-1].block[:40], bold=True))
            self.line.addWidget(label(f"    An edit here changes every use of {stops[-1].level[:40]}.", "muted"))
        self.line.addStretch(1)
        self.setVisible(bool(stops))
        self.moved.emit()

    def follow(self, project: Project, blocks: list[str]) -> None:
        """Goes as far down these blocks as they still lead."""
        stops: list[Stop] = []
        for name in blocks:
            diagram = diagram_at(project, stops[-1].level if stops else None)
            if (level := subsystem_of(project, diagram.blocks.get(name))) is None:
                break
            stops.append(Stop(name, level))
        self.go(stops)

    def keep_valid(self, project: Project) -> None:
        """A subsystem that no block uses is opened on its own, under its own name."""
        is_alone = (
            bool(self.stops)
            and self.stops[0].block == self.stops[0].level
            and self.stops[0].block not in project.diagram.blocks
        )
        if not is_alone or not all(isinstance(project.components.get(stop.level), Subsystem) for stop in self.stops):
            self.follow(project, [stop.block for stop in self.stops])
