"""The menus and the toolbar: every command, with its place, its shortcut and its icon."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QToolButton

import fuzzrel_resources
from fuzzrel_gui.allocation.commands import allocate_redundancy, toggle_slots
from fuzzrel_gui.diagram import block_measures
from fuzzrel_gui.diagram.editor import DiagramEditor
from fuzzrel_gui.diagram.view import DiagramView
from fuzzrel_gui.fault_tree.canvas import TreeCanvas
from fuzzrel_gui.fault_tree.view import FaultTreeView
from fuzzrel_gui.report.exporter import Exporter
from fuzzrel_gui.results.panel import ResultsPanel
from fuzzrel_gui.session.live import LiveAnalysis
from fuzzrel_gui.shell.about import show_about
from fuzzrel_gui.shell.actions import ActionCollection
from fuzzrel_gui.shell.block_commands import BlockCommands
from fuzzrel_gui.shell.file_commands import FileCommands, recent_files
from fuzzrel_gui.shell.manual import show_manual
from fuzzrel_gui.shell.project_commands import ProjectCommands
from fuzzrel_gui.shell.sidebar import Sidebar
from fuzzrel_gui.shell.table_commands import TableCommands
from fuzzrel_gui.shell.views import Views
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.basic import escape_mnemonics

# Actions by their keys. A bar is a separator.
_TOOLBAR = "open save | undo redo | new_component series parallel junction group | tidy fit | settings report"
_CONTEXT_MENU = (
    "open_block block assign | series parallel double junction mirror link | in_series in_parallel two_way reverse | "
    "group ungroup cause slot | cut copy paste delete | tidy fit"
)
# The toolbar's other buttons show their icon alone.
_TOOLBAR_LABELS = {
    "new_component": "Component",
    "series": "Series",
    "parallel": "Parallel",
    "junction": "k of n",
    "group": "Group",
    "report": "Report",
}


@dataclass(frozen=True)
class WindowParts:
    """What the menus act on."""

    live: LiveAnalysis
    file_commands: FileCommands
    project_commands: ProjectCommands
    exporter: Exporter
    editor: DiagramEditor
    results: ResultsPanel
    sidebar: Sidebar
    views: Views
    table_commands: TableCommands
    has_project: Callable[[], bool]
    set_scheme: Callable[[str], None]


class Menus:
    """An action that is added without `when` is enabled while a project is open."""

    def __init__(self, window: QMainWindow, parts: WindowParts) -> None:
        self._window = window
        self._parts = parts
        self._document = parts.live.document
        self.actions = ActionCollection(default_condition=parts.has_project)
        bar = window.menuBar()
        self._fill_file_menu(bar.addMenu("&File"))
        self._fill_edit_menu(bar.addMenu("&Edit"))
        self._fill_project_menu(bar.addMenu("&Project"))
        self._fill_diagram_menu(bar.addMenu("&Diagram"))
        self._fill_view_menu(bar.addMenu("&View"))
        self._fill_help_menu(bar.addMenu("&Help"))
        self.toolbar = self._make_toolbar()
        self.context_menu = QMenu(window)
        self._add_actions(self.context_menu, _CONTEXT_MENU)
        self.actions.update_icons()
        self.refresh()

    def refresh(self) -> None:
        self.actions.update_enabled()
        history = self._document.history
        self.actions["undo"].setText(f"&Undo {history.undoText()}".strip())
        self.actions["redo"].setText(f"&Redo {history.redoText()}".strip())

    def _fill_file_menu(self, menu: QMenu) -> None:
        add = partial(self.actions.add, menu)
        files = self._parts.file_commands
        commands = self._parts.project_commands
        exporter = self._parts.exporter
        breadcrumb = self._parts.editor.breadcrumb
        add("new", "&New", files.new, "Ctrl+N", "file-plus-outline", when=_always)
        add("open", "&Open…", files.choose_and_open, "Ctrl+O", "folder-open-outline", when=_always)
        recent = menu.addMenu("Open &recent")
        recent.aboutToShow.connect(partial(self._list_recent_files, recent))
        examples = menu.addMenu("Open an e&xample")
        for title, _, path in fuzzrel_resources.examples():
            action = examples.addAction(escape_mnemonics(title))
            action.triggered.connect(lambda _=False, path=path: files.open(path, as_copy=True))
        menu.addSeparator()
        add("save", "&Save", files.save, "Ctrl+S", "content-save-outline")
        add("save_as", "Save &as…", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        add("life_data", "Import &life data…", commands.import_life_data, "Ctrl+I")
        add("parts", "&Import a parts list…", commands.import_parts)
        add("paste_parts", "Paste a parts list…", partial(commands.import_parts, pasted=True))
        add("fault_tree", "Import a &fault tree…", files.import_fault_tree, when=_always)
        menu.addSeparator()
        add("report_settings", "Report title &block and sections…", exporter.report_settings, "Ctrl+Shift+E")
        add("report", "&Export report…", exporter.report, "Ctrl+E", "file-pdf-box")
        add("export_diagram", "Export &diagram…", lambda: exporter.diagram(breadcrumb.level, breadcrumb.prefix))
        add("export_plot", "Export a &plot…", exporter.plot)
        add("export_table", "Export a &table…", exporter.table)
        menu.addSeparator()
        add("quit", "&Quit", self._window.close, "Ctrl+Q", when=_always)

    def _list_recent_files(self, menu: QMenu) -> None:
        menu.clear()
        for path in recent_files():
            action = menu.addAction(escape_mnemonics(str(path)))
            action.triggered.connect(lambda _=False, path=path: self._parts.file_commands.open(path))
        if menu.isEmpty():
            menu.addAction("No recent files").setEnabled(False)

    def _fill_edit_menu(self, menu: QMenu) -> None:
        history = self._document.history
        editor = self._parts.editor
        canvas = editor.canvas
        add = partial(self.actions.add, menu)
        add_local = partial(self.actions.add, menu, within=canvas)
        add("undo", "&Undo", history.undo, "Ctrl+Z", "undo", when=history.canUndo)
        add("redo", "&Redo", history.redo, "Ctrl+Shift+Z Ctrl+Y", "redo", when=history.canRedo)
        menu.addSeparator()
        table = self._parts.table_commands.table

        def copy() -> None:
            (table if table.isVisible() else editor).copy()

        def select_all() -> None:
            if table.isVisible():
                table.grid.selectAll()
            else:
                canvas.select(canvas.diagram.blocks)

        def find() -> None:
            if table.isVisible():
                table.filter.setFocus()
            else:
                editor.find_block()

        def can_delete() -> bool:
            return bool(canvas.isVisible() and canvas.selection)

        add_local(
            "cut", "Cu&t", editor.cut, "Ctrl+X", "content-cut", when=lambda: can_delete() and canvas.selected_blocks
        )
        add_local(
            "copy", "&Copy", copy, "Ctrl+C", "content-copy", when=lambda: table.isVisible() or canvas.selected_blocks
        )
        add("paste", "&Paste", self._parts.table_commands.paste, "Ctrl+V", "content-paste", when=_always)
        add_local("delete", "&Delete", editor.delete, "Del Backspace", "trash-can-outline", when=can_delete)
        menu.addSeparator()
        rejected = self._parts.live.rejected
        add("revert", "Take &back a rejected entry", rejected.revert, "Esc", when=lambda: rejected.messages)
        rejected.changed.connect(self.actions.update_enabled)
        add_local("select_all", "Select &all", select_all, "Ctrl+A")
        add("find", "&Find a block…", find, "Ctrl+F", "magnify")

    def _fill_project_menu(self, menu: QMenu) -> None:
        add = partial(self.actions.add, menu)
        commands = self._parts.project_commands
        editor = self._parts.editor
        components = self._parts.sidebar.components

        def add_for_component(key: str, text: str, run: Callable[..., object], shortcut: str = "") -> None:
            """`run` is given the name of the component that is selected in the sidebar."""
            add(
                key,
                text,
                lambda: run(components.current),
                shortcut,
                when=lambda: components.current is not None,
                within=components,
            )

        add("new_component", "&New component…", commands.new_component, "Ctrl+K", "plus-box-outline")
        add_for_component("edit_component", "&Edit component…", commands.edit_component, "F2")
        add_for_component("component_series", "Add component in &series", partial(editor.add, parallel=False))
        add_for_component("component_parallel", "Add component in &parallel", partial(editor.add, parallel=True))
        add_for_component("duplicate_component", "D&uplicate component", commands.duplicate_component, "Ctrl+D")
        add_for_component("delete_component", "&Delete component", commands.delete_component, "Del")
        menu.addSeparator()
        add("save_design", "Save desi&gn…", self._parts.results.curve.save_requested.emit, "Ctrl+Shift+P")
        add("change_values", "C&hange values…", self._parts.table_commands.change_values, "Ctrl+M")
        menu.addSeparator()
        add("variables", "&Variables…", commands.variables, "Ctrl+Shift+V", "variable")
        add("causes", "Common c&auses…", commands.common_causes)
        add("allocate", "Allocate &redundancy…", self._allocate_redundancy, "Ctrl+R")
        add("summaries", "Closed &forms…", commands.summaries)
        add("settings", "Se&ttings…", commands.settings, "Ctrl+,", "tune-variant")
        menu.addSeparator()
        add("compute", "&Compute again", self._parts.live.run, "F5")
        add("stop", "St&op computing", self._parts.live.worker.cancel, "Shift+F5")

    def _allocate_redundancy(self) -> None:
        allocate_redundancy(self._window, self._parts.exporter.last_search, self._selected_paths())

    def _toggle_slots(self) -> None:
        toggle_slots(self._parts.exporter.last_search, self._selected_paths())

    def _selected_paths(self) -> list[str]:
        editor = self._parts.editor
        return [editor.breadcrumb.prefix + name for name in editor.canvas.selected_blocks]

    def _fill_diagram_menu(self, menu: QMenu) -> None:
        editor = self._parts.editor
        canvas = editor.canvas
        blocks = BlockCommands(editor)
        add = partial(self.actions.add, menu, within=canvas)

        # Its commands act on the diagram, so it comes into view.
        menu.triggered.connect(lambda: self._parts.views.setCurrentWidget(editor))

        def any_blocks() -> bool:
            return bool(canvas.selected_blocks)

        def several_blocks() -> bool:
            return len(canvas.selected_blocks) > 1

        def any_links() -> bool:
            return bool(canvas.selected_links)

        add_in_series = partial(blocks.add, parallel=False)
        add_in_parallel = partial(blocks.add, parallel=True)
        add("series", "Add in &series…", add_in_series, "S", "ray-start-arrow")
        add("parallel", "Add in &parallel…", add_in_parallel, "P", "call-split")
        add("double", "&Double: add a like unit in parallel", blocks.double, "D", when=blocks.has_selected_unit)
        add("junction", "Add a &k-of-n group…", blocks.k_of_n, "K J", "vote-outline")
        add("mirror", "Add a &mirror", editor.add_mirror, "M", "flip-horizontal", when=lambda: editor.selected_block)
        add("link", "&Link to…", editor.link_to, "L", "vector-polyline")
        menu.addSeparator()
        put_in_series = partial(editor.arrange, parallel=False)
        put_in_parallel = partial(editor.arrange, parallel=True)
        add("in_series", "Put selection in s&eries", put_in_series, "Shift+S", when=several_blocks)
        add("in_parallel", "Put selection in p&arallel", put_in_parallel, "Shift+P", when=several_blocks)
        add("two_way", "Make link two-&way or one-way", editor.toggle_two_way, "W", when=any_links)
        add("reverse", "&Reverse link", editor.reverse_links, "R", when=any_links)
        menu.addSeparator()
        add("group", "&Group into a subsystem…", editor.group, "Ctrl+G", "group", when=any_blocks)
        add("ungroup", "&Ungroup", editor.ungroup, "Ctrl+Shift+G", "ungroup", when=editor.can_ungroup)
        add("up", "Leave the subsyste&m", editor.go_up, "Alt+Up", when=lambda: editor.breadcrumb.crumbs)
        add("cause", "&Common cause…", self._parts.project_commands.common_cause, "C", when=any_blocks)
        add("slot", "Mark or u&nmark as a slot", self._toggle_slots, "A", when=blocks.has_selected_unit)
        menu.addSeparator()
        add("open_block", "&Open the block…", editor.open_selected, when=lambda: editor.selected_block)
        add("assign", "C&hange component…", blocks.change_component, "Shift+C", when=blocks.has_selected_unit)
        add("block", "&Block properties…", editor.edit_block, "F2", when=lambda: len(canvas.selected_blocks) == 1)
        menu.addSeparator()
        self.actions.add(menu, "safe_sets", "Build &from safe sets…", editor.from_safe_sets, "Ctrl+B")
        self.actions.add(menu, "tidy", "&Tidy layout", editor.tidy, "Ctrl+T", "auto-fix")

    def _fill_view_menu(self, menu: QMenu) -> None:
        add = partial(self.actions.add, menu)
        canvas = self._parts.editor.canvas
        results = self._parts.results
        views = self._parts.views

        def drawing() -> DiagramView | TreeCanvas:
            view = views.currentWidget()
            return view.canvas if isinstance(view, FaultTreeView) else canvas

        for number, (title, view) in enumerate(views.pages.items(), start=1):
            add(f"view {title}", title, partial(views.show_view, view), f"Alt+{number}")
        menu.addSeparator()
        add("zoom_in", "Zoom &in", lambda: drawing().zoom_by(1.25), "Ctrl++ Ctrl+=", "magnify-plus-outline")
        add("zoom_out", "Zoom &out", lambda: drawing().zoom_by(0.8), "Ctrl+-", "magnify-minus-outline")
        add("fit", "&Fit the diagram", lambda: drawing().fit(), "Ctrl+0", "fit-to-screen-outline")
        self._fill_measure_menu(menu.addMenu("&Blocks show"))
        menu.addSeparator()
        for index, page in enumerate(results.pages):
            show_tab = partial(results.tabs.setCurrentIndex, index)
            add(page.title, page.title, show_tab, f"Ctrl+{index + 1}", when=partial(self._has_tab, index))
        menu.addSeparator()
        add("log", "Reliability or &unreliability", results.curve.toggle_scale, "Ctrl+L")
        menu.addSeparator()
        schemes = menu.addMenu("&Appearance")
        group = QActionGroup(schemes)
        for scheme in theme.SCHEMES:
            action = group.addAction(schemes.addAction(scheme))
            action.setCheckable(True)
            action.setChecked(scheme == theme.chosen_scheme())
            action.triggered.connect(lambda _=False, scheme=scheme: self._parts.set_scheme(scheme))

    def _fill_measure_menu(self, menu: QMenu) -> None:
        texts = {block_measures.AUTOMATIC: "&Whichever reads best"}
        texts |= {each.name: f"&{each.name.capitalize()} {each.symbol}" for each in block_measures.MEASURES}
        texts[block_measures.UNAVAILABILITY.name] = "U&navailability U"  # U is taken by unreliability
        group = QActionGroup(menu)
        for name, text in texts.items():
            action = group.addAction(menu.addAction(text))
            action.setCheckable(True)
            action.setChecked(name == block_measures.choice())
            action.triggered.connect(lambda _=False, name=name: self._parts.editor.canvas.show_measure(name))

    def _has_tab(self, index: int) -> bool:
        return self._parts.has_project() and self._parts.results.tabs.isTabVisible(index)

    def _fill_help_menu(self, menu: QMenu) -> None:
        add = partial(self.actions.add, menu, when=_always)
        add("manual", "&Manual", partial(show_manual, self._window), "F1", "book-open-outline")
        add("about", "&About FuzzRel", partial(show_about, self._window))

    def _make_toolbar(self) -> QToolBar:
        toolbar = self._window.addToolBar("Commands")
        toolbar.setObjectName("toolbar")
        toolbar.setMovable(False)
        toolbar.setIconSize(QSize(20, 20))
        toolbar.toggleViewAction().setVisible(False)
        self._add_actions(toolbar, _TOOLBAR)
        for key, text in _TOOLBAR_LABELS.items():
            self.actions[key].setIconText(text)
            button = toolbar.widgetForAction(self.actions[key])
            if isinstance(button, QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        return toolbar

    def _add_actions(self, widget: QMenu | QToolBar, keys: str) -> None:
        for key in keys.split():
            if key == "|":
                widget.addSeparator()
            else:
                widget.addAction(self.actions[key])


def _always() -> bool:
    return True
