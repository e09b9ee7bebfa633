"""One row of life data as the project file stores it."""

from collections.abc import Mapping
from typing import ClassVar, Literal, TypeAlias

from fuzzrel.core.errors import Place, refusal
from fuzzrel.modelling.record import Record, Whole
from fuzzrel.modelling.units import DURATION
from fuzzrel.modelling.values import ExactTime, Value

FittedName: TypeAlias = Literal["exponential", "weibull", "normal", "lognormal"]

MAX_ROWS, MAX_FUZZY_ROWS = 200_000, 20_000


class LifeRow(Record):
    dimensions: ClassVar[Mapping[str, int]] = {"time": DURATION, "after": DURATION, "entry": DURATION}

    time: Value
    state: Literal["failed", "running"] = "failed"
    count: Whole = 1
    after: ExactTime | None = None
    entry: ExactTime = 0.0


def check_size(rows: int, fuzzy_rows: int, place: Place) -> None:
    if rows > MAX_ROWS or fuzzy_rows > MAX_FUZZY_ROWS:
        raise refusal(place, f"the limit for life data is {MAX_ROWS:,} rows, of which {MAX_FUZZY_ROWS:,} may be fuzzy")
