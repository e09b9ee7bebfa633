"""The project's variables."""

from collections.abc import Iterator

from PySide6.QtWidgets import QWidget

from fuzzrel.core.errors import Place, Problem
from fuzzrel.editing.edits import in_formulas, with_variables
from fuzzrel.modelling.scope import Scope
from fuzzrel.project.schema import Project
from fuzzrel_gui.session.worker import Worker
from fuzzrel_gui.widgets.basic import column, label, set_message
from fuzzrel_gui.widgets.correlation_matrix import CorrelationMatrix
from fuzzrel_gui.widgets.dialog import FormDialog
from fuzzrel_gui.widgets.fields import InputError
from fuzzrel_gui.widgets.fuzzy_field import HOW_TO_TYPE, HOW_TO_TYPE_UNITS
from fuzzrel_gui.widgets.marking import Markable, mark_problems
from fuzzrel_gui.widgets.variables_table import VariablesTable

_WHY = (
    "A variable has one value wherever it is used, so components that name it move together. "
    "A random one is drawn once for all units, which then fail together."
)


class VariablesDialog(FormDialog[Project]):
    def __init__(self, parent: QWidget, project: Project, place: Place = ()) -> None:
        super().__init__(parent, "Variables")
        self.project = project
        self.table = VariablesTable(project.variables, project.time_unit)
        self.correlations = CorrelationMatrix(self.table, project.correlations)
        self.worker = Worker(self)
        self.worker.answered.connect(self._mark)
        self.finished.connect(self.worker.close)
        self.table.changed.connect(self._check)
        self.correlations.changed.connect(self._check)
        how = label(f"{_WHY} {HOW_TO_TYPE} {HOW_TO_TYPE_UNITS}", "muted", wrap=True)
        self.fill(column(how, self.table, self.correlations, grow=self.table), 860, 520)
        self._check()
        at_place = [field for at, field in self._fields().items() if at[: len(place)] == place]
        if place and at_place:
            at_place[0].setFocus()
        elif project.variables:
            self.table.add_blank()

    def _fields(self) -> dict[Place, Markable]:
        return self.table.fields() | self.correlations.fields()

    def _check(self) -> None:
        self.order_tabs(self.table, self.correlations, self.buttons)
        try:
            project = self.value()
        except InputError:
            return

        def problems() -> Iterator[list[Problem]]:
            scope = Scope(project.variables, time_unit=project.time_unit, correlations=project.correlations)
            yield list(dict.fromkeys(scope.problems))

        self.worker.submit(problems)

    def _mark(self, problems: list[Problem]) -> None:
        unplaced = mark_problems(self._fields(), problems, ())
        set_message(self.status, "\n".join(map(str, unplaced[:2])), "danger")

    def value(self) -> Project:
        variables, renames = self.table.contents(), self.table.renamed()
        # The matrix has the new names already, but a formula in one of its cells has not.
        correlations = tuple(
            each.replace(coefficient=in_formulas(each.coefficient, renames)) for each in self.correlations.contents()
        )
        return with_variables(self.project, variables, renames).replace(correlations=correlations)
