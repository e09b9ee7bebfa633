"""The dialog in which a component is made or edited, with a live preview of its band."""

from contextlib import suppress
from typing import NamedTuple

from PySide6.QtWidgets import QLineEdit, QStackedWidget, QWidget

from fuzzrel.core.errors import Place, Problem, ProjectError
from fuzzrel.core.names import fresh_name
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
        near: str = "",
        draft: tuple[str, Component] | None = None,
    ) -> None:
        """With no name it makes a new component, which can go in series or in parallel with `near`."""
        super().__init__(parent, "New component" if name is None else "Component")
        self.project, self.old_name = project, name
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
        self._is_faulty = self._is_warned = False
        self.forms: dict[str, ModelForm] = {}
        self.stack, self.preview = QStackedWidget(), PreviewPane()
        head = form_layout(self.name, ("Model", self.model))
        self.description = Field("Description", str, self.given.description if self.given else "", blank="optional")
        self.source = Field("Source", str, self.given.source if self.given else "", blank="of the data")
        self.source.line.insertWidget(0, label(self.source.name))
        self.source.line.setSpacing(8)
        about = (self.description.name, container(row(self.description, self.source)))
        foot = form_layout(about, *([("In the diagram", self.placing)] if name is None else []))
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
        self.order_tabs(
            self.name, self.model, self.form, self.description, self.source, self.placing, self.preview, self.buttons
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
        project = set_component(self.project, name, component, self.old_name)
        return Described(project, name, self.placing.currentData() if self.old_name is None else "")
