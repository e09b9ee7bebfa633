"""The diagram's commands: what the menus, the toolbar and the keys do to the selection."""

from collections.abc import Callable

from PySide6.QtCore import QMimeData, QPointF, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from fuzzrel.core.errors import Place, ProjectError
from fuzzrel.editing import diagram_edits as edits
from fuzzrel.editing import grouping
from fuzzrel.editing.clipboard import copied, pasted
from fuzzrel.editing.layout import snap
from fuzzrel.modelling.diagram import OUT, Block, Diagram, Link
from fuzzrel.project.file import dumps, loads
from fuzzrel.project.nesting import Level, instances, levels, subsystem_of, with_diagram
from fuzzrel.project.schema import Project
from fuzzrel_gui.diagram.breadcrumb import Breadcrumb, Crumb
from fuzzrel_gui.diagram.canvas import Canvas
from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.diagram.view import READABLE_ZOOM
from fuzzrel_gui.dialogs.block_dialog import BlockDialog
from fuzzrel_gui.dialogs.chooser import Chooser
from fuzzrel_gui.dialogs.name_dialog import NameDialog
from fuzzrel_gui.dialogs.safe_sets_dialog import SafeSetsDialog
from fuzzrel_gui.session.live import LiveAnalysis
from fuzzrel_gui.widgets.basic import ask, column, show_message
from fuzzrel_gui.widgets.thread_priority import workers_paused

_BLOCKS_MIME = "application/x-fuzzrel-blocks"


