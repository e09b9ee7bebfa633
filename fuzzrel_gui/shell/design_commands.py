"""The commands that ask for a design's name."""

from PySide6.QtWidgets import QWidget

from fuzzrel.editing.edits import with_key_renamed
from fuzzrel.editing.saved_designs import save_design
from fuzzrel_gui.dialogs.name_dialog import NameDialog
from fuzzrel_gui.session.document import Document


def ask_to_save_design(window: QWidget, document: Document) -> None:
    taken = document.project.saved_designs
    dialog = NameDialog(window, "Save the design", f"Design {len(taken) + 1}", taken)
    dialog.on_accept(lambda name: document.edit("save design", save_design(document.project, name)))


def ask_to_rename_design(window: QWidget, document: Document, old: str) -> None:
    def rename(new: str) -> None:
        designs = with_key_renamed(document.project.saved_designs, old, new)
        document.edit("rename design", document.project.replace(saved_designs=designs))

    NameDialog(window, "Rename the design", old, document.project.saved_designs.keys() - {old}).on_accept(rename)
