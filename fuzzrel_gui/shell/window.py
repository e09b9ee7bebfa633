"""The main window: it places the parts and connects them."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget, QToolButton

from fuzzrel.core.errors import Place
from fuzzrel_gui.components_table.view import ComponentsTable
from fuzzrel_gui.diagram.editor import DiagramEditor
from fuzzrel_gui.fault_tree.view import FaultTreeView
from fuzzrel_gui.model_forms import MODEL_TABS
from fuzzrel_gui.report.exporter import Exporter
from fuzzrel_gui.results.panel import ResultsPanel
from fuzzrel_gui.session.document import Document
from fuzzrel_gui.session.live import LiveAnalysis
from fuzzrel_gui.session.recovery import Recovery
from fuzzrel_gui.shell.crashes import CrashReporter
from fuzzrel_gui.shell.design_commands import ask_to_rename_design, ask_to_save_design
from fuzzrel_gui.shell.file_commands import FileCommands
from fuzzrel_gui.shell.menus import Menus, WindowParts
from fuzzrel_gui.shell.project_commands import ProjectCommands
from fuzzrel_gui.shell.sidebar import Sidebar
from fuzzrel_gui.shell.start_page import StartPage
from fuzzrel_gui.shell.table_commands import TableCommands
from fuzzrel_gui.shell.views import Views
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.basic import button, container, label, progress_bar, row

_PROGRESS_DELAY = 300  # milliseconds: a quicker analysis shows no progress bar


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(self)
        self.live = LiveAnalysis(self.document)
        self.file_commands = FileCommands(self, self.document)
        self.exporter = Exporter(self, self.live)
        self.editor = DiagramEditor(self.live)
        self.results = ResultsPanel(self.live, MODEL_TABS)
        self.commands = ProjectCommands(self, self.editor)
        self.sidebar = Sidebar(self.live, self.commands.new_component, self.commands.variables)
        self.views = Views()
        self.table = ComponentsTable(self.live)
        self.table_commands = TableCommands(self.table, self.editor, self.commands, self.views)
        self.views.add("Diagram", self.editor)
        self.views.add("Components", self.table)
        self.fault_tree = FaultTreeView(self.live)
        self.views.add("Fault tree", self.fault_tree)
        self.start_page = StartPage(self.file_commands)
        self.pages = QStackedWidget()
        self.recovery = Recovery(self, self.document)
        self.crashes = CrashReporter(self, self.file_commands.save)
        self._highlighted_units: tuple[str, ...] = ()
        self._place_parts()
        self._make_status_bar()
        parts = WindowParts(
            live=self.live,
            file_commands=self.file_commands,
            project_commands=self.commands,
            exporter=self.exporter,
            editor=self.editor,
            results=self.results,
            sidebar=self.sidebar,
            views=self.views,
            table_commands=self.table_commands,
            has_project=lambda: self.is_open,
            set_scheme=self.set_scheme,
        )
        self.menus = Menus(self, parts)
        self.menus.toolbar.hide()
        self._connect_parts()
        self._show_title()

    @property
    def is_open(self) -> bool:
        return self.pages.currentWidget() is not self.start_page

    def _place_parts(self) -> None:
        work = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        work.addWidget(self.views)
        work.addWidget(self.results)
        whole = QSplitter(childrenCollapsible=False, handleWidth=1)
        whole.addWidget(self.sidebar)
        whole.addWidget(work)
        whole.setStretchFactor(1, 1)
        work.setSizes([3000, 4000])
        whole.setSizes([240, 1100])
        self.pages.addWidget(self.start_page)
        self.pages.addWidget(whole)
        self.setCentralWidget(self.pages)
        screen_area = self.screen().availableGeometry()
        self.resize(min(1440, screen_area.width()), min(920, screen_area.height() - 30))
        self._splitters = {"work": work, "whole": whole, "sidebar": self.sidebar}
        settings = QSettings()
        if isinstance(state := settings.value("layout/window"), QByteArray):
            self.restoreGeometry(state)
        for name, splitter in self._splitters.items():
            if isinstance(state := settings.value(f"layout/{name}"), QByteArray):
                splitter.restoreState(state)

    def _make_status_bar(self) -> None:
        self.step = label()
        self.bar = progress_bar(160)
        self.cancel = button("Cancel", self.live.worker.cancel)
        self.cancel.setFixedHeight(self.fontMetrics().height() + 4)
        self.activity = container(row(self.step, self.bar, self.cancel))
        self.statusBar().addPermanentWidget(self.activity)
        self.statusBar().setFixedHeight(self.fontMetrics().height() + 10)
        self.activity.hide()
        self._progress_timer = QTimer(self, singleShot=True, interval=_PROGRESS_DELAY)
        self._progress_timer.timeout.connect(self._show_activity)

    def _connect_parts(self) -> None:
        document = self.document
        canvas = self.editor.canvas
        sidebar = self.sidebar
        commands = self.commands
        document.replaced.connect(self._opened)
        for signal in (document.changed, document.saved, document.history.indexChanged):
            signal.connect(self._show_title)
            signal.connect(self._refresh_commands)
        for signal in (self.live.updated, sidebar.components.selectionModel().selectionChanged):
            signal.connect(self._refresh_commands)
        for signal in (document.changed, self.results.tab_changed):
            signal.connect(self._highlight_units)
        for signal in (self.editor.breadcrumb.moved, self.results.page_shown):
            signal.connect(self._update_emphasis)
        self.editor.breadcrumb.moved.connect(self._refresh_commands)
        self.views.currentChanged.connect(self._refresh_commands)
        canvas.escaped.connect(self._highlight_units)
        self.recovery.failed.connect(lambda text: self.statusBar().showMessage(text))
        self.live.started.connect(self._progress_timer.start)
        self.live.worker.progressed.connect(self._show_progress)
        self.live.worker.finished.connect(self._show_activity)
        canvas.selection_changed.connect(self._selected)
        self.fault_tree.chosen.connect(self._chosen_in_tree)
        canvas.context_menu_requested.connect(self.menus.context_menu.popup)
        self.editor.component_edit_requested.connect(commands.edit_component)
        sidebar.components.opened.connect(commands.edit_component)
        sidebar.variables.opened.connect(lambda name: commands.variables(("variables", name)))
        sidebar.problems.opened.connect(lambda problem: self._go_to(problem.place))
        self.results.sets.chosen.connect(self._highlight_units)
        for page in (self.results.curve, self.results.designs):
            page.save_requested.connect(partial(ask_to_save_design, self, document))
        self.results.designs.rename_requested.connect(partial(ask_to_rename_design, self, document))
        self.exporter.written.connect(self._exported)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)

    def _refresh_commands(self) -> None:
        self.menus.refresh()

    def _opened(self) -> None:
        self.pages.setCurrentIndex(1)
        self.menus.toolbar.show()
        self.views.show_view(self.editor)

    def _chosen_in_tree(self, path: str) -> None:
        *subsystems, name = path.split("/")
        self.editor.breadcrumb.follow(self.document.project, subsystems)
        self.editor.canvas.reveal(name)
        self.fault_tree.setFocus()

    def _go_to(self, place: Place) -> None:
        if "diagram" in place:
            self.views.show_view(self.editor)
        self.commands.go_to(place)

    def _selected(self) -> None:
        self.fault_tree.select([self.editor.breadcrumb.prefix + name for name in self.editor.canvas.selected_blocks])
        block = self.editor.selected_block
        path = self.editor.breadcrumb.prefix + self.editor.canvas.selected_blocks[0] if block else ""
        self.results.select_component(block.component if block else None, path)
        self.sidebar.components.set_current(block.component if block else None)
        self.menus.refresh()

    def _highlight_units(self, units: tuple[str, ...] = (), as_failed: bool = False) -> None:
        self._highlighted_units = units
        self.editor.canvas.emphasis.highlighted_as_failed = as_failed
        self._update_emphasis()

    def _update_emphasis(self) -> None:
        canvas = self.editor.canvas
        importance = self.results.importance
        highlighted = canvas.captions.by_block(dict.fromkeys(self._highlighted_units, 1))
        heat = canvas.captions.by_block(importance.heat() if self.results.page is importance else {})
        if highlighted or (highlighted, heat) != (canvas.emphasis.highlighted or {}, canvas.emphasis.heat):
            canvas.emphasis.highlighted = highlighted
            canvas.emphasis.heat = heat
            canvas.viewport().update()

    def _show_title(self) -> None:
        name = self.document.name[:100].replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – FuzzRel" if self.is_open else "FuzzRel")
        self.setWindowModified(not self.document.is_saved)

    def _show_progress(self, progress: tuple[str, float]) -> None:
        step, fraction_done = progress
        self.step.setText(f"{step}…")
        self.bar.setValue(round(100 * fraction_done))

    def _show_activity(self) -> None:
        self.activity.setVisible(self.live.worker.busy)

    def _exported(self, path: Path) -> None:
        self.statusBar().showMessage(f"Written: {path}", 15_000)

    def set_scheme(self, scheme: str) -> None:
        QSettings().setValue("appearance", scheme)
        self._apply_theme()

    def _apply_theme(self) -> None:
        theme.apply()
        self.menus.actions.update_icons()
        self.sidebar.refresh()
        for tool in self.findChildren(QToolButton):
            if symbol := tool.property("symbol"):
                tool.setIcon(theme.icon(symbol))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.file_commands.may_discard():
            event.ignore()
            return
        self.exporter.stop()
        self.live.worker.close()
        self.fault_tree.worker.close()
        self.live.comparison.worker.close()
        self.recovery.close()
        self.document.history.blockSignals(True)
        settings = QSettings()
        settings.setValue("layout/window", self.saveGeometry())
        if self.is_open:
            for name, splitter in self._splitters.items():
                settings.setValue(f"layout/{name}", splitter.saveState())