class DiagramEditor(QWidget):
    component_edit_requested = Signal(str)
    """The user wants to edit this component."""
    new_component_requested = Signal(object)
    """Carries the block dialog that wants one."""

    def __init__(self, live: LiveAnalysis) -> None:
        super().__init__()
        self.live = live
        self.document = live.document
        self.canvas = Canvas()
        self.breadcrumb = Breadcrumb()
        layout = column(self.breadcrumb, self.canvas)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.setFocusProxy(self.canvas)
        self.breadcrumb.moved.connect(self._enter)
        self.canvas.edited.connect(self.change)
        self.canvas.dropped.connect(self._dropped)
        self.canvas.activated.connect(self.open_selected)
        self.document.replaced.connect(self._start)
        self.document.changed.connect(self._show)
        live.updated.connect(self._show)
        live.rejected.changed.connect(self._show)

    @property
    def diagram(self) -> Diagram:
        return self.canvas.diagram

    @property
    def selected_block(self) -> Block | None:
        names = self.canvas.selected_blocks
        node = self.diagram.blocks[names[0]] if len(names) == 1 else None
        return node if isinstance(node, Block) else None

    def _start(self) -> None:
        self.breadcrumb.go([])
        self._enter()

    def _enter(self) -> None:
        self.canvas.select([])
        self._show()
        self.canvas.fit(min_zoom=READABLE_ZOOM)
        self.canvas.setFocus()

    def _show(self) -> None:
        project = self.document.project
        breadcrumb = self.breadcrumb
        breadcrumb.revalidate(project)
        captions = Captions(project, self.live.results, self.live.problems, breadcrumb.level, breadcrumb.prefix)
        captions.is_stale |= bool(self.live.rejected.messages)
        self.canvas.show_diagram(captions)

    def change(self, undo_text: str, diagram: Diagram, project: Project | None = None) -> None:
        """One undo step. What it adds becomes the selection, so that the next addition follows on."""
        changed = with_diagram(project or self.document.project, self.breadcrumb.level, diagram)
        self.commit(undo_text, grouping.without_lost_units(changed, self.document.project))

    @workers_paused()
    def commit(self, undo_text: str, project: Project) -> None:
        before = self.diagram.blocks
        self.document.edit(undo_text, project)
        added = [name for name in self.diagram.blocks if name not in before]
        if added:
            self.canvas.reveal(added[-1])
            self.canvas.select(added)

    def in_series(self, part: Diagram) -> Diagram:
        if links := self.canvas.selected_links:
            return edits.insert_on(self.diagram, links, part)
        names = self.canvas.selected_blocks
        return edits.insert_after(self.diagram, names, part) if names else edits.append(self.diagram, part)

    def in_parallel(self, part: Diagram) -> Diagram:
        """Beside the selection or, with none, beside the whole system."""
        names = self.canvas.selected_blocks or list(self.diagram.blocks)
        return edits.add_beside(self.diagram, names, part) if names else edits.append(self.diagram, part)

    def add(self, component: str, parallel: bool, project: Project | None = None, undo_text: str = "add block") -> None:
        part = edits.single(component, Block(component=component))
        self.change(undo_text, self.in_parallel(part) if parallel else self.in_series(part), project)

    def _choose(self, title: str, names: list[str], then: Callable[[str], None]) -> None:
        Chooser(self, title, names).on_accept(then)

    def _dropped(self, component: str, target: str | list[Link] | QPointF) -> None:
        if component not in self.document.project.components:
            return
        if isinstance(target, QPointF):
            part = edits.single(component, Block(component=component))
            self.change("add block", edits.add_loose(self.diagram, part, (snap(target.x()), snap(target.y()))))
        else:
            self.canvas.select([target] if isinstance(target, str) else target)
            self.add(component, parallel=isinstance(target, str))

    def add_mirror(self) -> None:
        if block := self.selected_block:
            name = self.canvas.selected_blocks[0]
            centre = self.canvas.shapes.centres[name][0], snap(self.canvas.shapes.bounds.bottom() + 50)
            self.change(
                "add mirror",
                edits.add_loose(self.diagram, edits.mirror_of(name, block, self.breadcrumb.prefix), centre),
            )

    def link_to(self) -> None:
        source = self.canvas.selected_blocks[0] if self.canvas.selected_blocks else "in"
        others = [name for name in (*self.diagram.blocks, OUT) if name != source]
        self._choose(
            f"Link {source} to", others, lambda to: self.change("link", edits.connect(self.diagram, source, to))
        )

    def find_block(self) -> None:
        def show(path: str) -> None:
            *above, name = path.split("/")
            self.breadcrumb.follow(self.document.project, above)
            self.canvas.reveal(name)

        diagrams = levels(self.document.project)
        paths = [prefix + name for prefix, level in instances(self.document.project) for name in diagrams[level].blocks]
        self._choose("Find a block", paths, show)

    def open_level(self, level: Level) -> None:
        """At its first use, unless it is in view already."""
        project = self.document.project
        if level == self.breadcrumb.level:
            return
        prefix = next((prefix for prefix, own in instances(project) if own == level), None)
        if prefix is not None:
            self.breadcrumb.follow(project, prefix.split("/")[:-1])
        elif level is not None:
            self.breadcrumb.go([Crumb(level, level)])

    def go_up(self) -> None:
        *above, current = self.breadcrumb.crumbs
        self.breadcrumb.go(above)
        self.canvas.reveal(current.block)

    @property
    def selected_subsystem(self) -> str | None:
        return subsystem_of(self.document.project, self.selected_block)

    def group(self) -> None:
        names = self.canvas.selected_blocks
        project = self.document.project
        level = self.breadcrumb.level
        if fault := grouping.grouping_fault(self.diagram, set(names)):
            show_message(self, "These blocks cannot be one subsystem.", f"{fault}.")
            return
        dialog = NameDialog(self, "Group into a subsystem", "Subsystem", project.components)
        dialog.on_accept(
            lambda title: self.commit("group", grouping.group(project, level, dict.fromkeys(names), title))
        )

    def can_ungroup(self) -> bool:
        return bool(self.selected_subsystem and self.selected_block and self.selected_block.quantity == 1)

    def ungroup(self) -> None:
        self.commit(
            "ungroup", grouping.ungroup(self.document.project, self.breadcrumb.level, self.canvas.selected_blocks[0])
        )

    def go_to(self, level: Level, place: Place) -> None:
        """Selects a block or link by its place in a diagram. A link to nowhere cannot be drawn, only removed."""
        self.open_level(level)
        self.canvas.setFocus()
        match place:
            case ("blocks", str(name), *_):
                self.canvas.reveal(name)
            case ("links", int(index)) if index < len(self.diagram.links):
                link = self.diagram.links[index]
                detail = f"The link from {link.source} to {link.target} cannot be drawn, because one end is missing."
                if ask(self, "Remove this link?", detail, ["Remove", "Cancel"]) == "Remove":
                    self.change("delete", edits.disconnect(self.diagram, [link]))
            case _:
                self.canvas.fit()

    def arrange(self, parallel: bool) -> None:
        names = sorted(self.canvas.selected_blocks, key=self.canvas.shapes.centres.__getitem__)
        arranged = (edits.put_in_parallel if parallel else edits.put_in_series)(self.diagram, names)
        self.change(f"put in {'parallel' if parallel else 'series'}", arranged)

    def toggle_two_way(self) -> None:
        self._change_links(lambda link: link._replace(both=not link.both))

    def reverse_links(self) -> None:
        self._change_links(lambda link: Link(link.target, link.source, link.both))

    def _change_links(self, changed: Callable[[Link], Link]) -> None:
        """Changes each selected link, unless it would then enter `in` or leave `out`."""
        diagram = self.diagram
        for old in self.canvas.selected_links:
            new = changed(old)
            if new.target != "in" and new.source != OUT:
                diagram = edits.replace_link(diagram, old, new)
        new_links = [link for link in diagram.links if link not in self.diagram.links]
        self.change("change link", diagram)
        self.canvas.select(new_links)

    def delete(self) -> None:
        rest = edits.disconnect(self.diagram, self.canvas.selected_links)
        self.change("delete", edits.remove(rest, self.canvas.selected_blocks))

    def tidy(self) -> None:
        self.change("tidy layout", edits.unplaced(self.diagram))
        self.canvas.fit(min_zoom=READABLE_ZOOM)

    def copy(self) -> None:
        data = QMimeData()
        data.setData(_BLOCKS_MIME, dumps(copied(self.document.project, self.diagram, self.canvas.selected_blocks)))
        QGuiApplication.clipboard().setMimeData(data)

    def cut(self) -> None:
        self.copy()
        self.delete()

    def paste(self) -> None:
        """In series on a selected link, in parallel with selected blocks, and otherwise at the end."""
        data = QGuiApplication.clipboard().mimeData()
        try:
            copy = loads(bytes(data.data(_BLOCKS_MIME).data()) if data else b"")
        except ProjectError:
            return
        try:
            project, part = pasted(self.document.project, copy)
        except ProjectError as error:
            show_message(self, "The blocks cannot be pasted", str(error))
            return
        self.change("paste", self.in_parallel(part) if self.canvas.selected_blocks else self.in_series(part), project)

    def open_selected(self) -> None:
        if (level := self.selected_subsystem) is not None:
            self.breadcrumb.go([*self.breadcrumb.crumbs, Crumb(self.canvas.selected_blocks[0], level)])
        elif self.selected_block and self.selected_block.component in self.document.project.components:
            self.component_edit_requested.emit(self.selected_block.component)
        else:
            self.edit_block()

    def edit_block(self) -> None:
        if self.canvas.selected_blocks:
            name = self.canvas.selected_blocks[0]
            dialog = BlockDialog(self, self.document.project, self.breadcrumb.level, self.breadcrumb.prefix, name)
            dialog.new_component_wanted.connect(lambda: self.new_component_requested.emit(dialog))
            dialog.on_accept(lambda project: self.commit("edit block", project))

    def from_safe_sets(self) -> None:
        dialog = SafeSetsDialog(self, self.document.project, self.diagram, self.breadcrumb.prefix)

        def apply(built: tuple[Project, Diagram]) -> None:
            project, diagram = built
            self.change("build from safe sets", diagram, project)

        dialog.on_accept(apply)
