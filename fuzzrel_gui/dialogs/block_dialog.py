"""A block's name, component, quantity, unit and first test, or a junction's vote."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSpinBox, QWidget

from fuzzrel.editing import diagram_edits as edits
from fuzzrel.editing.assigning import with_component
from fuzzrel.editing.bulk_edits import has_value
from fuzzrel.editing.grouping import rename_block, with_unit_fields
from fuzzrel.modelling.diagram import MAX_QUANTITY, Block, Node, block_name_fault
from fuzzrel.modelling.repair_values import TEST_INTERVAL
from fuzzrel.project.nesting import Level, blocks_by_path, diagram_at, units_by_path, with_diagram
from fuzzrel.project.schema import Project
from fuzzrel_gui.widgets.basic import button, combo_box, container, label, row, select_option, set_options
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import Field, form_layout, name_field, read_whole
from fuzzrel_gui.widgets.time_field import TimeField


def _read_quantity(text: str) -> int:
    quantity = read_whole(text)
    if not 1 <= quantity <= MAX_QUANTITY:
        raise ValueError(f"a whole number from 1 to {MAX_QUANTITY:,} is needed")
    return quantity


class BlockDialog(FormDialog[Project]):
    new_component_wanted = Signal()

    def __init__(self, parent: QWidget, project: Project, level: Level, prefix: str, name: str) -> None:
        diagram = diagram_at(project, level)
        self.project = project
        self.level = level
        self.diagram = diagram
        self.original_name = name
        self.path = prefix + name
        self.node = diagram.blocks[name]
        super().__init__(parent, "Block" if isinstance(self.node, Block) else "Junction")
        self.name = name_field(
            name, lambda new: "that name is taken" if new in diagram.blocks else block_name_fault(new)
        )
        if isinstance(self.node, Block):
            self.component = combo_box(
                "Component", list({**project.components, self.node.component: None}), self.node.component
            )
            blocks = blocks_by_path(project)
            self.units = {unit: blocks[path] for path, unit in units_by_path(blocks).items()}
            # A block cannot mirror itself, or a subsystem that it lies in.
            others = [
                unit for unit in self.units if unit != prefix + name and not f"{prefix}{name}/".startswith(f"{unit}/")
            ]
            options = {"": "A unit of its own"}
            options |= {unit: f"The same unit as {unit}" for unit in (*others, self.node.unit) if unit}
            self.unit = combo_box("Unit", options, self.node.unit)
            self.unit.currentIndexChanged.connect(self._mirror_chosen)
            self.quantity = Field(
                "Quantity", _read_quantity, str(self.node.quantity), "Like units in series: all of them must work.", "1"
            )
            self.first_test = TimeField(
                f"First test ({project.time_unit or 'time'})",
                self.node.first_test,
                project.time_unit,
                "Give like units different times to test them in turn.",
                "as for its component",
            )
            self.new = button("&New…", self.new_component_wanted.emit, "Make a new component for this block")
            self.new.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
            hint = "Mirrors are one physical unit drawn in several places: they fail together."
            rows: list[QWidget | tuple[str, QWidget]] = [
                ("Component", container(row(self.component, self.new, grow=self.component))),
                self.quantity,
                self.first_test,
                ("Unit", self.unit),
            ]
        else:
            self.needs = QSpinBox(minimum=1, maximum=1_000_000)
            self.needs.setValue(min(max(self.node.needs, 1), 1_000_000))
            self.needs.setSuffix(f" of {len(edits.sources_of(diagram, [name]))} links")
            hint = "A junction never fails. It passes flow when at least this many links bring it."
            rows = [("Needs", self.needs)]
        self.form = form_layout(self.name, *rows, label(hint, "muted", wrap=True))
        if isinstance(self.node, Block):
            self.component.currentIndexChanged.connect(self._offer_first_test)
            self._offer_first_test()
        self.fill(self.form, 440)
        self.name.edit.selectAll()

    def use(self, project: Project, component: str) -> None:
        """Chooses a component that was made meanwhile."""
        self.project = project
        set_options(self.component, list(project.components), component)

    def _offer_first_test(self) -> None:
        is_tested = has_value(self.project.components.get(self.component.currentData()), TEST_INTERVAL)
        self.form.setRowVisible(self.first_test, is_tested or bool(self.first_test.edit.text()))

    def _mirror_chosen(self) -> None:
        unit = self.unit.currentData()
        if unit in self.units:
            select_option(self.component, self.units[unit].component)
            self.quantity.set_text(str(self.units[unit].quantity))
            self.first_test.set_value(self.units[unit].first_test)

    def value(self) -> Project:
        if isinstance(self.node, Block):
            shared = {"quantity": self.quantity.value() or 1, "first_test": self.first_test.value()}
            node = self.node.replace(
                component=self.component.currentData(), unit=self.unit.currentData() or None, **shared
            )
            project = with_unit_fields(self._with_node(node), self.path, **shared)
            if node.component != self.node.component:
                project = with_component(project, [self.path], node.component)
        else:
            project = self._with_node(self.node.replace(needs=self.needs.value()))
        return rename_block(project, self.level, self.original_name, self.name.required())

    def _with_node(self, node: Node) -> Project:
        return with_diagram(self.project, self.level, edits.set_node(self.diagram, self.original_name, node))
