"""A `stress_strength` component as the project file stores it."""

from typing import ClassVar, Literal

import numpy as np

from fuzzrel.core.arrays import floats
from fuzzrel.core.digits import counted, exact, plain
from fuzzrel.core.errors import Place, ProblemCollector
from fuzzrel.modelling.input_wording import assignments
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.record import Number
from fuzzrel.modelling.spec import BuildContext, ComponentSpec, InputDescription
from fuzzrel.modelling.tables import Table, plain_cell
from fuzzrel.models.stress_strength.model import StressStrengthModel


class StressStrength(ComponentSpec):
    title: ClassVar[str] = "Stress and strength: measured, in intervals"

    model: Literal["stress_strength"] = "stress_strength"
    range: tuple[Number, Number] | None = None
    stress: tuple[Number, ...] = ()
    strength: tuple[Number, ...] = ()
    fuzziness: Number | None = None
    stress_above: Number = 0.0
    strength_below: Number = 0.0

    def build(self, context: BuildContext) -> ComponentModel:
        _check(self, context.place)
        assert self.range and self.fuzziness is not None
        stress, strength = floats(self.stress), floats(self.strength)
        outside = self.stress_above, self.strength_below
        return StressStrengthModel(self.range, stress, strength, self.fuzziness, *outside, context.place)

    def assumptions(self) -> list[str]:
        return ["stress and strength are independent, and meet once; time plays no part"]

    def describe(self) -> InputDescription:
        span = " to ".join(map(exact, self.range or ()))
        shares = {"fuzziness": self.fuzziness, "stress_above": self.stress_above, "strength_below": self.strength_below}
        lines = [f"{counted(len(self.stress), 'interval')} from {span}", *assignments(shares)]
        return InputDescription("Stress and strength", lines)

    def data_table(self) -> Table:
        low, high = self.range or (0, 1)
        edges = np.linspace(low, high, len(self.stress) + 1)
        rows = zip(edges[:-1], edges[1:], self.stress, self.strength, strict=False)
        return Table(["From", "To", "Stress", "Strength"], [list(map(plain_cell, row)) for row in rows])


def _check(given: StressStrength, place: Place) -> None:
    problems = ProblemCollector()
    if not given.range or not 0 < given.range[1] - given.range[0] < np.inf:
        problems.add((*place, "range"), "a range is needed, from a lower to a higher value")
    if given.fuzziness is None or not 0 <= given.fuzziness <= 1:
        problems.add((*place, "fuzziness"), "a value between 0 and 1 is needed")
    for name, shares, other in (
        ("stress", given.stress, "stress_above"),
        ("strength", given.strength, "strength_below"),
    ):
        outside = getattr(given, other)
        if not 0 <= outside <= 1:
            problems.add((*place, other), "it must be between 0 and 1")
        elif not shares:
            problems.add((*place, name), "a probability is needed for each interval")
        elif min(shares) < 0:
            problems.add((*place, name, shares.index(min(shares))), "a probability cannot be below 0")
        elif (total := sum(shares) + outside) > 1 + 1e-9:
            problems.add((*place, name), f"the probabilities sum to {plain(total, 9)}, which is above 1")
    if given.stress and given.strength and len(given.stress) != len(given.strength):
        problems.add(
            (*place, "strength"), f"it has {len(given.strength)} intervals, and the stress has {len(given.stress)}"
        )
    problems.refuse_if_any()
