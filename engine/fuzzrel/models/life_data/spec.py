"""A `life_data` component as the project file stores it."""

from typing import Literal

from fuzzrel.modelling.record import Number, Record
from fuzzrel.models.life_data.rows import FittedName, LifeRow


class LifeData(Record):
    model: Literal["life_data"] = "life_data"
    distribution: FittedName
    confidence: Number | None = None
    data: tuple[LifeRow, ...] = ()
