"""One row of life data as the project file stores it."""

from typing import Literal, TypeAlias

from fuzzrel.modelling.record import Number, Record, Whole
from fuzzrel.modelling.values import Value

FittedName: TypeAlias = Literal["exponential", "weibull", "normal", "lognormal"]


class LifeRow(Record):
    time: Value
    state: Literal["failed", "running"] = "failed"
    count: Whole = 1
    after: Number | None = None
    entry: Number = 0.0
