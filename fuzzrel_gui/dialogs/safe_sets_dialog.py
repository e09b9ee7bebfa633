"""Builds the diagram from minimal safe sets."""

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import listing
from fuzzrel.editing.safe_sets import from_sets, read_sets
from fuzzrel.modelling.diagram import Block, Diagram
from fuzzrel.models.probability import Probability
from fuzzrel.project.schema import Project
from fuzzrel_gui.widgets.basic import column, combo_box, label, set_message
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import InputError, form_layout

_HOW = (
    "A minimal safe set is a group of units that is just enough to keep the system working. Type one set per "
    "line, with commas between the units. The factored result replaces the present diagram."
)


class SafeSetsDialog(FormDialog[tuple[Project, Diagram]]):
    def __init__(self, parent: QWidget, project: Project, diagram: Diagram, prefix: str) -> None:
        super().__init__(parent, "Build from safe sets")
        self.project = project
        self.prefix = prefix
        self.known = {name: name for name in project.components}
        blocks = {name: block for name, block in diagram.blocks.items() if isinstance(block, Block)}
        self.drawn = {block.unit or name: blocks.get(block.unit or name, block) for name, block in blocks.items()}
        self.known |= {unit: block.component for unit, block in self.drawn.items()}
        self.text = QPlainTextEdit(placeholderText="A, C\nB, D\nA, E, D\nB, E, C", tabChangesFocus=True)
        self.text.setAccessibleName("Minimal safe sets")
        options = {"": "A new component each, to be filled in", **{name: name for name in project.components}}
        self.component = combo_box("Component of new units", options)
        self.reading = label(wrap=True)
        self.text.textChanged.connect(self._read)
        how = label(_HOW, wrap=True)
        self.fill(column(how, self.text, self.reading, form_layout(("New units are", self.component))), 500, 400)

    def _read(self) -> None:
        try:
            sets, not_minimal = read_sets(self.text.toPlainText())
        except ValueError as error:
            set_message(self.reading, str(error), "danger")
            return
        units = list(dict.fromkeys(unit for units in sets for unit in units))
        left_out = f" Left out as not minimal: line {listing(map(str, not_minimal))}." if not_minimal else ""
        set_message(
            self.reading, f"{counted(len(sets), 'set')} of {counted(len(units), 'unit')}: {listing(units)}.{left_out}"
        )

    def value(self) -> tuple[Project, Diagram]:
        try:
            sets, _ = read_sets(self.text.toPlainText())
        except ValueError as error:
            raise InputError(self.text, str(error)) from None
        component_of = {u: self.known.get(u) or self.component.currentData() or u for units in sets for u in units}
        new = {name: Probability() for name in component_of.values() if name not in self.project.components}
        project = self.project.replace(components={**self.project.components, **new})
        return project, from_sets(sets, component_of, self.prefix, self.drawn)
