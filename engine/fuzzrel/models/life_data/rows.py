"""One row of life data as the project file stores it."""

from typing import Literal, TypeAlias

from fuzzrel.core.errors import Place, refusal
from fuzzrel.modelling.record import Number, Record, Whole
from fuzzrel.modelling.values import Value

FittedName: TypeAlias = Literal["exponential", "weibull", "normal", "lognormal"]

MAX_ROWS, MAX_FUZZY_ROWS = 200_000, 20_000


class LifeRow(Record):
    time: Value
    state: Literal["failed", "running"] = "failed"
    count: Whole = 1
    after: Number | None = None
    entry: Number = 0.0


def check_size(rows: int, fuzzy_rows: int, place: Place) -> None:
    if rows > MAX_ROWS or fuzzy_rows > MAX_FUZZY_ROWS:
        raise refusal(place, f"the limit for life data is {MAX_ROWS:,} rows, of which {MAX_FUZZY_ROWS:,} may be fuzzy")
