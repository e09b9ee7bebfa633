"""Commands on components, variables and settings, and the way from a problem to its place."""

from PySide6.QtWidgets import QWidget

from fuzzrel.digits import counted
from fuzzrel.errors import Place
from fuzzrel.project import diagram_edits
from fuzzrel.project.edits import blocks_of, fresh_name, set_component
from fuzzrel_gui.diagram.editor import DiagramEditor
from fuzzrel_gui.forms.component_dialog import ComponentDialog, Described
from fuzzrel_gui.forms.settings_dialog import SettingsDialog
from fuzzrel_gui.forms.variables_dialog import VariablesDialog
from fuzzrel_gui.widgets import ask


class ProjectCommands:
    def __init__(self, window: QWidget, editor: DiagramEditor) -> None:
        self.window, self.editor, self.document = window, editor, editor.document

    def new_component(self) -> None:
        names = self.editor.canvas.selected_blocks
        near = names[0][:30] if len(names) == 1 else "the selection" if names else "the whole system"
        dialog = ComponentDialog(self.window, self.document.project, near=near if self.editor.diagram.blocks else "")
        dialog.on_accept(self._described)

    def edit_component(self, name: str, place: Place = ()) -> None:
        ComponentDialog(self.window, self.document.project, name, place).on_accept(self._described)

    def _described(self, done: Described) -> None:
        if done.placing:
            self.editor.add(done.name, done.placing == "parallel", done.project, "new component")
        else:
            self.document.edit("edit component", done.project)

    def duplicate_component(self, name: str) -> None:
        project = self.document.project
        copy = fresh_name(name, project.components)
        self.document.edit("duplicate component", set_component(project, copy, project.components[name]))

    def delete_component(self, name: str) -> None:
        project = self.document.project
        blocks = blocks_of(project.diagram, name)
        detail = f"Its {counted(len(blocks), 'block')} will leave the diagram too."
        if not blocks or ask(self.window, f"Delete {name}?", detail, ["Delete", "Cancel"]) == "Delete":
            components = {key: component for key, component in project.components.items() if key != name}
            diagram = diagram_edits.remove(project.diagram, blocks)
            self.document.edit("delete component", project.but(components=components, diagram=diagram))

    def variables(self, place: Place = ()) -> None:
        dialog = VariablesDialog(self.window, self.document.project, place)
        dialog.on_accept(lambda project: self.document.edit("edit variables", project))

    def settings(self, place: Place = ()) -> None:
        dialog = SettingsDialog(self.window, self.document.project, place)
        dialog.on_accept(lambda project: self.document.edit("settings", project))

    def go_to(self, place: Place) -> None:
        match place:
            case ("components", str(name), *_) if name in self.document.project.components:
                self.edit_component(name, place)
            case ("variables", *_):
                self.variables(place)
            case ("analysis", *_):
                self.settings(place)
            case ("diagram", *inside):
                self.editor.go_to(tuple(inside))
