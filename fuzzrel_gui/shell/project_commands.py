"""Commands on components, variables and settings, and the way from a problem to its place."""

from collections.abc import Collection
from functools import partial
from pathlib import Path

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import Place
from fuzzrel.core.names import fresh_name
from fuzzrel.editing.edits import blocks_of, set_component
from fuzzrel.editing.grouping import without_components
from fuzzrel.project.nesting import levels
from fuzzrel.project.schema import Component
from fuzzrel_gui.diagram.editor import DiagramEditor
from fuzzrel_gui.dialogs.chooser import Chooser
from fuzzrel_gui.dialogs.common_cause_dialog import CommonCauseDialog
from fuzzrel_gui.dialogs.import_dialog import LIFE_DATA, PARTS, TABLES, ImportDialog
from fuzzrel_gui.dialogs.parts_dialog import PartsDialog
from fuzzrel_gui.dialogs.settings_dialog import SettingsDialog
from fuzzrel_gui.dialogs.summary_dialog import SummaryDialog
from fuzzrel_gui.dialogs.variables_dialog import VariablesDialog
from fuzzrel_gui.model_forms.component_dialog import WHOLE, ComponentDialog, Described
from fuzzrel_gui.model_forms.life_data import NEW
from fuzzrel_gui.widgets.basic import ask
from fuzzrel_gui.widgets.file_dialogs import paths_to_read


class ProjectCommands:
    def __init__(self, window: QWidget, editor: DiagramEditor) -> None:
        self.window = window
        self.editor = editor
        self.document = editor.document

    def new_component(self, draft: tuple[str, Component] | None = None) -> None:
        names = self.editor.canvas.selected_blocks
        if len(names) == 1:
            near = names[0][:30]
        elif names:
            near = "the selection"
        else:
            near = WHOLE
        dialog = ComponentDialog(
            self.window, self.document.project, near=near if self.editor.diagram.blocks else "", draft=draft
        )
        dialog.on_accept(self._described)

    def import_life_data(self) -> None:
        for path in paths_to_read(self.window, LIFE_DATA.title, TABLES):
            dialog = ImportDialog(self.window, LIFE_DATA, path, self.document.project.time_unit)
            dialog.on_accept(
                partial(lambda name, read: self.new_component((name, NEW.replace(data=read.rows))), path.stem)
            )

    def import_parts(self, pasted: bool = False) -> None:
        sources = [QGuiApplication.clipboard().text()] if pasted else paths_to_read(self.window, PARTS.title, TABLES)
        for source in sources:
            self._import_parts(source)

    def _import_parts(self, source: Path | str) -> None:
        dialog = PartsDialog(self.window, self.document.project, source)
        dialog.on_accept(lambda _: self.document.edit("import parts", dialog.project))

    def summaries(self) -> None:
        SummaryDialog(self.window, self.document.project).on_accept(
            lambda project: self.document.edit("closed forms", project)
        )

    def edit_component(self, name: str, place: Place = ()) -> None:
        selected = self.editor.selected_block
        is_selected = selected is not None and selected.component == name
        path = self.editor.breadcrumb.prefix + self.editor.canvas.selected_blocks[0] if is_selected else ""
        ComponentDialog(self.window, self.document.project, name, place, block=path).on_accept(self._described)

    def _described(self, done: Described) -> None:
        if done.placing == "system":
            self.editor.canvas.select([])
        if done.placing:
            self.editor.add(done.name, done.placing == "parallel", done.project, "new component")
        else:
            self.document.edit("edit component", done.project)

    def duplicate_component(self, name: str) -> None:
        project = self.document.project
        copy = fresh_name(name, project.components)
        self.document.edit("duplicate component", set_component(project, copy, project.components[name]))

    def delete_component(self, name: str) -> None:
        self.delete_components([name])

    def delete_components(self, names: list[str]) -> None:
        project, is_one = self.document.project, len(names) == 1
        blocks = sum(len(blocks_of(diagram, *names)) for diagram in levels(project).values())
        question = f"Delete {names[0] if is_one else counted(len(names), 'component')}?"
        detail = f"{'Its' if is_one else 'Their'} {counted(blocks, 'block')} will leave the diagram too."
        if not blocks or ask(self.window, question, detail, ["Delete", "Cancel"]) == "Delete":
            self.document.edit(f"delete component{'' if is_one else 's'}", without_components(project, names))

    def common_cause(self, name: str | None = None) -> None:
        """By default that of the selected blocks, or a new one for them."""
        captions = self.editor.canvas.captions
        units = captions.units_in(self.editor.canvas.selected_blocks)
        name = name or next((captions.cause_of[unit] for unit in units if unit in captions.cause_of), None)
        self._edit_cause(name, units)

    def common_causes(self) -> None:
        causes = self.document.project.common_causes
        new = fresh_name("A new common cause", causes)
        Chooser(self.window, "Common causes", [*causes, new]).on_accept(
            lambda name: self._edit_cause(name if name in causes else None)
        )

    def _edit_cause(self, name: str | None, units: Collection[str] = ()) -> None:
        dialog = CommonCauseDialog(self.window, self.document.project, name, units)
        dialog.on_accept(lambda project: self.document.edit("common cause", project))

    def variables(self, place: Place = ()) -> None:
        dialog = VariablesDialog(self.window, self.document.project, place)
        dialog.on_accept(lambda project: self.document.edit("edit variables", project))

    def settings(self, place: Place = ()) -> None:
        dialog = SettingsDialog(self.window, self.document.project, place)
        dialog.on_accept(lambda project: self.document.edit("settings", project))

    def go_to(self, place: Place) -> None:
        match place:
            case ("components", str(name), "diagram", *inside) if name in levels(self.document.project):
                self.editor.go_to(name, tuple(inside))
            case ("common_causes", str(name), *_) if name in self.document.project.common_causes:
                self.common_cause(name)
            case ("components", str(name), *_) if name in self.document.project.components:
                self.edit_component(name, place)
            case ("variables" | "correlations", *_):
                self.variables(place)
            case ("analysis", "summary"):
                self.summaries()
            case ("analysis", *_):
                self.settings(place)
            case ("diagram", *inside):
                self.editor.go_to(None, tuple(inside))
