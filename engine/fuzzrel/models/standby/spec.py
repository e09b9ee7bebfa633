"""A `standby` component as the project file stores it."""

from typing import Literal

from fuzzrel.modelling.marks import ComponentName
from fuzzrel.modelling.record import Record
from fuzzrel.modelling.values import Value


class Standby(Record):
    model: Literal["standby"] = "standby"
    units: tuple[ComponentName, ...] = ()
    switch: Value = 1.0
