"""The commands that mark slots and open the allocation of redundancy."""

from PySide6.QtWidgets import QWidget

from fuzzrel.editing.slots import with_slots_toggled
from fuzzrel.project.schema import Project
from fuzzrel_gui.allocation.dialog import AllocationDialog
from fuzzrel_gui.session.last_search import LastSearch
from fuzzrel_gui.widgets.basic import show_message


def toggle_slots(last: LastSearch, paths: list[str]) -> None:
    last.document.edit("mark slots", with_slots_toggled(last.document.project, paths))


def allocate_redundancy(window: QWidget, last: LastSearch, selected: list[str]) -> None:
    """If there are no slots yet, the selected blocks become them."""
    project = last.before_drawing(last.document.project)
    if not (project.design and project.design.slots):
        project = with_slots_toggled(project, selected)
    if not (project.design and project.design.slots):
        show_message(window, "No block is a slot yet.", "Select the blocks that may get more units, and try again.")
        return

    def keep(edited: Project) -> None:
        if edited != project or not last.drawn_in(last.document.project):
            last.document.edit("slots and costs", edited)

    AllocationDialog(window, project, last).on_accept(keep)
