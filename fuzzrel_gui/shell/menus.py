"""Every command, with its place in the menus, its key and its icon."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

import fuzzrel_resources
from fuzzrel_gui.shell.file_commands import recent_files
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.basic import escape_mnemonics

if TYPE_CHECKING:
    from fuzzrel_gui.shell.window import MainWindow

_TOOLBAR = "open save | undo redo | new_component* series* parallel* junction* group* | tidy fit | settings report*"
_CONTEXT = (
    "open_block block | series parallel junction mirror link | in_series in_parallel two_way reverse | "
    "group ungroup cause | cut copy paste delete | tidy fit"
)


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self.window = window
        self.actions: dict[str, QAction] = {}
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._icons: dict[QAction, str] = {}
        for title, fill in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&Project", self._project),
            ("&Diagram", self._diagram),
            ("&View", self._view),
            ("&Help", self._help),
        ):
            self._menu = window.menuBar().addMenu(title)
            fill()
        self._toolbar()
        self.context = QMenu(window)
        for key in _CONTEXT.split():
            self.context.addSeparator() if key == "|" else self.context.addAction(self.actions[key])
        self.paint_icons()
        self.refresh()

    def _add(
        self,
        key: str,
        text: str,
        run: Callable[[], object],
        shortcut: str = "",
        icon: str = "",
        when: Callable[[], object] | None = None,
        within: QWidget | None = None,
    ) -> QAction:
        """`within` keeps the shortcut to one widget. Without `when`, a command needs an open project."""
        action = self.actions[key] = self._menu.addAction(text)
        action.triggered.connect(lambda: run())
        action.setShortcuts([QKeySequence(keys) for keys in shortcut.split()])
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{action.iconText()} ({keys})" if keys else action.iconText())
        if within:
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            within.addAction(action)
        if icon:
            self._icons[action] = icon
        self._conditions[action] = when or (lambda: self.window.is_open)
        return action

    def refresh(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))
        history = self.window.document.history
        self.actions["undo"].setText(f"&Undo {history.undoText()}".strip())
        self.actions["redo"].setText(f"&Redo {history.redoText()}".strip())

    def paint_icons(self) -> None:
        for action, name in self._icons.items():
            action.setIcon(theme.icon(name))

    def _file(self) -> None:
        window, add, menu = self.window, self._add, self._menu
        file_commands, exporter = window.file_commands, window.exporter
        add("new", "&New", file_commands.new, "Ctrl+N", "file-plus-outline", _always)
        add("open", "&Open…", file_commands.choose_and_open, "Ctrl+O", "folder-open-outline", _always)
        recent = menu.addMenu("Open &recent")
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        examples = menu.addMenu("Open an e&xample")
        for title, _, path in fuzzrel_resources.examples():
            examples.addAction(escape_mnemonics(title)).triggered.connect(
                lambda _=False, path=path: file_commands.open(path, as_copy=True)
            )
        menu.addSeparator()
        add("save", "&Save", file_commands.save, "Ctrl+S", "content-save-outline")
        add("save_as", "Save &as…", file_commands.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        add("life_data", "Import &life data…", window.commands.import_life_data, "Ctrl+I")
        add("parts", "&Import a parts list…", window.commands.import_parts)
        add("paste_parts", "Paste a parts list…", partial(window.commands.import_parts, pasted=True))
        add("fault_tree", "Import a &fault tree…", file_commands.import_fault_tree, when=_always)
        menu.addSeparator()
        add("report", "&Export report…", exporter.report, "Ctrl+E", "file-pdf-box").setIconText("Report")
        add(
            "export_diagram",
            "Export &diagram…",
            lambda: exporter.diagram(window.editor.breadcrumb.level, window.editor.breadcrumb.prefix),
        )
        add("export_plot", "Export a &plot…", exporter.plot)
        add("export_table", "Export a &table…", exporter.table)
        menu.addSeparator()
        add("quit", "&Quit", window.close, "Ctrl+Q", when=_always)

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in recent_files():
            menu.addAction(escape_mnemonics(str(path))).triggered.connect(
                lambda _=False, path=path: self.window.file_commands.open(path)
            )
        if menu.isEmpty():
            menu.addAction("No recent files").setEnabled(False)

    def _edit(self) -> None:
        add, editor, history = self._add, self.window.editor, self.window.document.history
        canvas = editor.canvas
        add("undo", "&Undo", history.undo, "Ctrl+Z", "undo", history.canUndo)
        add("redo", "&Redo", history.redo, "Ctrl+Shift+Z Ctrl+Y", "redo", history.canRedo)
        self._menu.addSeparator()
        add("cut", "Cu&t", editor.cut, "Ctrl+X", "content-cut", lambda: canvas.selected_blocks, canvas)
        add("copy", "&Copy", editor.copy, "Ctrl+C", "content-copy", lambda: canvas.selected_blocks, canvas)
        add("paste", "&Paste", editor.paste, "Ctrl+V", "content-paste", within=canvas)
        add("delete", "&Delete", editor.delete, "Del Backspace", "trash-can-outline", lambda: canvas.selection, canvas)
        self._menu.addSeparator()
        add("select_all", "Select &all", lambda: canvas.select(canvas.diagram.blocks), "Ctrl+A", within=canvas)
        add("find", "&Find a block…", editor.find_block, "Ctrl+F", "magnify")

    def _project(self) -> None:
        window, add = self.window, self._add
        commands, items = window.commands, window.sidebar.components

        def chosen() -> bool:
            return items.current is not None

        add("new_component", "&New component…", commands.new_component, "Ctrl+K", "plus-box-outline").setIconText(
            "Component"
        )
        for key, text, run, shortcut in (
            ("edit_component", "&Edit component…", commands.edit_component, "F2"),
            ("component_series", "Add component in &series", partial(window.editor.add, parallel=False), ""),
            ("component_parallel", "Add component in &parallel", partial(window.editor.add, parallel=True), ""),
            ("duplicate_component", "D&uplicate component", commands.duplicate_component, "Ctrl+D"),
            ("delete_component", "&Delete component", commands.delete_component, "Del"),
        ):
            add(key, text, partial(lambda run: run(items.current), run), shortcut, when=chosen, within=items)
        self._menu.addSeparator()
        add("variables", "&Variables…", commands.variables, "Ctrl+Shift+V", "variable")
        add("causes", "Common c&auses…", commands.common_causes)
        add("summaries", "Closed &forms…", commands.summaries)
        add("settings", "Se&ttings…", commands.settings, "Ctrl+,", "tune-variant")
        self._menu.addSeparator()
        add("compute", "&Compute again", window.live.run, "F5")
        add("stop", "St&op computing", window.live.worker.cancel, "Shift+F5")

    def _diagram(self) -> None:
        editor, document = self.window.editor, self.window.document
        canvas = editor.canvas
        add = partial(self._add, within=canvas)

        def blocks(least: int, most: float = float("inf")) -> Callable[[], bool]:
            return lambda: least <= len(canvas.selected_blocks) <= most

        def any_component() -> bool:
            return bool(document.project.components)

        add(
            "series", "Add in &series…", partial(editor.choose_and_add, False), "S", "ray-start-arrow", any_component
        ).setIconText("Series")
        add(
            "parallel", "Add in &parallel…", partial(editor.choose_and_add, True), "P", "call-split", any_component
        ).setIconText("Parallel")
        add("junction", "Add a k-of-n &junction", editor.add_junction, "J", "vote-outline", blocks(1)).setIconText(
            "k of n"
        )
        add("mirror", "Add a &mirror", editor.add_mirror, "M", "flip-horizontal", lambda: editor.selected_block)
        add("link", "&Link to…", editor.link_to, "L", "vector-polyline")
        self._menu.addSeparator()
        add("in_series", "Put selection in s&eries", partial(editor.arrange, False), "Shift+S", when=blocks(2))
        add("in_parallel", "Put selection in p&arallel", partial(editor.arrange, True), "Shift+P", when=blocks(2))
        add(
            "two_way",
            "Make link two-&way or one-way",
            partial(editor.turn_links, True),
            "W",
            when=lambda: canvas.selected_links,
        )
        add("reverse", "&Reverse link", partial(editor.turn_links, False), "R", when=lambda: canvas.selected_links)
        self._menu.addSeparator()
        add("group", "&Group into a subsystem…", editor.group, "Ctrl+G", "group", blocks(1)).setIconText("Group")
        add("ungroup", "&Ungroup", editor.ungroup, "Ctrl+Shift+G", "ungroup", lambda: editor.selected_subsystem)
        add("up", "Leave the subsyste&m", editor.go_up, "Alt+Up", when=lambda: editor.breadcrumb.crumbs)
        add("cause", "&Common cause…", self.window.commands.common_cause, "C", when=blocks(1))
        self._menu.addSeparator()
        add("open_block", "&Open the block…", editor.open_selected, when=lambda: editor.selected_block)
        add("block", "&Block properties…", editor.edit_block, "F2", when=blocks(1, 1))
        self._menu.addSeparator()
        self._add("safe_sets", "Build &from safe sets…", editor.from_safe_sets, "Ctrl+B")
        self._add("tidy", "&Tidy layout", editor.tidy, "Ctrl+T", "auto-fix")

    def _view(self) -> None:
        window, add = self.window, self._add
        canvas, panel = window.editor.canvas, window.results
        add("zoom_in", "Zoom &in", partial(canvas.zoom_by, 1.25), "Ctrl++ Ctrl+=", "magnify-plus-outline")
        add("zoom_out", "Zoom &out", partial(canvas.zoom_by, 0.8), "Ctrl+-", "magnify-minus-outline")
        add("fit", "&Fit the diagram", canvas.fit, "Ctrl+0", "fit-to-screen-outline")
        self._menu.addSeparator()
        for index, page in enumerate(panel.pages):
            add(
                page.title,
                page.title,
                partial(panel.tabs.setCurrentIndex, index),
                f"Ctrl+{index + 1}",
                when=partial(self._has_tab, index),
            )
        self._menu.addSeparator()
        add(
            "log",
            "Reliability or &unreliability",
            lambda: panel.curve.scale.setCurrentIndex(not panel.curve.is_log),
            "Ctrl+L",
        )
        add("pin", "&Pin or unpin the result", panel.curve.toggle_pin, "Ctrl+Shift+P", "pin-outline")
        self._menu.addSeparator()
        schemes = self._menu.addMenu("&Appearance")
        group = QActionGroup(schemes)
        for scheme in theme.SCHEMES:
            action = group.addAction(schemes.addAction(scheme))
            action.setCheckable(True)
            action.setChecked(scheme == theme.chosen_scheme())
            action.triggered.connect(lambda _=False, scheme=scheme: window.set_scheme(scheme))

    def _has_tab(self, index: int) -> bool:
        return self.window.is_open and self.window.results.tabs.isTabVisible(index)

    def _help(self) -> None:
        self._add("manual", "&Manual", self.window.show_manual, "F1", "book-open-outline", _always)
        self._add("about", "&About FuzzRel", self.window.about, when=_always)

    def _toolbar(self) -> None:
        bar = self.toolbar = self.window.addToolBar("Commands")
        bar.setObjectName("toolbar")
        bar.setMovable(False)
        bar.setIconSize(QSize(20, 20))
        bar.toggleViewAction().setVisible(False)
        for key in _TOOLBAR.split():
            if key == "|":
                bar.addSeparator()
                continue
            bar.addAction(action := self.actions[key.rstrip("*")])
            if key.endswith("*") and isinstance(button := bar.widgetForAction(action), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)


def _always() -> bool:
    return True
