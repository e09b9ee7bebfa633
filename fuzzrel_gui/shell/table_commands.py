"""Joins the components table to the rest of the window: one selection, and one Ctrl+V."""

from PySide6.QtGui import QGuiApplication

from fuzzrel.modelling.diagram import Block
from fuzzrel.project.schema import Project
from fuzzrel_gui.components_table.view import ComponentsTable
from fuzzrel_gui.diagram.editor import DiagramEditor
from fuzzrel_gui.dialogs.parts_dialog import PartsDialog
from fuzzrel_gui.shell.project_commands import ProjectCommands
from fuzzrel_gui.shell.views import Views
from fuzzrel_gui.widgets.basic import show_message


class TableCommands:
    def __init__(self, table: ComponentsTable, editor: DiagramEditor, commands: ProjectCommands, views: Views) -> None:
        self.table, self.editor, self.commands, self.views = table, editor, commands, views
        self._is_leading = False
        """True while the table's selection is being passed to the diagram."""
        table.selected.connect(self._select_blocks)
        table.shown.connect(self._follow_diagram)
        table.paste_requested.connect(self.paste)
        table.delete_requested.connect(commands.delete_components)
        table.grid.opened.connect(commands.edit_component)
        editor.canvas.selection_changed.connect(self._follow_diagram)

    def _select_blocks(self, components: list[str]) -> None:
        wanted, blocks = set(components), self.editor.diagram.blocks
        self._is_leading = True
        self.editor.canvas.select(
            name for name, node in blocks.items() if isinstance(node, Block) and node.component in wanted
        )
        self._is_leading = False

    def _follow_diagram(self) -> None:
        if self.table.isVisible() and not self._is_leading:
            nodes = (self.editor.diagram.blocks[name] for name in self.editor.canvas.selected_blocks)
            self.table.select([node.component for node in nodes if isinstance(node, Block)])

    def change_values(self) -> None:
        self.views.show_view(self.table)
        self.table.change_values()

    def paste(self) -> None:
        """Blocks go into the diagram, cells into the table, and any other rows to the import of a parts list."""
        text = QGuiApplication.clipboard().text()
        is_open = self.views.isVisible()
        if not text.strip():
            if self.editor.isVisible():
                self.editor.paste()
        elif self.table.isVisible() and self.table.paste(text):
            return
        elif "\t" not in text and "\n" not in text.strip():
            show_message(self.commands.window, "Nothing to paste here.", "Copy blocks, or rows of a spreadsheet.")
        elif is_open:
            self.commands.import_parts(pasted=True)
        else:
            dialog = PartsDialog(self.commands.window, Project(), text)
            dialog.on_accept(lambda _: self.table.document.start(dialog.project, saved=False))
