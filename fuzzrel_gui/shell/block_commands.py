"""The commands that ask which component, or how many: adding blocks, redundancy, and changing a block's component."""

from collections.abc import Callable

from fuzzrel.core.digits import counted
from fuzzrel.editing import diagram_edits as edits
from fuzzrel.editing import redundancy
from fuzzrel.editing.assigning import with_component
from fuzzrel.modelling.diagram import Block
from fuzzrel.project.nesting import with_diagram
from fuzzrel.project.schema import Project
from fuzzrel_gui.diagram.editor import DiagramEditor
from fuzzrel_gui.dialogs.chooser import Chooser
from fuzzrel_gui.dialogs.vote_dialog import VoteDialog
from fuzzrel_gui.model_forms.component_dialog import ask_for_new_component


class BlockCommands:
    def __init__(self, editor: DiagramEditor) -> None:
        self.editor = editor
        self.document = editor.document
        self.canvas = editor.canvas
        self.breadcrumb = editor.breadcrumb
        editor.new_component_requested.connect(lambda dialog: ask_for_new_component(dialog, dialog.project, dialog.use))

    def _choose_component(self, title: str, then: Callable[[Project, str], object]) -> None:
        """`then` gets the project too, since the component may be a new one."""
        project = self.document.project

        def make_new(name: str = "") -> None:
            ask_for_new_component(self.editor, project, then, name)

        if not project.components:
            make_new()
            return
        block = self.editor.selected_block
        chooser = Chooser(self.editor, title, list(project.components), block.component if block else None)
        chooser.offer_new("&New component…", make_new)
        chooser.on_accept(lambda name: then(project, name))

    def add(self, parallel: bool) -> None:
        title = f"Add in {'parallel' if parallel else 'series'}"
        self._choose_component(title, lambda project, name: self.editor.add(name, parallel, project))

    def selected_units(self) -> list[str]:
        """The selected blocks, without junctions."""
        return [name for name in self.canvas.selected_blocks if isinstance(self.editor.diagram.blocks[name], Block)]

    def has_selected_unit(self) -> bool:
        """Asked after every edit, when thousands may be selected."""
        blocks = self.editor.diagram.blocks
        return any(isinstance(item, str) and isinstance(blocks[item], Block) for item in self.canvas.selection)

    def change_component(self) -> None:
        paths = [self.breadcrumb.prefix + name for name in self.selected_units()]
        self._choose_component(
            f"Component of {counted(len(paths), 'block')}",
            lambda project, name: self.editor.commit("change component", with_component(project, paths, name)),
        )

    def double(self) -> None:
        """Each selected block gets a like unit in parallel."""
        project = self.document.project
        level, prefix = self.breadcrumb.level, self.breadcrumb.prefix
        once_per_unit = {self.canvas.captions.unit(name): name for name in self.selected_units()}
        for name in once_per_unit.values():
            project = redundancy.with_like_units(project, level, prefix, name, 2, None)
        self.editor.commit("double", project)

    def k_of_n(self) -> None:
        names = self.canvas.selected_blocks
        if len(names) > 1:
            self._vote_among(sorted(names, key=self.canvas.shapes.centres.__getitem__))
        elif self.editor.selected_block:
            self._vote_of_like_units(self.document.project, names[0])
        elif names:
            self.editor.edit_block()
        else:
            self._choose_component("k of n: which component?", self._vote_of_new_blocks)

    def _vote_among(self, names: list[str]) -> None:
        diagram = self.editor.diagram
        ends = redundancy.branch_ends(diagram, names)
        what = "A vote among the selected branches." if ends else "The selected blocks are put in parallel, and vote."
        dialog = VoteDialog(self.editor, what, len(ends or names))
        dialog.on_accept(lambda vote: self.editor.change("k of n", redundancy.with_vote(diagram, names, vote[0])))

    def _vote_of_new_blocks(self, project: Project, component: str) -> None:
        diagram = self.editor.in_series(edits.single(component, Block(component=component)))
        self._vote_of_like_units(with_diagram(project, self.breadcrumb.level, diagram), list(diagram.blocks)[-1])

    def _vote_of_like_units(self, project: Project, name: str) -> None:
        def build(vote: tuple[int, int]) -> None:
            needs, count = vote
            level, prefix = self.breadcrumb.level, self.breadcrumb.prefix
            self.editor.commit("k of n", redundancy.with_like_units(project, level, prefix, name, count, needs))

        VoteDialog(self.editor, f"{name[:60]} becomes one of n like units.").on_accept(build)
