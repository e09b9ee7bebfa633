"""A `stress_strength` component as the project file stores it."""

from typing import Literal

from fuzzrel.modelling.record import Number, Record


class StressStrength(Record):
    model: Literal["stress_strength"] = "stress_strength"
    range: tuple[Number, Number] | None = None
    stress: tuple[Number, ...] = ()
    strength: tuple[Number, ...] = ()
    fuzziness: Number | None = None
    stress_above: Number = 0.0
    strength_below: Number = 0.0
