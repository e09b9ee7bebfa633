"""A `life_data` component as the project file stores it."""

from typing import ClassVar, Literal, Self

from fuzzrel.core.digits import counted, exact
from fuzzrel.core.errors import refusal
from fuzzrel.modelling.input_wording import distribution_title
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.record import Number
from fuzzrel.modelling.repair import Repair, Restoration, restoration
from fuzzrel.modelling.repair_values import changed_repair, described, repair_values
from fuzzrel.modelling.replacement import Replacement, cost_lines, replacement_assumptions
from fuzzrel.modelling.spec import BuildContext, ComponentSpec, EditableValue, InputDescription
from fuzzrel.modelling.tables import Cell, Table, in_unit, plain_cell
from fuzzrel.modelling.value_text import write_value
from fuzzrel.modelling.values import ExactTime, Value, WithUnit
from fuzzrel.models.life_data.fit import Fit, Observations
from fuzzrel.models.life_data.model import LifeDataModel
from fuzzrel.models.life_data.rows import FittedName, LifeRow


class LifeData(ComponentSpec):
    title: ClassVar[str] = "Life data: times of failures and survivors"
    can_be_spare: ClassVar[bool] = True

    model: Literal["life_data"] = "life_data"
    distribution: FittedName
    confidence: Number | None = None
    time_unit: str | None = None
    """That of the rows' times, where it is not the project's."""
    data: tuple[LifeRow, ...] = ()
    repair: Repair | None = None
    replacement: Replacement | None = None

    def build(self, context: BuildContext) -> ComponentModel:
        if self.confidence is not None and not 0 <= self.confidence < 1:
            raise refusal((*context.place, "confidence"), "it must be 0 or more and below 1, such as 0.9")
        observations = Observations(self.data, context.place, context.scope, self.time_unit)
        return LifeDataModel(Fit(observations, self.distribution), self.confidence or 0)

    def assumptions(self) -> list[str]:
        scatter = "covers the fit's confidence region" if self.confidence else "leaves out the fit's statistical error"
        life = f"the recorded lives represent the units in service and follow the fitted law; the band {scatter}"
        return [life, *replacement_assumptions(self.replacement)]

    def restoration(self, context: BuildContext) -> Restoration | None:
        return restoration(self.repair, None, context.place, context.scope)

    def describe(self) -> InputDescription:
        lines = [counted(len(self.data), "row")]
        if self.time_unit:
            lines.append(f"time unit = {self.time_unit}")
        if self.confidence:
            lines.append(f"confidence = {exact(self.confidence)}")
        lines += cost_lines(self.replacement)
        return described(InputDescription(f"Life data, {distribution_title(self.distribution)}", lines), self.repair)

    def editable_values(self) -> list[EditableValue]:
        return repair_values(self.repair)

    def with_value(self, field: str, value: Value | None) -> Self:
        return self.replace(repair=changed_repair(self.repair, field, value))

    def data_table(self) -> Table:
        rows: list[list[Cell]] = [
            [
                write_value(row.time),
                row.state,
                plain_cell(row.count),
                _time_cell(row.after),
                _time_cell(row.entry or None),
            ]
            for row in self.data
        ]
        time, after, entry = (in_unit(head, self.time_unit or "") for head in ("Time", "Failed after", "Entry age"))
        return Table([time, "State", "Count", after, entry], rows)


def _time_cell(time: ExactTime | None) -> Cell:
    return write_value(time) if isinstance(time, WithUnit) else plain_cell(time)
