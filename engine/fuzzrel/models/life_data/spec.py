"""A `life_data` component as the project file stores it."""

from typing import ClassVar, Literal

from fuzzrel.core.digits import counted, exact
from fuzzrel.core.errors import refusal
from fuzzrel.modelling.input_wording import distribution_title
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.record import Number
from fuzzrel.modelling.spec import BuildContext, ComponentSpec, InputDescription
from fuzzrel.modelling.tables import Cell, Table, plain_cell
from fuzzrel.modelling.value_text import write_value
from fuzzrel.models.life_data.fit import Fit, Observations
from fuzzrel.models.life_data.model import LifeDataModel
from fuzzrel.models.life_data.rows import FittedName, LifeRow


class LifeData(ComponentSpec):
    title: ClassVar[str] = "Life data: times of failures and survivors"
    can_be_spare: ClassVar[bool] = True

    model: Literal["life_data"] = "life_data"
    distribution: FittedName
    confidence: Number | None = None
    data: tuple[LifeRow, ...] = ()

    def build(self, context: BuildContext) -> ComponentModel:
        if self.confidence is not None and not 0 <= self.confidence < 1:
            raise refusal((*context.place, "confidence"), "it must be 0 or more and below 1, such as 0.9")
        observations = Observations(self.data, context.place, context.scope)
        return LifeDataModel(Fit(observations, self.distribution), self.confidence or 0)

    def describe(self) -> InputDescription:
        lines = [counted(len(self.data), "row")]
        if self.confidence:
            lines.append(f"confidence = {exact(self.confidence)}")
        return InputDescription(f"Life data, {distribution_title(self.distribution)}", lines)

    def data_table(self) -> Table:
        rows: list[list[Cell]] = [
            [write_value(row.time), row.state, *map(plain_cell, (row.count, row.after, row.entry or None))]
            for row in self.data
        ]
        return Table(["Time", "State", "Count", "Failed after", "Entry age"], rows)
