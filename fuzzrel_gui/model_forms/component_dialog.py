"""The dialog in which a component is made or edited, with a live preview of its band."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from PySide6.QtWidgets import QLineEdit, QStackedWidget, QWidget

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import Place, Problem, ProjectError, listing
from fuzzrel.core.names import fresh_name
from fuzzrel.editing.assigning import built_on, count_blocks, with_component
from fuzzrel.editing.edits import set_component
from fuzzrel.project.schema import Component, Project
from fuzzrel_gui.model_forms import FORMS
from fuzzrel_gui.model_forms.model_form import ModelForm
from fuzzrel_gui.model_forms.preview import PreviewPane
from fuzzrel_gui.widgets.basic import column, combo_box, container, label, reveal, row, sentence, set_message
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import Field, InputError, form_layout, name_field
from fuzzrel_gui.widgets.fuzzy_field import FuzzyField

WHOLE = "the whole system"


class Described(NamedTuple):
    project: Project
    name: str
    placing: str
    """`series`, `parallel`, `system` (in series with all of it), or nothing."""


class ComponentDialog(FormDialog[Described]):
    def __init__(
        self,
        parent: QWidget,
        project: Project,
        name: str | None = None,
        place: Place = (),
        near: str | None = "",
        draft: tuple[str, Component | None] | None = None,
        block: str = "",
    ) -> None:
        """With no name it makes a new component, which can go in series or in parallel with `near`.

        With None for `near`, the caller places it. `block` is the path of a block that may get the changes alone.
        """
        super().__init__(parent, "New component" if name is None else "Component")
        self.project, self.old_name, self.block = project, name, block
        self.given: Component | None
        if name is not None:
            start, self.given = name, project.components[name]
        else:
            suggested, self.given = draft or ("Component 1", None)
            start = fresh_name(suggested, project.components)
        self.name = name_field(start, lambda new: "that name is taken" if new in project.components else None)
        self.model = combo_box(
            "Model", {key: form.spec.title for key, form in FORMS.items()}, self.given.model if self.given else None
        )
        placings = {"series": f"In series with {near}", "parallel": f"In parallel with {near}"}
        if near != WHOLE:
            placings["system"] = f"In series with {WHOLE}"
        self.placing = combo_box(
            "In the diagram", {**(placings if near else {"series": "Add it"}), "": "Do not add it yet"}
        )
        self._is_faulty = self._is_warned = self._has_grown = False
        self.forms: dict[str, ModelForm] = {}
        self.stack, self.preview = QStackedWidget(), PreviewPane()
        self.scope = combo_box("Change", self._scopes())
        self.scope.currentIndexChanged.connect(self._scope_chosen)
        self.uses = label(self._uses_text(), wrap=True)
        uses: list[tuple[str, QWidget]] = [] if name is None else [("Used by", self.uses)]
        if self.scope.count() > 1:
            uses.append(("Change", self.scope))
        head = form_layout(self.name, *uses, ("Model", self.model))
        self.description = Field("Description", str, self.given.description if self.given else "", blank="optional")
        self.source = Field("Source", str, self.given.source if self.given else "", blank="of the data")
        self.source.line.insertWidget(0, label(self.source.name))
        self.source.line.setSpacing(8)
        about = (self.description.name, container(row(self.description, self.source)))
        foot = form_layout(about, *([("In the diagram", self.placing)] if name is None and near is not None else []))
        left = column(head, self.stack, foot, grow=self.stack)
        left.setSpacing(8)
        self.body = row(left, self.preview)
        self.body.setSpacing(18)
        self.fill(self.body, 980, 510)
        self.model.currentIndexChanged.connect(self._model_chosen)
        self.name.changed.connect(self._changed)
        self.preview.judged.connect(self._mark)
        self.finished.connect(self.preview.worker.close)
        self._model_chosen()
        self.name.edit.selectAll()
        fields = self.form.fields()
        first = fields.get(place[2:]) or (self.name if name is None else next(iter(fields.values()), self.name))
        if isinstance(first, QWidget):
            reveal(first)

    def _uses_text(self) -> str:
        if self.old_name is None:
            return ""
        blocks = count_blocks(self.project, self.old_name)
        users = [counted(blocks, "block")] if blocks else []
        if others := built_on(self.project, self.old_name):
            users.append(listing(others))
        return ", and ".join(users)[:200] or "no block"

    def _scopes(self) -> dict[str, str]:
        """Changing one block alone is offered if anything else would still use the component."""
        if self.old_name is None or not self.block:
            return {}
        others = count_blocks(with_component(self.project, [self.block], f"not {self.old_name}"), self.old_name)
        if not others and not built_on(self.project, self.old_name):
            return {}
        following = count_blocks(self.project, self.old_name) - others - 1
        only = f"Only {self.block.rpartition('/')[2][:30]}"
        if following > 0:
            only += f" and its {following} other {'place' if following == 1 else 'places'}"
        return {"all": "All of them", "one": f"{only}, as a new component"}

    @property
    def _is_for_one_block(self) -> bool:
        return bool(self.scope.currentData() == "one")

    def _scope_chosen(self) -> None:
        """The new component is named after its block, unless a name was typed."""
        own = fresh_name(self.block.rpartition("/")[2], self.project.components)
        if self.name.edit.text() in (self.old_name, own):
            self.name.set_text(own if self._is_for_one_block else self.old_name or "")

    @property
    def form(self) -> ModelForm:
        return self.forms[self.model.currentData()]

    @property
    def preview_name(self) -> str:
        """The typed name if it will do: a name seeds its component's sample, so the preview is then the result."""
        with suppress(InputError):
            return self.name.required()
        return fresh_name("New component", self.project.components) if self.old_name is None else self.old_name

    def _model_chosen(self) -> None:
        key = self.model.currentData()
        if key not in self.forms:
            self.forms[key] = FORMS[key](self.project, self.old_name or "", self.given)
            self.forms[key].changed.connect(self._changed)
            self.forms[key].comparison_wanted.connect(lambda: self._changed(compare=True))
            for field in self.forms[key].findChildren(FuzzyField):
                field.edit.names = field.edit.names or (lambda: self.project.variables)
        if shown := self.stack.currentWidget():
            self.stack.removeWidget(shown)
        self.stack.addWidget(self.form)
        self.body.setStretch(0, 7 if self.form.is_wide else 5)
        self.body.setStretch(1, 5)
        if self.form.is_wide:
            self.fit(max(self.width(), 1240), max(self.height(), 690))
        self._changed()

    def _changed(self, compare: bool = False) -> None:
        if self.form.is_tall and not self._has_grown:
            self._has_grown = True
            self.fit(self.width(), max(self.height(), 690))
        self.order_tabs(
            self.name,
            self.scope,
            self.model,
            self.form,
            self.description,
            self.source,
            self.placing,
            self.preview,
            self.buttons,
        )
        set_message(self.status, "")
        self._is_faulty = self._is_warned = False
        try:
            self.preview.show_component(
                set_component(self.project, self.preview_name, self.form.component(), self.old_name),
                self.preview_name,
                compare,
            )
        except InputError as error:
            self.preview.hold(sentence(str(error)))

    def _mark(self, error: ProjectError | None) -> None:
        inside = ("components", self.preview_name)
        unplaced = self.form.mark(error.problems if error else (), inside)
        self._is_faulty = any(edit.property("wrong") for edit in self.form.findChildren(QLineEdit))
        shown = [Problem(p.place[2:], p.cause) if p.place[:2] == inside else p for p in unplaced[:2]]
        set_message(self.status, "\n".join(sentence(str(problem)) for problem in shown), "danger")

    def accept(self) -> None:
        """Unfinished work may be kept, but a value marked as wrong does not slip through on one Enter."""
        if self._is_faulty and not self._is_warned:
            self._is_warned = True
            set_message(self.status, "A value is wrong. Correct it, or press OK again to keep it for now.", "danger")
        else:
            super().accept()

    def value(self) -> Described:
        name = self.name.required()
        component = self.form.component().replace(
            description=self.description.edit.text(), source=self.source.edit.text()
        )
        if self._is_for_one_block:
            if name == self.old_name:
                raise InputError(self.name, "the new component needs a name of its own")
            project = with_component(set_component(self.project, name, component), [self.block], name)
        else:
            project = set_component(self.project, name, component, self.old_name)
        return Described(project, name, self.placing.currentData() if self.old_name is None else "")


def ask_for_new_component(
    parent: QWidget, project: Project, then: Callable[[Project, str], object], name: str = ""
) -> None:
    """For a chooser. `then` gets the project with the new component, and its name."""
    dialog = ComponentDialog(parent, project, near=None, draft=(name, None) if name else None)
    dialog.on_accept(lambda done: then(done.project, done.name))
