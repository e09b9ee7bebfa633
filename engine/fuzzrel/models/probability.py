"""The `probability` model: one probability of working or of failing, which may be a formula in t."""

from typing import Literal

from fuzzrel.modelling.record import Record
from fuzzrel.modelling.values import Value


class Probability(Record):
    model: Literal["probability"] = "probability"
    reliability: Value | None = None
    unreliability: Value | None = None
